//! The ranges that values give to the variables of relations.

use cranelift_entity::EntityRef;

use super::datum::Datum;
use super::registers::Registers;
use crate::domain::relation::{Place, Range, Ranges, Variable};
use crate::ir::ValueId;
use crate::memory::{Memory, Span};

/// The ranges of variables, as their values have them.
pub struct Measures<'m> {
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
