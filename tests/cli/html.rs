//! The HTML report, in headless Chromium. Screenshots are left in `target/tmp/screenshots`.

use serde_json::{Value, json};

use crate::programs::{RACE, SETJMP};
use crate::project::{Project, items};

/// What stands before the page's data, the data, and what follows it.
fn split(page: &str) -> (&str, Value, &str) {
    const START: &str = "type=\"application/json\">";
    let start = page.find(START).unwrap() + START.len();
    let end = start + page[start..].find('<').unwrap();
    (&page[..start], serde_json::from_str(&page[start..end]).unwrap(), &page[end..])
}

#[track_caller]
fn browse(project: &Project, scenario: &str) {
    let screenshots = concat!(env!("CARGO_TARGET_TMPDIR"), "/screenshots");
    project.prepare(&format!("node \"$TOOLS/browse.js\" {scenario} report.html '{screenshots}'"));
}

#[test]
fn a_line_is_proved_only_where_nothing_is_left_open() {
    let source = "int table[4];\nint spare(void) { return 1; }\nint main(int argc, char **argv) {\n\
        table[argc & 3] = 1;\nreturn 100 / (argc - 1);\n}\n";
    let states = |source: &str, options: &str| {
        let run = Project::with("main.c", source).check(&format!("main.c --format html {options}"));
        split(&run.stdout).1["files"][0]["states"].clone()
    };
    let all = json!({ "2": "unreached", "4": "proved", "5": "warned" });
    assert_eq!(states(source, ""), all);
    assert_eq!(states(&source.replace("- 1);", "- 1); // threadproof-ignore: division-by-zero -- known"), ""), all);
    assert_eq!(states(source, "--disable division-by-zero"), json!({ "2": "unreached", "4": "proved" }));
    let unsupported = source.replace("= 1;", "= 1; int setjmp(void *); if (argc > 5) setjmp(table);");
    assert_eq!(states(&unsupported, ""), json!({ "5": "warned" }));
}

#[test]
#[ignore = "needs the npm tools and Chromium"]
fn the_example_can_be_explored() {
    let project = Project::telemetry();
    project.write("src/main.c", project.read("src/main.c") + "\nint spare(int x)\n{\n    return x + 1;\n}\n");
    project.check("src/*.c --format html -o report.html").exits(1);
    browse(&project, "example");
}

#[test]
#[ignore = "needs the npm tools and Chromium"]
fn source_text_and_names_stay_text() {
    let markup = "</script><!--<script><img src=x onerror=document.title='run'> {{script}} &amp;";
    let source = RACE.replace("total = 1;", &format!("total = 1; // threadproof-ignore: data-race -- {markup}"));
    let project = Project::with("<b id=injected>.c", source);
    project.check("*.c --format html -o report.html").exits(0);
    browse(&project, "markup");
}

#[test]
#[ignore = "needs the npm tools and Chromium"]
fn an_incomplete_run_opens_on_its_reason() {
    let project = Project::with("main.c", SETJMP);
    project.check("main.c --format html -o report.html").exits(3);
    browse(&project, "incomplete");
}

#[test]
#[ignore = "needs the npm tools and Chromium"]
fn five_thousand_findings_are_listed_a_page_at_a_time() {
    let project = Project::new();
    let functions: String = (0..5000).map(|n| format!("void f{n}(void) {{ sink = {n} / input(); }}\n")).collect();
    let calls: String = (0..5000).map(|n| format!("f{n}();\n")).collect();
    project.write("main.c", format!("int input(void), sink;\n{functions}int main(void) {{\n{calls}}}\n"));
    project.check("main.c --format html -o report.html").exits(1);
    assert_eq!(items(&split(&project.read("report.html")).1["report"]["findings"]).len(), 5000);
    browse(&project, "many");
}
