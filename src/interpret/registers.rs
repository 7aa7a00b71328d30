//! The SSA values of the block being interpreted. A call ends its block, so one file serves all frames.

use cranelift_entity::EntityRef;

use super::state::Datum;
use crate::domain::ObjectId;
use crate::ir::ValueId;
use crate::memory::Span;

/// The register still equals this cell: nothing has written it since, and no other thread can.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub value: ValueId,
    pub object: ObjectId,
    pub span: Span,
}

#[derive(Default)]
pub(super) struct Registers {
    slots: Vec<Option<Datum>>,
    filled: Vec<ValueId>,
    pub links: Vec<Link>,
    /// What to restore after a branch has narrowed values for one of its sides.
    undo: Vec<(ValueId, Datum)>,
}

impl Registers {
    pub fn start_block(&mut self, values: usize) {
        self.filled.drain(..).for_each(|value| self.slots[value.index()] = None);
        self.links.clear();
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

    pub fn narrow(&mut self, value: ValueId, datum: Datum) {
        if let Some(slot) = &mut self.slots[value.index()] {
            self.undo.push((value, std::mem::replace(slot, datum)));
        }
    }

    pub fn mark(&self) -> usize {
        self.undo.len()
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
