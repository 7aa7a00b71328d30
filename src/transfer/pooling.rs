//! A thread's copy of the pool.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::domain::ObjectId;
use crate::ir::Loc;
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
}
