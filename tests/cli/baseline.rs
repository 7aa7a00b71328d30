//! `--baseline`, its fingerprints, and `--exit-zero`.

use crate::programs::{DIVISION, SETJMP};
use crate::project::Project;

/// Each line divides by what may be zero.
fn program(lines: &[&str]) -> String {
    format!("int input(void);\nint a, b;\nint main(void) {{\n{}\n}}\n", lines.join("\n"))
}

const A: &str = "a = 100 / input();";
const B: &str = "b = 100 / input();";

#[test]
fn a_baseline_survives_moved_lines_and_another_checkout() {
    let first = Project::telemetry();
    first.check("src/*.c --report json=json --report sarif=sarif").exits(1);
    let second = Project::telemetry();
    for file in ["src/queue.c", "src/downlink.c"] {
        let moved = second.read(file).replace("    ", "\t").replace(";\n", "; // reviewed\r\n\r\n");
        second.write(file, format!("/* A new heading. */\n{moved}"));
    }
    for baseline in ["json", "sarif"] {
        second.write(baseline, first.read(baseline));
        let run =
            second.run(&format!("mkdir -p build && cd build && threadproof check ../src/*.c --baseline ../{baseline}"));
        run.exits(0).prints("verdict: 2 hidden findings, so this is no proof").prints("2 by the baseline");
    }
}

#[test]
fn a_new_finding_is_shown_even_if_it_equals_an_old_one() {
    let project = Project::with("main.c", program(&[A]));
    project.check("main.c --format json -o baseline").exits(1);
    project.write("main.c", program(&[B, A]));
    assert_eq!(project.findings("main.c --baseline baseline"), ["division-by-zero main.c:4:5"]);
    project.write("main.c", program(&[A, A]));
    project.check("main.c --baseline baseline").exits(1).prints("verdict: 1 warning, and 1 hidden finding");
}

#[test]
fn mending_a_finding_does_not_uncover_its_equal() {
    let ignored = format!("{A} // threadproof-ignore: division-by-zero -- known");
    let project = Project::with("main.c", program(&[&ignored, A]));
    project.check("main.c --format json -o baseline").exits(1);
    project.check("main.c --baseline baseline").exits(0).prints("1 by a comment, 1 by the baseline");
    project.write("main.c", program(&[A]));
    project.check("main.c --baseline baseline").exits(0);
    project.write("main.c", program(&[A, A]));
    project.check("main.c --baseline baseline").exits(1);
}

#[test]
fn a_report_made_with_a_baseline_serves_as_the_next() {
    for format in ["json", "sarif"] {
        let project = Project::with("main.c", program(&[A]));
        project.check(&format!("main.c --format {format} -o first")).exits(1);
        project.write("main.c", program(&[A, B]));
        project.check(&format!("main.c --format {format} --baseline first -o second")).exits(1);
        project.check("main.c --baseline second").exits(0).prints("2 by the baseline");
    }
}

#[test]
fn a_file_that_is_no_baseline_is_refused() {
    let project = Project::with("main.c", DIVISION);
    project.check("main.c --report json=good").exits(1);
    project.write("newer", project.read("good").replace("\"format_version\": 1", "\"format_version\": 2"));
    project.write("cut", &project.read("good")[..100]);
    project.write("foreign", r#"{ "runs": [{ "tool": { "driver": { "name": "other" } }, "results": [] }] }"#);
    project.write("odd", project.read("good").replace("\"identity\": {", "\"identity\": { \"x\": 1,"));
    for (file, cause) in [
        ("odd", "malformed identity"),
        ("absent", "No such file"),
        ("newer", "format version 2"),
        ("cut", "not valid JSON"),
        ("foreign", "not one of"),
    ] {
        project.check(&format!("main.c --baseline {file}")).is_refused(&[&format!("`{file}`"), cause, "--format json"]);
    }
    project.check("main.c --baseline good -o good").is_refused(&["would overwrite"]);
}

#[test]
fn exit_zero_forgives_only_findings() {
    Project::with("main.c", DIVISION).check("main.c --exit-zero").exits(0).prints("verdict: 1 warning");
    Project::with("main.c", SETJMP).check("main.c --exit-zero").exits(3);
    Project::new().check("main.c --exit-zero").exits(2);
}
