//! Arrays that a loop initializes: the length of the initialized prefix is related to the loop's counter.

use super::{bounds, counters, forms};
use crate::domain::relation::{Form, Place, Range, Reading, Variable};
use crate::domain::{ObjectId, Value};
use crate::memory::Span;
use crate::state::State;
use crate::transfer::context::Context;
use crate::transfer::intent::{Intent, Places};

fn filled(object: ObjectId) -> Variable {
    Place::Filled(object).read_as(Reading::Signed)
}

/// The one concrete object that is accessed, with the bytes.
pub fn only_spot(places: &Places) -> Option<(ObjectId, Span)> {
    match places.spots[..] {
        [(object, span)] if object.is_single() && !places.anywhere && !places.outside => Some((object, span)),
        _ => None,
    }
}

/// Initialized bytes are about to be stored. If they continue the prefix, it grows.
pub fn extend_prefix(cx: &mut Context, state: &mut State, places: &Places, intent: Intent) -> Option<()> {
    let (object, span) = only_spot(places).filter(|(object, _)| object.is_dynamic())?;
    let block = state
        .memory
        .get(cx.tracker, object)
        .filter(|block| span.first <= block.filled.1 && block.max_bytes > span.bytes)?;
    let is_indexed = cx.code?.is_indexed(intent.address?) && intent.length.is_none();
    let [start, end] =
        bounds::access_forms(cx, state, intent, span.bytes).filter(|_| is_indexed && block.contents.may_be_unset())?;
    let gap = forms::bounds(cx, state, &start.minus(&filled(object).into())?);
    (gap == Range::ZERO).then_some(())?;
    let (end, bounds) =
        (start.shifted(Range::of_integers(span.bytes.into(), span.bytes.into())), forms::bounds(cx, state, &end));
    forms::eliminate(cx, state, filled(object));
    state.constraints.equate(filled(object), &end);
    cx.registers.is_related = true;
    counters::note_counter(cx, state, filled(object), None);
    cx.block_mut(state, object)?.filled =
        (span.first + span.bytes, span.end().min(bounds.high.ceil() as u64).max(span.first + span.bytes));
    Some(())
}

/// Bytes of the object may become indeterminate.
pub fn forget_filled(cx: &mut Context, state: &mut State, object: ObjectId) {
    if state.memory.get(cx.tracker, object).is_some_and(|block| block.filled != (0, 0))
        || state.constraints.mentions(filled(object))
    {
        forms::eliminate(cx, state, filled(object));
        cx.block_mut(state, object).into_iter().for_each(|block| block.filled = (0, 0));
    }
}

/// The value, which has been loaded from the object, is initialized if it lies in the prefix.
pub fn confine_to_prefix(
    cx: &Context,
    state: &State,
    (object, span): (ObjectId, Span),
    intent: Intent,
    value: Value,
) -> Value {
    let is_inside = || {
        let [start, _] = bounds::access_forms(cx, state, intent, span.bytes)?;
        Some(forms::upper_bound(cx, state, &start.minus(&Form::from(filled(object)))?) + span.bytes as f64 <= 0.0)
    };
    let has_prefix = state.memory.get(cx.tracker, object).is_some_and(|block| block.filled.1 > 0);
    if has_prefix && !value.is_never_set() && is_inside() == Some(true) { Value { unset: 0, ..value } } else { value }
}

/// What the facts guarantee of a prefix goes into the object's contents, which outlast them.
pub fn settle_prefix(cx: &mut Context, state: &mut State, object: ObjectId) {
    let least = state.constraints.confine(filled(object), &cx.measures(&state.memory)).low.ceil() as u64;
    let grows =
        state.memory.get(cx.tracker, object).is_some_and(|block| block.filled.0 < least && least <= block.filled.1);
    if let Some(block) = grows.then(|| cx.block_mut(state, object)).flatten() {
        let set = |value: &Value| Value { unset: if value.is_never_set() { value.unset } else { 0 }, ..value.clone() };
        block.filled.0 = least;
        block.contents.overwrite(0, least, &block.contents.slice(0, least).map(set));
    }
}
