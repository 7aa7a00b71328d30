//! The ranges that values give to the variables of relations.

use cranelift_entity::EntityRef;

use super::datum::Datum;
use super::registers::Registers;
use super::store::Store;
use crate::domain::ObjectId;
use crate::domain::relation::{Place, Range, Ranges, Variable};
use crate::ir::ValueId;
use crate::memory::{Block, Span};
use crate::track::Tracker;

/// The ranges of variables, as their values have them.
pub struct Measures<'m> {
    memory: &'m Store,
    tracker: Option<&'m Tracker>,
    slots: &'m [Datum],
    registers: Option<&'m Registers>,
}

impl<'m> Measures<'m> {
    pub fn in_block(tracker: &'m Tracker, memory: &'m Store, registers: &'m Registers) -> Self {
        Self { memory, tracker: Some(tracker), slots: &[], registers: Some(registers) }
    }

    pub fn on_edge(tracker: &'m Tracker, memory: &'m Store, slots: &'m [Datum]) -> Self {
        Self { memory, tracker: Some(tracker), slots, registers: None }
    }

    /// A merge measures every fact, and leaves as they are those on objects that neither side has touched.
    pub(super) fn for_merging(memory: &'m Store, slots: &'m [Datum]) -> Self {
        Self { memory, tracker: None, slots, registers: None }
    }

    fn block(&self, object: ObjectId) -> Option<&Block> {
        self.tracker.inspect(|tracker| tracker.read(object));
        self.memory.0.get(object).map(AsRef::as_ref)
    }
}

impl Ranges for Measures<'_> {
    fn range(&self, Variable { place, reading }: Variable) -> Range {
        let of_datum = |datum: Option<&Datum>| match datum? {
            Datum::Scalar(value) => reading.range_of(value),
            Datum::Bytes(_) => None,
        };
        let measure = || match place {
            Place::Cell { object, offset, bytes } => {
                reading.range_of(&self.block(object)?.contents.read(Span::at(offset, bytes.into())).value?)
            }
            Place::Size(object) => {
                self.block(object).map(|block| Range::of_integers(block.min_bytes.into(), block.max_bytes.into()))
            }
            Place::End { object, start } => self
                .block(object)?
                .string_at(start)
                .map(|string| Range::of_integers(string.low.into(), string.high.into())),
            Place::Filled(object) => {
                self.block(object).map(|block| Range::of_integers(block.filled.0.into(), block.filled.1.into()))
            }
            Place::Register(value) => of_datum(self.registers?.get(ValueId::new(value as usize))),
            Place::Slot(position) => of_datum(self.slots.get(position as usize)),
            Place::Held(_) | Place::Drawn(_) | Place::Incoming => None,
        };
        measure().unwrap_or(Range::ALL)
    }
}
