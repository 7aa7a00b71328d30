//! The objects that are coarsened: each has one block, which covers its contents at all times.
//!
//! No state holds them, so loops and calls do not have to settle on them. All that one of them points to on the heap
//! or the stack is pooled too, since a pointer in the pool cannot follow an object that changes its name.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::{Config, ThreadId};
use crate::domain::{Age, ObjectId};
use crate::memory::Memory;

#[derive(Clone, Default)]
pub struct Pool {
    /// Globals, and the summaries of published objects. One of the latter has no block until an object joins it.
    pub members: FxHashSet<ObjectId>,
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
        self.members.is_subset(&other.members)
            && self.has_wild_writes <= other.has_wild_writes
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

    pub fn has(&self, object: ObjectId) -> bool {
        !self.members.is_empty() && self.members.contains(&object)
    }

    /// The object is pooled, or would have joined a pooled summary when it was published.
    pub fn replaces(&self, object: ObjectId) -> bool {
        self.has(if object.is_dynamic() { object.aged(Age::Shared) } else { object })
    }
}
