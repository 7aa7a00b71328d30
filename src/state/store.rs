//! The memory of a state. Whoever looks at an object or changes it leaves a trace with the tracker.

use std::sync::Arc;

use crate::domain::{Merge, ObjectId};
use crate::memory::{Block, Memory};
use crate::track::{Oversight, Tracker};

#[derive(Clone)]
pub struct Store(pub(super) Memory);

impl Store {
    #[inline]
    pub fn get(&self, tracker: &Tracker, object: ObjectId) -> Option<&Arc<Block>> {
        tracker.read(object);
        self.0.get(object)
    }

    pub fn get_mut(&mut self, tracker: &Tracker, object: ObjectId) -> Option<&mut Block> {
        tracker.write(object);
        self.0.get_mut(object)
    }

    pub fn insert(&mut self, tracker: &Tracker, object: ObjectId, block: impl Into<Arc<Block>>) {
        tracker.write(object);
        self.0.insert(object, block);
    }

    pub fn remove(&mut self, tracker: &Tracker, object: ObjectId) -> Option<Arc<Block>> {
        tracker.write(object);
        self.0.remove(object)
    }

    /// Joins the block into the object, or creates the object.
    pub fn absorb(&mut self, tracker: &Tracker, object: ObjectId, block: &Arc<Block>) {
        tracker.write(object);
        self.0.absorb(object, block, Merge::Join);
    }

    pub fn whole(&self, tracker: &Tracker) -> &Memory {
        tracker.read_all();
        &self.0
    }

    /// Only the objects that are then put in count as written.
    pub fn replace(&mut self, tracker: &Tracker, memory: Memory) -> Memory {
        tracker.read_all();
        std::mem::replace(&mut self.0, memory)
    }

    pub fn show_pool(&mut self, pool: &Memory) {
        self.0.show_pool(pool);
    }

    pub fn untracked(&self, _: Oversight) -> &Memory {
        &self.0
    }

    pub fn untracked_mut(&mut self, _: Oversight) -> &mut Memory {
        &mut self.0
    }
}
