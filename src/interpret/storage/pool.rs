//! A thread's copy of the pool. It grows as the thread runs, and the rounds go on until no thread adds to it.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::domain::{Merge, ObjectId, Value};
use crate::interpret::Interpreter;
use crate::interpret::state::State;
use crate::ir::Loc;
use crate::memory::{Block, Contents, Maybe, Span};
use crate::sync::{Effect, Pool, View};

/// What one statement writes to one object is widened once it has been news this often.
const JOINS_BEFORE_WIDENING: u32 = 2;
const WIDENINGS: u32 = 2;

pub(in crate::interpret) struct Pooling {
    pub pool: Pool,
    growths: FxHashMap<(ObjectId, Loc), u32>,
    scrambled: FxHashSet<ObjectId>,
    /// Any byte of a pooled object may change at any moment, to what its block already has.
    pub(super) view: Arc<View>,
}

impl Pooling {
    pub fn new(pool: Pool, nothing: Contents) -> Self {
        let weak = Some(Effect { contents: nothing, spans: Span::WHOLE.into(), frees: false });
        let view = Arc::new(View { weak, ..View::default() });
        Self { pool, growths: FxHashMap::default(), scrambled: FxHashSet::default(), view }
    }
}

impl Interpreter<'_> {
    pub(in crate::interpret) fn is_pooled(&self, object: ObjectId) -> bool {
        self.pooling.is_some() && Pool::takes(object)
    }

    /// Calls do not depend on the pool: where it grows, the whole thread runs again.
    pub(in crate::interpret) fn drop_pooled_from_footprint(&mut self) {
        if self.pooling.is_some() {
            self.footprint.objects.retain(|object, _| !Pool::takes(*object));
        }
    }

    pub(in crate::interpret) fn show_pool(&self, state: &mut State) {
        self.pooling.iter().for_each(|pooling| state.memory.fall_back_on(&pooling.pool.memory));
    }

    pub(super) fn catch_up_with_pool(&mut self, state: &mut State, object: ObjectId) {
        self.show_pool(state);
        let escaped = state.memory.get(object).filter(|block| self.has_escaped(object, block));
        if let Some((pooling, bytes)) = self.pooling.as_mut().zip(escaped.map(|block| block.max_bytes))
            && pooling.pool.has_wild_writes
            && pooling.scrambled.insert(object)
        {
            let any = Contents::filled(self.prepared.statics.order, Value::any(8), bytes);
            self.write_to_pool(state, object, &any, false);
        }
    }

    /// Another thread may store an address in the object at this very moment.
    pub(super) fn has_racing_publisher(&self, state: &State, object: ObjectId) -> bool {
        let own = &state.config;
        let mut publishers = self.pooling.iter().filter_map(|pooling| pooling.pool.publishers.get(&object)).flatten();
        publishers.any(|(thread, its)| {
            !own.excludes(its) && self.threads.overlap((self.thread, &own.running), (*thread, &its.running))
        })
    }

    pub(super) fn write_to_pool(&mut self, state: &mut State, object: ObjectId, written: &Contents, frees: bool) {
        if !self.is_alone(state) && written.targets().objects().any(ObjectId::is_dynamic) {
            let publisher = (self.thread, state.config.clone());
            self.pooling.iter_mut().for_each(|pooling| _ = pooling.pool.add_publisher(object, publisher.clone()));
        }
        let is_news = |block: &Block| frees && !block.alive.no || !written.leq(&block.contents);
        self.grow_pool(state, object, |known, how| {
            let mut block = known.filter(|block| is_news(block))?.clone();
            block.contents.merge_with(written, how);
            block.alive.no |= frees;
            Some(block)
        });
    }

    pub(super) fn add_to_pool(&mut self, state: &mut State, object: ObjectId, block: &Block) {
        let born = Block::new(block.contents.clone(), block.min_bytes, block.max_bytes, Maybe::YES);
        self.grow_pool(state, object, |known, how| match known {
            Some(known) => (!born.leq(known)).then(|| known.merge(&born, how)),
            None => Some(born),
        });
    }

    fn grow_pool(
        &mut self,
        state: &mut State,
        object: ObjectId,
        grown: impl FnOnce(Option<&Block>, Merge) -> Option<Block>,
    ) {
        let Some(Pooling { pool, growths, .. }) = &mut self.pooling else { return };
        let count = growths.entry((object, self.here.loc)).or_insert(0);
        let how = Merge::after(*count, JOINS_BEFORE_WIDENING, WIDENINGS, &self.summary.hints);
        if let Some(block) = grown(pool.memory.get(object).map(Arc::as_ref), how) {
            *count += 1;
            pool.memory.insert(object, block);
        }
        self.show_pool(state);
    }
}
