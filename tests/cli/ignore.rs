//! `threadproof-ignore` comments.

use serde_json::json;

use crate::programs::{DIVISION, RACE, SETJMP};
use crate::project::{Project, items};

const IGNORE: &str = "threadproof-ignore: division-by-zero -- there is always an argument";

fn division_with(before: &str, after: &str) -> Project {
    Project::with(
        "main.c",
        DIVISION.replace("    return", &format!("{before}return")).replace(");", &format!("); {after}")),
    )
}

#[test]
fn a_comment_on_or_above_the_line_hides_the_finding_and_proves_nothing() {
    for (before, after) in [
        (String::new(), format!("// {IGNORE}")),
        (String::new(), format!("/* {IGNORE} */")),
        (format!("// {IGNORE}\r\n// More words.\r\n\r\n"), String::new()),
        (format!("/*\n * {IGNORE}\n */\n"), String::new()),
    ] {
        let project = division_with(&before, &after);
        let run = project.check("main.c --report json=all.json --report sarif=all.sarif");
        run.exits(0).prints("verdict: 1 hidden finding, so this is no proof").prints("1 by a comment").omits("warning");

        let report = project.read_json("all.json");
        let hidden = &report["hidden_findings"][0];
        assert_eq!([&hidden["hidden_by"], &hidden["reason"]], ["comment", "there is always an argument"]);
        assert_eq!(report["verdict"]["hidden"], json!({ "comment": 1, "baseline": 0 }));
        assert_ne!(report["verdict"]["checks"]["proved"], report["verdict"]["checks"]["total"]);
        assert_eq!(project.read_json("all.sarif")["runs"][0]["results"], json!([]));
        assert!(project.read("all.sarif").contains("Hidden, and not proved: 1 by a comment"));
    }
}

#[test]
fn a_comment_hides_only_its_rule_on_its_line() {
    let other_rule = division_with("", "// threadproof-ignore: out-of-bounds -- wrong rule");
    other_rule.check("main.c").exits(1).prints("meets no `out-of-bounds` finding");
    let other_line = division_with(&format!("argv = 0; // {IGNORE}\n"), "");
    other_line.check("main.c").exits(1).prints("meets no `division-by-zero` finding");
    let in_a_string = division_with(&format!("const char *text = \"// {IGNORE}\"; "), "");
    in_a_string.check("main.c").exits(1).omits("unused-ignore");
}

#[test]
fn an_unused_rule_is_reported_and_does_not_fail_the_run() {
    let project = division_with("// threadproof-ignore: deadlock, division-by-zero -- checked\n", "");
    project.check("main.c").exits(0).prints("warning[unused-ignore]: this comment meets no `deadlock`").prints(".c:2:");
    let report = project.check("main.c --format json").json();
    assert_eq!((items(&report["unused_ignores"]).len(), &report["unused_ignores"][0]["place"]["line"]), (1, &json!(2)));
    project.check("main.c --format sarif").prints("unused-ignore");
    project.check("main.c --format gitlab").prints("unused-ignore");
    project.check("main.c --disable deadlock").omits("unused-ignore");
}

#[test]
fn an_incomplete_run_calls_no_comment_unused() {
    Project::with("main.c", format!("// {IGNORE}\n{SETJMP}")).check("main.c").exits(3).omits("unused-ignore");
}

#[test]
fn a_malformed_comment_hides_nothing_and_says_why() {
    for (comment, fault) in [
        ("threadproof-ignore", "RULE -- reason"),
        ("threadproof-ignore: division-by-zero", "RULE -- reason"),
        ("threadproof-ignore: division-by-zero --", "RULE -- reason"),
        ("threadproof-ignore: division -- short", "`division` is not one of the rules"),
    ] {
        division_with("", &format!("// {comment}")).check("main.c").exits(1).prints("hides nothing").prints(fault);
    }
}

#[test]
fn a_race_is_hidden_at_either_access() {
    for access in ["total = 1;", "return total;"] {
        let source = RACE.replace(access, &format!("{access} // threadproof-ignore: data-race -- a statistic"));
        Project::with("main.c", source).check("main.c").exits(0).prints("1 hidden finding").omits("unused-ignore");
    }
}

#[test]
fn a_comment_hides_only_the_races_of_its_own_access() {
    let comment = "// threadproof-ignore: data-race -- a statistic";
    let check = |[read, first, second]: [&str; 3], threads: &str| {
        let source = format!(
            "#include <pthread.h>\nint total;\nvoid *one(void *p) {{ total = 1; return 0; }} {first}\n\
             void *two(void *p) {{ total = 2; return 0; }} {second}\n\
             void run(void *body(void *)) {{ pthread_t t; pthread_create(&t, 0, body, 0); }}\n\
             int main(void) {{ {threads}\nreturn total; }} {read}\n"
        );
        Project::with("main.c", source).check("main.c")
    };
    let both = "run(one); run(two);";
    check([comment, "", ""], both).exits(1).prints("main.c:3 still races with main.c:4").omits("unused-ignore");
    check(["", comment, ""], both).exits(1).prints("main.c:4 still races with main.c:7");
    check([comment, "", ""], "run(one); run(one);").exits(1).prints("main.c:3 still races with main.c:3");
    check([comment, comment, ""], both).exits(0).omits("unused-ignore");
    check(["", comment, comment], both).exits(0).omits("unused-ignore");
}

#[test]
fn comments_count_in_headers_and_for_bitcode() {
    let project = Project::with("main.c", "#include \"scale.h\"\nint main(int n, char **v) { return scale(n - 1); }\n");
    project.write("scale.h", format!("static int scale(int by) {{ return 100 / by; }} // {IGNORE}\n"));
    project.prepare("clang-22 -c -emit-llvm -g main.c");
    project.check("main.bc").exits(0).prints("1 hidden finding");
}
