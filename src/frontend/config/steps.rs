//! Gives the program's functions the contracts that the configuration stands for.

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::Config;
use super::syntax::{Name, Position};
use crate::ir::{
    Constant, Contract, Definition, Expr, FunctionId, Global, Parameter, Predicate, Primitive, Program, Site, SiteId,
    SiteKind, Step, Type,
};

const COUNTER_BYTES: u64 = 4;

pub struct Editor<'a> {
    pub config: &'a Config,
    pub program: &'a mut Program,
    /// Where each function that has got a contract is named.
    described: FxHashMap<FunctionId, String>,
}

pub fn primitive<const N: usize>(primitive: Primitive, arguments: [Expr; N]) -> Expr {
    Expr::Primitive(primitive, arguments.into())
}

pub fn run<const N: usize>(which: Primitive, arguments: [Expr; N]) -> Step {
    Step::Do(primitive(which, arguments))
}

pub fn int(value: impl Into<i128>) -> Expr {
    Expr::Int(value.into())
}

pub fn equals(left: Expr, right: Expr) -> Expr {
    Expr::Compare(Predicate::Equal, left.into(), right.into())
}

pub fn when(condition: Expr, steps: Vec<Step>) -> Step {
    Step::If(condition, steps, Vec::new())
}

/// An integer of the analysis's own, which starts at 0 and never races.
#[derive(Clone, Copy)]
pub struct Counter(pub SiteId);

impl Counter {
    pub fn get(self) -> Expr {
        primitive(Primitive::Peek, [Expr::Address(self.0), int(COUNTER_BYTES)])
    }

    pub fn set(self, value: Expr) -> Step {
        run(Primitive::Poke, [Expr::Address(self.0), int(COUNTER_BYTES), value])
    }
}

impl<'a> Editor<'a> {
    pub fn new(config: &'a Config, program: &'a mut Program) -> Self {
        Self { config, program, described: FxHashMap::default() }
    }

    pub fn counter(&mut self, name: String, thread_local: bool) -> Counter {
        let zero = Constant::Aggregate { bytes: COUNTER_BYTES, members: Vec::new() };
        let constants = &mut self.program.constants;
        let known = constants.iter().find_map(|(id, constant)| (*constant == zero).then_some(id));
        let initializer = Some(known.unwrap_or_else(|| constants.push(zero)));
        let kind = SiteKind::Global(Global {
            initializer,
            constant: false,
            thread_local,
            in_flash: false,
            maybe_absent: false,
        });
        let (bytes, alignment) = (Some(COUNTER_BYTES), COUNTER_BYTES);
        Counter(self.program.sites.push(Site { name, kind, bytes, alignment, c_type: None, address_taken: true }))
    }

    /// The function's argument, and its type.
    pub fn argument(&self, function: FunctionId, position: &Position) -> Result<(Expr, Type)> {
        let function = &self.program.functions[function];
        let (index, parameters) = (position.get_ref().wrapping_sub(1), &function.signature.parameters);
        let ty = parameters.get(index).ok_or_else(|| {
            let (name, count) = (&function.name, parameters.len());
            self.config.error(position, format!("`{name}` has no argument {position}; it has {count}, counted from 1"))
        })?;
        Ok((Expr::Variable(index), *ty))
    }

    /// The steps stand for each function of this name, whether or not it has a body. `role` words the assumption.
    pub fn replace(
        &mut self,
        name: &Name,
        role: &str,
        steps: impl Fn(&Self, FunctionId) -> Result<Vec<Step>>,
    ) -> Result<()> {
        let place = self.config.place(name.span());
        for id in self.config.functions_named(name, self.program)? {
            if id == self.program.entry {
                return Err(self
                    .config
                    .error(name, format!("`{name}` is the entry function, so it must keep its body")));
            }
            if let Some(earlier) = self.described.insert(id, place.clone()) {
                return Err(self.config.error(name, format!("`{name}` is described at {earlier} too; remove one")));
            }
            let steps =
                [vec![Step::Assumption(format!("`{name}` {role}, as {place} says"))], steps(self, id)?].concat();
            self.program.functions[id].definition = Definition::Model(self.contract(id, steps));
        }
        Ok(())
    }

    /// The steps, which use no variable, run first in each call of the function.
    pub fn prepend(&mut self, id: FunctionId, first: &[Step]) {
        if let Definition::Unknown = self.program.functions[id].definition {
            let function = &self.program.functions[id];
            let arguments = (0..function.signature.parameters.len()).map(Expr::Variable);
            let variadic =
                function.signature.variadic.then(|| primitive(Primitive::Argument, [primitive(Primitive::Any, [])]));
            let steps = vec![
                Step::Assumption(format!(
                    "the unknown function `{}` writes and calls only what its arguments reach",
                    function.name
                )),
                Step::Do(Expr::Primitive(Primitive::Clobber, arguments.chain(variadic).chain([int(0)]).collect())),
            ];
            self.program.functions[id].definition = Definition::Model(self.contract(id, steps));
        }
        let contract = match &mut self.program.functions[id].definition {
            Definition::Body(body) => &mut body.around.get_or_insert_default().0,
            Definition::Model(contract) => contract,
            Definition::Unknown => return,
        };
        contract.steps.splice(0..0, first.iter().cloned());
    }

    /// Integers are zero-extended, since the only ones that the steps use are sizes and the numbers of locks.
    fn contract(&self, function: FunctionId, steps: Vec<Step>) -> Contract {
        let variables = self.program.functions[function].signature.parameters.len();
        Contract { parameters: vec![Parameter { unsigned: true }; variables], variables, steps, reads_flash: false }
    }
}
