//! `threadproof explain`, and the examples that it prints.

use std::fs;

use crate::project::{Project, in_repository, items};

fn rules() -> Vec<String> {
    let list = Project::new().run("threadproof explain").stdout;
    let rules: Vec<String> = list.lines().map(|line| line.split(' ').next().unwrap().into()).collect();
    assert!(rules.contains(&"data-race".into()));
    rules
}

#[test]
fn each_faulty_example_breaks_its_rule_and_each_mended_one_is_proved() {
    let project = Project::new();
    let mut faults = Vec::new();
    for rule in rules() {
        let run = project.run(&format!("threadproof explain {rule}"));
        let examples = run.exits(0).prints("\nFaulty:\n").stdout.split_once("\nFaulty:\n").unwrap().1;
        let (faulty, mended) = examples.split_once("\nMended:\n").unwrap();
        let (command, mark) =
            if faulty.contains("/* Confirm") { ("confirm", "/* Confirm with ") } else { ("check", "/* Check with ") };
        let run = |format: &str, options: &str| {
            project.run(&format!("threadproof {command} example.c --format {format} {options}"))
        };
        let options = faulty.split_once(mark).map_or("", |(_, rest)| rest.split_once(". */").unwrap().0);
        for (source, breaks_it) in [(faulty, true), (mended, false)] {
            project.write("example.c", source);
            let report = run("json", options).json();
            let mut found: Vec<_> = items(&report["findings"]).iter().map(|finding| &finding["rule"]).collect();
            found.dedup();
            if report["complete"] != true || found != Vec::from_iter(breaks_it.then_some(rule.as_str())) {
                faults.push(format!("{rule}:{source}{}", run("text", options).stdout));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn an_unknown_rule_gets_a_suggestion() {
    Project::new().run("threadproof explain dedlock").is_refused(&["similar value", "deadlock"]);
}

#[test]
fn the_manual_lists_every_rule() {
    let manual = fs::read_to_string(in_repository("docs/usage.md")).unwrap();
    for rule in rules() {
        assert!(manual.contains(&format!("| `{rule}`")), "docs/usage.md lacks {rule}");
    }
}
