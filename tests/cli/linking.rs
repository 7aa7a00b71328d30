//! Which definition a name means, where several inputs have it.

use crate::project::Project;

/// `main` divides by `value`, which must be known to be 0 whatever the order of the files.
#[track_caller]
fn is_zero(declarations: &str, value: &str, others: [&str; 2]) {
    let project = Project::with("main.c", format!("{declarations}\nint main(void) {{ return 1 / ({value}); }}\n"));
    project.write("a.c", others[0]);
    project.write("b.c", others[1]);
    project.prepare("clang-22 -c -emit-llvm -g -fcommon main.c a.c b.c");
    for inputs in ["main.bc a.bc b.bc", "b.bc a.bc main.bc"] {
        project.check(inputs).exits(1).prints("error[division-by-zero]").prints("verdict: 1 error\n");
    }
}

#[test]
fn a_strong_definition_wins_over_a_weak_one() {
    is_zero(
        "__attribute__((weak)) int get(void) { return 1; } extern int limit;",
        "get() + limit",
        ["int get(void) { return 0; } __attribute__((weak)) int limit = 2;", "int limit = 0;"],
    );
}

#[test]
fn the_largest_common_variable_wins() {
    is_zero("extern int table[]; int far = 7;", "table[far]", ["int table[2];", "int table[8];"]);
}

#[test]
fn a_static_is_no_rival() {
    is_zero(
        "static int get(void) { return 3; } int other(void); extern int count;",
        "get() - other() + count",
        [
            "static int count = 3; int get(void) { return count; }",
            "int get(void), count; int other() { return get(); }",
        ],
    );
}

#[test]
fn an_alias_means_its_target_unless_it_is_overridden() {
    let handlers = "static int fallback(void) { return 5; }
        int timer(void) __attribute__((weak, alias(\"fallback\")));
        int uart(void) __attribute__((weak, alias(\"fallback\")));
        int both(void) { return timer() + uart(); }";
    is_zero("int timer(void), both(void);", "both() - timer() - 1", [handlers, "int uart(void) { return 1; }"]);
}

#[test]
fn an_alias_keeps_a_target_that_is_overridden() {
    let weak = "__attribute__((weak)) int get(void) { return 4; } int original(void) __attribute__((alias(\"get\")));";
    is_zero("int get(void), original(void);", "original() - 2 * get()", [weak, "int get(void) { return 2; }"]);
}

#[test]
fn an_alias_may_lie_inside_a_variable() {
    let project = Project::with("main.c", "extern int last;\nint main(void) { return 1 / last; }\n");
    project.write(
        "pair.ll",
        "@pair = internal global { i32, [2 x i32] } { i32 1, [2 x i32] [i32 2, i32 0] }\n\
         @last = alias i32, getelementptr ({ i32, [2 x i32] }, ptr @pair, i32 0, i32 1, i32 1)\n",
    );
    project.check("main.c pair.ll").exits(1).prints("error[division-by-zero]");
}

#[test]
fn constructors_of_all_files_run_by_priority() {
    let step = |priority, change| {
        format!("extern int state; __attribute__((constructor({priority}))) static void start(void) {{ {change}; }}")
    };
    is_zero("int state = 1;", "state - 5", [&step(300, "state += 3"), &step(200, "state *= 2")]);
}

#[test]
fn a_function_of_a_later_file_is_not_trusted_never_to_return() {
    let project = Project::with("main.c", "_Noreturn void halt(void);\nint main(void) { halt(); }\n");
    project.write("halt.c", "void halt(void) {}\n");
    project.check("main.c").exits(0);
    project.check("main.c halt.c").exits(1).prints("main.c:2");
}

#[test]
fn a_weak_declaration_may_be_null_only_if_all_are_weak() {
    let source = "extern int extra __attribute__((weak));\nint main(void) { return 1 / (&extra != 0); }\n";
    let project = Project::with("main.c", source);
    project.write("user.c", "extern int extra;\nint read_extra(void) { return extra; }\n");
    project.check("main.c").exits(1).prints("division-by-zero");
    project.check("main.c user.c").exits(0);
}

#[test]
fn inputs_with_different_abi_flags_are_refused() {
    let project = Project::with("main.c", "int main(void) { return 0; }\n");
    project.write("wide.c", "int wide;\n");
    project.prepare("clang-22 -c -emit-llvm -fshort-wchar wide.c");
    project.check("main.c wide.bc").is_refused(&["`wide.bc` with `main.c`", "`wchar_size` is 2", "same flags"]);
}
