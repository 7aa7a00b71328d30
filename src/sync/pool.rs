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
    pub fn leq(&self, other: &Self) -> bool {
        let are_known = |(object, own): (&ObjectId, &Vec<_>)| {
            own.iter().all(|one| other.publishers.get(object).is_some_and(|known| known.contains(one)))
        };
        self.has_wild_writes <= other.has_wild_writes
            && self.memory.leq(&other.memory)
            && self.publishers.iter().all(are_known)
    }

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
