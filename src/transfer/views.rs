//! Whether other threads can touch an object, and which of their writes this one sees.

use std::sync::Arc;

use super::context::Context;
use super::objects;
use crate::domain::{Age, ObjectId, Targets, Value};
use crate::state::State;
use crate::sync::{Config, Discovery, ThreadId, View};

fn view_in(cx: &mut Context, config: &Config, object: ObjectId) -> Arc<View> {
    let environment = cx.environment;
    let compute =
        || environment.interferences.view(object, (cx.thread, config), &environment.threads, environment.scheduler);
    cx.views.entry((config.clone(), object)).or_insert_with(|| Arc::new(compute())).clone()
}

pub fn is_contended(cx: &Context, state: &State, object: ObjectId) -> bool {
    !cx.is_alone(state)
        && !cx.environment.sharing.is_private(object)
        && state.memory.get(object).is_some_and(|block| block.shared.yes)
}

/// Asking counts as touching the objects, so the thread runs again where one turns out to be shared.
pub fn may_be_shared(cx: &mut Context, state: &mut State, pointer: &Value) -> bool {
    let mut is_shared = pointer.number_bits().may_be_nonzero();
    for object in pointer.targets.objects() {
        note_touched(cx, || [object]);
        is_shared |= cx.block(state, object).is_some() && view(cx, state, object).is_some();
    }
    is_shared
}

/// `None` if no other thread can touch the object.
pub fn view(cx: &mut Context, state: &State, object: ObjectId) -> Option<Arc<View>> {
    match cx.pooling.as_ref().filter(|_| cx.is_pooled(object)) {
        Some(pooling) => Some(pooling.view.clone()),
        None => is_contended(cx, state, object).then(|| view_in(cx, &state.config, object)),
    }
}

/// Another thread may write to it through an unknown pointer at any moment.
pub fn is_under_wild_fire(cx: &mut Context, state: &State, object: ObjectId) -> bool {
    cx.environment.interferences.on(ObjectId::ANYWHERE).next().is_some()
        && is_contended(cx, state, object)
        && state.memory.get(object).is_some_and(|block| objects::has_escaped(cx, object, block))
        && {
            let view = view_in(cx, &state.config, ObjectId::ANYWHERE);
            view.weak.is_some() || !view.imports.is_empty()
        }
}

/// The footprint tells this for the other threads, all of whose steps count.
pub fn note_touched<I: IntoIterator<Item = ObjectId>>(cx: &mut Context, objects: impl FnOnce() -> I) {
    if cx.thread == ThreadId::MAIN && cx.has_spawned {
        cx.sink.touch(objects());
    }
}

/// These addresses were read with no synchronization, so what was written to their objects before may not be seen.
pub fn note_unordered(cx: &mut Context, targets: &Targets) {
    let objects = targets.objects().filter(|object| object.is_dynamic());
    cx.sink.emit_all(objects.map(|object| Discovery::Unordered(object.aged(Age::Recent))));
}
