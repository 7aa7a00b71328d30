//! Each kind of input, alone and linked with others.

use crate::programs::{CLEAN, DIVISION};
use crate::project::{Project, items};

const AT_THE_DIVISION: [&str; 1] = ["division-by-zero main.c:2:12"];

#[test]
fn every_kind_of_input_gives_the_same_finding() {
    let project = Project::with("main.c", DIVISION);
    project.prepare(
        "clang-22 -E main.c -o main.i && flags=$(threadproof cflags) && clang-22 -S -emit-llvm $flags main.c && \
         clang-22 -c -emit-llvm $flags main.c && cp main.bc main.o",
    );
    for input in ["main.c", "main.i", "main.ll", "main.bc", "main.o"] {
        assert_eq!(project.findings(input), AT_THE_DIVISION, "{input}");
        project.check(input).omits("IR made without");
    }
}

#[test]
fn plain_ir_with_debug_information_says_what_it_hides() {
    let project = Project::with("main.c", DIVISION);
    project.prepare("clang-22 -c -emit-llvm -g main.c");
    assert_eq!(project.findings("main.bc"), AT_THE_DIVISION);
    project.check("main.bc").prints("IR made without `threadproof cflags` hides");
}

#[test]
fn plain_ir_without_debug_information_names_the_function() {
    let project = Project::with("main.c", DIVISION);
    project.prepare("clang-22 -c -emit-llvm main.c");
    assert_eq!(project.findings("main.bc"), ["division-by-zero main.c:null:null"]);
    project.check("main.bc").prints("in `main`").prints("To see lines and names");
}

#[test]
fn inputs_of_different_kinds_are_one_program() {
    let project = Project::with("main.c", "int divide(int), zero(void);\nint main(void) { return divide(zero()); }\n");
    project.write("divide.c", "static int scale = 100;\nint divide(int by) { return scale / by; }\n");
    project.write("zero.c", "static int scale;\nint zero(void) { return scale; }\n");
    project.prepare("clang-22 -c -emit-llvm -g divide.c && clang-22 -S -emit-llvm -g zero.c");
    project.check("main.c divide.bc zero.ll").exits(1).prints("error[division-by-zero]").prints("divide.c:2:29");
}

#[test]
fn clang_gets_the_flags_after_the_dashes() {
    let project = Project::with("main.c", "#include <limit.h>\nint main(void) { return 1 / (LIMIT - STEP); }\n");
    project.write("include/limit.h", "#define LIMIT 4\n");
    project.check("main.c -- -Iinclude -DSTEP=3").exits(0);
    project.check("main.c -- -Iinclude -DSTEP=4 -O2 -w").exits(1);
}

#[test]
fn the_header_is_found_by_check_and_by_cflags() {
    let source = "#include <threadproof.h>\nint main(void) { return 100 / tp_any_int(1, 9); }\n";
    let project = Project::with("main.c", source);
    project.prepare("clang-22 -c -emit-llvm $(threadproof cflags) main.c");
    project.check("main.c").exits(0);
    project.check("main.bc").exits(0);
}

#[test]
fn old_c_is_accepted() {
    let project =
        Project::with("old.c", "twice(x) { return x * 2; }\nmain() { char *p = 0L; return twice(abs(2)); }\n");
    project.check("old.c").exits(0);
}

#[test]
fn the_entry_decides_what_is_reached() {
    let project = Project::with("main.c", format!("{CLEAN}int reset(void) {{ int *p = 0; return *p; }}\n"));
    project.check("main.c").exits(0).prints("never reached: reset");
    project.check("main.c --entry reset").exits(1).prints("null-dereference").prints("never reached: main");
}

#[test]
fn a_disabled_rule_is_named_in_the_verdict() {
    let project = Project::with("main.c", DIVISION);
    project.check("main.c --disable division-by-zero").exits(0).prints("no findings of the rules that are enabled");
    let report = project.check("main.c --disable division-by-zero,deadlock --format json").json();
    assert_eq!(items(&report["verdict"]["disabled_rules"]), ["division-by-zero", "deadlock"]);
}
