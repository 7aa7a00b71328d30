//! The last resort for shared memory: one block for each object, which covers its contents at all times.
//!
//! States then hold only what is private, so loops and calls no longer have to settle on the whole heap.

use std::collections::BTreeMap;

use super::{Config, ThreadId};
use crate::domain::{Age, ObjectId, Storage};
use crate::memory::Memory;

#[derive(Clone, Default)]
pub struct Pool {
    pub memory: Memory,
    /// Some thread writes through an unknown pointer.
    pub has_wild_writes: bool,
    /// Who stores the addresses of blocks and variables in each object while other threads run.
    pub publishers: BTreeMap<ObjectId, Vec<(ThreadId, Config)>>,
}

impl Pool {
    /// Whether it is new.
    pub fn add_publisher(&mut self, object: ObjectId, publisher: (ThreadId, Config)) -> bool {
        let known = self.publishers.entry(object).or_default();
        let is_new = !known.contains(&publisher);
        known.extend(is_new.then_some(publisher));
        is_new
    }

    /// Globals, and other objects once they are published.
    pub fn takes(object: ObjectId) -> bool {
        match object.storage() {
            Storage::Static => (object.site() as usize) < ObjectId::MAX_SITES,
            Storage::Heap | Storage::Stack => object.age() == Age::Crowd,
            Storage::Thread => false,
        }
    }
}
