//! A mistake in a user's table gives its line and the remedy.

use proptest::prelude::*;
use proptest::sample::Index;

use super::*;

#[track_caller]
fn assert_error(source: &str, line: u32, expected: &str) {
    let mut program = program(8);
    let function = declare(&mut program, "declared", 2);
    let message = attach_text(&mut program, source).expect_err(source).to_string();
    assert!(message.starts_with(&format!("test.model:{line}: ")) && message.contains(expected), "{message}");
    assert!(contract(&program, function).is_none(), "a table with a mistake must change nothing");
}

#[test]
fn mistakes_of_spelling() {
    assert_error("f() {\n  return 1\n}", 2, "found `}`, but expected `;`");
    assert_error("f() {\n  return 1;", 2, "found the end of the file");
    assert_error("\nint f(int x) {}", 2, "an entry has no C types");
    assert_error("f(..., x) {}", 1, "expected `)` after `...`");
    assert_error("f() { return 010; }", 1, "write a decimal or `0x` integer");
    assert_error("f() { return 1u; }", 1, "with no suffix");
    assert_error("f() { assumption \"open; }", 1, "close it on the same line");
    assert_error("/* note */", 1, "start a comment with `//`");
    assert_error("f() { return é; }", 1, "'é' has no meaning");
    assert_error("static count;", 1, "size in bytes");
    assert_error("f() { fail data-race \"x\"; }", 1, "use one of assertion, dangling-pointer, deadlock");
}

#[test]
fn mistakes_of_meaning_are_found_in_unused_and_dead_code() {
    assert_error("declared(a, b) {}\nf() {\n  if (0) return count;\n}", 3, "`count` is not declared");
    assert_error("f(p) { memcpy(p, p, 1); }", 1, "`memcpy` is no primitive or helper");
    assert_error("f(p) { length(p, 1, 2, 3); }", 1, "give `length` 1 or 2 or 3 arguments, not 4");
    assert_error("helper h(x) {} f() { h(); }", 1, "give `h` 1 arguments, not 0");
    assert_error("helper h() { 1; } f() { return h(); }", 1, "ends in an expression with no `;`");
    assert_error("helper h(x) { x = 1; }", 1, "`x` cannot be assigned");
    assert_error("helper h() { a } f(a) { h(); }", 1, "`a` is not declared");
    assert_error("const C = range(0, 1);", 1, "not a constant integer");
    assert_error("const C = 1 / 0;", 1, "not a constant integer");
    assert_error("f(x) { return math(sinf, x); }", 1, "name the `double` form");
    assert_error("f(p) { return sizeof(pair); }", 1, "write `struct pair {");
    assert_error("f(p) { return get(p); }", 1, "write this as `get(address, STRUCT.MEMBER)`");
    assert_error("static none[0];", 1, "a size from 1 to");
    assert_error("opaque o; static narrow[1] = o;", 1, "in a `startup` block");
}

#[test]
fn conflicts() {
    assert_error("f() {}\ng, f() {}", 2, "already has an entry at test.model:1");
    assert_error("const A = 1;\nopaque A;", 2, "already declared at test.model:1");
    assert_error("override const A = 1;", 1, "remove `override`");
    assert_error("override helper read(p) {}", 1, "`read` is built in");
    assert_error("override main() {}", 1, "is the entry function");
    assert_error("declared(a) {}", 1, "with 2 parameters, but this entry has 1");
}

#[test]
fn endless_tables_are_refused() {
    assert_error("helper h() { if (range(0, 1)) h(); }", 1, "must not use itself");
    assert_error("const A = B; const B = A;", 1, "must not use itself");
    assert_error(&format!("f() {{ return {}1; }}", "(".repeat(100_000)), 1, "nests over");
    assert_error(&format!("f() {{ return {}1; }}", "1 + ".repeat(100_000)), 1, "nests over");
    assert_error(&format!("f() {{ {}stop(); }}", "if (1) ".repeat(100_000)), 1, "nests over");
    let doubling: String =
        (0..40).map(|level| format!("helper h{level}() {{ h{0}(); h{0}(); }} ", level + 1)).collect();
    assert_error(&format!("{doubling} helper h40() {{}}"), 1, "expands without end");
}

#[test]
fn an_unknown_model_lists_the_names() {
    let error = crate::frontend::model::attach(&mut program(8), &["no-such-model".into()]).unwrap_err().to_string();
    assert!(error.contains("`no-such-model`") && error.contains("sv-comp"), "{error}");
}

proptest! {
    #[test]
    fn damage_never_panics(start in any::<Index>(), removed in 0usize..6, inserted in "[ -~]{0,3}") {
        let mut source = String::from(
            "struct s { a } opaque o; static p[POINTER] = o + 1; const C = 1 << 3; helper h(x) { if (x < C || !x) \
             return -1; x ? 1 : 2 } declared, g*(a, unsigned n, ...) { let v = h(n); repeat set(a, s.a, v); fail \
             assertion \"m\"; } around m* { lock(p); } then { unlock(p); }",
        );
        let start = start.index(source.len() - removed);
        source.replace_range(start..start + removed, &inserted);
        let mut program = program(8);
        declare(&mut program, "declared", 2);
        if let Err(error) = attach_text(&mut program, &source) {
            prop_assert!(error.to_string().starts_with("test.model:1: "), "{error}");
        }
    }
}
