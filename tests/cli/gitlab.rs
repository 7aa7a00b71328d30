//! GitLab's Code Quality report.

use serde_json::json;

use crate::programs::{CLEAN, RACE, SETJMP};
use crate::project::{Project, items};

#[test]
fn a_finding_has_the_fields_that_gitlab_requires() {
    let project = Project::with("src/main.c", RACE);
    let run = project.run("mkdir .git && cd src && threadproof check main.c --format gitlab --report json=../all.json");
    let expected = json!([{
        "check_name": "data-race",
        "description": "threads may race on `total` (unsynchronized read): write by thread `worker`, holding no lock; \
            main.c:11: read by thread `main`, holding no lock",
        "fingerprint": project.read_json("all.json")["findings"][0]["fingerprint"],
        "severity": "major",
        "location": { "path": "src/main.c", "lines": { "begin": 5 } },
    }]);
    assert_eq!(run.exits(1).json(), expected);
}

#[test]
fn only_a_complete_run_gives_an_empty_list() {
    assert_eq!(Project::with("main.c", CLEAN).check("main.c --format gitlab").exits(0).json(), json!([]));
    let report = Project::with("main.c", SETJMP).check("main.c --format gitlab").exits(3).json();
    let [gap] = items(&report) else { panic!("{report}") };
    assert_eq!([&gap["check_name"], &gap["severity"]], ["incomplete", "blocker"]);
}
