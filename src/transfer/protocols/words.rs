//! The words of memory that flag locks and signals are built on.

use crate::code::Prepared;
use crate::domain::{Int, Number, Value};
use crate::finding::Scheduler;
use crate::ir::Ordering;
use crate::state::State;
use crate::sync::{Config, Handoff, Priority, Start, ThreadSet, View, Word};
use crate::transfer::context::{Context, Side};
use crate::transfer::intent::Places;
use crate::transfer::storage::imports;
use crate::transfer::threads::start;
use crate::transfer::views;
use std::sync::Arc;

pub fn acquires(order: Option<Ordering>) -> bool {
    matches!(order, Some(Ordering::Acquire | Ordering::AcquireRelease))
}

pub fn is_zero(value: &Value) -> bool {
    value.plain().is_some_and(|int| int.as_unsigned() == Some(0))
}

pub fn is_set(value: &Value) -> bool {
    value.unset == 0 && !value.is_empty() && !value.as_int().may_be_zero()
}

impl Word {
    pub fn is_at(self, pointer: &Value) -> bool {
        let start =
            pointer.only_address().filter(|(object, _)| *object == self.object).and_then(|(_, at)| at.as_unsigned());
        start == Some(self.span.first.into())
    }
}

/// With `is_unseen`, any byte may have changed in a way that no interference shows.
pub fn hand_off(cx: &mut Context, state: &State, handoff: Handoff, is_unseen: bool) {
    if cx.sink.is_recording() {
        let start = start::snapshot(cx, state, Config::new(Vec::new(), ThreadSet::default(), Priority::UNKNOWN));
        cx.sink.hand_off(handoff, Start { after_wild_write: start.after_wild_write || is_unseen, ..start });
    }
}

/// Priorities give no order to what a compiler may move, so they hide nothing here.
pub fn parallel_view(cx: &mut Context, state: &State, word: Word) -> Arc<View> {
    cx.others.view(word.object, &state.config, Scheduler::Parallel)
}

/// No other thread can write it now.
pub fn is_steady(cx: &mut Context, state: &State, word: Word) -> bool {
    !cx.is_pooled(word.object)
        && !views::has_wild_writer(cx, state, word.object)
        && parallel_view(cx, state, word).weak.as_ref().is_none_or(|weak| !weak.spans.overlaps(&word.span))
}

pub fn own_value(cx: &mut Context, state: &mut State, word: Word) -> Option<Value> {
    imports::catch_up(cx, state, word.object);
    cx.block(state, word.object)?.contents.read(word.span).value
}

/// The part of a value just read that belongs to this side of a split. `None` if there is none.
pub fn read_as_split(
    cx: &mut Context,
    state: &mut State,
    places: &Places,
    value: Value,
    is_load: bool,
) -> Option<Value> {
    let Some(side) = cx.split else { return Some(value) };
    let Some((object, span)) = places.exact().filter(|_| value.unset == 0 && matches!(value.number, Number::Int(_)))
    else {
        return (side == Side::Other).then_some(value);
    };
    let part = match side {
        Side::Zero => value.derive(value.as_int().meet(&Int::constant(value.bits(), 0))),
        Side::Other => value.with_int(value.number_bits().without(0)),
    };
    if part.is_empty() {
        // A weak exchange can fail though it finds zero only.
        return (side == Side::Other && !is_load)
            .then(|| Value::any(value.bits()).with_int(Int::top(value.bits()).without(0)));
    }
    if is_load {
        for protocol in cx.protocols {
            protocol.after_split_load(cx, state, Word { object, span }, &part);
        }
    }
    Some(part)
}

/// An unknown pointer may point to it.
pub fn has_escaped(prepared: &Prepared, word: Word) -> bool {
    prepared.site(word.object).is_none_or(|site| site.address_taken)
}
