//! Merges what the threads did into the environment, and notes what has grown.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Solver;
use crate::domain::{Merge, ObjectId};
use crate::memory::Span;
use crate::solve::sharing;
use crate::summary::{AccessKind, ThreadSummary};
use crate::sync::{Handoff, Pace, ThreadId, ThreadSet, Users};

/// A thread's first or last memory, or a birth, is widened once it has grown this often.
const JOINS_BEFORE_WIDENING: u32 = 2;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Part {
    Start(ThreadId),
    Exit(ThreadId),
    Handoff(Handoff),
    Birth(ObjectId),
    Pooled(ObjectId),
}

/// What grew in one round.
#[derive(Default)]
pub(super) struct News {
    pub everything: bool,
    pub handoffs: bool,
    /// Each with the threads that write it.
    pub objects: FxHashMap<ObjectId, ThreadSet>,
    /// Those of them that have a new writer, or are written in new bytes.
    pub spread: FxHashSet<ObjectId>,
    /// Objects of which a fact is new, for their writers too.
    /// Those in which more synchronization objects are known to lie.
    pub operated: FxHashSet<ObjectId>,
    pub facts: FxHashSet<ObjectId>,
    /// Globals that were taken for private.
    pub shared: Vec<ObjectId>,
    pub pooled: usize,
    pub starts: ThreadSet,
    /// Threads whose end, or whose writes, have grown.
    pub ends: ThreadSet,
}

impl Solver<'_> {
    /// Whether it widened anything.
    pub(super) fn absorb(&mut self, thread: ThreadId, summary: &ThreadSummary, news: &mut News) -> bool {
        let (hints, widenings) = (&self.hints, self.controls.budget.widening.rounds_with_thresholds);
        let (environment, growths) = (&mut self.environment, &mut self.growths);
        let mut has_widened = false;
        environment.interferences.accumulate(
            &summary.interferences,
            hints,
            (self.controls.budget.widening.patience, widenings),
            |object| self.paces.get(&object).copied().unwrap_or(Pace::Usual),
            |object, growth| {
                news.objects.entry(object).or_default().insert(thread);
                news.ends.insert(thread);
                news.everything |= [ObjectId::ANYWHERE, ObjectId::ARGUMENT_VECTOR].contains(&object);
                news.spread.extend(growth.has_spread.then_some(object));
                has_widened |= growth.is_widened;
            },
        );
        let mut grow = |part: Part| {
            let count = growths.entry(part).or_insert(0);
            let how = Merge::after(*count, JOINS_BEFORE_WIDENING, widenings, hints);
            *count += 1;
            has_widened |= how.widens();
            how
        };
        for (child, start) in &summary.starts {
            let (known, was_multiple) = (environment.starts.get(child), environment.is_multiple(*child));
            if known.is_none_or(|known| !start.leq(known)) {
                let grown = known.map_or_else(|| start.clone(), |known| known.merge(start, grow(Part::Start(*child))));
                if known.is_some_and(|known| known.config != grown.config) {
                    news.ends.insert(*child);
                }
                environment.starts.insert(*child, grown);
                news.starts.insert(*child);
                news.everything |= environment.is_multiple(*child) != was_multiple;
            }
        }
        for (handoff, start) in &summary.handoffs {
            let known = environment.handoffs.get(handoff);
            if known.is_none_or(|known| !start.leq(known)) {
                let grown =
                    known.map_or_else(|| start.clone(), |known| known.merge(start, grow(Part::Handoff(*handoff))));
                environment.handoffs.insert(*handoff, grown);
                news.handoffs = true;
            }
        }
        let known = environment.exits.get(&thread);
        if let Some(exit) = summary.exit.as_ref().filter(|exit| known.is_none_or(|known| !exit.leq(known))) {
            let grown = known.map_or_else(|| exit.clone(), |known| known.merge(exit, grow(Part::Exit(thread))));
            environment.exits.insert(thread, grown);
            news.ends.insert(thread);
        }
        for (object, birth) in summary.births.iter() {
            if !environment.births.covers(object, birth) {
                environment.births.add(object, birth, grow(Part::Birth(object)));
                news.everything = true;
            }
        }
        if let Some((known, grown)) = environment.pool.as_mut().zip(summary.pool.as_ref()) {
            news.everything |= grown.has_wild_writes && !std::mem::replace(&mut known.has_wild_writes, true);
            for (object, publishers) in &grown.publishers {
                publishers.iter().for_each(|one| news.everything |= known.add_publisher(*object, one.clone()));
            }
            grown.memory.for_each_changed_from(&known.memory.clone(), |object, block| {
                known.memory.absorb(object, block, grow(Part::Pooled(object)));
                news.pooled += 1;
                news.everything = true;
            });
        }
        environment.facts.objects.absorb(&summary.facts.objects, |object| _ = news.operated.insert(object));
        // No call is known to depend on a pooled object.
        news.everything |= environment.pool.is_some() && !news.operated.is_empty();
        news.everything |= environment.facts.absorb(&summary.facts, |object| _ = news.facts.insert(object));
        has_widened
    }

    pub(super) fn note_reset_controls(&mut self, news: &mut News) {
        let facts = &mut self.environment.facts;
        if facts.objects.once_controls.is_empty() {
            return;
        }
        let accesses = self.summaries.values().flat_map(|summary| &summary.accesses);
        for (access, accessed) in accesses.filter(|(access, _)| access.kind.writes() && access.kind != AccessKind::Free)
        {
            for control in facts.objects.once_controls.iter().filter(|control| control.object == access.object) {
                let is_written = accessed.spans.overlaps(&Span::at(control.offset, 1));
                news.everything |= is_written && facts.reset_controls.insert(*control);
            }
        }
    }

    pub(super) fn note_users(&mut self, news: &mut News) {
        let (environment, sites) = (&mut self.environment, &self.prepared.program.sites);
        let mut joined = ThreadSet::default();
        self.summaries.values().for_each(|summary| joined.add_all(&summary.joined));
        for (thread, summary) in &self.summaries {
            let may_recur = sharing::may_start_again(environment, &joined, *thread);
            let users = if may_recur { Users::Several } else { sharing::users_of(environment, *thread) };
            news.shared.extend(summary.touched.iter().filter(|object| environment.sharing.add(**object, users)));
        }
        if self.summaries.values().any(|summary| summary.touched.contains(&ObjectId::ANYWHERE)) {
            let escaped =
                sites.iter().filter(|(_, site)| site.address_taken).map(|(site, _)| ObjectId::fixed(site.as_u32()));
            news.shared.extend(escaped.filter(|object| environment.sharing.add(*object, Users::Several)));
        }
    }
}
