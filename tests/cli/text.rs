//! The report for people.

use crate::programs::{CLEAN, DIVISION, RACE};
use crate::project::Project;

#[test]
fn a_clean_program_gets_only_the_verdict() {
    let run = Project::with("main.c", CLEAN).check("main.c");
    assert!(run.exits(0).stdout.starts_with("verdict: no findings\n"));
    run.prints("threads      main\n").prints("scheduler    parallel").prints("functions    1 of 1 reached");
}

#[test]
fn a_finding_shows_its_expression_and_where_to_learn_more() {
    Project::with("main.c", DIVISION)
        .check("main.c")
        .prints("warning[division-by-zero]: `100 / (argc - 1)` may divide by zero\n --> main.c:2:12\n")
        .prints("2 |     return 100 / (argc - 1);\n  |            ^^^^^^^^^^^^^^^^ ")
        .prints("`threadproof explain division-by-zero`")
        .omits("in thread");
}

#[test]
fn a_race_shows_both_accesses() {
    Project::with("main.c", RACE)
        .check("main.c")
        .prints("^^^^^^^^^ write by thread `worker`, holding no lock")
        .prints("----- read by thread `main`, holding no lock");
}

#[test]
fn colour_is_for_a_terminal_that_wants_it() {
    let project = Project::with("main.c", DIVISION);
    let on_terminal = |setting| project.run(&format!("{setting} script -qec 'threadproof check main.c' /dev/null"));
    on_terminal("TERM=xterm NO_COLOR=").exits(1).prints("\x1b[");
    on_terminal("TERM=xterm NO_COLOR=1").exits(1).omits("\x1b");
    project.check("main.c").omits("\x1b");
}

#[test]
fn many_findings_are_counted_by_rule_and_a_long_race_is_cut_short() {
    let lines = "total = 9 / input();\n".repeat(30);
    let source = RACE.replace("total = 1;", &lines).replace("int total;", "int total, input(void);");
    let run = Project::with("main.c", source).check("main.c");
    run.prints("  findings     30 division-by-zero, 1 data-race\n").prints("`html` have 10 more places");
}

#[test]
fn a_handler_that_nothing_starts_gets_advice() {
    let project = Project::with("main.c", format!("{CLEAN}void on_tick(void) {{}}\n"));
    project.check("main.c").exits(0).prints("list it in threadproof.toml").prints("never reached: on_tick");
    project.write("threadproof.toml", "threads.on_tick = {}");
    project.check("main.c").exits(0).omits("list it");
}
