//! Exit 3: the report says what is unknown, and claims no proof.

use crate::programs::{CLEAN, SETJMP};
use crate::project::{Project, Run, items};

#[track_caller]
fn assert_incomplete(run: &Run, reason: &str) {
    let report = run.exits(3).tells("nothing is proved").json();
    assert_eq!(report["complete"], false);
    assert_eq!(report["verdict"]["checks"]["proved"], 0);
    let gaps = items(&report["gaps"]);
    assert!(gaps.iter().any(|gap| gap["reason"].as_str().unwrap().contains(reason)), "{gaps:?}");
}

/// Runs with a clang that notes its process id, does `action`, and hangs.
fn check_with_hanging_clang(action: &str, options: &str) -> Run {
    let project = Project::with("main.c", CLEAN);
    project.write_script("clang-22", &format!("echo $$ > clang.pid\n{action}\nexec sleep 600"));
    let run = project.run(&format!("THREADPROOF_CLANG=./clang-22 threadproof check main.c --format json {options}"));
    project.run("test -s clang.pid && test -d /proc/$(cat clang.pid)").exits(1);
    run
}

#[test]
fn the_time_limit_ends_the_run_and_its_children() {
    assert_incomplete(&check_with_hanging_clang("", "--timeout 0.3"), "raise --timeout");
}

#[test]
fn ctrl_c_still_gives_a_report() {
    assert_incomplete(&check_with_hanging_clang("kill -INT $PPID", ""), "interrupted");
}

#[test]
fn the_memory_limit() {
    let run = Project::with("main.c", CLEAN).check("main.c --format json --max-memory 1M");
    assert_incomplete(&run, "raise --max-memory");
}

#[test]
fn limits_that_are_not_reached_change_nothing() {
    Project::with("main.c", CLEAN).check("main.c --timeout 3600 --max-memory 16G").exits(0);
}

#[test]
fn setjmp_is_unsupported() {
    let project = Project::with("main.c", SETJMP);
    assert_incomplete(&project.check("main.c --format json"), "setjmp");
    project.check("main.c").exits(3).prints("incomplete: ").prints("--> main.c:4:12").prints("any check may fail");
}

#[test]
fn exceptions_are_unsupported() {
    let project = Project::with("main.cpp", "void f();\nint main() { try { f(); } catch (...) { return 1; } }\n");
    project.prepare("clang-22 -c -emit-llvm -g main.cpp");
    assert_incomplete(&project.check("main.bc --format json"), "exception");
}
