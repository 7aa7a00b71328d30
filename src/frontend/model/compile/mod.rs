//! Turns entries into contracts for one program: resolves names, expands helpers and folds what the target decides.

mod call;
mod expression;
mod storage;

use anyhow::Result;
use rustc_hash::FxHashMap;

pub use self::storage::Memory;
use super::library::Library;
use super::platform::{Platform, Record};
use super::syntax::{At, Block, Declaration, DeclarationKind, Entry, Hook, Item, Statement};
use crate::ir::{Contract, Expr, Hardware, Parameter, Primitive, Register, Signature, Step};

/// Bounds on one contract, which helpers that call each other would otherwise let grow without end.
const DEEPEST_EXPANSION: u32 = 300;
const LARGEST_CONTRACT: usize = 100_000;

pub struct Compiler<'a> {
    library: &'a Library<'a>,
    platform: &'a Platform<'a>,
    records: FxHashMap<&'a str, Option<Record<'a>>>,
    memory: Memory,
    /// Code that cannot run is checked for mistakes, but claims no storage.
    live: bool,
    /// How the program declares the function at hand.
    signature: Option<&'a Signature>,
    scope: Vec<Binding<'a>>,
    variables: usize,
    depth: u32,
    size: usize,
}

struct Binding<'a> {
    name: &'a str,
    value: Expr,
    /// A helper's parameter may stand for its caller's variable, so it cannot be assigned.
    assignable: bool,
}

impl<'a> Compiler<'a> {
    pub fn new(library: &'a Library<'a>, platform: &'a Platform<'a>) -> Self {
        Self {
            library,
            platform,
            records: FxHashMap::default(),
            memory: Memory::default(),
            live: true,
            signature: None,
            scope: Vec::new(),
            variables: 0,
            depth: 0,
            size: 0,
        }
    }

    pub fn entry(&mut self, entry: &'a Entry<'a>, signature: Option<&'a Signature>) -> Result<Contract> {
        self.begin(signature);
        for parameter in &entry.parameters {
            self.bind_variable(parameter.name);
        }
        let parameters = entry.parameters.iter().map(|parameter| Parameter { unsigned: parameter.unsigned }).collect();
        let steps = self.block(&entry.body)?;
        Ok(Contract { parameters, variables: self.variables, steps, reads_flash: false })
    }

    /// A block with no parameters.
    pub fn routine(&mut self, block: &'a Block<'a>) -> Result<Contract> {
        self.begin(None);
        let steps = self.block(block)?;
        Ok(Contract { parameters: Vec::new(), variables: self.variables, steps, reads_flash: false })
    }

    pub fn add_hook(&mut self, hook: &'a Hook<'a>, entry: &'a Entry<'a>, hardware: &mut Hardware) -> Result<()> {
        let contract = self.entry(entry, None)?;
        match hook {
            Hook::HandlerStart => hardware.handler_start.push(contract),
            Hook::UnknownCall => hardware.unknown_call.push(contract),
            Hook::Register { is_write, first: address, bytes } => {
                self.begin(None);
                let place = u32::try_from(self.constant(address)?).ok().zip(u32::try_from(self.constant(bytes)?).ok());
                let Some((first, bytes @ 1..)) = place else {
                    return Err(address.at.error("give the register's address and its size in bytes, both of 32 bits"));
                };
                let (first, bytes) = (first.into(), bytes.into());
                hardware.registers.push(Register { first, bytes, is_write: *is_write, contract, is_core: true });
            }
        }
        Ok(())
    }

    /// Whether the tables have a constant of this name that is not 0.
    pub fn is_set(&mut self, name: &str) -> Result<bool> {
        self.begin(None);
        match self.library.items.common().get(name).map(|declared| declared.value) {
            Some(Item::Const(value)) => Ok(self.constant(value)? != 0),
            _ => Ok(false),
        }
    }

    /// Finds the mistakes in a declaration, whether or not the program uses it.
    pub fn check(&mut self, declaration: &'a Declaration<'a>) -> Result<()> {
        self.begin(None);
        self.reached_if(false, |compiler| match &declaration.kind {
            DeclarationKind::Entry(entry) => compiler.entry(entry, None).map(drop),
            DeclarationKind::Around { before, after, .. } => {
                compiler.routine(before).and(compiler.routine(after)).map(drop)
            }
            DeclarationKind::Startup(block) | DeclarationKind::ThreadEnd(block) => compiler.routine(block).map(drop),
            DeclarationKind::Hook(hook, entry) => compiler.add_hook(hook, entry, &mut Hardware::default()),
            DeclarationKind::Named(_, Item::Const(value)) => compiler.constant(value).map(drop),
            DeclarationKind::Named(_, Item::Helper { parameters, body, value }) => {
                let arguments = parameters.iter().map(|_| Expr::Variable(compiler.fresh_variable())).collect();
                compiler.expand(parameters, arguments, body, value.as_ref(), &mut Vec::new()).map(drop)
            }
            DeclarationKind::Named(_, Item::Storage(storage)) => compiler.check_storage(storage, declaration.at),
            DeclarationKind::Named(_, Item::Opaque) | DeclarationKind::Struct(..) => Ok(()),
        })
    }

    fn begin(&mut self, signature: Option<&'a Signature>) {
        self.scope.clear();
        (self.signature, self.variables, self.size) = (signature, 0, 0);
    }

    fn block(&mut self, block: &'a Block<'a>) -> Result<Vec<Step>> {
        let outer = self.scope.len();
        let mut steps = Vec::new();
        self.statements(block, &mut steps)?;
        self.scope.truncate(outer);
        Ok(steps)
    }

    fn statements(&mut self, block: &'a Block<'a>, steps: &mut Vec<Step>) -> Result<()> {
        self.depth += 1;
        for statement in block {
            if matches!(steps.last(), Some(Step::Return(_))) {
                self.reached_if(false, |compiler| compiler.statement(statement, &mut Vec::new()))?;
            } else {
                self.statement(statement, steps)?;
            }
        }
        self.depth -= 1;
        Ok(())
    }

    fn statement(&mut self, statement: &'a Statement<'a>, steps: &mut Vec<Step>) -> Result<()> {
        let step = match statement {
            Statement::Do(expression) => match self.evaluate(expression, steps)? {
                Some(value) if !is_plain(&value) => Step::Do(value),
                _ => return Ok(()),
            },
            Statement::Let(name, value) => {
                let value = self.value(value, steps)?;
                Step::Let(self.bind_variable(name), value)
            }
            Statement::Assign(at, name, value) => match self.binding(name) {
                Some(&Binding { value: Expr::Variable(variable), assignable: true, .. }) => {
                    Step::Let(variable, self.value(value, steps)?)
                }
                _ => return Err(at.error(format!("`{name}` cannot be assigned; use `let`, or `store` for memory"))),
            },
            Statement::Return(Some(value)) => Step::Return(self.value(value, steps)?),
            Statement::Return(None) => Step::Return(Expr::Primitive(Primitive::Any, Vec::new())),
            Statement::If(test, if_true, if_false) => {
                let condition = self.condition(test)?;
                let if_true = self.reached_if(condition.may_be(true), |compiler| compiler.block(if_true))?;
                let if_false = self.reached_if(condition.may_be(false), |compiler| compiler.block(if_false))?;
                return self.branch(condition, if_true, if_false, test.at, steps);
            }
            Statement::Repeat(body) => Step::Repeat(self.block(body)?),
            Statement::Assumption(text) => Step::Assumption(text.to_string()),
            Statement::Fail(fault, text) => Step::Fail(*fault, text.to_string()),
            Statement::Unsupported(text) => Step::Unsupported(text.to_string()),
        };
        steps.push(step);
        Ok(())
    }

    fn reached_if<T>(&mut self, reached: bool, part: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.live;
        self.live &= reached;
        let result = part(self);
        self.live = outer;
        result
    }

    /// Compiles a part that sees these bindings and none of its user's.
    fn in_scope<T>(&mut self, scope: Vec<Binding<'a>>, part: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.scope, scope);
        let result = part(self);
        self.scope = outer;
        result
    }

    fn grow(&mut self, by: usize, at: At) -> Result<()> {
        self.size += by;
        if self.depth > DEEPEST_EXPANSION || self.size > LARGEST_CONTRACT {
            return Err(at.error("this expands without end, or nearly so; a helper or constant must not use itself"));
        }
        Ok(())
    }

    fn binding(&self, name: &str) -> Option<&Binding<'a>> {
        self.scope.iter().rfind(|binding| binding.name == name)
    }

    fn bind_variable(&mut self, name: &'a str) -> usize {
        let variable = self.fresh_variable();
        self.scope.push(Binding { name, value: Expr::Variable(variable), assignable: true });
        variable
    }

    fn fresh_variable(&mut self) -> usize {
        self.variables += 1;
        self.variables - 1
    }
}

/// It has no effect, and may be evaluated again in place of being kept in a variable.
fn is_plain(value: &Expr) -> bool {
    matches!(value, Expr::Variable(_) | Expr::Int(_) | Expr::Address(_) | Expr::Primitive(Primitive::Any, _))
}
