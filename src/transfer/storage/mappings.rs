//! Mapped memory: heap objects that may be read-only, change from outside, and end in parts.

use super::{heap, imports};
use crate::domain::{HeapKind, Int, Mapping, ObjectId, Value};
use crate::finding::{AssumptionKind, Rule};
use crate::memory::Contents;
use crate::state::State;
use crate::summary::Complaint;
use crate::transfer::context::Context;
use crate::transfer::intent::Extent;
use crate::transfer::relate::cells;
use crate::transfer::wording::IS;
use crate::transfer::{objects, wording};

/// A mapping takes whole pages, and no system's are smaller.
const SMALLEST_PAGE: u64 = 4096;

pub fn map(cx: &mut Context, state: &mut State, size: Extent, mapping: Mapping) -> Value {
    let byte = if mapping.is_external { Value::any(8) } else { Value::constant(8, 0) };
    let contents = Contents::filled(cx.prepared.statics.order, byte, size.max);
    let context = (heap::calls_that_tell_blocks_apart(cx), HeapKind::Mapping(mapping));
    heap::allocate_in_context(cx, state, size, &contents, None, context)
}

/// Unmapping what is not mapped does no harm, so only memory of another kind is an error.
pub fn unmap(cx: &mut Context, state: &mut State, pointer: &Value, size: Extent) {
    let is_exact = pointer.targets.only().is_some_and(|(object, _)| object.is_single()) && pointer.number.is_empty();
    let mut fault = None;
    for (object, offsets) in pointer.targets.addresses() {
        if object.mapping().is_some() {
            if !unmap_part(cx, state, (*object, offsets), size, is_exact) {
                fault = Some(format!("more than {}", cx.prepared.object_name(*object)));
            }
        } else if !objects::is_opaque(cx, *object) {
            fault = Some(format!("{}, which is no mapping", cx.prepared.object_name(*object)));
        }
    }
    cx.check(Rule::InvalidFree, !is_exact || fault.is_none(), fault.is_some(), |cx| {
        Complaint::new(&wording::operation_name(cx, "this call"), IS, &format!("given {}", fault.unwrap_or_default()))
            .blame(pointer)
    });
}

/// False if the range certainly runs past the mapping's last page.
fn unmap_part(
    cx: &mut Context,
    state: &mut State,
    (object, offsets): (ObjectId, &Int),
    size: Extent,
    is_exact: bool,
) -> bool {
    imports::catch_up(cx, state, object);
    let Some(block) = cx.block(state, object).filter(|block| block.alive.yes).cloned() else { return true };
    let (first, last) = offsets.signed_bounds().unwrap_or_default();
    let pages = |bytes: u64| i128::from(bytes.next_multiple_of(SMALLEST_PAGE));
    if first < 0 || last + i128::from(size.max) > pages(block.min_bytes) {
        cx.assume(AssumptionKind::Model, "a range that is unmapped lies in one mapping");
    }
    let takes_tail = is_exact && first == last && first + i128::from(size.min) >= block.max_bytes.into();
    match u64::try_from(first) {
        // Other threads would not learn of a new size.
        Ok(kept @ 1..) if takes_tail && !block.shared.yes => shorten(cx, state, object, kept),
        _ => heap::end_block(cx, state, object, takes_tail && first == 0),
    }
    first + i128::from(size.min) <= pages(block.max_bytes)
}

fn shorten(cx: &mut Context, state: &mut State, object: ObjectId, bytes: u64) {
    cells::forget_object(cx, state, object);
    if let Some(block) = cx.block_mut(state, object) {
        (block.min_bytes, block.max_bytes) = (block.min_bytes.min(bytes), block.max_bytes.min(bytes));
        block.contents = block.contents.slice(0, block.max_bytes);
        block.terminators.retain(|string| string.high < bytes);
        block.filled = (0, 0);
    }
}
