//! Merges what the threads did into the environment, and notes what has grown.

use super::Solver;
use crate::domain::{Merge, ObjectId};
use crate::engine::WideningBudget;
use crate::memory::Span;
use crate::solve::sharing;
use crate::summary::{AccessKind, ThreadSummary};
use crate::sync::{Aspect, Handoff, Key, KeySet, Pace, ThreadId, ThreadSet, Topic, Users};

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

impl Part {
    pub fn thread(self) -> Option<ThreadId> {
        match self {
            Self::Start(thread) | Self::Exit(thread) => Some(thread),
            Self::Birth(object) => Some(ThreadId(object.thread())),
            Self::Handoff(_) | Self::Pooled(_) => None,
        }
    }
}

impl Solver<'_> {
    /// Whether it widened anything.
    pub(super) fn absorb(&mut self, thread: ThreadId, summary: &ThreadSummary, grown: &mut KeySet) -> bool {
        let WideningBudget { patience, rounds_with_thresholds: widenings, .. } = self.coarsening.widening_of(thread);
        let hints = &self.hints;
        let (environment, growths) = (&mut self.environment, &mut self.growths);
        let mut has_widened = false;
        environment.interferences.accumulate(
            &summary.interferences,
            hints,
            (patience, widenings),
            |object| self.paces.get(&object).copied().unwrap_or(Pace::Usual),
            |object, growth| {
                [Aspect::View, Aspect::Writes].into_iter().for_each(|aspect| grown.insert(Key::Of(object, aspect)));
                if growth.has_spread {
                    grown.insert(Key::Of(object, Aspect::Writers));
                    grown.insert(Key::Of(thread.object(), Aspect::Written));
                    grown.insert(Key::Whole(Topic::Written));
                    grown.insert_if(object == ObjectId::ANYWHERE, Key::Whole(Topic::WildWrites));
                }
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
                let merged = known.map_or_else(|| start.clone(), |known| known.merge(start, grow(Part::Start(*child))));
                let has_new_config = known.is_none_or(|known| known.config != merged.config);
                grown.insert_if(has_new_config, Key::Of(child.object(), Aspect::StartConfig));
                // A thread that turns coarse names its objects differently.
                grown.insert_if(
                    known.is_some_and(|known| known.is_isolated != merged.is_isolated),
                    Key::Whole(Topic::Pool),
                );
                environment.starts.insert(*child, merged);
                grown.insert(Key::Of(child.object(), Aspect::Start));
                grown.insert_if(
                    environment.is_multiple(*child) != was_multiple,
                    Key::Of(child.object(), Aspect::Instances),
                );
            }
        }
        for (handoff, start) in &summary.handoffs {
            let known = environment.handoffs.get(handoff);
            if known.is_none_or(|known| !start.leq(known)) {
                let merged =
                    known.map_or_else(|| start.clone(), |known| known.merge(start, grow(Part::Handoff(*handoff))));
                environment.handoffs.insert(*handoff, merged);
                grown.insert(Key::Whole(Topic::Handoffs));
            }
        }
        let known = environment.exits.get(&thread);
        if let Some(exit) = summary.exit.as_ref().filter(|exit| known.is_none_or(|known| !exit.leq(known))) {
            let merged = known.map_or_else(|| exit.clone(), |known| known.merge(exit, grow(Part::Exit(thread))));
            environment.exits.insert(thread, merged);
            grown.insert(Key::Of(thread.object(), Aspect::Exit));
        }
        for (object, birth) in summary.births.iter() {
            if !environment.births.covers(object, birth) {
                environment.births.add(object, birth, grow(Part::Birth(object)));
                grown.insert(Key::Whole(Topic::Births));
            }
        }
        let (known, more) = (&mut environment.pool, &summary.pool);
        more.members.iter().for_each(|object| grown.insert_if(known.members.insert(*object), Key::Whole(Topic::Pool)));
        let is_wilder = more.has_wild_writes && !std::mem::replace(&mut known.has_wild_writes, true);
        grown.insert_if(is_wilder, Key::Whole(Topic::WildWritesToPool));
        for (object, publishers) in &more.publishers {
            for one in publishers {
                grown.insert_if(known.add_publisher(*object, one.clone()), Key::Of(*object, Aspect::Pooled));
            }
        }
        more.memory.for_each_changed_from(&known.memory.clone(), |object, block| {
            known.memory.absorb(object, block, grow(Part::Pooled(object)));
            grown.insert(Key::Of(object, Aspect::Pooled));
        });
        environment.facts.absorb(&summary.facts, grown);
        has_widened
    }

    pub(super) fn note_reset_controls(&mut self, grown: &mut KeySet) {
        let facts = &mut self.environment.facts;
        if facts.objects.once_controls.is_empty() {
            return;
        }
        let accesses = self.summaries.values().flat_map(|summary| &summary.accesses);
        for (access, accessed) in accesses.filter(|(access, _)| access.kind.writes() && access.kind != AccessKind::Free)
        {
            for control in facts.objects.once_controls.iter().filter(|control| control.object == access.object) {
                let is_written = accessed.spans.overlaps(&Span::at(control.offset, 1));
                grown.insert_if(is_written && facts.reset_controls.insert(*control), Key::Whole(Topic::ResetControls));
            }
        }
    }

    pub(super) fn note_users(&mut self, grown: &mut KeySet) {
        let (environment, sites) = (&mut self.environment, &self.task.prepared.program.sites);
        let mut joined = ThreadSet::default();
        self.summaries.values().for_each(|summary| joined.add_all(&summary.joined));
        for (thread, summary) in &self.summaries {
            let may_recur = environment.may_start_again(&joined, *thread);
            let users = if may_recur { Users::Several } else { sharing::users_of(environment, *thread) };
            summary.touched.iter().for_each(|object| environment.sharing.add(*object, users, grown));
        }
        if self.summaries.values().any(|summary| summary.touched.contains(&ObjectId::ANYWHERE)) {
            let escaped =
                sites.iter().filter(|(_, site)| site.address_taken).map(|(site, _)| ObjectId::fixed(site.as_u32()));
            escaped.for_each(|object| environment.sharing.add(object, Users::Several, grown));
        }
    }
}
