//! The baselines in `released`, which version 0.1.0 wrote.

use std::collections::BTreeSet;

use crate::project::{Project, items};

const BASELINES: [&str; 4] = ["baseline.json", "baseline.sarif", "inherited.json", "inherited.sarif"];

#[test]
fn a_released_baseline_hides_what_it_hid_and_no_new_finding() {
    let project = Project::copy_of("tests/cli/released", ".");
    project.write("main.c", format!("// A new heading.\n{}", project.read("main.c")));
    for baseline in BASELINES {
        project.check(&format!("main.c worker.c --baseline {baseline}")).exits(0).prints("by the baseline");
    }
    project.write("worker.c", project.read("worker.c").replace("return 0;", "return (void *)(1L / copy.x);"));
    for baseline in BASELINES {
        let findings = project.findings(&format!("main.c worker.c --baseline {baseline}"));
        assert_eq!(findings, ["division-by-zero worker.c:17:19"]);
    }
}

#[test]
fn a_released_baseline_can_be_renewed() {
    let project = Project::copy_of("tests/cli/released", ".");
    project.check("main.c worker.c --baseline baseline.json --report json=renewed").exits(0);
    project.check("worker.c main.c --baseline renewed").exits(0);
    project.check("worker.c main.c --baseline baseline.json --disable deadlock").exits(0);
}

#[test]
fn fingerprints_keep_their_values() {
    let project = Project::copy_of("tests/cli/released", ".");
    let (old, new) = (project.read_json("baseline.json"), project.check("main.c worker.c --format json").json());
    let [old, new] = [&old, &new].map(|report| {
        // The races on these have since been grouped by member and by array.
        let is_regrouped = |message: &str| ["position.y", "levels[1]"].iter().any(|name| message.contains(name));
        let kept = items(&report["findings"]).iter().filter(|one| !is_regrouped(one["message"].as_str().unwrap()));
        kept.map(|finding| finding["fingerprint"].as_str().unwrap()).collect::<BTreeSet<_>>()
    });
    assert_eq!(old, new);
}
