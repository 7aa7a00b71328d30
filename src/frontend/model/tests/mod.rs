//! Tests on small programs that hold only declarations.

mod embedded;
mod errors;
mod language;

use super::{Table, attach_tables};
use crate::ir::fixture::{declare, declare_variable, define, describe_struct, program};
use crate::ir::{Constant, Contract, Definition, Expr, FunctionId, Global, Program, Site, SiteKind, Step};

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
        Expr::Float(number) => number.to_string(),
        Expr::Address(site) => format!("&{}", program.sites[*site].name),
        Expr::Binary(op, left, right) => format!("{op:?}({})", list(&[*left.clone(), *right.clone()])),
        Expr::Compare(predicate, left, right) => format!("{predicate:?}({})", list(&[*left.clone(), *right.clone()])),
        Expr::Math(name, arguments) => format!("{name}({})", list(arguments)),
        Expr::Primitive(primitive, arguments) => format!("{primitive:?}({})", list(arguments)),
    }
}
