//! Where the program's synchronization objects lie: its locks, conditions, barriers, semaphores and once-controls.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Lock, Mutex};
use crate::domain::{Age, ObjectId};
use crate::memory::{Span, Spans};

#[derive(Clone, Default)]
pub struct SyncObjects {
    /// The first byte of each, by the latest name of the memory that it lies in.
    first_bytes: FxHashMap<ObjectId, Spans>,
    /// The controls of one-time initializations.
    pub once_controls: FxHashSet<Lock>,
}

impl SyncObjects {
    pub fn add(&mut self, object: ObjectId, first_byte: Span) {
        self.first_bytes.entry(object.aged(Age::Recent)).or_default().insert(first_byte);
    }

    pub fn first_bytes_in(&self, object: ObjectId) -> impl Iterator<Item = &Span> {
        self.first_bytes.get(&object.aged(Age::Recent)).into_iter().flat_map(Spans::iter)
    }

    /// A word that the program uses as a lock is none of them, nor is a kernel's handle.
    pub fn includes(&self, mutex: &Mutex) -> bool {
        let mut objects = mutex.objects().into_iter();
        objects.any(|object| self.first_bytes_in(object).any(|byte| mutex.may_start_in(object, byte)))
    }

    /// Tells `grew` the latest name of each object that has new ones.
    pub fn absorb(&mut self, more: &Self, mut grew: impl FnMut(ObjectId)) {
        self.once_controls.extend(&more.once_controls);
        for (object, spans) in &more.first_bytes {
            let known = self.first_bytes.entry(*object).or_default();
            if !spans.leq(known) {
                known.extend(spans);
                grew(*object);
            }
        }
    }
}
