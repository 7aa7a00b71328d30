//! Archives, and objects that hold bitcode.

use crate::project::Project;

const FINDING: [&str; 1] = ["division-by-zero ratio.c:1:27"];

fn sources() -> Project {
    let project = Project::with("main.c", "int scale(int);\nint main(void) { return scale(0); }\n");
    project.write("scale.c", "int ratio(int);\nint scale(int x) { return ratio(x); }\n");
    project.write("ratio.c", "int ratio(int x) { return 100 / x; }\n");
    project.write("selftest.c", "int main(void) { return 0; }\n");
    project
}

#[test]
fn each_kind_of_object_with_bitcode_is_read() {
    let project = sources();
    for flags in ["-flto", "-flto=thin", "-flto -ffat-lto-objects", "-fembed-bitcode"] {
        project.prepare(&format!("clang-22 -c -g {flags} ratio.c"));
        assert_eq!(project.findings("main.c scale.c ratio.o"), FINDING, "{flags}");
    }
}

#[test]
fn an_archive_gives_only_the_members_that_are_needed() {
    let project = sources();
    project.prepare("clang-22 -c -flto $(threadproof cflags) ratio.c scale.c selftest.c && mkdir lib");
    for (name, options) in [("gnu", "rc"), ("thin", "rcT"), ("bsd", "--format=bsd rc")] {
        project.prepare(&format!("llvm-ar-22 {options} lib/{name}.a selftest.o ratio.o scale.o"));
        assert_eq!(project.findings(&format!("lib/{name}.a main.c")), FINDING, "{name}");
    }
    project.check("main.c lib/gnu.a").prints("nothing refers to").prints("`lib/gnu.a(selftest.o)`");
    project.check("lib/gnu.a").exits(0).prints("1 of 1 reached");
    project.check("lib/gnu.a --entry start").is_refused(&["`start` is not defined"]);
    project.write("threadproof.toml", "[threads]\nratio = {}\n");
    project.check("lib/gnu.a").exits(1).prints("threads      main, ratio");
}

#[test]
fn native_members_are_named_among_the_assumptions() {
    let project = sources();
    project.prepare("clang-22 -c -flto -g scale.c && clang-22 -c ratio.c && llvm-ar-22 rc lib.a scale.o ratio.o");
    project.check("main.c lib.a").exits(0).prints("no LLVM IR are not analysed: `lib.a(ratio.o)`").prints("`ratio`");
    project.prepare("llvm-ar-22 rc native.a ratio.o && gcc -c -flto ratio.c -o gcc.o");
    project.check("main.c native.a").is_refused(&["`native.a` holds no LLVM IR", "-flto"]);
    project.check("main.c gcc.o").is_refused(&["GCC's LTO code", "pass its C source"]);
}

#[test]
fn an_empty_source_or_archive_adds_nothing() {
    let project = sources();
    project.prepare(": > empty.c && llvm-ar-22 rc empty.a");
    assert_eq!(project.findings("empty.c empty.a main.c scale.c ratio.c"), FINDING);
}

#[test]
fn a_corrupt_member_is_named() {
    let project = sources();
    project.prepare("clang-22 -c -flto scale.c && head -c 300 scale.o > cut.o && llvm-ar-22 rcS lib.a cut.o");
    project.check("main.c lib.a").is_refused(&["`lib.a(cut.o)` is truncated"]);
}
