//! Where the report and the logs go.

use std::fs;

use crate::programs::{CLEAN, DIVISION};
use crate::project::Project;

#[test]
fn a_report_in_a_file_leaves_one_line_on_standard_error() {
    let project = Project::with("main.c", DIVISION);
    let run = project.check("main.c --output report.txt");
    assert_eq!((run.exits(1).tells("verdict: 1 warning; ").stdout.as_str(), run.stderr.lines().count()), ("", 1));
    assert_eq!(project.read("report.txt"), project.check("main.c").stdout);
}

#[test]
fn a_report_is_replaced_and_never_rewritten_in_place() {
    let project = Project::with("main.c", CLEAN);
    project.prepare("echo old > report; chmod 640 report; ln report reader; ln -s report link");
    project.check("main.c -o link").exits(0);
    assert!(project.read("report").starts_with("verdict: no findings"));
    assert_eq!(project.read("reader"), "old\n");
    project.run("test -L link && stat -c %a report").prints("640");
    assert_eq!(fs::read_dir(project.path("")).unwrap().count(), 4);
}

#[test]
fn bad_input_keeps_the_old_report() {
    let project = Project::with("report", "old");
    project.check("missing.c -o report").exits(2);
    assert_eq!(project.read("report"), "old");
}

#[test]
fn a_write_that_fails_halfway_keeps_the_old_report() {
    let project = Project::with("main.ll", "define i32 @main() {\n  ret i32 0\n}\n");
    project.write("report", "old");
    let run = project.run("trap '' XFSZ; ulimit -f 8; threadproof check main.ll --format sarif -o report");
    run.is_refused(&["cannot write `", "report`", "too large"]);
    assert_eq!(project.read("report"), "old");
    assert_eq!(fs::read_dir(project.path("")).unwrap().count(), 2);
}

#[test]
fn an_unusable_destination_is_refused() {
    let project = Project::with("main.c", CLEAN);
    project.check("main.c -o absent/report").is_refused(&["`absent/report`", "there is no folder `absent`"]);
    project.check("main.c -o .").is_refused(&["is a folder"]);
    project.check("main.c -o ./main.c").is_refused(&["would overwrite the input"]);
    project.check("main.c > /dev/full").is_refused(&["standard output"]);
    assert_eq!(project.read("main.c"), CLEAN);
}

#[test]
fn a_pipe_is_written_to_and_not_replaced() {
    let project = Project::with("main.c", CLEAN);
    project
        .run("mkfifo pipe; cat pipe & threadproof check main.c -o pipe; wait; test -p pipe")
        .exits(0)
        .prints("checks");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let project = Project::with("main.c", DIVISION);
    let run = project
        .run("mkfifo closed; { cat closed; threadproof check main.c; echo $? > code; } | { exec <&-; : > closed; }");
    assert_eq!((run.stderr.as_str(), project.read("code").as_str()), ("", "1\n"));
}

#[test]
fn logs_go_to_standard_error_and_only_on_request() {
    let project = Project::with("main.c", CLEAN);
    let (quiet, verbose) = (project.check("main.c"), project.check("main.c -v"));
    assert_eq!(quiet.stderr, "");
    assert_eq!(verbose.tells("INFO").tells("round").omits("DEBUG").stdout, quiet.stdout);
    project.check("main.c -vv").tells("DEBUG").tells("-emit-llvm");
}

#[test]
fn one_run_writes_several_formats() {
    let project = Project::with("main.c", DIVISION);
    let formats = ["text", "json", "sarif", "html", "gitlab"];
    let options = formats.map(|format| format!("--report {format}=report.{format}")).join(" ");
    project.check(&format!("main.c {options}")).exits(1).prints("verdict: 1 warning");
    for format in formats {
        let alone = project.check(&format!("main.c --format {format}")).stdout;
        assert_eq!(project.read(&format!("report.{format}")), alone, "{format}");
    }
    project.check("main.c -o same --report json=./same").is_refused(&["two reports would go to `./same`"]);
    project.check("main.c --report json=-").is_refused(&["two reports"]);
    project.check("main.c --report report.json").is_refused(&["html=report.html"]);
}

#[test]
fn a_report_that_cannot_be_written_does_not_cost_the_others() {
    let project = Project::with("main.c", CLEAN);
    project.check("main.c --report json=report.json > /dev/full").exits(2);
    assert_eq!(project.read_json("report.json")["complete"], true);
}
