//! A thread's copy of the pool. It grows as the thread runs, and the rounds go on until no thread adds to it.

use std::sync::Arc;

use crate::domain::{Merge, ObjectId, Value};
use crate::memory::{Block, Contents, Maybe};
use crate::state::State;
use crate::sync::Pool;
use crate::track::Footprint;
use crate::transfer::context::Context;
use crate::transfer::objects;
use crate::transfer::pooling::Pooling;

/// What one statement writes to one object is widened once it has been news this often.
const JOINS_BEFORE_WIDENING: u32 = 2;

const WIDENINGS: u32 = 2;

/// Calls do not depend on the pool: where it grows, the whole thread runs again.
pub fn drop_pooled_from(cx: &Context, footprint: &mut Footprint) {
    if cx.pooling.is_some() {
        footprint.retain(|object| !Pool::takes(object));
    }
}

pub fn show_pool(cx: &Context, state: &mut State) {
    cx.pooling.iter().for_each(|pooling| state.memory.fall_back_on(&pooling.pool.memory));
}

pub fn catch_up_with_pool(cx: &mut Context, state: &mut State, object: ObjectId) {
    show_pool(cx, state);
    let escaped = state.memory.get(cx.tracker, object).filter(|block| objects::has_escaped(cx, object, block));
    if let Some((pooling, bytes)) = cx.pooling.as_mut().zip(escaped.map(|block| block.max_bytes))
        && pooling.pool.has_wild_writes
        && pooling.scrambled.insert(object)
    {
        let any = Contents::filled(cx.prepared.statics.order, Value::any(8), bytes);
        write_to_pool(cx, state, object, &any, false);
    }
}

/// Another thread may store an address in the object at this very moment.
pub fn has_racing_publisher(cx: &Context, state: &State, object: ObjectId) -> bool {
    let own = &state.config;
    let mut publishers = cx.pooling.iter().filter_map(|pooling| pooling.pool.publishers.get(&object)).flatten();
    publishers.any(|(thread, its)| {
        !own.excludes(its) && cx.others.ancestry().overlap((cx.thread, &own.running), (*thread, &its.running))
    })
}

pub fn write_to_pool(cx: &mut Context, state: &mut State, object: ObjectId, written: &Contents, frees: bool) {
    if !cx.is_alone(state) && written.targets().objects().any(ObjectId::is_dynamic) {
        let publisher = (cx.thread, state.config.clone());
        cx.pooling.iter_mut().for_each(|pooling| _ = pooling.pool.add_publisher(object, publisher.clone()));
    }
    let is_news = |block: &Block| frees && !block.alive.no || !written.leq(&block.contents);
    grow_pool(cx, state, object, |known, how| {
        let mut block = known.filter(|block| is_news(block))?.clone();
        block.contents.merge_with(written, how);
        block.alive.no |= frees;
        Some(block)
    });
}

pub fn add_to_pool(cx: &mut Context, state: &mut State, object: ObjectId, block: &Block) {
    let born = Block::new(block.contents.clone(), block.min_bytes, block.max_bytes, Maybe::YES);
    grow_pool(cx, state, object, |known, how| match known {
        Some(known) => (!born.leq(known)).then(|| known.merge(&born, how)),
        None => Some(born),
    });
}

fn grow_pool(
    cx: &mut Context,
    state: &mut State,
    object: ObjectId,
    grown: impl FnOnce(Option<&Block>, Merge) -> Option<Block>,
) {
    let Some(Pooling { pool, growths, .. }) = &mut cx.pooling else { return };
    let count = growths.entry((object, cx.here.loc)).or_insert(0);
    let how = Merge::after(*count, JOINS_BEFORE_WIDENING, WIDENINGS, &cx.guide.hints);
    if let Some(block) = grown(pool.memory.get(object).map(Arc::as_ref), how) {
        *count += 1;
        pool.memory.insert(object, block);
    }
    show_pool(cx, state);
}
