//! The SSA values of the block being interpreted. A call ends its block, so one file serves all frames.

use cranelift_entity::EntityRef;

use super::datum::Datum;
use crate::domain::ObjectId;
use crate::domain::relation::Place;
use crate::ir::{BlockId, ValueId};
use crate::memory::Span;

/// The register still equals this cell: nothing has written it since, and no other thread can.
#[derive(Clone, Copy)]
pub struct Link {
    pub value: ValueId,
    pub object: ObjectId,
    pub span: Span,
}

#[derive(Clone)]
pub struct Registers {
    slots: Vec<Option<Datum>>,
    filled: Vec<ValueId>,
    pub links: Vec<Link>,
    /// Facts may speak of some of its values, so it is worth reading them as forms.
    pub is_related: bool,
    pub block: BlockId,
    /// The instruction in progress has given up a flag lock ahead of its write.
    pub has_released: bool,
    /// How often the block's executions have been split so far.
    pub splits: u32,
    /// The bytes that were loaded since memory last changed.
    pub characters: Vec<ValueId>,
    /// The write in progress replaces a character by another, inside a string.
    pub keeps_strings: bool,
    /// How many values came into the block.
    received: usize,
    /// What to restore after a branch has narrowed values for one of its sides.
    undo: Vec<(ValueId, Datum)>,
}

impl Registers {
    pub fn new() -> Self {
        let (slots, filled, links, undo, characters) = Default::default();
        let (is_related, has_released, keeps_strings, splits, received) = Default::default();
        Self {
            slots,
            filled,
            links,
            is_related,
            block: BlockId::new(0),
            has_released,
            splits,
            characters,
            keeps_strings,
            received,
            undo,
        }
    }

    pub fn start_block(&mut self, block: BlockId, values: usize) {
        self.block = block;
        self.filled.drain(..).for_each(|value| self.slots[value.index()] = None);
        self.links.clear();
        self.characters.clear();
        (self.is_related, self.has_released, self.splits) = (false, false, 0);
        self.undo.clear();
        if self.slots.len() < values {
            self.slots.resize(values, None);
        }
    }

    /// `None` if the value is dead here.
    pub fn get(&self, value: ValueId) -> Option<&Datum> {
        self.slots[value.index()].as_ref()
    }

    pub fn set(&mut self, value: ValueId, datum: Datum) {
        if self.slots[value.index()].replace(datum).is_none() {
            self.filled.push(value);
        }
    }

    /// The values set so far came into the block.
    pub fn start_instructions(&mut self) {
        self.received = self.filled.len();
    }

    /// It was computed in this block, or stored by it.
    pub fn is_fresh(&self, value: ValueId) -> bool {
        self.filled[self.received..].contains(&value) || self.links.iter().any(|link| link.value == value)
    }

    pub fn narrow(&mut self, value: ValueId, datum: Datum) {
        if let Some(slot) = &mut self.slots[value.index()] {
            self.undo.push((value, std::mem::replace(slot, datum)));
        }
    }

    pub fn mark(&self) -> usize {
        self.undo.len()
    }

    pub fn narrowed_since(&self, mark: usize) -> impl Iterator<Item = ValueId> {
        self.undo[mark..].iter().map(|(value, _)| *value)
    }

    pub fn restore(&mut self, mark: usize) {
        for (value, datum) in self.undo.drain(mark..).rev() {
            self.slots[value.index()] = Some(datum);
        }
    }

    pub fn filled(&self) -> Vec<ValueId> {
        self.filled.clone()
    }

    pub fn all_mut(&mut self) -> impl Iterator<Item = &mut Datum> {
        self.slots.iter_mut().flatten()
    }

    pub fn unlink(&mut self, object: ObjectId, span: &Span) {
        self.links.retain(|link| link.object != object || !link.span.overlaps(span));
    }
}

impl Link {
    pub fn place(&self) -> Place {
        Place::Cell { object: self.object, offset: self.span.first, bytes: self.span.bytes as u8 }
    }
}
