//! Which threads must run again, once the environment has grown.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Solver;
use crate::domain::ObjectId;
use crate::summary::ThreadSummary;
use crate::sync::{Aspect, Environment, KeySet, Pace, ThreadId};

impl Solver<'_> {
    /// A thread runs again only if something that it has read has grown.
    pub(super) fn mark_stale(&mut self, grown: &KeySet) {
        self.stale.extend(grown.objects_with(Aspect::Start).map(|start| ThreadId(start.thread())));
        let changes =
            |(thread, summary): (&ThreadId, &Arc<ThreadSummary>)| (*thread, self.changes_for(*thread, summary, grown));
        let changes: Vec<_> = self.summaries.par_iter().map(changes).collect();
        for (thread, changed) in changes.into_iter().filter(|(_, changed)| !changed.is_empty()) {
            self.stale.insert(thread);
            self.memos.entry(thread).or_default().forget(&changed);
        }
    }

    /// A thread often passes on what it has imported, which is no news to those who have seen it at its source.
    fn changes_for(&self, thread: ThreadId, summary: &ThreadSummary, grown: &KeySet) -> KeySet {
        let Environment { interferences, threads, .. } = &self.environment;
        let looks_the_same = |object: &ObjectId| {
            let mut views = summary.views.get(object).into_iter().flatten();
            views.all(|(config, scheduler, seen)| {
                interferences.view(*object, (thread, config), threads, *scheduler).leq(seen)
            })
        };
        let mut changed = summary.reads.intersection(grown);
        let unchanged: Vec<ObjectId> = changed.objects_with(Aspect::View).filter(looks_the_same).collect();
        unchanged.into_iter().for_each(|object| changed.remove(object, Aspect::View));
        changed
    }

    /// The objects that most threads read, such as a log. Each time that one grows, nearly everything runs again.
    pub(super) fn hubs(&self) -> impl Iterator<Item = ObjectId> + use<> {
        let mut readers = FxHashMap::<ObjectId, usize>::default();
        for object in self.summaries.values().flat_map(|summary| summary.views.keys()) {
            *readers.entry(*object).or_default() += 1;
        }
        let least = (self.summaries.len() / 2).max(self.budgets.usual.rounds.readers_of_hub);
        readers.into_iter().filter(move |(_, readers)| *readers >= least).map(|(object, _)| object)
    }

    pub(super) fn holds_back(&self) -> bool {
        self.paces.values().any(|pace| *pace == Pace::HeldBack)
    }

    pub(super) fn release_hubs(&mut self) {
        if self.holds_back() {
            self.paces.values_mut().for_each(|pace| *pace = Pace::Hurried);
            let mut grown = KeySet::default();
            for (thread, summary) in self.summaries.clone() {
                self.has_widened |= self.absorb(thread, &summary, &mut grown);
            }
            self.mark_stale(&grown);
        }
    }
}
