//! The single things that a thread is seen to do: checks, accesses, waits and events.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::domain::{ObjectId, Origin, Value};
use crate::ir::{BlockId, FunctionId, Loc, Operand, ValueId};
use crate::memory::Spans;
use crate::sync::{Config, Mode, Mutex, Ownership, Role, ThreadId};

#[derive(Clone, Default)]
pub struct Verdict {
    pub may_pass: bool,
    /// From the first context in which it may fail.
    pub failure: Option<Box<(Complaint, CallPath)>>,
}

#[derive(Clone)]
pub struct Complaint {
    /// The headline where the check may fail, and where it always does.
    pub may: String,
    pub does: String,
    pub label: String,
    pub origin: Origin,
}

impl Complaint {
    pub fn new(subject: &str, (may, does): (&str, &str), rest: &str) -> Self {
        let headline = |verb| format!("{subject} {verb} {rest}").trim_end().to_owned();
        Self { may: headline(may), does: headline(does), label: String::new(), origin: Origin::Own }
    }

    pub fn plain(message: &str) -> Self {
        Self { may: message.to_owned(), does: message.to_owned(), label: String::new(), origin: Origin::Own }
    }

    pub fn label(self, label: String) -> Self {
        Self { label, ..self }
    }

    pub fn blame(self, value: &Value) -> Self {
        Self { origin: self.origin.or(value.provenance.origin), ..self }
    }
}

#[derive(Default)]
pub struct Observations {
    pub blocks: FxHashSet<(FunctionId, BlockId)>,
    pub values: FxHashMap<(Loc, FunctionId, Subject), Value>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Subject {
    Register(ValueId),
    /// So many bytes at this address, as they are read or written.
    Memory(Operand, u64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum AccessKind {
    Read,
    Write,
    AtomicRead,
    AtomicWrite,
    Free,
    /// A model's own bookkeeping. It interferes, but never races.
    Silent,
}

impl AccessKind {
    pub fn writes(self) -> bool {
        matches!(self, Self::Write | Self::AtomicWrite | Self::Free)
    }

    pub fn is_atomic(self) -> bool {
        matches!(self, Self::AtomicRead | Self::AtomicWrite)
    }
}

/// What the hardware makes of an access.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Manner {
    Plain,
    /// It is volatile, and one instruction on a microcontroller's only core.
    Word,
    Device,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Access {
    pub object: ObjectId,
    pub loc: Loc,
    pub kind: AccessKind,
    pub manner: Manner,
    pub config: Config,
    pub ownership: Option<Ownership>,
}

pub struct Accessed {
    pub spans: Spans,
    pub role: Role,
    pub path: CallPath,
    /// The address as the program has it, with the number of bytes.
    pub address: Option<(FunctionId, Operand, u64)>,
    /// The operands that it stores. A macro may have several stores at one position.
    pub stored: Vec<(FunctionId, Operand)>,
    /// The size of a load or store. `None` for a copy or a call.
    pub width: Option<u64>,
    /// The library function that makes the access.
    pub library: Option<FunctionId>,
}

impl Accessed {
    /// Takes in the same access in another context.
    pub fn absorb(&mut self, more: Self) {
        self.spans.extend(&more.spans);
        let widest = more.width.or_else(|| more.spans.iter().map(|span| span.bytes).max()).unwrap_or(0);
        self.width = self.width.map(|width| width.max(widest));
        for stored in more.stored {
            self.stored.extend((!self.stored.contains(&stored)).then_some(stored));
        }
        self.role = self.role.join(more.role);
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Awaited {
    Mutex(Mutex, Mode),
    Thread(ThreadId),
    /// The handle is unknown.
    AnyThread,
    /// What other threads do at this address.
    Others(Mutex, Need),
    /// The thread has ended, and will never release what it holds.
    Nothing,
    /// The thread goes on or waits for ever, and will never release what it holds.
    Never,
}

/// What ends a wait for something other than a mutex or a thread.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Need {
    /// A write by any one thread to the memory that a loop polls.
    Write,
    /// A post of a semaphore, a message or an event by any one thread.
    Post,
    /// The release of a spin lock whose holder is not known.
    Release,
    /// The arrival of every other thread at a barrier.
    Arrival,
}

impl Awaited {
    /// Whatever other threads do, it keeps what it holds.
    pub fn is_final(&self) -> bool {
        matches!(self, Self::Nothing | Self::Never)
    }
}

/// A point at which a thread may wait for ever.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Wait {
    pub loc: Loc,
    pub awaited: Awaited,
    pub config: Config,
}

/// The calls in progress, innermost first.
#[derive(Clone, Default)]
pub struct CallPath(Option<Arc<(Loc, CallPath)>>);

impl CallPath {
    pub fn through(&self, call: Loc) -> Self {
        Self(Some(Arc::new((call, self.clone()))))
    }

    pub fn calls(&self) -> impl Iterator<Item = Loc> {
        std::iter::successors(self.0.as_deref(), |(_, outer)| outer.0.as_deref()).map(|(call, _)| *call)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Claim {
    pub thread: ThreadId,
    pub is_join: bool,
    /// The handle names one instance of one thread.
    pub is_exact: bool,
}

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
