//! Tracked reads of the facts about the whole program. `sync::Facts` tells what each means.

use rustc_hash::FxHashSet;

use super::tracker::Tracker;
use crate::domain::{Age, ObjectId};
use crate::ir::FunctionId;
use crate::memory::Span;
use crate::sync::{Aspect, Contender, Enabler, Facts, Key, Lock, LockInvariant, Mutex, Priority, ThreadId, Topic};

#[derive(Clone, Copy)]
pub struct KnownFacts<'a> {
    pub(super) facts: &'a Facts,
    pub(super) tracker: &'a Tracker,
}

impl<'a> KnownFacts<'a> {
    fn get(self, key: Key) -> &'a Facts {
        self.tracker.consult(key);
        self.facts
    }

    pub fn is_summarized(self, object: ObjectId) -> bool {
        self.get(Key::Of(object, Aspect::Naming)).summarized.contains(&object)
    }

    pub fn is_unordered(self, object: ObjectId) -> bool {
        self.get(Key::Of(object, Aspect::Naming)).unordered.contains(&object)
    }

    pub fn may_pass_on_handle(self, thread: ThreadId) -> bool {
        self.get(Key::Whole(Topic::Claims)).may_pass_on_handle(thread)
    }

    pub fn may_be_cancelled(self, thread: ThreadId) -> bool {
        self.get(Key::Whole(Topic::Cancelled)).may_be_cancelled(thread)
    }

    pub fn may_be_restarted(self, thread: ThreadId) -> bool {
        self.get(Key::Whole(Topic::Restarted)).may_be_restarted(thread)
    }

    pub fn steer(self, thread: ThreadId, own: Priority) -> Priority {
        self.get(Key::Whole(Topic::Steered)).steer(thread, own)
    }

    pub fn exit_handlers(self) -> &'a FxHashSet<FunctionId> {
        &self.get(Key::Whole(Topic::ExitHandlers)).exit_handlers
    }

    pub fn is_signal_handler(self, thread: ThreadId) -> bool {
        self.get(Key::Whole(Topic::SignalHandlers)).signal_handlers.contains(&thread)
    }

    pub fn is_endless(self, thread: ThreadId) -> bool {
        self.get(Key::Whole(Topic::Endless)).endless.contains(&thread)
    }

    pub fn enablers(self) -> &'a FxHashSet<Enabler> {
        &self.get(Key::Whole(Topic::Enablers)).enablers
    }

    pub fn device_buffers_in(self, object: ObjectId) -> impl Iterator<Item = Span> + use<'a> {
        self.get(Key::Whole(Topic::DeviceBuffers)).device_buffers_in(object)
    }

    pub fn contenders(self) -> &'a FxHashSet<Contender> {
        &self.get(Key::Whole(Topic::Contenders)).contenders
    }

    pub fn starts_binary(self, semaphore: &Mutex) -> bool {
        self.get(Key::Whole(Topic::Semaphores)).semaphores.contains(semaphore)
    }

    pub fn counting_semaphores(self) -> &'a FxHashSet<Mutex> {
        &self.get(Key::Whole(Topic::Semaphores)).counting_semaphores
    }

    pub fn lock_invariants(self, object: ObjectId) -> &'a [LockInvariant] {
        self.get(Key::Of(object, Aspect::LockInvariants)).lock_invariants.on(object)
    }

    pub fn sync_objects_in(self, object: ObjectId) -> impl Iterator<Item = &'a Span> + use<'a> {
        self.get(Key::Of(object.aged(Age::Recent), Aspect::SyncObjects)).objects.first_bytes_in(object)
    }

    pub fn abandoned(self) -> &'a FxHashSet<Mutex> {
        &self.get(Key::Whole(Topic::Abandoned)).abandoned
    }

    pub fn may_be_reset(self, control: Lock) -> bool {
        self.get(Key::Whole(Topic::ResetControls)).reset_controls.contains(&control)
    }
}
