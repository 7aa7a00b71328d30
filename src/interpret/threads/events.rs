//! What a thread does that only a comparison with the other threads can judge.

use super::Claim;
use crate::domain::Value;
use crate::interpret::Interpreter;
use crate::interpret::state::State;
use crate::ir::Loc;
use crate::sync::{Config, Mode, Mutex, ThreadId};

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Event {
    pub loc: Loc,
    pub kind: EventKind,
    pub config: Config,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum EventKind {
    Destroys(Mutex),
    /// It uses a mutex whose bytes may say that it is destroyed.
    UsesDestroyed(Mutex),
    /// The same two for a kernel's object of any kind, by its handle.
    Deletes(Mutex),
    UsesDeleted(Mutex),
    /// It uses a handle that names this kernel object, or is null.
    UsesMissing(Mutex),
    /// It copies memory in which a synchronization object lies.
    CopiesObject,
    /// It uses one whose bytes may say that it is a copy.
    UsesCopy(Mutex),
    /// It writes the first byte of what it holds, or frees it. That may be a word which serves as a lock.
    OverwritesHeld(Mutex),
    FreesHeld(Mutex),
    WaitsWith {
        condition: Mutex,
        mutex: Mutex,
    },
    /// It may ask again for a read lock that it holds, and waiting writers go first.
    ReadsBehindWriters(Mutex),
    Claims(Claim),
    /// It cancels, signals or configures a thread that has one instance.
    RefersTo(ThreadId),
    /// It posts a semaphore, or wakes those who wait for a message or an event.
    Posts(Mutex),
    /// Under priorities: it enters this configuration.
    Runs,
    /// Under priorities: it may wait with no time limit, and the holder may not inherit its priority.
    WaitsWithoutLending(Mutex, Mode),
}

impl Interpreter<'_> {
    /// A handle that is certainly null stays so, and fails where it is followed.
    pub(in crate::interpret) fn check_handle(&mut self, state: &State, handle: Value) -> Value {
        let numbers = handle.number_bits();
        if !numbers.may_be_zero() || !handle.targets.has_addresses() {
            return handle;
        }
        self.record_event(state, EventKind::UsesMissing(Mutex::named_by(&handle)));
        handle.with_int(numbers.without(0))
    }

    pub(in crate::interpret) fn record_event(&mut self, state: &State, kind: EventKind) {
        if self.recording {
            let event = Event { loc: self.here.loc, kind, config: state.config.clone() };
            self.summary.events.entry(event).or_insert_with(|| self.calls.path());
        }
    }
}
