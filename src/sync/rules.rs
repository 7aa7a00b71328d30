//! The rules between threads: which points can be reached together, and which writes a reader sees.
//!
//! They are those of Miné's scheduled interference semantics, with the corrections that `docs/soundness.md` lists.

use super::{Config, Gate, ThreadId, ThreadTree};
use crate::finding::Scheduler;

/// A thread in one configuration.
pub type Point<'a> = (ThreadId, &'a Config);

/// How a write reaches other threads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channel {
    /// A weak interference: a value as it is written.
    Write,
    /// As `Write`, by an atomic operation that orders the thread's earlier writes before it.
    Release,
    /// A synchronized interference, which the paper's `out` makes: the value that a section leaves behind.
    Leaving(Gate),
}

/// When a reader may find a write's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sight {
    Hidden,
    /// Between any two of its steps.
    Always,
    /// Only as it passes the gate: the paper's `in`.
    Before(Gate),
}

/// Neither point comes before the other thread's creation or after its join.
pub fn overlap(threads: &ThreadTree, own: Point, its: Point) -> bool {
    threads.overlap((own.0, &own.1.running), (its.0, &its.1.running))
}

/// Two threads can be at these points at once, as far as their lives and their mutexes tell.
pub fn can_coexist(threads: &ThreadTree, own: Point, its: Point) -> bool {
    !own.1.excludes(its.1) && overlap(threads, own, its)
}

/// The paper's `intf`: the points can coexist, and no protocol puts one before the other.
pub fn are_concurrent(threads: &ThreadTree, own: Point, its: Point) -> bool {
    can_coexist(threads, own, its) && !own.1.is_ordered_with(its.1)
}

/// A step at one point can fall into the middle of a step at the other.
pub fn can_interleave(threads: &ThreadTree, scheduler: Scheduler, own: Point, its: Point) -> bool {
    are_concurrent(threads, own, its)
        && (scheduler == Scheduler::Parallel || own.1.can_preempt(its.1) || its.1.can_preempt(own.1))
}

pub fn sight(threads: &ThreadTree, scheduler: Scheduler, writer: Point, channel: Channel, reader: Point) -> Sight {
    let by_priority = || if writer.1.can_preempt(reader.1) { Sight::Always } else { Sight::Before(Gate::Processor) };
    match channel {
        _ if !are_concurrent(threads, reader, writer) => Sight::Hidden,
        Channel::Leaving(gate @ Gate::Mutex(lock)) if reader.1.imports_through(lock) => Sight::Before(gate),
        Channel::Leaving(Gate::Processor) => by_priority(),
        Channel::Leaving(_) => Sight::Hidden,
        Channel::Write | Channel::Release if scheduler == Scheduler::Parallel => Sight::Always,
        // A reader that cannot cut the writer short sees only what the writer leaves when it blocks.
        Channel::Write | Channel::Release if reader.1.can_preempt(writer.1) => by_priority(),
        Channel::Write | Channel::Release => Sight::Hidden,
    }
}
