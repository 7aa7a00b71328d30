//! What a baseline takes for a new finding, though its fingerprint is an old one.

use crate::project::{Project, items};

/// `main` and a thread run the same statements, and `main` first runs `setup`.
fn program(setup: &str, both: &str) -> String {
    format!(
        "#include <pthread.h>
#include <stdlib.h>
int x, y;
struct pair {{ int a, b, c; }} pair, *block, *other;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER, n = PTHREAD_MUTEX_INITIALIZER, o = PTHREAD_MUTEX_INITIALIZER;
pthread_t thread;
void set(int *p) {{ *p = 1; }}
void nest(pthread_mutex_t *outer, pthread_mutex_t *inner) {{
  pthread_mutex_lock(outer); pthread_mutex_lock(inner); pthread_mutex_unlock(inner); pthread_mutex_unlock(outer);
}}
void work(void) {{
{both}
}}
void *worker(void *unused) {{ work(); return 0; }}
void *helper(void *unused) {{ work(); return 0; }}
int main(int count, char **words) {{
  block = malloc(sizeof *block);
  other = malloc(sizeof *other);
  if (!block || !other) return 1;
  {setup}
  pthread_create(&thread, 0, worker, 0);
  work();
}}
"
    )
}

/// The text report for `after`, with a baseline for `before`. Both formats must agree.
fn report(before: &str, after: &str) -> String {
    let project = Project::with("main.c", before);
    project.check("main.c --report json=json --report sarif=sarif").exits(1);
    project.write("main.c", format!("\n{after}"));
    let [json, sarif] = ["json", "sarif"].map(|file| project.check(&format!("main.c --baseline {file}")).stdout);
    assert_eq!(json, sarif);
    json
}

#[track_caller]
fn shows(before: &str, after: &str, text: &str) {
    let report = report(before, after);
    assert!(report.contains(text), "{report}");
}

const ALL_HIDDEN: &str = "verdict: 1 hidden finding, so";

#[test]
fn a_race_on_another_variable_is_new() {
    for (old, new, text) in [
        ("set(&x);", "set(&y);", "race on `y`"),
        ("set(&y);", "set(&x); set(&y);", "race on `x`"),
        ("set(&pair.a);", "set(&pair.b);", "race on `pair.b`"),
        ("set(&pair.a); set(&pair.b);", "set(&pair.b); set(&pair.c);", "race on `pair"),
        ("set(&block->a);", "set(&block->b);", "race on `*p`"),
        ("set(&block->a);", "set(&block->a); set(&block->b);", "race on `*p`"),
        ("set(&block->a);", "set(&other->a);", "race on `*p`"),
    ] {
        shows(&program("", old), &program("", new), text);
    }
}

#[test]
fn a_new_thread_or_access_in_an_old_race_is_new() {
    let old = program("", "x = 1;");
    for setup in [
        "pthread_create(&thread, 0, helper, 0);",
        "pthread_create(&thread, 0, worker, 0);",
        "x = 0; while (count-- > 0) pthread_create(&thread, 0, worker, 0);",
    ] {
        shows(&old, &program(setup, "x = 1;"), "race on `x`");
    }
    shows(&old, &program("", "x = 1;\nx = 2;"), "race on `x`");
}

#[test]
fn a_race_that_is_mended_in_part_or_laid_out_anew_stays_hidden() {
    shows(&program("pthread_create(&thread, 0, helper, 0);", "x = 1;\nx = 2;"), &program("", "x = 2;"), ALL_HIDDEN);
    let old = program("", "block->b = 1;");
    shows(&old, &old.replace("int a, b, c;", "int a, added, b, c;"), ALL_HIDDEN);
}

#[test]
fn a_deadlock_on_other_locks_is_new() {
    let crossing = |lock: &str| program("", &format!("nest(&m, &{lock}); nest(&{lock}, &m);"));
    shows(&crossing("n"), &crossing("n"), ALL_HIDDEN);
    shows(&crossing("n"), &crossing("o"), "warning[deadlock]");
}

#[test]
fn a_warning_that_became_an_error_is_new_but_not_the_reverse() {
    let division = |by: &str| format!("int main(int count, char **words) {{\nint by = {by};\nreturn 100 / by;\n}}\n");
    shows(&division("count - 1"), &division("0"), "error[division-by-zero]");
    shows(&division("0"), &division("count - 1"), ALL_HIDDEN);
}

#[test]
fn a_twin_in_another_folder_is_new() {
    let scale = |folder: &str, by: &str| {
        format!("static int scale(int by) {{ return 100 / by; }}\nint {folder}(int n) {{ return scale({by}); }}\n")
    };
    let project = Project::with("main.c", "int a(int), b(int); int main(int n, char **v) { return a(n) & b(n); }");
    project.write("a/util.c", scale("a", "n - 1"));
    project.write("b/util.c", scale("b", "1"));
    project.check("main.c */util.c --report json=first").exits(1);
    project.check("main.c */util.c --baseline first --report sarif=baseline").exits(0);
    project.prepare("mkdir build && cd build && threadproof check ../main.c ../*/util.c --baseline ../baseline");
    project.write("a/util.c", scale("a", "1"));
    project.write("b/util.c", scale("b", "n - 1"));
    assert_eq!(project.findings("main.c */util.c --baseline baseline"), ["division-by-zero b/util.c:1:35"]);
    project.run("cd build && threadproof check ../main.c ../*/util.c --baseline ../baseline").exits(1);
}

#[test]
fn identities_do_not_depend_on_the_order_of_inputs() {
    let project = Project::copy_of("tests/cli/released", ".");
    let [forward, backward] = ["main.c worker.c", "worker.c main.c"].map(|inputs| {
        let report = project.check(&format!("{inputs} --format json")).json();
        let mut identities: Vec<_> = items(&report["findings"]).iter().map(|one| one["identity"].to_string()).collect();
        identities.sort();
        identities
    });
    assert!(forward.len() > 5);
    assert_eq!(forward, backward);
}
