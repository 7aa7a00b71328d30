//! Synchronization objects as memory: each has a size, is set up before its use, and stays where it is.
//!
//! An operation reads the object's first byte, so it races with whatever initializes, overwrites or frees the object,
//! but not with other operations. A model keeps the object's state in that byte.

use crate::domain::Value;
use crate::memory::{Contents, Span};
use crate::state::State;
use crate::summary::EventKind;
use crate::sync::{Discovery, Mutex};
use crate::transfer::context::Context;
use crate::transfer::intent::{Extent, Intent, Places};
use crate::transfer::operands;
use crate::transfer::storage::access::COPY_MARK;
use crate::transfer::storage::{access, resolve, scalars};

fn shortened(places: &Places, bytes: u64) -> Places {
    let spots = places.spots.iter().map(|(object, span)| (*object, Span { bytes: bytes.min(span.bytes), ..*span }));
    Places { spots: spots.collect(), pointer: places.pointer.clone(), ..*places }
}

/// A handle that is certainly null stays so, and fails where it is followed.
pub fn check_handle(cx: &mut Context, state: &State, handle: Value) -> Value {
    let numbers = handle.number_bits();
    if !numbers.may_be_zero() || !handle.targets.has_addresses() {
        return handle;
    }
    cx.record_event(state, EventKind::UsesMissing(Mutex::named_by(&handle)));
    handle.with_int(numbers.without(0))
}

fn first_byte_of_object(cx: &mut Context, places: &Places) -> Places {
    let first = shortened(places, 1);
    cx.sink.emit_all(first.spots.iter().map(|(object, span)| Discovery::SyncObject(*object, *span)));
    first
}

/// The object starts with the mark, and the rest of it is zero.
pub fn set_up_object(cx: &mut Context, state: &mut State, address: &Value, bytes: Extent, mark: &Value) -> Option<()> {
    let places = resolve::resolve(cx, state, address, bytes, Intent::WRITE)?;
    first_byte_of_object(cx, &places);
    scalars::store_cell(cx, state, &places.pointer, 1, mark, Intent::WRITE)?;
    let order = cx.prepared.statics.order;
    let mut contents = Contents::filled(order, Value::constant(8, 0), bytes.max);
    contents.overwrite(0, 1, &Contents::cell(order, mark.as_int().resize(8).into()));
    access::write_to(cx, state, &places, &contents, bytes, Intent::WRITE.silent());
    Some(())
}

/// Yields the first byte. With no size, the object has been checked when this use of it began.
pub fn operate_on_object(cx: &mut Context, state: &mut State, address: &Value, bytes: Option<Extent>) -> Option<Value> {
    let places = resolve::resolve(cx, state, address, bytes.unwrap_or(Extent::exactly(1)), Intent::READ)?;
    let first = first_byte_of_object(cx, &places);
    let found = access::read_value(cx, state, &first, 1, Intent::READ)?.value;
    // One that is not initialized gets that finding, and not also those of each state that it could be in.
    let mark = if found.is_never_set() { Value::constant(8, 0) } else { Value { unset: 0, ..found.clone() } };
    let Some(bytes) = bytes else { return Some(mark) };
    // A static initializer may leave padding at the end indeterminate.
    let head = shortened(&places, bytes.max.div_ceil(2));
    let mut may_be_unset = found.unset != 0;
    for (object, span) in head.spots.iter().filter(|(object, _)| object.is_dynamic()) {
        let contents = access::visible_contents(cx, state, *object, *span, Intent::READ.silent());
        may_be_unset |= contents.is_some_and(|contents| contents.gather(*span).may_be_unset());
    }
    operands::check_all_initialized(cx, may_be_unset, "the synchronization object");
    if mark.as_int().contains(COPY_MARK) {
        cx.record_event(state, EventKind::UsesCopy(Mutex::named_by(address)));
    }
    Some(mark)
}
