//! Facts about the whole program that one thread discovers and all must heed. They only ever grow.

use std::hash::Hash;

use rustc_hash::FxHashSet;

use super::{
    Aspect, Enabler, Key, KeySet, Level, Lock, LockInvariants, Mutex, Priority, Rank, SyncObjects, ThreadId, Topic,
};
use crate::domain::relation::Fact;
use crate::domain::{ObjectId, Storage};
use crate::ir::FunctionId;
use crate::memory::Span;

/// A thread that may lock a mutex, for the priority scheduler.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Contender {
    pub thread: ThreadId,
    pub mutex: Mutex,
    /// Its `Settings::reach` when it asks for the mutex.
    pub reach: Rank,
    /// The highest priority that it may lend to the holder.
    pub priority: Level,
}

/// Bytes whose address a device has been given, in every object of one site.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct DeviceBuffer {
    pub is_on_heap: bool,
    pub site: u32,
    pub span: Span,
}

impl DeviceBuffer {
    pub fn new(object: ObjectId, span: Span) -> Self {
        Self { is_on_heap: object.storage() == Storage::Heap, site: object.site(), span }
    }
}

/// One more entry for the field of `Facts` that has the like name.
pub enum Discovery {
    Summarized(ObjectId),
    Unordered(ObjectId),
    Repeated(ThreadId),
    Claimed(ThreadId),
    Succeeded(Option<ThreadId>),
    Cancelled(Option<ThreadId>),
    Restarted(Option<ThreadId>),
    Steered(Option<ThreadId>, Priority),
    ExitHandler(FunctionId),
    SignalHandler(ThreadId),
    Endless(ThreadId),
    Enabler(Enabler),
    DeviceBuffer(DeviceBuffer),
    Contender(Contender),
    BinarySemaphore(Mutex),
    CountingSemaphore(Mutex),
    LockInvariant(Lock, Fact),
    SyncObject(ObjectId, Span),
    OnceControl(Lock),
    Abandoned(Mutex),
}

#[derive(Clone, Default)]
pub struct Facts {
    /// Allocations of which several may be shared at once, so that each joins the shared summary when it is published.
    pub summarized: FxHashSet<ObjectId>,
    /// Objects whose address another thread reads with no synchronization, so that it may see them half built.
    pub unordered: FxHashSet<ObjectId>,
    /// Threads whose site may run more than once, so that their instances have different handles.
    pub repeated: FxHashSet<ThreadId>,
    /// Threads that are joined or detached.
    pub claimed: FxHashSet<ThreadId>,
    /// Threads after whose claim, if they have one, another may be created; `None` stands for all.
    pub succeeded: FxHashSet<Option<ThreadId>>,
    /// Threads that may end at any point; `None` stands for all.
    pub cancelled: FxHashSet<Option<ThreadId>>,
    /// Threads that may start again after their end; `None` stands for all.
    pub restarted: FxHashSet<Option<ThreadId>>,
    /// Threads whose priority another may set, or that another may suspend; `None` stands for all.
    pub steered: FxHashSet<(Option<ThreadId>, Priority)>,
    pub exit_handlers: FxHashSet<FunctionId>,
    /// Threads that stand for a signal handler.
    pub signal_handlers: FxHashSet<ThreadId>,
    /// Threads whose function has no caller to return to.
    pub endless: FxHashSet<ThreadId>,
    pub enablers: FxHashSet<Enabler>,
    pub device_buffers: FxHashSet<DeviceBuffer>,
    pub contenders: FxHashSet<Contender>,
    /// Semaphores that start at no more than one.
    pub semaphores: FxHashSet<Mutex>,
    /// Semaphores that may count above one, or that a thread may post without having taken them.
    pub counting_semaphores: FxHashSet<Mutex>,
    pub lock_invariants: LockInvariants,
    pub objects: SyncObjects,
    /// Locks that a thread may hold when it ends.
    pub abandoned: FxHashSet<Mutex>,
    /// Once-controls that the program may write while threads run, so that their routine may run again.
    pub reset_controls: FxHashSet<Lock>,
}

fn grow<T: Clone + Eq + Hash>(own: &mut FxHashSet<T>, more: &FxHashSet<T>) -> bool {
    let before = own.len();
    own.extend(more.iter().cloned());
    own.len() > before
}

impl Facts {
    pub fn add(&mut self, discovery: Discovery) {
        match discovery {
            Discovery::Summarized(object) => _ = self.summarized.insert(object),
            Discovery::Unordered(object) => _ = self.unordered.insert(object),
            Discovery::Repeated(thread) => _ = self.repeated.insert(thread),
            Discovery::Claimed(thread) => _ = self.claimed.insert(thread),
            Discovery::Succeeded(thread) => _ = self.succeeded.insert(thread),
            Discovery::Cancelled(thread) => _ = self.cancelled.insert(thread),
            Discovery::Restarted(thread) => _ = self.restarted.insert(thread),
            Discovery::ExitHandler(function) => _ = self.exit_handlers.insert(function),
            Discovery::SignalHandler(thread) => _ = self.signal_handlers.insert(thread),
            Discovery::Endless(thread) => _ = self.endless.insert(thread),
            Discovery::Enabler(enabler) => _ = self.enablers.insert(enabler),
            Discovery::DeviceBuffer(buffer) => _ = self.device_buffers.insert(buffer),
            Discovery::Contender(contender) => _ = self.contenders.insert(contender),
            Discovery::BinarySemaphore(semaphore) => _ = self.semaphores.insert(semaphore),
            Discovery::CountingSemaphore(semaphore) => _ = self.counting_semaphores.insert(semaphore),
            Discovery::OnceControl(control) => _ = self.objects.once_controls.insert(control),
            Discovery::Abandoned(mutex) => _ = self.abandoned.insert(mutex),
            Discovery::Steered(thread, priority) => _ = self.steered.insert((thread, priority)),
            Discovery::LockInvariant(lock, fact) => _ = self.lock_invariants.add(lock, &fact, false),
            Discovery::SyncObject(object, first_byte) => self.objects.add(object, first_byte),
        }
    }

    pub fn absorb(&mut self, more: &Self, grown: &mut KeySet) {
        self.lock_invariants
            .absorb(&more.lock_invariants, |object| grown.insert(Key::Of(object, Aspect::LockInvariants)));
        self.objects.absorb(&more.objects, |object| grown.insert(Key::Of(object, Aspect::SyncObjects)));
        for (own, more) in [(&mut self.summarized, &more.summarized), (&mut self.unordered, &more.unordered)] {
            more.iter().for_each(|object| grown.insert_if(own.insert(*object), Key::Of(*object, Aspect::Naming)));
        }
        let mut contenders: Vec<_> = more.contenders.iter().collect();
        contenders.sort_by_key(|new| std::cmp::Reverse((new.priority, new.reach)));
        for new in contenders {
            grown
                .insert_if(!self.is_outdone(new) && self.contenders.insert(new.clone()), Key::Whole(Topic::Contenders));
        }
        let tables = [
            (grow(&mut self.enablers, &more.enablers), Topic::Enablers),
            (grow(&mut self.abandoned, &more.abandoned), Topic::Abandoned),
            (grow(&mut self.repeated, &more.repeated), Topic::Repeated),
            (grow(&mut self.claimed, &more.claimed), Topic::Claims),
            (grow(&mut self.succeeded, &more.succeeded), Topic::Claims),
            (grow(&mut self.endless, &more.endless), Topic::Endless),
            (grow(&mut self.device_buffers, &more.device_buffers), Topic::DeviceBuffers),
            (grow(&mut self.cancelled, &more.cancelled), Topic::Cancelled),
            (grow(&mut self.restarted, &more.restarted), Topic::Restarted),
            (grow(&mut self.steered, &more.steered), Topic::Steered),
            (grow(&mut self.exit_handlers, &more.exit_handlers), Topic::ExitHandlers),
            (grow(&mut self.signal_handlers, &more.signal_handlers), Topic::SignalHandlers),
            (grow(&mut self.semaphores, &more.semaphores), Topic::Semaphores),
            (grow(&mut self.counting_semaphores, &more.counting_semaphores), Topic::Semaphores),
        ];
        tables.into_iter().for_each(|(has_grown, topic)| grown.insert_if(has_grown, Key::Whole(topic)));
    }

    /// Every thread that would have it as a rival already has one that asks as much.
    fn is_outdone(&self, new: &Contender) -> bool {
        let stronger = self
            .contenders
            .iter()
            .filter(|known| known.mutex == new.mutex && known.reach >= new.reach && known.priority >= new.priority);
        let mut threads = stronger.map(|known| known.thread);
        threads.next().is_some_and(|first| first == new.thread || threads.any(|other| other != first))
    }

    /// The bytes of the object that a device may write.
    pub fn device_buffers_in(&self, object: ObjectId) -> impl Iterator<Item = Span> {
        let own = self.device_buffers.iter().filter(move |buffer| **buffer == DeviceBuffer::new(object, buffer.span));
        own.map(|buffer| buffer.span)
    }

    /// A later thread may get the same handle.
    pub fn may_pass_on_handle(&self, thread: ThreadId) -> bool {
        self.claimed.contains(&thread) && [None, Some(thread)].iter().any(|thread| self.succeeded.contains(thread))
    }

    pub fn may_be_restarted(&self, thread: ThreadId) -> bool {
        self.restarted.contains(&None) || self.restarted.contains(&Some(thread))
    }

    pub fn may_be_cancelled(&self, thread: ThreadId) -> bool {
        self.cancelled.contains(&None) || self.cancelled.contains(&Some(thread))
    }

    /// The thread's own priority, with all that others may do to it.
    pub fn steer(&self, thread: ThreadId, own: Priority) -> Priority {
        if own.is_of_handler() {
            return own;
        }
        let changes = self.steered.iter().filter(|(target, _)| target.is_none_or(|target| target == thread));
        changes.fold(own, |priority, (_, change)| priority.join(*change))
    }
}
