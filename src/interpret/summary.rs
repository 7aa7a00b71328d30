//! What the analysis of one thread yields.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Verdict;
use crate::domain::{Hints, ObjectId, Origin};
use crate::finding::{AssumptionKind, Rule};
use crate::ir::{FunctionId, Loc, Operand, Sign};
use crate::memory::Spans;
use crate::sync::{
    Births, Config, Creation, Exit, Facts, Handoff, Interferences, Mode, Mutex, Ownership, Pool, Role, Start, ThreadId,
    ThreadSet, View, Word,
};

#[derive(Default)]
pub struct ThreadSummary {
    pub interferences: Interferences,
    pub births: Births,
    pub pool: Option<Pool>,
    pub facts: Facts,
    pub starts: BTreeMap<ThreadId, Start>,
    pub exit: Option<Exit>,
    pub handoffs: BTreeMap<Handoff, Start>,
    /// Flag locks that it may clear without owning them, or with no release.
    pub broken_locks: FxHashSet<Word>,
    /// The configurations in which it starts the declared threads.
    pub launches: FxHashSet<Config>,
    /// Creations that the environment did not know. New threads are numbered on from those that it did.
    pub created: Vec<(ThreadId, Creation)>,
    pub hints: Hints,

    /// The objects that it may touch once another thread has been created.
    pub touched: FxHashSet<ObjectId>,
    /// The objects whose interferences it looked at.
    pub consulted: FxHashSet<ObjectId>,
    /// What it has seen of other threads' writes to each object, in each of its configurations.
    pub views: FxHashMap<ObjectId, Vec<(Config, Arc<View>)>>,
    /// The objects of which it asked who writes which bytes, itself included.
    pub consulted_writers: FxHashSet<ObjectId>,
    /// The objects that it copies from, where it matters whether synchronization objects lie in them.
    pub copied: FxHashSet<ObjectId>,
    /// It looked at the interferences on all objects.
    pub consults_all: bool,
    pub consults_handoffs: bool,
    /// The threads whose end it looked at.
    pub joined: ThreadSet,

    pub accesses: FxHashMap<Access, Accessed>,
    pub waits: FxHashMap<Wait, CallPath>,
    pub events: FxHashMap<super::Event, CallPath>,
    pub checks: FxHashMap<(Loc, Rule), Verdict>,
    pub assumptions: FxHashMap<(AssumptionKind, String), Loc>,
    pub gaps: FxHashSet<(String, Loc)>,
    /// The functions whose addresses it gives away, each with the first place.
    pub escapes: FxHashMap<Sign, Loc>,
    pub reached: FxHashSet<FunctionId>,
    pub observations: super::observe::Observations,
    /// Where the values that it writes to shared memory came from.
    pub written: FxHashMap<Loc, Origin>,
    pub effort: u64,
    /// It was cut short, and says nothing.
    pub is_over_budget: bool,
}

impl ThreadSummary {
    pub(super) fn keep_views(&mut self, views: FxHashMap<(Config, ObjectId), Arc<View>>) {
        for ((config, object), view) in views {
            let known = self.views.entry(object).or_default();
            known.retain(|(own, _)| *own != config);
            known.push((config, view));
        }
    }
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
