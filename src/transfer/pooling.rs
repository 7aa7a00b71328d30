//! A thread's copy of the pool.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::domain::Age;
use crate::domain::ObjectId;
use crate::ir::Loc;
use crate::memory::Memory;
use crate::memory::{Contents, Span};
use crate::sync::{Effect, Pool, View};

pub struct Pooling {
    pub pool: Pool,
    pub growths: FxHashMap<(ObjectId, Loc), u32>,
    pub scrambled: FxHashSet<ObjectId>,
    /// Any byte of a pooled object may change at any moment, to what its block already has.
    pub view: Arc<View>,
}

impl Pooling {
    pub fn new(pool: Pool, nothing: Contents) -> Self {
        let weak = Some(Effect { contents: nothing, spans: Span::WHOLE.into(), frees: false });
        let view = Arc::new(View { weak, ..View::default() });
        Self { pool, growths: FxHashMap::default(), scrambled: FxHashSet::default(), view }
    }

    /// The object is pooled from the thread's next run on. What this run does with it after now is only a start.
    pub fn adopt(&mut self, globals: &Memory, object: ObjectId) {
        if object.is_dynamic() {
            self.pool.members.insert(object.aged(Age::Shared));
        } else if let Some(initial) = globals.get(object).filter(|_| !self.pool.has(object)) {
            self.pool.members.insert(object);
            self.pool.memory.insert(object, initial.clone());
        }
    }
}
