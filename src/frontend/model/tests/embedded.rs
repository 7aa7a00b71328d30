//! The tables that ship with the program.

use std::io::Write;

use super::*;
use crate::frontend::catalog::EMBEDDED;
use crate::frontend::model::syntax::DeclarationKind;
use crate::frontend::model::{attach, parser, tables_in};

/// Every table is checked as a user's is, in a program that declares each function and each structure.
#[test]
fn every_table_compiles_for_every_target() {
    let optional = tables_in(EMBEDDED.get_dir("optional").unwrap()).zip(1..);
    let files = tables_in(&EMBEDDED).map(|file| (file, 0)).chain(optional);
    let tables: Vec<_> =
        files.map(|(file, layer)| Table { is_from_user: true, ..Table::embedded(file, layer) }).collect();
    for (pointer_bytes, has_debug_information) in [(2, true), (4, true), (4, false), (8, true)] {
        let mut program = program(pointer_bytes);
        for declaration in tables.iter().flat_map(|table| parser::parse(table.start(), &table.source).unwrap()) {
            match declaration.kind {
                DeclarationKind::Entry(entry) => {
                    for pattern in entry.patterns {
                        declare(&mut program, pattern.text, entry.parameters.len());
                    }
                }
                DeclarationKind::Struct(_, members) if has_debug_information => {
                    describe_struct(&mut program, &members, 4);
                }
                _ => {}
            }
        }
        attach_tables(&mut program, &tables).unwrap();
        assert!(program.functions.keys().skip(1).all(|function| contract(&program, function).is_some()));
    }
}

#[test]
fn a_program_that_uses_no_library_gains_nothing() {
    let mut program = program(8);
    attach(&mut program, &[]).unwrap();
    assert_eq!((program.sites.len(), program.constants.len(), program.startup.len()), (1, 0, 0));
}

#[test]
fn a_function_with_other_parameters_than_the_librarys_stays_unknown() {
    let mut program = program(4);
    let (send, write) = (declare(&mut program, "send", 1), declare(&mut program, "write", 3));
    let without_prototype = declare(&mut program, "strlen", 0);
    program.functions[without_prototype].signature.variadic = true;
    attach(&mut program, &[]).unwrap();
    assert!(contract(&program, send).is_none());
    assert!(contract(&program, write).unwrap().parameters[2].unsigned);
    assert_eq!(show_model(&program, without_prototype), "LengthOf(0); return Length(v0);");
}

#[test]
fn errno_exists_only_in_a_program_that_uses_it() {
    for uses_errno in [false, true] {
        let mut program = program(8);
        let close = declare(&mut program, "close", 1);
        if uses_errno {
            declare(&mut program, "__errno_location", 0);
        }
        attach(&mut program, &[]).unwrap();
        assert_eq!(show_model(&program, close).contains("Poke(&errno, 4, "), uses_errno);
        assert_eq!(site_named(&program, "errno").is_some(), uses_errno);
    }
}

#[test]
fn sv_comp_loads_only_by_name() {
    for is_loaded in [false, true] {
        let mut program = program(4);
        let (malloc, nondet) = (declare(&mut program, "malloc", 1), declare(&mut program, "__VERIFIER_nondet_long", 0));
        let (error, atomic) = (define(&mut program, "reach_error"), define(&mut program, "__VERIFIER_atomic_swap"));
        attach(&mut program, &vec!["sv-comp".to_string(); 2 * usize::from(is_loaded)]).unwrap();
        assert_eq!(show_model(&program, malloc).contains("allocation succeeds"), is_loaded);
        assert_eq!(contract(&program, nondet).is_some(), is_loaded);
        assert_eq!(contract(&program, error).is_some(), is_loaded);
        let Definition::Body(body) = &program.functions[atomic].definition else { panic!("the body must stay") };
        let around =
            body.around.as_ref().map(|(before, after)| [before, after].map(|c| show_steps(&program, &c.steps)));
        assert_eq!(around, is_loaded.then(|| ["Lock(&atomic_section);".into(), "Unlock(&atomic_section);".into()]));
    }
}

#[test]
fn a_users_file_replaces_an_entry_and_uses_the_common_helpers() {
    let mut program = program(8);
    let rand = declare(&mut program, "rand", 0);
    attach_file(&mut program, "rand() { return range(0, signed_max(2)); }");
    assert_eq!(show_model(&program, rand), "return Range(0, 32767);");
}

#[test]
fn the_examples_in_the_manual_compile() {
    let examples = include_str!("../../../../docs/models.md").split("```c\n").skip(1);
    let source: String = examples.map(|rest| rest.split_once("```").unwrap().0).collect();
    let mut program = program(4);
    let send = declare(&mut program, "uart_send", 2);
    attach_file(&mut program, &source);
    assert_eq!(show_model(&program, send), "Read(v0, v1); Block(); return Range(0, v1);");
}

fn attach_file(program: &mut Program, source: &str) {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(source.as_bytes()).unwrap();
    attach(program, &[file.path().display().to_string()]).unwrap();
}
