//! How an object comes to be known to other objects and threads, and how it changes its name.
//!
//! The latest object of an allocation site is concrete and private. When the site allocates again, it grows old. When
//! its address is stored where other threads can see it, it is published: it stays concrete if no other of its kind can
//! be shared at the same time, and else joins the shared summary.

use std::sync::Arc;

use super::{imports, links, pool, record};
use crate::domain::{Age, ObjectId, Storage, Value};
use crate::memory::{Block, Contents, Maybe, Rename, Renames, Span};
use crate::state::State;
use crate::summary::AccessKind;
use crate::sync::{Birth, Channel, Config, Discovery, Effect, Priority, Source};
use crate::transfer::context::Context;
use crate::transfer::intent::Intent;
use crate::transfer::relate::cells;

/// Publishes what `new` points to, if the pointer may lead to shared memory. Yields both, renamed.
pub fn publish_for_store(cx: &mut Context, state: &mut State, pointer: &Value, new: Contents) -> (Value, Contents) {
    let targets = new.targets();
    if targets.objects().any(ObjectId::is_dynamic) {
        let mut is_shared = pointer.number_bits().may_be_nonzero();
        for object in pointer.targets.objects() {
            is_shared |= cx.block(state, object).is_some_and(|block| block.shared.yes);
        }
        if pointer.targets.objects().any(|object| cx.is_pooled(object)) {
            pool::adopt_reachable(cx, state, targets.objects());
        }
        if is_shared {
            let renames = publish(cx, state, targets.objects());
            if !renames.is_empty() {
                return (renames.apply(pointer), new.map(|value| renames.apply(value)));
            }
        }
    }
    (pointer.clone(), new)
}

/// Lets other threads reach the objects, and all that they point to.
pub fn publish(cx: &mut Context, state: &mut State, objects: impl Iterator<Item = ObjectId>) -> Renames {
    let mut waiting: Vec<ObjectId> = objects.collect();
    if cx.here.is_isolated {
        pool::adopt_reachable(cx, state, waiting.iter().copied());
    }
    let mut born: Vec<(ObjectId, Arc<Block>)> = Vec::new();
    while let Some(object) = waiting.pop() {
        if object.is_dynamic() && cx.block(state, object).is_some_and(|block| block.shared.no) {
            imports::catch_up(cx, state, object);
            links::mark_as_escaped(cx, state, object, |block| block.shared = Maybe::YES);
            born.extend(state.memory.get(cx.tracker, object).map(|block| (object, block.clone())));
            born.last().into_iter().for_each(|(_, block)| waiting.extend(block.contents.targets().objects()));
        }
    }
    let mut renames = Renames::default();
    for (object, _) in &born {
        let is_summarized = cx.others.facts().is_summarized(*object) || cx.is_pooled(object.aged(Age::Shared));
        if cx.is_multiple() || !object.is_single() || is_summarized {
            if cx.thread_locals.values().any(|own| own == object) {
                // Its address is a constant, which cannot follow a rename, so next time it starts in the summary.
                cx.sink.emit(Discovery::Unordered(*object));
            }
            renames = renames.then(&rename(cx, state, *object, Some(Age::Shared)));
        }
    }
    for (object, block) in born {
        if cx.sink.is_recording() && !cx.is_alone(state) || cx.is_pooled(object.aged(Age::Shared)) {
            record_birth(cx, state, object, &block, &renames);
        }
    }
    renames
}

fn record_birth(cx: &mut Context, state: &mut State, object: ObjectId, block: &Block, renames: &Renames) {
    for name in renames.names_of(object) {
        let contents = block.contents.map(|value| renames.apply(value));
        // A pointer to a dead object was marked as dangling when the object joined the shared summary.
        let alive = if name == object { block.alive } else { Maybe::YES };
        let block = Arc::new(Block { contents, alive, holders: Arc::default(), ..block.clone() });
        if cx.is_pooled(name) {
            pool::add_to_pool(cx, state, name, &block);
        } else {
            cx.sink.birth(name, &Birth { block, running: state.config.running.clone() });
        }
        if name.storage() == Storage::Stack && cx.others.facts().may_be_cancelled(cx.thread) {
            record_death(cx, state, name);
            record_cancellation(cx, state, name);
        }
    }
}

/// Other threads see the end of an object's life as a write to all of it.
pub fn record_death(cx: &mut Context, state: &mut State, object: ObjectId) {
    let intent = Intent { kind: AccessKind::Free, ..Intent::WRITE };
    record::record_write(cx, state, object, Span::WHOLE, &Contents::empty(cx.prepared.statics.order), intent);
}

/// The variable may end along with its thread at any later time, so no present lock or priority hides that.
pub fn record_cancellation(cx: &mut Context, state: &mut State, object: ObjectId) {
    if cx.is_pooled(object) {
        record_death(cx, state, object);
    } else if cx.sink.is_recording() {
        let config = Config::new(Vec::new(), state.config.running.clone(), Priority::UNKNOWN);
        let contents = Contents::empty(cx.prepared.statics.order);
        let source = Source { thread: cx.thread, config, channel: Channel::Write };
        cx.sink.interfere(object, source, Effect { contents, spans: Span::WHOLE.into(), frees: true });
    }
}

/// Makes the object part of an older one, or with `None` ends it, and makes memory and registers follow.
pub fn rename(cx: &mut Context, state: &mut State, from: ObjectId, age: Option<Age>) -> Renames {
    imports::catch_up(cx, state, from);
    cells::forget_object(cx, state, from);
    let Some(block) = state.memory.remove(cx.tracker, from) else { return Renames::default() };
    let to = age.filter(|_| block.alive.yes).map(|age| from.aged(age));
    let rename = Rename { from, to: to.into_iter().collect(), may_dangle: block.alive.no || age.is_none() };
    let mut holders: Vec<ObjectId> = Vec::new();
    // A block enters the pool at its birth, once all that it points to has its new name.
    if let Some(to) = to.filter(|to| !cx.is_pooled(*to)) {
        let moved = Block { alive: Maybe::YES, holders: Arc::default(), ..Block::clone(&block) };
        state.memory.absorb(cx.tracker, to, &Arc::new(moved));
    }
    for holder in block.holders.iter().filter_map(|holder| if *holder == from { to } else { Some(*holder) }) {
        if rewrite_pointers(cx, state, holder, &rename) {
            holders.push(holder);
        }
    }
    if let Some(to) = to {
        state.memory.get_mut(cx.tracker, to).into_iter().for_each(|moved| moved.add_holders(&holders));
        links::link(
            cx,
            state,
            to,
            &block.contents.targets().map(|object, offsets| (object != from).then_some(*offsets)),
        );
    }
    for protocol in cx.protocols {
        protocol.rename(cx, state, &rename);
    }
    let renames = Renames::from(rename);
    state.pending = state.pending.then(&renames);
    renames
}

/// Whether the holder had any.
pub fn rewrite_pointers(cx: &mut Context, state: &mut State, holder: ObjectId, rename: &Rename) -> bool {
    let is_affected = cx.block(state, holder).is_some_and(|block| rename.affects(&block.contents));
    if let Some(block) = is_affected.then(|| cx.block_mut(state, holder)).flatten() {
        block.contents = block.contents.map(|value| rename.apply(value));
    }
    is_affected
}

/// Puts a new object in memory, and yields its address.
pub fn place_object(cx: &mut Context, state: &mut State, object: ObjectId, block: Block) -> Value {
    cells::forget_object(cx, state, object);
    state.memory.absorb(cx.tracker, object, &Arc::new(block));
    let address = Value::address(object, cx.offset(0));
    if cx.others.facts().is_unordered(object.aged(Age::Recent)) {
        return publish(cx, state, [object].into_iter()).apply(&address);
    }
    address
}
