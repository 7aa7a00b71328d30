//! What can go wrong where two accesses conflict, and when a microcontroller makes sure that nothing does.

use super::updates::Part;
use super::{Node, conflicts};
use crate::finding::{RaceKind, Scheduler};
use crate::summary::{AccessKind, Manner};
use crate::sync::Environment;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Hazard {
    Race(RaceKind),
    /// A race in C's sense, of accesses that are each one instruction.
    VolatileWord,
}

/// How a write loses an update. The earlier shows it better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Loss {
    CutShort,
    Overwritten,
    None,
}

pub(super) struct Judge<'a> {
    pub environment: &'a Environment,
    /// All accesses to the object.
    pub nodes: &'a [Node<'a>],
    /// The widest access that is never torn.
    pub word_bytes: u64,
}

impl Judge<'_> {
    /// For two accesses to the same bytes.
    pub fn hazard(&self, own: &Node, its: &Node) -> Option<Hazard> {
        let keeps_out = |owner: &Node, node: &Node| {
            let object = node.touches[0].access.object;
            owner.class.3.is_some_and(|ownership| ownership.excludes_holder(object, &node.span, node.class.2))
        };
        if !conflicts(self.environment, own.class, its.class) || keeps_out(own, its) || keeps_out(its, own) {
            return None;
        }
        let either = |test: &dyn Fn(&Node, &Node) -> bool| test(own, its) || test(its, own);
        let loss = self.loss(own, its);
        Some(Hazard::Race(match (own.manner, its.manner) {
            (Manner::Device, Manner::Device) if loss == Loss::CutShort => RaceKind::LostUpdate,
            (Manner::Device, Manner::Device) if either(&|one, _| self.is_wide(one)) => {
                if own.kind().writes() && its.kind().writes() {
                    RaceKind::ConflictingWrites
                } else {
                    RaceKind::TornRead
                }
            }
            (Manner::Device, _) | (_, Manner::Device) => return None,
            _ if either(&|one, _| one.kind() == AccessKind::Free) => RaceKind::EndOfLife,
            _ if loss != Loss::None => RaceKind::LostUpdate,
            (Manner::Word, Manner::Word) if either(&|read, update| self.precedes_reset(read, update)) => {
                RaceKind::LostUpdate
            }
            (Manner::Word, Manner::Word) => return Some(Hazard::VolatileWord),
            _ if own.kind().writes() && its.kind().writes() => RaceKind::ConflictingWrites,
            _ if !either(&|one, _| one.width().is_some_and(|width| width <= self.word_bytes)) => RaceKind::TornRead,
            _ => RaceKind::UnorderedRead,
        }))
    }

    pub fn loss(&self, own: &Node, its: &Node) -> Loss {
        if self.cuts_short(own, its) || self.cuts_short(its, own) {
            Loss::CutShort
        } else if self.overwrites(own, its) || self.overwrites(its, own) {
            Loss::Overwritten
        } else {
            Loss::None
        }
    }

    /// A load or store that takes several instructions.
    fn is_wide(&self, access: &Node) -> bool {
        access.width().is_some_and(|width| width > self.word_bytes)
    }

    /// The write can fall between the load and the store of an update.
    fn cuts_short(&self, write: &Node, update: &Node) -> bool {
        write.kind().writes()
            && update.part != Part::None
            && (self.environment.scheduler == Scheduler::Parallel || write.class.2.can_preempt(update.class.2))
    }

    /// The other access discards what an update has made.
    fn overwrites(&self, other: &Node, update: &Node) -> bool {
        update.part == Part::Store && other.kind() == AccessKind::Write && other.part == Part::None
    }

    /// The reader also overwrites the word, so an update between its read and that write is lost.
    fn precedes_reset(&self, read: &Node, update: &Node) -> bool {
        let threads = &self.environment.threads;
        !read.kind().writes()
            && self.nodes.iter().any(|reset| {
                reset.class.0 == read.class.0
                    && reset.span.overlaps(&update.span)
                    && self.overwrites(reset, update)
                    && threads
                        .overlap((reset.class.0, &reset.class.2.running), (update.class.0, &update.class.2.running))
            })
    }
}
