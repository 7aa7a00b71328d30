//! Reading and writing pooled objects. The rounds go on until no thread adds to the pool.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::domain::Age;
use crate::domain::{Merge, ObjectId, Value};
use crate::memory::Rename;
use crate::memory::{Block, Contents, Maybe};
use crate::state::State;
use crate::transfer::context::Context;
use crate::transfer::objects;
use crate::transfer::pooling::Pooling;

/// What one statement writes to one object is widened once it has been news this often.
const JOINS_BEFORE_WIDENING: u32 = 2;

const WIDENINGS: u32 = 2;

pub fn show_pool(cx: &Context, state: &mut State) {
    state.memory.show_pool(&cx.pooling.pool.memory);
}

/// A coarse function is about to use the object. Unless it is one of that function's own, it must be pooled.
pub fn require(cx: &mut Context, state: &State, object: ObjectId) {
    if cx.here.is_isolated && !cx.is_pooled(object) && state.memory.get(cx.tracker, object).is_none() {
        cx.pooling.adopt(cx.prepared.globals(), object);
    }
}

/// Pools the objects of the heap and the stack that the roots lead to, as soon as they are published.
pub fn adopt_reachable(cx: &mut Context, state: &State, roots: impl Iterator<Item = ObjectId>) {
    let (mut waiting, mut seen) = (Vec::from_iter(roots), FxHashSet::default());
    while let Some(object) = waiting.pop() {
        if object.is_dynamic() && !cx.is_pooled(object) && seen.insert(object) {
            cx.pooling.adopt(cx.prepared.globals(), object);
            waiting.extend(
                state
                    .memory
                    .get(cx.tracker, object)
                    .iter()
                    .flat_map(|block| block.contents.targets().objects().collect::<Vec<_>>()),
            );
        }
    }
}

/// The contents, with the names that the shared objects in them have once they are pooled.
fn with_pooled_targets<'c>(cx: &mut Context, state: &State, contents: &'c Contents) -> Cow<'c, Contents> {
    let (targets, mut contents) = (contents.targets(), Cow::Borrowed(contents));
    adopt_reachable(cx, state, targets.objects());
    for from in targets.objects().filter(|object| object.is_dynamic() && !cx.is_pooled(*object)) {
        if state.memory.get(cx.tracker, from).is_none_or(|block| !block.shared.no) {
            let rename = Rename { from, to: vec![from.aged(Age::Shared)], may_dangle: false };
            contents = Cow::Owned(contents.map(|value| rename.apply(value)));
        }
    }
    contents
}

pub fn catch_up_with_pool(cx: &mut Context, state: &mut State, object: ObjectId) {
    show_pool(cx, state);
    let escaped = state.memory.get(cx.tracker, object).filter(|block| objects::has_escaped(cx, object, block));
    if let Some(bytes) = escaped.map(|block| block.max_bytes)
        && cx.pooling.pool.has_wild_writes
        && cx.pooling.scrambled.insert(object)
    {
        let any = Contents::filled(cx.prepared.statics.order, Value::any(8), bytes);
        write_to_pool(cx, state, object, &any, false);
    }
}

/// Another thread may store an address in the object at this very moment.
pub fn has_racing_publisher(cx: &Context, state: &State, object: ObjectId) -> bool {
    let own = &state.config;
    let mut publishers = cx.pooling.pool.publishers.get(&object).into_iter().flatten();
    publishers.any(|(thread, its)| cx.others.ancestry().can_coexist((cx.thread, own), (*thread, its)))
}

pub fn write_to_pool(cx: &mut Context, state: &mut State, object: ObjectId, written: &Contents, frees: bool) {
    if !cx.is_alone(state) && written.targets().objects().any(ObjectId::is_dynamic) {
        let publisher = (cx.thread, state.config.clone());
        cx.pooling.pool.add_publisher(object, publisher);
    }
    let written = &*with_pooled_targets(cx, state, written);
    let is_news = |block: &Block| frees && !block.alive.no || !written.leq(&block.contents);
    grow_pool(cx, state, object, |known, how| {
        let mut block = known.filter(|block| is_news(block))?.clone();
        block.contents.merge_with(written, how);
        block.alive.no |= frees;
        Some(block)
    });
}

pub fn add_to_pool(cx: &mut Context, state: &mut State, object: ObjectId, block: &Block) {
    let born = Block::new(
        with_pooled_targets(cx, state, &block.contents).into_owned(),
        block.min_bytes,
        block.max_bytes,
        Maybe::YES,
    );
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
    let Pooling { pool, growths, .. } = &mut cx.pooling;
    let count = growths.entry((object, cx.here.loc)).or_insert(0);
    let how = Merge::after(*count, JOINS_BEFORE_WIDENING, WIDENINGS, &cx.guide.hints);
    if let Some(block) = grown(pool.memory.get(object).map(Arc::as_ref), how) {
        *count += 1;
        pool.memory.insert(object, block);
    }
    show_pool(cx, state);
}
