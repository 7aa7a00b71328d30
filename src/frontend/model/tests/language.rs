//! What each part of the language compiles to.

use super::*;

/// The model that a table gives `f(a, b)` on a 64-bit target.
fn compiled(source: &str) -> String {
    compiled_for(program(8), source)
}

fn compiled_for(mut program: Program, source: &str) -> String {
    let function = declare(&mut program, "f", 2);
    attach_text(&mut program, source).unwrap();
    show_model(&program, function)
}

#[test]
fn operators_bind_as_in_c() {
    assert_eq!(compiled("f(a, b) { return 1 + 2 * 3 << 1 | 0x10 - 8 - 7; }"), "return 15;");
    assert_eq!(compiled("f(a, b) { return -a + ~b > 2; }"), "return SignedLess(2, Add(Sub(0, v0), Xor(-1, v1)));");
}

#[test]
fn a_branch_that_the_target_decides_is_folded() {
    let source = "const WIDE = POINTER == 8 && LONG == 8; f(a, b) { if (WIDE) return 1; return INT; }";
    assert_eq!(compiled_for(program(8), source), "return 1;");
    assert_eq!(compiled_for(program(2), source), "return 2;");
}

#[test]
fn logical_operators_become_branches() {
    assert_eq!(
        compiled("f(a, b) { if (a && b < 3) stop(); else block(); }"),
        "if NotEqual(v0, 0) {if SignedLess(v1, 3) {Stop();} {Block();}} {Block();}"
    );
    assert_eq!(
        compiled("f(a, b) { return a || b; }"),
        "if NotEqual(v0, 0) {v2 = 1;} {if NotEqual(v1, 0) {v2 = 1;} {v2 = 0;}} return v2;"
    );
}

#[test]
fn a_helper_evaluates_each_argument_once_and_keeps_its_own_variables() {
    assert_eq!(
        compiled("helper twice(x) { let a = x + x; a } f(a, b) { return twice(range(0, 1)) + a; }"),
        "v2 = Range(0, 1); v3 = Add(v2, v2); return Add(v3, v0);"
    );
}

#[test]
fn a_helper_narrows_its_callers_variable_and_returns_for_it() {
    assert_eq!(
        compiled("helper guard(p) { if (p == 0) return -1; } f(a, b) { guard(b); b = 2; repeat read(a, b); }"),
        "if Equal(v1, 0) {return -1;} {} v1 = 2; repeat {Read(v0, v1);}"
    );
}

#[test]
fn a_helper_on_the_right_of_a_logical_operator_runs_only_when_needed() {
    assert_eq!(
        compiled("helper first(p) { block(); load(p, 1) } f(a, b) { if (a && first(a)) stop(); }"),
        "if NotEqual(v0, 0) {Block(); if Load(v0, 1) {Stop();} {}} {}"
    );
}

#[test]
fn reports_keep_their_text() {
    assert_eq!(
        compiled(r#"f(a, b) { assumption "one // two"; fail division-by-zero "zero"; unsupported "this"; }"#),
        r#"Assumption("one // two"); Fail(DivisionByZero, "zero"); Unsupported("this");"#
    );
}

#[test]
fn members_follow_the_programs_layout() {
    let source = "struct pair { low, high } f(a, b) { set(a, pair.high, get(b, pair.low)); return sizeof(pair); }";
    let mut described = program(8);
    describe_struct(&mut described, &["low", "spare", "high"], 2);
    assert_eq!(compiled_for(described, source), "Store(Add(v0, 4), 2, Load(v1, 2)); return 6;");
    assert_eq!(compiled(source), "return 0;");
}

#[test]
fn structures_that_differ_leave_the_layout_unknown() {
    let mut program = program(8);
    describe_struct(&mut program, &["low", "high"], 4);
    describe_struct(&mut program, &["low", "high"], 8);
    assert_eq!(compiled_for(program, "struct pair { low, high } f(a, b) { return sizeof(pair); }"), "return 0;");
}

#[test]
fn declarations_tell_sizes() {
    let source = "f(a, b) { return either(result_bytes(), parameter_bytes(1), declares(main), result_bytes(absent)); }";
    assert_eq!(compiled(source), "return Either(4, 8, 1, 0);");
}

#[test]
fn only_storage_in_use_joins_the_program() {
    let mut program = program(4);
    declare(&mut program, "f", 0);
    let source = "opaque pool; thread_local next[POINTER] = pool + 8; static dead[1]; static idle[1];
                  f() { if (POINTER == 8) write(dead, 1); return next; } g() { write(idle, 1); }";
    attach_text(&mut program, source).unwrap();
    assert!(site_named(&program, "dead").is_none() && site_named(&program, "idle").is_none());
    let next = &site_named(&program, "next").unwrap().kind;
    assert!(matches!(next, SiteKind::Global(Global { thread_local: true, .. })));
    let Some(&Constant::Address { site, offset: 8 }) = initial_value(&program, "next") else { panic!("no address") };
    assert!(matches!(program.sites[site].kind, SiteKind::Opaque));
}

#[test]
fn a_library_variable_is_the_one_that_the_program_declares() {
    let mut program = program(8);
    declare_variable(&mut program, "level", 2);
    declare_variable(&mut program, "other_size", 8);
    let sites = program.sites.len();
    attach_text(&mut program, "extern level[2] = -2; extern other_size[2] = 1; startup { write(level, 2); }").unwrap();
    assert_eq!(initial_value(&program, "level"), Some(&Constant::Int { bits: 16, value: 0xfffe }));
    assert_eq!(initial_value(&program, "other_size"), None);
    assert_eq!(show_steps(&program, &program.startup[0].steps), "Write(&level, 2);");
    assert_eq!(program.sites.values().skip(sites).filter(|site| site.name == "level").count(), 0);
}

#[test]
fn the_programs_definition_wins_unless_overridden() {
    let mut program = program(8);
    let (own, replaced) = (define(&mut program, "own"), define(&mut program, "replaced"));
    attach_text(&mut program, "own() { return 1; } override replaced() { return 2; }").unwrap();
    assert!(contract(&program, own).is_none());
    assert_eq!(show_model(&program, replaced), "return 2;");
}

#[test]
fn the_entry_that_spells_most_of_the_name_wins() {
    let mut program = program(8);
    let functions = ["os_x", "os_get_x", "os_get_time", "startup"].map(|name| declare(&mut program, name, 0));
    let source = "os_get_time, startup() { return 3; } os_get_*() { return 2; } os_*() { return 1; }";
    attach_text(&mut program, source).unwrap();
    assert_eq!(
        functions.map(|function| show_model(&program, function)),
        ["return 1;", "return 2;", "return 3;", "return 3;"]
    );
}

#[test]
fn a_byte_order_mark_and_crlf_are_accepted() {
    assert_eq!(compiled("\u{feff}// note\r\nf(a, b) {\r\n  return 1;\r\n}\r\n"), "return 1;");
}

#[test]
fn a_user_may_take_a_name_that_is_built_in_and_leaves_it_to_the_built_in_tables() {
    let built_in = "const LIMIT = 1; static count[4]; helper limit() { LIMIT } f(a, b) { block(); read(count, 4); return limit(); }";
    let users = "const LIMIT = 2; static count[8]; helper block() { stop(); } g(a, b) { block(); read(count, 8); return LIMIT * 10 + limit(); }";
    let mut program = program(8);
    let [f, g] = ["f", "g"].map(|name| declare(&mut program, name, 2));
    let table = |name: &str, source: &'static str, layer| Table {
        name: name.into(),
        source: source.into(),
        layer,
        is_from_user: layer > 0,
    };
    attach_tables(&mut program, &[table("built-in", built_in, 0), table("my.model", users, 1)]).unwrap();
    assert_eq!(show_model(&program, f), "Block(); Read(&count, 4); return 1;");
    assert_eq!(show_model(&program, g), "Stop(); Read(&count of my.model, 8); return 21;");
}
