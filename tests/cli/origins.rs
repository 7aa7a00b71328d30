//! Each finding says where its bad value came from.

use crate::project::{Project, items};

/// The related places of the only finding that is no race, each as `line: label`.
#[track_caller]
fn origins(source: &str) -> Vec<String> {
    let report = Project::with("main.c", source).check("main.c --format json --disable data-race").json();
    let [finding] = items(&report["findings"]) else { panic!("there should be one finding: {report:#}") };
    let brief = |one: &serde_json::Value| format!("{}: {}", one["place"]["line"], one["label"].as_str().unwrap());
    items(&finding["related"]).iter().map(brief).collect()
}

#[test]
fn an_input_is_followed_through_calls_arithmetic_and_memory() {
    let program = |source: &str| {
        format!(
            "#include <stdio.h>\n#include <stdlib.h>\nint sensor(void), saved; extern int limit; void fill(int *);\n\
             static int scale(void) {{ return 100 / (saved % 8); }}\nint main(int argc, char **argv) {{ int x = 1;\n\
             {source};\nsaved = x >> 1;\nreturn scale();\n}}\n"
        )
    };
    let unknown = "which has neither source nor a model, and may give anything";
    let outside = "6: the value is an input: it is read here from outside the program";
    for (source, origin) in [
        ("x = sensor()", &*format!("6: the value is returned by `sensor`, {unknown}")),
        ("fill(&x)", &format!("6: the value is written by `fill`, {unknown}")),
        ("x = getchar()", "6: the value is returned by `getchar`"),
        ("if (scanf(\"%d\", &x) != 1) return 0", "6: the value is written by `scanf`"),
        ("x = *(volatile int *)0x4000", outside),
        ("x = limit", outside),
        ("x = argc", "5: the value comes from an argument of `main`, which may be anything"),
    ] {
        let found = origins(&program(source));
        assert!(found.len() == 1 && found[0].starts_with(origin), "{source}: {found:?}");
    }
}

#[test]
fn a_pointer_is_blamed_for_null_and_an_index_for_its_range() {
    let program =
        |body| format!("#include <stdlib.h>\nint main(void) {{\nchar *p = malloc(4);\nint i = rand();\n{body}\n}}\n");
    assert_eq!(origins(&program("p[i & 3] = 1;")), ["3: the value is returned by `malloc`"]);
    assert_eq!(origins(&program("if (p) p[i & 7] = 1;")), ["4: the value is returned by `rand`"]);
}

#[test]
fn a_widened_loop_is_named() {
    let local = "int busy(void);\nint main(void) {\nint polls = 0;\nwhile (busy())\n++polls;\nreturn polls;\n}\n";
    assert_eq!(origins(local), ["4: the value changes in this loop, and its range was widened, perhaps too far"]);
    let global = origins(&local.replace("int polls", "static int polls"));
    assert!(global[0].starts_with("5: the value read here changes in a loop"), "{global:?}");
}

#[test]
fn another_threads_write_has_the_locks_of_both_sides_and_its_own_origin() {
    let source = "#include <pthread.h>\nint gain = 1, command(void); pthread_mutex_t m, other;\n\
        void *tune(void *unused) {\nint wanted = command() & 7;\n\
        pthread_mutex_lock(&m); gain = wanted; pthread_mutex_unlock(&m); return 0; }\n\
        int main(void) { pthread_t t; pthread_create(&t, 0, tune, 0);\n\
        pthread_mutex_lock(&other); int copy = gain; pthread_mutex_unlock(&other);\nreturn 100 / copy; }\n";
    let found = origins(source);
    assert_eq!(
        found[..2],
        ["7: thread `main` reads `gain` here, holding `other`", "5: thread `tune` writes `gain` here, holding `m`"]
    );
    assert!(found[2].starts_with("4: the value is returned by `command`"), "{found:?}");
}
