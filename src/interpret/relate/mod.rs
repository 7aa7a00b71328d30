//! Relations between variables: how the program's operations make, use and end them.
//!
//! Facts on cells speak of the thread's own copy of memory, so only an import or a write ends them. A register counts
//! as the cell that it is linked to, which no other thread can write.

mod bounds;
mod buffers;
mod calls;
mod cells;
mod counters;
mod edges;
mod filters;
mod forms;
mod guards;
mod lock_invariants;
mod ownership;
mod prefixes;
mod strings;

pub(super) use counters::Count;
pub(super) use filters::Feedbacks;

use cranelift_entity::EntityRef;

use super::Interpreter;
use super::registers::Registers;
use super::state::{Datum, State};
use crate::domain::relation::{Form, Place, Range, Ranges, Variable};
use crate::ir::ValueId;
use crate::memory::{Memory, Span};

/// The ranges of variables, as their values have them.
pub(super) struct Measures<'m> {
    pub memory: &'m Memory,
    pub slots: &'m [Datum],
    pub registers: Option<&'m Registers>,
}

impl Ranges for Measures<'_> {
    fn range(&self, Variable { place, reading }: Variable) -> Range {
        let of_datum = |datum: Option<&Datum>| match datum? {
            Datum::Scalar(value) => reading.range_of(value),
            Datum::Bytes(_) => None,
        };
        let measure = || match place {
            Place::Cell { object, offset, bytes } => {
                reading.range_of(&self.memory.get(object)?.contents.read(Span::at(offset, bytes.into())).value?)
            }
            Place::Size(object) => {
                self.memory.get(object).map(|block| Range::of_integers(block.min_bytes.into(), block.max_bytes.into()))
            }
            Place::End { object, start } => self
                .memory
                .get(object)?
                .string_at(start)
                .map(|string| Range::of_integers(string.low.into(), string.high.into())),
            Place::Filled(object) => {
                self.memory.get(object).map(|block| Range::of_integers(block.filled.0.into(), block.filled.1.into()))
            }
            Place::Register(value) => of_datum(self.registers?.get(ValueId::new(value as usize))),
            Place::Slot(position) => of_datum(self.slots.get(position as usize)),
            Place::Held(_) | Place::Drawn(_) | Place::Incoming => None,
        };
        measure().unwrap_or(Range::ALL)
    }
}

fn register(value: ValueId) -> Place {
    Place::Register(value.as_u32())
}

impl Interpreter<'_> {
    fn measures<'m>(&'m self, memory: &'m Memory) -> Measures<'m> {
        Measures { memory, slots: &[], registers: Some(&self.registers) }
    }

    fn bounds(&self, state: &State, form: &Form) -> Range {
        state.constraints.bounds(form, &self.measures(&state.memory))
    }

    fn upper_bound(&self, state: &State, form: &Form) -> f64 {
        state.constraints.upper_bound(form, &self.measures(&state.memory))
    }

    fn eliminate(&self, state: &mut State, variable: Variable) {
        let range = self.measures(&state.memory).range(variable);
        state.constraints.eliminate(variable, range);
    }
}
