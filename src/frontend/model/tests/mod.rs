//! Tests on small programs that hold only declarations.

mod embedded;
mod errors;
mod language;

use cranelift_entity::{EntityRef, PrimaryMap};

use super::{Table, attach_tables};
use crate::ir::{
    CType, Constant, Contract, Definition, Expr, Function, FunctionId, Global, Loc, Member, Program, Signature, Site,
    SiteId, SiteKind, Step, Target, Type,
};

/// A program that defines only `main`.
fn program(pointer_bytes: u32) -> Program {
    let mut program = Program {
        target: Target {
            big_endian: false,
            pointer_bytes,
            int_bytes: pointer_bytes.min(4),
            long_bytes: pointer_bytes.max(4),
            heap_alignment: 8,
            va_list: None,
        },
        functions: PrimaryMap::new(),
        sites: PrimaryMap::new(),
        constants: PrimaryMap::new(),
        c_types: PrimaryMap::new(),
        sources: Default::default(),
        entry: FunctionId::new(0),
        constructors: Vec::new(),
        destructors: Vec::new(),
        startup: Vec::new(),
        hidden_checks: Vec::new(),
        initializer_overflows: Vec::new(),
    };
    define(&mut program, "main");
    program
}

fn add_site(program: &mut Program, name: &str, kind: SiteKind, bytes: Option<u64>) -> SiteId {
    let name = name.into();
    program.sites.push(Site { name, kind, bytes, alignment: 1, c_type: None, declared_at: None, address_taken: false })
}

/// A function of so many pointers that returns a 32-bit integer.
fn declare(program: &mut Program, name: &str, parameters: usize) -> FunctionId {
    let site = add_site(program, name, SiteKind::Function(program.functions.next_key()), None);
    program.functions.push(Function {
        name: name.into(),
        site,
        loc: Loc::new(0),
        signature: Signature { parameters: vec![Type::Pointer; parameters], result: Type::Int(32), variadic: false },
        definition: Definition::Unknown,
        maybe_absent: false,
    })
}

fn define(program: &mut Program, name: &str) -> FunctionId {
    let function = declare(program, name, 0);
    program.functions[function].definition = Definition::Body(Box::default());
    function
}

fn declare_variable(program: &mut Program, name: &str, bytes: u64) -> SiteId {
    let global =
        Global { initializer: None, constant: false, thread_local: false, maybe_absent: false, in_model: false };
    add_site(program, name, SiteKind::Global(global), Some(bytes))
}

/// A structure whose members have `bytes` each.
fn describe_struct(program: &mut Program, names: &[&str], bytes: u64) {
    let c_type = program.c_types.push(CType::Integer { signed: true });
    let member = |(name, index): (&&str, u64)| Member {
        name: name.to_string(),
        bit_offset: index * bytes * 8,
        bits: bytes * 8,
        c_type,
    };
    let members = names.iter().zip(0..).map(member).collect();
    program.c_types.push(CType::Record { bytes: bytes * names.len() as u64, members });
}

/// Attaches one user's table and no other.
fn attach_text(program: &mut Program, source: &str) -> anyhow::Result<()> {
    let table = Table { name: "test.model".into(), source: source.to_string().into(), layer: 1, is_from_user: true };
    attach_tables(program, &[table])
}

fn contract(program: &Program, function: FunctionId) -> Option<&Contract> {
    match &program.functions[function].definition {
        Definition::Model(contract) => Some(contract),
        _ => None,
    }
}

fn site_named<'a>(program: &'a Program, name: &str) -> Option<&'a Site> {
    program.sites.values().find(|site| site.name == name)
}

fn initial_value<'a>(program: &'a Program, name: &str) -> Option<&'a Constant> {
    let SiteKind::Global(global) = &site_named(program, name)?.kind else { return None };
    Some(&program.constants[global.initializer?])
}

fn show_model(program: &Program, function: FunctionId) -> String {
    show_steps(program, &contract(program, function).expect("the function has a model").steps)
}

fn show_steps(program: &Program, steps: &[Step]) -> String {
    let show = |step: &Step| match step {
        Step::Do(value) => format!("{};", show_expr(program, value)),
        Step::Let(variable, value) => format!("v{variable} = {};", show_expr(program, value)),
        Step::Return(value) => format!("return {};", show_expr(program, value)),
        Step::If(test, if_true, if_false) => {
            let (if_true, if_false) = (show_steps(program, if_true), show_steps(program, if_false));
            format!("if {} {{{if_true}}} {{{if_false}}}", show_expr(program, test))
        }
        Step::Repeat(body) => format!("repeat {{{}}}", show_steps(program, body)),
        other => format!("{other:?};"),
    };
    steps.iter().map(show).collect::<Vec<_>>().join(" ")
}

fn show_expr(program: &Program, expr: &Expr) -> String {
    let list = |all: &[Expr]| all.iter().map(|one| show_expr(program, one)).collect::<Vec<_>>().join(", ");
    match expr {
        Expr::Variable(variable) => format!("v{variable}"),
        Expr::Int(number) => number.to_string(),
        Expr::Address(site) => format!("&{}", program.sites[*site].name),
        Expr::Binary(op, left, right) => format!("{op:?}({})", list(&[*left.clone(), *right.clone()])),
        Expr::Compare(predicate, left, right) => format!("{predicate:?}({})", list(&[*left.clone(), *right.clone()])),
        Expr::Math(name, arguments) => format!("{name}({})", list(arguments)),
        Expr::Primitive(primitive, arguments) => format!("{primitive:?}({})", list(arguments)),
    }
}
