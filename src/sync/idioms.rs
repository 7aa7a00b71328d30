//! Synchronization that a program builds from plain memory, or gets from the order in which its threads start.
//!
//! Each costs time, and most candidates are none. So a first analysis finds them, and the next one uses them.

use std::collections::BTreeMap;

use super::{Lock, ThreadId};
use crate::domain::ObjectId;
use crate::memory::Span;

/// Some bytes of a global.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Word {
    pub object: ObjectId,
    pub span: Span,
}

#[derive(Clone, Default, PartialEq, Eq)]
pub struct Idioms {
    /// Whoever changes one from zero in one step owns it, until that thread clears it. A use that breaks this is noted.
    pub flag_locks: Vec<Word>,
    /// Those of them that an atomic operation takes.
    pub spin_locks: Vec<Word>,
    /// Those of them that some use breaks. They protect nothing, but who holds one still matters to deadlocks.
    pub broken_locks: Vec<Word>,
    /// None is cleared while other threads run, and each is set by a release or under a mutex. So what a thread does
    /// while one is certainly zero comes before what another does once it has seen it set.
    pub signals: Vec<Word>,
    /// Each only grows, under a mutex, by at least so much at a time. So no two threads draw the same numbers.
    pub dispensers: Vec<(Word, u64)>,
    /// Under strict priorities, threads that start at once run one after another, each up to its first blocking point.
    /// These are the first of them, in that order.
    pub leaders: Vec<ThreadId>,
    /// How many leaders have had their turn when each thread first runs.
    pub turns: BTreeMap<ThreadId, u16>,
}

/// What a write does to its word, as far as an idiom cares.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    #[default]
    Plain,
    /// It may change it from zero in one step.
    Takes,
    /// It adds at least so much in one step, and does not wrap.
    Counts(u64),
}

/// A point whose memory other threads go on from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Handoff {
    /// The setting of this signal.
    Signal(usize),
    /// The first blocking point of this leader.
    Opening(u16),
}

/// Where a point lies in the order that the idioms give.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Progress {
    /// One bit for each signal that is certainly still zero.
    pub before: u32,
    /// For each that it has seen set. What others wrote before that is in its own copy.
    pub after: u32,
    pub turn: u16,
}

impl Word {
    pub fn lock(self) -> Lock {
        Lock { object: self.object, offset: self.span.first }
    }

    pub fn is_hit(self, object: ObjectId, span: &Span) -> bool {
        self.object == object && self.span.overlaps(span)
    }
}

impl Idioms {
    pub const MOST_SIGNALS: usize = u32::BITS as usize;
}

impl Role {
    /// For one place in the source, over all contexts.
    pub fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::Counts(own), Self::Counts(its)) => Self::Counts(own.min(its)),
            (Self::Takes, _) | (_, Self::Takes) => Self::Takes,
            _ => Self::Plain,
        }
    }
}

impl Progress {
    pub fn join(self, other: Self) -> Self {
        Self { before: self.before & other.before, after: self.after & other.after, turn: self.turn.min(other.turn) }
    }
}
