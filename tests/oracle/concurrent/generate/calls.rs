//! Functions that are called more than once: by themselves, or from places where another call's result may not hold.

use super::Generator;
use crate::concurrent::ast::{Operator::*, *};

/// The functions through which all threads may load and store an `int`.
#[derive(Clone)]
pub struct Accessors {
    /// Each but the first calls the one before it.
    getters: [String; 3],
    setter: String,
}

impl Generator {
    /// `level` wraps the call of the next level, and `bottom` is the last. Each level lends a variable to the next.
    pub(super) fn recursion(
        &mut self,
        level: impl FnOnce(&mut Self, Block) -> Block,
        bottom: impl FnOnce(&mut Self) -> Block,
    ) -> Block {
        self.program.open("descend", Type::Void);
        let (depth, above) = (self.program.parameter(Type::Int), self.program.parameter(INT_POINTER));
        let (local, name) = (self.program.stack("level", Type::Int), self.program.own_name());
        let deeper = call(&name, vec![binary(&depth, Subtract, 1), local.address()]);
        let descend = Action::If(binary(0, Less, &depth), deeper.into(), bottom(self));
        let lent = match self.dice.below(3) {
            0 => probe(binary(&above, Equal, local.address())).into(),
            1 => block![above.target().set(self.value()), probe(&local)],
            _ => probe(binary(&above.target(), Subtract, &local)).into(),
        };
        let body =
            block![local.set(binary(&depth, Add, self.value())), level(self, descend.into()), when(&above, lent)];
        let unknown = if self.has_crowds { Expr::Unknown(2) } else { 2.into() };
        let depth = self.dice.pick(&[1.into(), Expr::Any(0, 1), unknown]);
        call(&self.program.close(body), vec![depth, 0.into()]).into()
    }

    /// Calls one function twice. In between the thread does something else, or it takes a mutex for the second call.
    pub(super) fn called_again(&mut self, operation: &dyn Fn(&mut Self) -> Block) -> Block {
        let call = self.call(Vec::new(), |this, _| operation(this));
        match self.dice.below(3) {
            0 => block![call.clone(), operation(self), call],
            1 => {
                let mutex = self.mutex();
                block![locked(&mutex, call.clone()), call]
            }
            _ => block![call.clone(), self.call(Vec::new(), |_, _| call.into())],
        }
    }

    fn accessors(&mut self) -> Accessors {
        if let Some(accessors) = &self.accessors {
            return accessors.clone();
        }
        let mut inner: Option<String> = None;
        let getters = [(); 3].map(|()| {
            self.program.open("get", Type::Int);
            let pointer = self.program.parameter(INT_POINTER);
            let forward = |inner| Expr::Call(inner, vec![(&pointer).into()]);
            let value = inner.take().map_or_else(|| (&pointer.target()).into(), forward);
            inner.insert(self.program.close(Action::Return(value))).clone()
        });
        self.program.open("put", Type::Void);
        let (pointer, value) = (self.program.parameter(INT_POINTER), self.program.parameter(Type::Int));
        let setter = self.program.close(pointer.target().set(&value));
        self.accessors.insert(Accessors { getters, setter }).clone()
    }

    /// Loads the cell several times, with a store among them that a result from the cache would miss.
    pub(super) fn through_accessors(&mut self, data: &[Place]) -> Block {
        let (Accessors { getters, setter }, cell) = (self.accessors(), self.cell(data));
        let [first, second, third] =
            [(); 3].map(|()| probe(Expr::Call(self.dice.pick(&getters), vec![cell.address()])));
        let store = match self.dice.below(4) {
            0 => Block::new(),
            1 => self.write(data).into(),
            _ => call(&setter, vec![self.cell(data).address(), self.dice.pick(&[self.value(), 1]).into()]).into(),
        };
        block![first, second, store, third]
    }
}
