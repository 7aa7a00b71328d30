//! Calls: of the engine's primitives, of helpers, and of the forms that the program's declarations decide.

use anyhow::Result;

use super::expression::binary;
use super::{Binding, Compiler, is_plain};
use crate::domain::math_arity;
use crate::frontend::model::built_in::FORMS;
use crate::frontend::model::platform::{Field, Record};
use crate::frontend::model::syntax::{At, Block, Expression, ExpressionKind, Item};
use crate::ir::{BinaryOp, Expr, Primitive, Signature, Step};

impl<'a> Compiler<'a> {
    pub(super) fn call(
        &mut self,
        name: &str,
        arguments: &'a [Expression<'a>],
        at: At,
        steps: &mut Vec<Step>,
    ) -> Result<Option<Expr>> {
        let count = arguments.len();
        if let Some(primitive) = Primitive::named(name).filter(|_| !self.library.items.shadows(name, at)) {
            if !primitive.accepts(count) {
                let counts: Vec<_> = (0..=6).filter(|&count| primitive.accepts(count)).map(|n| n.to_string()).collect();
                let more = if primitive.accepts(usize::MAX) { " or more" } else { "" };
                return Err(at.error(format!("give `{name}` {}{more} arguments, not {count}", counts.join(" or "))));
            }
            return Ok(Some(apply(primitive, self.values(arguments, steps)?)));
        }
        if let Some(Item::Helper { parameters, body, value }) = self.library.items.get(name, at).map(|one| one.value) {
            if parameters.len() != count {
                return Err(at.error(format!("give `{name}` {} arguments, not {count}", parameters.len())));
            }
            let arguments = self.values(arguments, steps)?;
            return self.expand(parameters, arguments, body, value.as_ref(), steps);
        }
        self.form(name, arguments, at, steps)
    }

    pub(super) fn expand(
        &mut self,
        parameters: &[&'a str],
        arguments: Vec<Expr>,
        body: &'a Block<'a>,
        value: Option<&'a Expression<'a>>,
        steps: &mut Vec<Step>,
    ) -> Result<Option<Expr>> {
        let mut scope = Vec::new();
        for (name, mut value) in parameters.iter().zip(arguments) {
            if !is_plain(&value) {
                let variable = self.fresh_variable();
                steps.push(Step::Let(variable, std::mem::replace(&mut value, Expr::Variable(variable))));
            }
            scope.push(Binding { name, value, assignable: false });
        }
        self.in_scope(scope, |compiler| {
            compiler.statements(body, steps)?;
            value.map(|value| compiler.value(value, steps)).transpose()
        })
    }

    fn values(&mut self, expressions: &'a [Expression<'a>], steps: &mut Vec<Step>) -> Result<Vec<Expr>> {
        expressions.iter().map(|expression| self.value(expression, steps)).collect()
    }

    fn form(
        &mut self,
        name: &str,
        arguments: &'a [Expression<'a>],
        at: At,
        steps: &mut Vec<Step>,
    ) -> Result<Option<Expr>> {
        use ExpressionKind::{Member, Name, Number};
        let kinds: Vec<_> = arguments.iter().map(|argument| &argument.kind).collect();
        let number = match (name, kinds.as_slice()) {
            ("defined", [Name(function)]) => {
                return Ok(Some(self.platform.defined_function(function).map_or(Expr::Int(0), Expr::Address)));
            }
            ("declares", [Name(symbol)]) => self.platform.symbol(symbol).is_some().into(),
            ("sizeof", [Name(structure)]) => self.record(structure, at)?.map_or(0, |record| record.bytes),
            ("sizeof", [Member(structure, member)]) => self.field(structure, member, at)?.bytes,
            ("typedef_bytes", [Name(name)]) => self.platform.typedef_bytes(name),
            ("offsetof", [Member(structure, member)]) => self.field(structure, member, at)?.offset,
            ("result_bytes", []) => self.result_bytes(self.signature),
            ("result_bytes", [Name(function)]) => self.result_bytes(self.platform.signature(function)),
            ("parameter_bytes", [Number(index)]) => self.parameter_bytes(self.signature, *index),
            ("parameter_bytes", [Name(function), Number(index)]) => {
                self.parameter_bytes(self.platform.signature(function), *index)
            }
            ("get", [_, Member(structure, member)]) => {
                let field = self.field(structure, member, at)?;
                let load = access(Primitive::Load, self.value(&arguments[0], steps)?, field, None);
                return Ok(Some(load.unwrap_or(Expr::Primitive(Primitive::Any, Vec::new()))));
            }
            ("set", [_, Member(structure, member), _]) => {
                let field = self.field(structure, member, at)?;
                let (address, value) = (self.value(&arguments[0], steps)?, self.value(&arguments[2], steps)?);
                steps.extend(access(Primitive::Store, address, field, Some(value)).map(Step::Do));
                return Ok(None);
            }
            ("math", [Name(function), rest @ ..]) => {
                if math_arity(function) != Some(rest.len()) {
                    let wanted = format!("`{function}` of {} arguments", rest.len());
                    return Err(at.error(format!("`math` has no {wanted}; name the `double` form of the function")));
                }
                return Ok(Some(Expr::Math(function.to_string(), self.values(&arguments[1..], steps)?)));
            }
            _ => {
                return Err(at.error(match FORMS.iter().find(|&&(form, _)| form == name) {
                    Some((_, usage)) => format!("write this as `{usage}`"),
                    None => {
                        format!("`{name}` is no primitive or helper; see docs/models.md, or declare it as a `helper`")
                    }
                }));
            }
        };
        Ok(Some(Expr::Int(number.into())))
    }

    fn result_bytes(&self, signature: Option<&Signature>) -> u64 {
        signature.map_or(0, |signature| self.platform.program.target.size_of(signature.result))
    }

    fn parameter_bytes(&self, signature: Option<&Signature>, index: i128) -> u64 {
        let parameter = signature.and_then(|signature| signature.parameters.get(usize::try_from(index).ok()?));
        parameter.map_or(0, |&parameter| self.platform.program.target.size_of(parameter))
    }

    /// `None` where the program's debug information does not show the structure.
    pub(super) fn record(&mut self, name: &'a str, at: At) -> Result<Option<Record<'a>>> {
        let Some(declared) = self.library.structs.get(name, at) else {
            return Err(at.error(format!("`{name}` is not declared; write `struct {name} {{ MEMBER, ... }}`")));
        };
        Ok(*self.records.entry(&declared.name).or_insert_with(|| self.platform.record(declared.value)))
    }

    /// A member that is not known has no bytes.
    fn field(&mut self, structure: &'a str, member: &str, at: At) -> Result<Field> {
        Ok(self.record(structure, at)?.and_then(|record| self.platform.field(record, member)).unwrap_or_default())
    }
}

/// `None` unless the member could be a scalar.
fn access(primitive: Primitive, base: Expr, field: Field, value: Option<Expr>) -> Option<Expr> {
    let place = [binary(BinaryOp::Add, base, Expr::Int(field.offset.into())), Expr::Int(field.bytes.into())];
    (1..=16).contains(&field.bytes).then(|| Expr::Primitive(primitive, place.into_iter().chain(value).collect()))
}

fn apply(primitive: Primitive, arguments: Vec<Expr>) -> Expr {
    match (primitive, arguments.as_slice()) {
        (Primitive::Min, &[Expr::Int(first), Expr::Int(second)]) => Expr::Int(first.min(second)),
        (Primitive::Max, &[Expr::Int(first), Expr::Int(second)]) => Expr::Int(first.max(second)),
        _ => Expr::Primitive(primitive, arguments),
    }
}
