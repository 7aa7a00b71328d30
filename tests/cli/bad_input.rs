//! Exit 2: each message names the file, the cause and the remedy.

use std::fs;

use crate::programs::{CLEAN, DIVISION};
use crate::project::{Project, THREADPROOF};

#[test]
fn files_that_are_no_input() {
    let project = Project::with("main.c", CLEAN);
    project.prepare(
        "mkdir folder; : > empty.bc; echo text > notes.txt; cp main.c text.bc; mkfifo pipe.c; \
         clang-22 -c main.c; printf '!<arch>\\nrubbish' > broken.a",
    );
    for (input, cause, remedy) in [
        ("missing.c", "No such file", "check its path"),
        ("folder", "is a folder", "name the .c"),
        ("empty.bc", "is empty", "build it again"),
        ("notes.txt", "neither C nor LLVM IR", "pass a .c"),
        ("text.bc", "not LLVM bitcode", "clang -c -emit-llvm"),
        ("pipe.c", "not a regular file", "save its contents"),
        ("main.o", "native code", "pass its C source"),
        ("broken.a", "corrupt archive", "build it again"),
    ] {
        project.check(&format!("main.c {input}")).is_refused(&[&format!("`{input}`"), cause, remedy]);
    }
}

#[test]
fn a_c_error_comes_with_clangs_message() {
    let project = Project::with("main.c", "int main(void) { return nothing; }\n");
    project.check("main.c").is_refused(&["cannot compile `main.c`", "main.c:1:25", "undeclared", "after `--`"]);
}

#[test]
fn flags_that_clang_rejects_or_that_change_its_output() {
    let project = Project::with("main.c", CLEAN);
    project.check("main.c -- -fno-such-flag").is_refused(&["`main.c`", "-fno-such-flag"]);
    project.check("main.c -- -E").is_refused(&["no bitcode for `main.c`", "leave out"]);
}

#[test]
fn no_entry_function() {
    let project = Project::with("library.c", "int main(void);\nint twice(int x) { return main() + x; }\n");
    project.check("library.c").is_refused(&["`main` is not defined", "`library.c`", "--entry"]);
}

#[test]
fn a_duplicate_symbol_names_both_files() {
    let project = Project::with("one.c", CLEAN);
    project.write("two.c", CLEAN);
    project.check("one.c two.c").is_refused(&["`main` is defined in both `one.c` and `two.c`", "`static`"]);
}

#[test]
fn clang_is_needed_only_for_c() {
    let project = Project::with("main.c", CLEAN);
    project.prepare("clang-22 -c -emit-llvm main.c");
    let without_clang = |arguments| project.run(&format!("PATH=$PWD '{THREADPROOF}' {arguments}"));
    without_clang("check main.c").is_refused(&["`main.c`", "no clang", "apt install clang-22"]);
    without_clang("cflags").is_refused(&["no clang", "THREADPROOF_CLANG"]);
    without_clang("check main.bc").exits(0);
}

#[test]
fn an_unusable_clang() {
    let project = Project::with("main.c", CLEAN);
    project.write_script("old", "echo clang version 9.0.1");
    project.write_script("other", "echo another compiler");
    for (clang, cause) in [("absent", "not a program"), ("old", "has version 9"), ("other", "a clang version")] {
        let run = project.run(&format!("THREADPROOF_CLANG=./{clang} threadproof check main.c"));
        run.is_refused(&["THREADPROOF_CLANG", cause, "unset it"]);
    }
}

#[test]
fn invalid_ir() {
    let project = Project::with("syntax.ll", "define i32 @main() {\n  ret i64 0\n}\n");
    project.check("syntax.ll").is_refused(&["`syntax.ll`", "not valid LLVM IR", "syntax.ll:2:7", "build it again"]);
    project.write("order.ll", "define i32 @main() {\n  %a = add i32 %b, 1\n  %b = add i32 1, 1\n  ret i32 %a\n}\n");
    project.check("order.ll").is_refused(&["`order.ll`", "does not dominate"]);
}

#[test]
fn truncated_bitcode() {
    let project = Project::with("main.c", DIVISION);
    project.prepare("clang-22 -c -emit-llvm -g main.c");
    let whole = fs::read(project.path("main.bc")).unwrap();
    for length in [4, 33, whole.len() / 2, whole.len() - 64] {
        project.write("cut.bc", &whole[..length]);
        project.check("cut.bc").is_refused(&["`cut.bc` is truncated, corrupt", "build it again"]);
    }
}

/// Damage can leave valid bitcode, so a report is a fair answer too. A signal or a panic is not.
#[test]
fn corrupt_bitcode_never_crashes() {
    let project = Project::with("main.c", DIVISION);
    project.prepare("clang-22 -c -emit-llvm -g -fdebug-compilation-dir=. main.c");
    let whole = fs::read(project.path("main.bc")).unwrap();
    let (mut dice, mut refusals) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..40 {
        let mut damaged = whole.clone();
        damaged[dice.usize(4..whole.len())] ^= dice.u8(1..);
        project.write("damaged.bc", damaged);
        let run = project.check("damaged.bc");
        if run.stdout.is_empty() {
            run.is_refused(&["`damaged.bc`"]);
            refusals += 1;
        } else {
            run.prints("verdict: ").omits("failed internally");
        }
    }
    assert!(refusals > 0);
}

/// A crash of LLVM's reader ends the screening of all, and a refusal does not.
#[test]
fn the_damaged_input_among_sound_ones_is_named() {
    let project = Project::with("main.c", DIVISION);
    project.write("before.ll", "@before = global i32 0\n");
    project.write("after.ll", "@after = global i32 0\n");
    project.write("refused.ll", "@value = global i32 nonsense\n");
    project.write("deep.ll", format!("@deep = external global {}", "{".repeat(1_000_000)));
    for (damaged, cause) in [("refused.ll", "refused.ll:1:"), ("deep.ll", "gave up")] {
        let run = project.check(&format!("--jobs 1 main.c before.ll {damaged} after.ll"));
        run.omits("before.ll").omits("after.ll").is_refused(&[&format!("`{damaged}` is truncated, corrupt"), cause]);
    }
}

#[test]
fn invalid_debug_information_is_left_out() {
    let project = Project::with("main.c", DIVISION);
    project.prepare("clang-22 -S -emit-llvm -g main.c && sed -i '/^!llvm.dbg.cu/d' main.ll");
    assert_eq!(project.findings("main.ll"), ["division-by-zero main.c:null:null"]);
}

#[test]
fn ir_from_a_newer_llvm() {
    let ident = "!llvm.ident = !{!0}\n!0 = !{!\"clang version 99.0.0\"}\n";
    for body in ["ret i32 0", "novelty i32 0"] {
        let project = Project::with("new.ll", format!("define i32 @main() {{\n  {body}\n}}\n{ident}"));
        project.check("new.ll").is_refused(&["`new.ll` comes from LLVM 99", "clang 22 or older"]);
    }
}

#[test]
fn inputs_for_different_targets() {
    let project = Project::with("main.c", CLEAN);
    project.write("arm.c", "int board;\n");
    project.prepare("clang-22 -c -emit-llvm --target=armv7m-none-eabi arm.c");
    project.check("main.c arm.bc").is_refused(&["`main.c` is for", "`arm.bc` is for", "one target"]);
}

#[test]
fn bad_options() {
    let project = Project::with("main.c", CLEAN);
    for (arguments, remedy) in [
        ("", "<INPUT>"),
        ("main.c --format xml", "sarif"),
        ("main.c --disable data-rase", "data-race"),
        ("main.c --enable deadlock --disable deadlock", "leave one out"),
        ("main.c --timeout 0", "positive number of seconds"),
        ("main.c --max-memory lots", "512M"),
        ("main.c --jobs 0", "--jobs"),
        ("main.c --model absent", "sv-comp"),
        ("main.c -I include", "-- -I"),
    ] {
        project.check(arguments).is_refused(&[remedy]);
    }
}
