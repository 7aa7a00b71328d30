//! Thread handles. One is an address, which is concrete only if its thread has one instance in the whole execution.

use std::sync::Arc;

use crate::domain::{Age, Merge, ObjectId, Storage, Value};
use crate::interpret::Interpreter;
use crate::interpret::state::State;
use crate::memory::{Block, Contents, Maybe};
use crate::sync::ThreadId;

/// The threads that a handle may name, or `None` for any. Null names none.
pub(in crate::interpret) fn threads_named_by(handle: &Value) -> Option<Vec<ThreadId>> {
    let threads = handle.targets.objects().filter(|object| object.storage() == Storage::Thread);
    let mut threads: Vec<ThreadId> = threads.map(|object| ThreadId(object.thread())).collect();
    threads.sort_unstable();
    threads.dedup();
    (!handle.number_bits().may_be_nonzero() && !threads.is_empty()).then_some(threads)
}

impl Interpreter<'_> {
    pub(in crate::interpret) fn handle_of(&mut self, thread: ThreadId) -> Value {
        self.footprint.read(ObjectId::INSTANCES);
        self.summary.consulted.insert(ObjectId::INSTANCES);
        let is_repeated = self.environment.is_repeated(&self.threads, thread);
        Value::address(thread.object().aged(if is_repeated { Age::Crowd } else { Age::Recent }), self.offset(0))
    }

    /// The thread is claimed. Only of the exact joins of `main` does it show later whether a creation follows.
    pub(super) fn note_free_handle(&mut self, thread: ThreadId, is_exact_join: bool) {
        if self.recording {
            self.summary.facts.claimed.insert(thread);
            if !is_exact_join || self.thread != ThreadId::MAIN {
                self.summary.facts.succeeded.insert(Some(thread));
            }
        }
    }

    /// A thread is being created, and may get the handle of any that is gone.
    pub(super) fn note_taken_handle(&mut self, state: &State) {
        if self.recording && self.thread == ThreadId::MAIN {
            self.summary.facts.succeeded.extend(state.config.joined.iter().map(Some));
        } else if self.recording {
            self.summary.facts.succeeded.insert(None);
        }
    }

    /// The sides may be the handles of two threads, and yet be equal. No other thread gets that of `main`.
    pub(in crate::interpret) fn may_share_handle(&mut self, sides: [&Value; 2]) -> bool {
        let created = |side: &Value| {
            let threads = side.targets.objects().filter(|object| object.storage() == Storage::Thread);
            threads.map(|object| ThreadId(object.thread())).filter(|thread| *thread != ThreadId::MAIN).collect()
        };
        let [own, its]: [Vec<ThreadId>; 2] = sides.map(created);
        if own.iter().all(|own| its.iter().all(|its| own == its)) {
            return false;
        }
        self.footprint.read(ObjectId::CLAIMS);
        self.summary.consulted.insert(ObjectId::CLAIMS);
        own.iter().chain(&its).any(|thread| self.environment.facts.may_pass_on_handle(*thread))
    }

    /// Leaves an empty object in the creator's memory, which tells a later creation at the same site of this one.
    pub(super) fn count_instance(&mut self, state: &mut State, thread: ThreadId, is_many: bool) {
        let mark = thread.object().aged(Age::Old);
        if self.recording && (is_many || state.memory.get(mark).is_some()) {
            self.summary.facts.repeated.insert(thread);
        }
        self.footprint.write(mark);
        let block = Block::new(Contents::empty(self.prepared.statics.order), 0, 0, Maybe::NO);
        state.memory.absorb(mark, &Arc::new(block), Merge::Join);
    }
}
