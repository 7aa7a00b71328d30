//! Whether other threads can touch an object, and which of their writes this one sees.

use std::sync::Arc;

use super::context::Context;
use super::objects;
use crate::domain::{Age, ObjectId, Targets, Value};
use crate::state::State;
use crate::sync::{Config, Discovery, View};

fn view_in(cx: &mut Context, config: &Config, object: ObjectId) -> Arc<View> {
    cx.others.view(object, config, cx.others.scheduler())
}

pub fn is_contended(cx: &Context, state: &State, object: ObjectId) -> bool {
    cx.is_pooled(object)
        || !cx.is_alone(state)
            && !cx.others.is_private(object)
            && state.memory.get(cx.tracker, object).is_some_and(|block| block.shared.yes)
}

/// Asking counts as touching the objects, so the thread runs again where one turns out to be shared.
pub fn may_be_shared(cx: &mut Context, state: &mut State, pointer: &Value) -> bool {
    let mut is_shared = pointer.number_bits().may_be_nonzero();
    for object in pointer.targets.objects() {
        note_touched(cx, state, object);
        is_shared |= cx.block(state, object).is_some() && view(cx, state, object).is_some();
    }
    is_shared
}

/// `None` if no other thread can touch the object.
pub fn view(cx: &mut Context, state: &State, object: ObjectId) -> Option<Arc<View>> {
    match cx.is_pooled(object) {
        true => Some(cx.pooling.view.clone()),
        false => is_contended(cx, state, object).then(|| view_in(cx, &state.config, object)),
    }
}

/// Another thread may write to it through an unknown pointer at any moment.
pub fn has_wild_writer(cx: &mut Context, state: &State, object: ObjectId) -> bool {
    cx.others.has_wild_writes()
        && is_contended(cx, state, object)
        && state.memory.get(cx.tracker, object).is_some_and(|block| objects::has_escaped(cx, object, block))
        && {
            let view = view_in(cx, &state.config, ObjectId::ANYWHERE);
            view.weak.is_some() || !view.imports.is_empty()
        }
}

/// A global that two threads touch is shared. What the first thread does before it creates another does not count.
pub fn note_touched(cx: &Context, state: &State, object: ObjectId) {
    if state.has_spawned {
        cx.tracker.touch(object);
    }
}

/// These addresses were read with no synchronization, so what was written to their objects before may not be seen.
pub fn note_unordered(cx: &mut Context, targets: &Targets) {
    let objects = targets.objects().filter(|object| object.is_dynamic());
    cx.sink.emit_all(objects.map(|object| Discovery::Unordered(object.aged(Age::Recent))));
}
