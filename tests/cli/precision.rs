//! Precision is lost only where the cost is, and `--verify` checks what is left.

use crate::programs::{CLEAN, DIVISION};
use crate::project::{Project, items};

const NONE: [&str; 0] = [];

fn repeated(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index) + "\n").collect()
}

#[test]
fn the_verdict_tells_whether_it_was_verified() {
    for (source, code) in [(CLEAN, 0), (DIVISION, 1)] {
        let project = Project::with("main.c", source);
        project.check("main.c --verify").exits(code).prints("an independent pass has checked");
        assert_eq!(project.check("main.c --verify --format json").json()["verdict"]["verified"], true);
        assert_eq!(project.check("main.c --self-check --format json").json()["verdict"]["verified"], true);
    }
}

#[test]
fn a_function_has_the_precision_that_the_configuration_gives_it() {
    let sum = |name: &str| {
        format!(
            "static int {name}(void) {{\n  int square = 0;\n  for (int i = 0; i < 500; i++) square += 2 * i + 1;\n  \
             return square;\n}}\n"
        )
    };
    let project = Project::with("main.c", sum("a") + &sum("b") + "int main(void) { return a() == b(); }\n");
    assert_eq!(project.findings("main.c --verify"), NONE);
    project.write("threadproof.toml", "function-precision.b = 'fast'\n");
    assert_eq!(project.findings("main.c --verify"), ["integer-overflow main.c:8:33"]);
    project.write("threadproof.toml", "precision = 'fast'\nfunction-precision.b = 'default'\n");
    assert_eq!(project.findings("main.c --verify"), ["integer-overflow main.c:3:33"]);
}

#[test]
fn the_verdict_names_what_was_coarsened() {
    let source = "#include <threadproof.h>\nint total;\n\
        static void costly(void) { for (int i = 0; i < 50; i++) total = (total + tp_any_int(0, 3)) % 9; }\n\
        int main(void) { costly(); return total; }\n";
    let project = Project::with("main.c", source);
    let verdict = &project.check("main.c --verify --format json").json()["verdict"];
    assert_eq!((&verdict["precision"], items(&verdict["coarsened_functions"])), (&"default".into(), &[][..]));
    let verdict = &project.check("main.c --verify --minimize budget --format json").json()["verdict"];
    assert_ne!(verdict["precision"], "default");
    let functions = items(&verdict["coarsened_functions"]);
    assert!(functions.iter().all(|function| function["steps"].as_u64() > Some(0)), "{functions:?}");
    project.check("main.c --verify --minimize budget").prints("lowered to").prints("costly (");
}

#[test]
fn a_state_keeps_its_values_however_late_it_comes_in_a_chain() {
    let stages = 300;
    let source = format!(
        "#include <threadproof.h>\nint table[3], state;\n{}int main(void) {{\n  for (;;) {{\n    table[state]=1;\n    \
         if (signal{stages} > 5) state = state == 0 ? 1 : state == 1 ? 2 : 0;\n{}    signal0 = tp_any_int(0, 9);\n  }}\n}}\n",
        repeated(stages + 1, |stage| format!("int signal{stage};")),
        repeated(stages, |index| format!("signal{} = signal{};", stages - index, stages - index - 1)),
    );
    assert_eq!(Project::with("main.c", source).findings("main.c --verify"), NONE);
}
