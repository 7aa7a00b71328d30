//! Mapped memory: heap objects that may be read-only, change from outside, and end in parts.

use super::{Extent, Intent, Places};
use crate::domain::{HeapKind, Int, Mapping, ObjectId, Value};
use crate::finding::{AssumptionKind, Rule};
use crate::interpret::checks::IS;
use crate::interpret::state::State;
use crate::interpret::{AccessKind, Complaint, Interpreter};
use crate::memory::Contents;

/// A mapping takes whole pages, and no system's are smaller.
const SMALLEST_PAGE: u64 = 4096;

impl Interpreter<'_> {
    pub(in crate::interpret) fn map(&mut self, state: &mut State, size: Extent, mapping: Mapping) -> Value {
        let byte = if mapping.is_external { Value::any(8) } else { Value::constant(8, 0) };
        let contents = Contents::filled(self.prepared.statics.order, byte, size.max);
        let context = (self.calls_that_tell_blocks_apart(), HeapKind::Mapping(mapping));
        self.allocate_in_context(state, size, &contents, None, context)
    }

    /// Lets a valid access to the object meet what a device or another process does.
    pub(super) fn open_external_mapping(&mut self, object: ObjectId, intent: Intent, places: &mut Places) {
        if intent.kind == AccessKind::Silent || !object.mapping().is_some_and(|mapping| mapping.is_external) {
            return;
        }
        places.outside = true;
        if intent.volatile && !intent.kind.is_atomic() {
            self.assume(
                AssumptionKind::Device,
                "volatile accesses to a shared mapping reach a device, and do not race",
            );
            places.spots.retain(|(own, _)| *own != object);
        }
    }

    /// Unmapping what is not mapped does no harm, so only memory of another kind is an error.
    pub(in crate::interpret) fn unmap(&mut self, state: &mut State, pointer: &Value, size: Extent) {
        let is_exact =
            pointer.targets.only().is_some_and(|(object, _)| object.is_single()) && pointer.number.is_empty();
        let mut fault = None;
        for (object, offsets) in pointer.targets.addresses() {
            if object.mapping().is_some() {
                if !self.unmap_part(state, (*object, offsets), size, is_exact) {
                    fault = Some(format!("more than {}", self.prepared.object_name(*object)));
                }
            } else if !self.is_opaque(*object) {
                fault = Some(format!("{}, which is no mapping", self.prepared.object_name(*object)));
            }
        }
        self.check(Rule::InvalidFree, !is_exact || fault.is_none(), fault.is_some(), |this| {
            Complaint::new(&this.operation_name("this call"), IS, &format!("given {}", fault.unwrap_or_default()))
                .blame(pointer)
        });
    }

    /// False if the range certainly runs past the mapping's last page.
    fn unmap_part(
        &mut self,
        state: &mut State,
        (object, offsets): (ObjectId, &Int),
        size: Extent,
        is_exact: bool,
    ) -> bool {
        self.catch_up(state, object);
        let Some(block) = self.block(state, object).filter(|block| block.alive.yes).cloned() else { return true };
        let (first, last) = offsets.signed_bounds().unwrap_or_default();
        let pages = |bytes: u64| i128::from(bytes.next_multiple_of(SMALLEST_PAGE));
        if first < 0 || last + i128::from(size.max) > pages(block.min_bytes) {
            self.assume(AssumptionKind::Model, "a range that is unmapped lies in one mapping");
        }
        let takes_tail = is_exact && first == last && first + i128::from(size.min) >= block.max_bytes.into();
        match u64::try_from(first) {
            // Other threads would not learn of a new size.
            Ok(kept @ 1..) if takes_tail && !block.shared.yes => self.shorten(state, object, kept),
            _ => self.end_block(state, object, takes_tail && first == 0),
        }
        first + i128::from(size.min) <= pages(block.max_bytes)
    }

    fn shorten(&mut self, state: &mut State, object: ObjectId, bytes: u64) {
        self.forget_object(state, object);
        if let Some(block) = self.block_mut(state, object) {
            (block.min_bytes, block.max_bytes) = (block.min_bytes.min(bytes), block.max_bytes.min(bytes));
            block.contents = block.contents.slice(0, block.max_bytes);
            block.terminators.retain(|string| string.high < bytes);
            block.filled = (0, 0);
        }
    }
}
