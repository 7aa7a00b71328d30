//! The fields of the JSON report, which scripts depend on.

use serde_json::{Value, json};

use crate::programs::RACE;
use crate::project::{Project, items};

fn keys(object: &Value) -> String {
    object.as_object().unwrap().keys().cloned().collect::<Vec<_>>().join(" ")
}

fn place(line: u32, column: u32, end_column: u32, function: &str) -> Value {
    json!({ "file": "main.c", "line": line, "column": column, "end_column": end_column, "function": function })
}

#[test]
fn the_report_has_a_version_and_a_verdict() {
    let project = Project::with("main.c", format!("{RACE}void spare(void) {{}}\n"));
    let report = project.check("main.c --format json").exits(1).json();
    assert_eq!(
        keys(&report),
        "format_version tool complete findings hidden_findings unused_ignores gaps assumptions verdict"
    );
    assert_eq!(report["format_version"], 1);
    assert_eq!(report["tool"], json!({ "name": "threadproof", "version": env!("CARGO_PKG_VERSION") }));
    assert_eq!((&report["complete"], &report["gaps"]), (&json!(true), &json!([])));

    let verdict = &report["verdict"];
    assert_eq!(
        keys(verdict),
        "checks hidden disabled_rules scheduler threads defined_functions unreached_functions unreferenced_functions \
         referenced_unreached_functions never_enabled_handlers original_findings rounds partitions precision \
         coarsened_functions coarsened_objects verified"
    );
    assert_eq!(verdict["scheduler"], "parallel");
    assert_eq!(verdict["threads"][0], json!({ "name": "main", "multiple": false, "created_at": null }));
    assert_eq!(verdict["threads"][1]["created_at"], place(10, 9, 46, "main"));
    assert_eq!(verdict["defined_functions"], 3);
    assert_eq!(verdict["unreached_functions"][0]["function"], "spare");
    let sum = |field: &str| -> u64 {
        items(&verdict["checks"]["by_rule"]).iter().map(|checks| checks[field].as_u64().unwrap()).sum()
    };
    assert_eq!(
        (&verdict["checks"]["proved"], &verdict["checks"]["total"]),
        (&sum("proved").into(), &sum("total").into())
    );
    assert_eq!(sum("total") - sum("proved"), 2);
}

#[test]
fn a_finding_has_its_places_and_traces() {
    let report = Project::with("main.c", RACE).check("main.c --format json").json();
    let (write, read) = (place(5, 5, 14, "worker"), place(11, 12, 17, "main"));
    let expected = json!([{
        "rule": "data-race",
        "severity": "warning",
        "message": "threads may race on `total` (unsynchronized read)",
        "race_kind": "unsynchronized read",
        "place": write,
        "label": "write by thread `worker`, holding no lock",
        "related": [{ "place": read, "label": "read by thread `main`, holding no lock" }],
        "traces": [{ "thread": "worker", "steps": [write] }, { "thread": "main", "steps": [read] }],
        "notes": [],
        // Baselines store these, so they must never change.
        "fingerprint": "131127af8a0044b6:1",
        "identity": { "main.c": ["19194d9238e1adb7", "f39b7b20a4dfbb14"] },
    }]);
    assert_eq!(report["findings"], expected);
}

#[test]
fn an_unknown_function_is_an_assumption() {
    let project = Project::with("main.c", "void calibrate(void);\nint main(void) {\n    calibrate();\n}\n");
    let report = project.check("main.c --format json").exits(0).json();
    let assumption = items(&report["assumptions"]).iter().find(|one| one["kind"] == "unknown-function").unwrap();
    assert_eq!(keys(assumption), "kind subject message place");
    assert_eq!((&assumption["subject"], &assumption["place"]), (&json!("calibrate"), &place(3, 5, 16, "main")));
}

#[test]
fn a_lost_update_first_shows_the_write_that_loses_it() {
    let source = "#include <threadproof.h>\nvolatile int flags, seen;\nstatic void handler(void) { flags |= 1; }\n\
        int main(void) {\ntp_declare_interrupt(handler, 1);\ntp_start();\n}\n\
        static void task(void *unused) {\nseen = flags;\nflags = 0;\n#ifdef UPDATE\nflags &= ~2;\n#endif\n}\n\
        __attribute__((constructor)) static void declare(void) { tp_declare_thread(task, 0, 1); }\n";
    let project = Project::with("main.c", source);
    for (flag, line) in [("-DUPDATE", 12), ("-DRESET", 10)] {
        let arguments = format!("main.c --format json -- --target=thumbv7m-none-eabi -ffreestanding {flag}");
        let report = project.check(&arguments).exits(1).json();
        let finding = &report["findings"][0];
        assert_eq!([&finding["place"]["line"], &finding["related"][0]["place"]["line"]], [3, line], "{finding}");
    }
}
