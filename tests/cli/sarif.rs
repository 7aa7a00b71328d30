//! SARIF that dashboards accept.

use serde_json::{Value, json};

use crate::programs::{CLEAN, DIVISION, RACE, SETJMP};
use crate::project::{Project, items};

/// A repository with one log, `*.sarif`, of each shape.
fn logs() -> Project {
    let project = Project::telemetry();
    project.prepare("mkdir .git");
    project.write("clean.c", CLEAN);
    project.write("hidden.c", DIVISION.replace(");", "); // threadproof-ignore: division-by-zero, deadlock -- known"));
    project.write("setjmp.c", SETJMP);
    project.write("a b/{é}[0](1).c", RACE);
    project.prepare("clang-22 -c -emit-llvm a*/*.c -o plain.bc");
    for (name, inputs, code) in [
        ("example", "src/*.c", 1),
        ("clean", "clean.c", 0),
        ("hidden", "hidden.c", 0),
        ("baselined", "src/*.c --baseline example.sarif", 0),
        ("unsupported", "setjmp.c", 3),
        ("stopped", "clean.c --max-memory 1K", 3),
        ("odd", "a*/*.c", 1),
        ("plain", "plain.bc", 1),
    ] {
        project.check(&format!("{inputs} --format sarif -o {name}.sarif")).exits(code);
    }
    project
}

#[test]
#[ignore = "needs the npm tools"]
fn every_shape_of_log_fits_the_schema() {
    let project = logs();
    project.prepare("for log in *.sarif; do node \"$TOOLS/validate-schema.js\" $log || exit; done");
    project.write("broken.sarif", project.read("example.sarif").replace("\"startLine\"", "\"firstLine\""));
    project.run("node \"$TOOLS/validate-schema.js\" broken.sarif").exits(1).tells("additional properties");
}

#[test]
#[ignore = "needs the npm tools"]
fn the_multitool_finds_nothing_against_githubs_rules() {
    let project = logs();
    let run = project.run(
        "DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1 \"$TOOLS\"/node_modules/@microsoft/*/Sarif.Multitool \
         validate *.sarif --config \"$TOOLS/multitool.json\" --rule-kind 'Sarif;Ghas' --level 'Error;Warning'",
    );
    run.exits(0).prints("8 files scanned");
    // SARIF2005 asks for the tool's home page.
    let complaints = run.stdout.lines().filter(|line| line.contains(".sarif(") && !line.contains("SARIF2005"));
    assert_eq!(complaints.collect::<Vec<_>>(), [""; 0]);
}

fn run_of(log: Value) -> Value {
    assert_eq!((&log["version"], items(&log["runs"]).len()), (&json!("2.1.0"), 1));
    log["runs"][0].clone()
}

#[test]
fn a_race_links_its_other_access_and_has_a_flow_for_each_thread() {
    let run = run_of(Project::with("main.c", RACE).check("main.c --format sarif").exits(1).json());
    let [result] = items(&run["results"]) else { panic!("{run}") };
    let rule = &run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize];
    assert_eq!((&result["ruleId"], &rule["id"]), (&json!("data-race"), &json!("data-race")));
    assert!(rule["properties"]["security-severity"].is_string() && rule["help"]["text"].is_string());
    let region = &result["locations"][0]["physicalLocation"]["region"];
    assert_eq!(region, &json!({ "startLine": 5, "startColumn": 5, "endColumn": 14 }));
    assert_eq!(result["relatedLocations"][0]["id"], 1);
    assert!(result["message"]["text"].as_str().unwrap().contains("[main.c:11](1): read by thread `main`"));
    assert_eq!(items(&result["codeFlows"][0]["threadFlows"]).len(), 2);
}

#[test]
fn uris_are_escaped_and_relative_to_the_repository() {
    let project = Project::with("my src/é.c", DIVISION);
    let log = project.run("mkdir .git build && cd build && threadproof check ../my*/*.c --format sarif").json();
    let location = &run_of(log)["results"][0]["locations"][0];
    assert_eq!(location["physicalLocation"]["artifactLocation"]["uri"], "my%20src/%C3%A9.c");
}

#[test]
fn gaps_and_assumptions_are_notifications() {
    let project = Project::with("main.c", SETJMP.replace("return", "int unknown(void); unknown(); return"));
    let run = run_of(project.check("main.c --format sarif").exits(3).json());
    let invocation = &run["invocations"][0];
    assert_eq!((&invocation["executionSuccessful"], &run["results"]), (&json!(false), &json!([])));
    let level_of = |id: &str| {
        let notifications = items(&invocation["toolExecutionNotifications"]);
        notifications.iter().find(|one| one["descriptor"]["id"] == id).unwrap()["level"].clone()
    };
    assert_eq!([level_of("incomplete"), level_of("unknown-function")], ["error", "note"]);
}
