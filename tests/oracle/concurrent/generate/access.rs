//! Reads and writes of data that the caller has made safe to use.

use super::Generator;
use crate::concurrent::ast::{Operator::*, *};

/// Places that hold an `int` or an array of them.
pub type Data = [Place];

/// What a program checks for before it uses a value. It has one, so that its checks meet its harmful stores.
#[derive(Clone, Copy)]
pub enum Hazard {
    Division,
    Overflow,
    Index,
    Assertion,
}

impl Hazard {
    pub fn harmful_value(self) -> i32 {
        match self {
            Hazard::Division => 0,
            Hazard::Overflow => 20,
            Hazard::Index | Hazard::Assertion => -20,
        }
    }
}

type Shape = fn(&mut Generator, &Data) -> Block;

impl Generator {
    pub(super) fn access(&mut self, data: &Data) -> Block {
        let shapes: &[(usize, Shape)] = &[
            (22, |this, data| this.write(data).into()),
            (24, |this, data| probe(&this.cell(data)).into()),
            (5, |this, data| block![this.write(data), this.write(data)]),
            (5, |this, data| probe(binary(&this.cell(data), Subtract, &this.cell(data))).into()),
            (8, Self::update),
            (5, Self::write_in_step),
            (6, Self::write_and_restore),
            (6, Self::branch),
            (8, Self::check_then_use),
            (4, Self::test_stale_copy),
            (6, Self::through_pointer),
            (3, Self::through_helper),
            (7, Self::through_accessors),
            (6, Self::whole_array),
        ];
        self.dice.weighted(shapes)(self, data)
    }

    pub(super) fn cell(&self, data: &Data) -> Place {
        let place = self.dice.pick(data);
        match place.ty() {
            Type::Array(_, length) => place.at(self.dice.below(length) as i32),
            _ => place,
        }
    }

    pub(super) fn write(&self, data: &Data) -> Statement {
        let value = self.value();
        self.cell(data).set(if self.dice.percent(12) { Expr::Any(value, value + 1) } else { value.into() })
    }

    fn stepped(&self, place: &Place, step: i32) -> Expr {
        let sum = binary(place, Add, step);
        if self.endless { binary(sum, Remainder, 3) } else { sum }
    }

    fn update(&mut self, data: &Data) -> Block {
        let (to, from) = (self.cell(data), self.cell(data));
        match self.dice.below(3) {
            0 => to.set(&from).into(),
            1 => to.set(self.stepped(&from, self.dice.pick(&[-2, 1, 3]))).into(),
            _ => when(binary(&to, Less, self.value()), to.set(self.stepped(&to, 1))).into(),
        }
    }

    /// Keeps a relation between two cells, except in between.
    fn write_in_step(&mut self, data: &Data) -> Block {
        let (one, other, value) = (self.cell(data), self.cell(data), self.value());
        match self.dice.below(2) {
            0 => block![one.set(value), other.set(value)],
            _ => block![one.set(self.stepped(&one, 1)), other.set(self.stepped(&other, 1))],
        }
    }

    /// Only a thread that ignores the protocol sees the first value.
    fn write_and_restore(&mut self, data: &Data) -> Block {
        let cell = self.cell(data);
        block![cell.set(self.hazard.harmful_value()), cell.set(self.value())]
    }

    pub(super) fn comparison(&self, left: &Place) -> Expr {
        binary(left, self.dice.pick(&[Equal, NotEqual, Less, AtLeast]), self.value())
    }

    fn branch(&mut self, data: &Data) -> Block {
        let cell = self.cell(data);
        let otherwise = if self.dice.percent(40) { self.write(data).into() } else { Block::new() };
        Action::If(self.comparison(&cell), block![probe(&cell), self.access(data)], otherwise).into()
    }

    /// Safe unless the cell changes after the check.
    fn check_then_use(&mut self, data: &Data) -> Block {
        let (cell, result) = (self.cell(data), self.program.register(Type::Int));
        let (checks, usage) = match self.hazard {
            Hazard::Division => (vec![binary(&cell, NotEqual, 0)], result.set(binary(60, Divide, &cell))),
            Hazard::Overflow => (vec![binary(&cell, Less, 5)], result.set(binary(&cell, Add, i32::MAX - 4))),
            Hazard::Index => {
                let lookup = self.program.global("lookup", Type::Array(&Type::Int, 3), self.values(3));
                (vec![binary(&cell, AtLeast, 0), binary(&cell, Less, 3)], probe(&lookup.at(&cell)))
            }
            Hazard::Assertion => {
                let claim = self.comparison(&cell);
                (vec![claim.clone()], Action::Assert(claim).into())
            }
        };
        let skipped = usize::from(self.dice.slip());
        let checked = checks.into_iter().skip(skipped).fold(usage, |inner, check| when(check, inner));
        let harm = if self.dice.percent(50) { cell.set(self.hazard.harmful_value()).into() } else { Block::new() };
        block![checked, harm]
    }

    /// A test of the copy says nothing of the cell, once that may have changed.
    fn test_stale_copy(&mut self, data: &Data) -> Block {
        let (cell, copy) = (self.cell(data), self.program.register(Type::Int));
        let between = if self.dice.percent(60) { self.write(data).into() } else { Block::new() };
        block![copy.set(&cell), between, when(self.comparison(&copy), block![probe(&cell), probe(&copy)])]
    }

    fn through_pointer(&mut self, data: &Data) -> Block {
        let (one, other, pointer) = (self.cell(data), self.cell(data), self.program.register(INT_POINTER));
        let second = if self.dice.slip() { 0.into() } else { other.address() };
        let usage = match self.dice.below(3) {
            0 => when(self.comparison(&pointer.target()), probe(&one)).into(),
            _ => block![pointer.target().set(self.value()), probe(&one)],
        };
        block![pointer.set(either(one.address(), second)), usage]
    }

    fn through_helper(&mut self, data: &Data) -> Block {
        let cell = self.cell(data);
        self.call(vec![(INT_POINTER, cell.address())], |this, it| this.access(&[it[0].target()])).into()
    }

    fn whole_array(&mut self, data: &Data) -> Block {
        let array = self.dice.pick(data);
        let Type::Array(_, length) = array.ty() else { return self.access(data) };
        let last = length as i32 - 1 + i32::from(self.dice.slip());
        match self.dice.below(6) {
            0 => array.at(Expr::Any(0, last)).set(self.value()).into(),
            1 => probe(&array.at(Expr::Any(0, last))).into(),
            2 => {
                let index = self.program.register(Type::Int);
                count_to(&index, last + 1, array.at(&index).set(binary(&index, Add, self.value())))
            }
            3 => {
                let pointer = self.program.register(INT_POINTER);
                block![pointer.set(array.at(1).address()), pointer.at(Expr::Any(-1, last - 1)).set(self.value())]
            }
            4 => Action::Fill { array, source: None }.into(),
            _ => {
                let source = self.program.global("defaults", array.ty(), self.values(length));
                Action::Fill { array, source: Some(source) }.into()
            }
        }
    }
}
