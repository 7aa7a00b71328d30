//! Which threads must run again, once the environment has grown.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Solver;
use super::growth::News;
use crate::domain::{Age, ObjectId};
use crate::summary::ThreadSummary;
use crate::sync::{Environment, Pace, ThreadId, ThreadSet};

impl Solver<'_> {
    /// A thread runs again only if something that it has looked at has grown.
    pub(super) fn mark_stale(&mut self, news: &News) {
        self.stale.extend(news.starts.iter());
        let changes =
            |(thread, summary): (&ThreadId, &Arc<ThreadSummary>)| (*thread, self.changes_for(*thread, summary, news));
        let changes: Vec<_> = self.summaries.par_iter().map(changes).collect();
        for ((thread, changed), summary) in changes.iter().zip(self.summaries.values()) {
            let is_upset =
                news.everything || news.handoffs && summary.consults_handoffs || summary.joined.intersects(&news.ends);
            if is_upset || !changed.is_empty() {
                self.stale.insert(*thread);
                self.leftovers.entry(*thread).or_default().forget((!is_upset).then_some(changed));
            }
        }
    }

    /// A thread often passes on what it has imported, which is no news to those who have seen it at its source.
    fn changes_for(&self, thread: ThreadId, summary: &ThreadSummary, news: &News) -> FxHashSet<ObjectId> {
        let Environment { interferences, threads, scheduler, .. } = &self.environment;
        let sees_itself = self.environment.is_multiple(thread) || !summary.joined.is_empty();
        let looks_different = |object: &ObjectId| {
            let mut views = summary.views.get(object).into_iter().flatten();
            views.any(|(config, seen)| !interferences.view(*object, (thread, config), threads, *scheduler).leq(seen))
        };
        let sees = |(object, writers): &(&ObjectId, &ThreadSet)| {
            summary.consults_all
                || summary.consulted_writers.contains(object) && news.spread.contains(object)
                || (sees_itself || writers.iter().any(|writer| writer != thread))
                    && (summary.consulted.contains(object) || looks_different(object))
        };
        let facts =
            news.facts.iter().filter(|object| summary.consulted.contains(object) || summary.views.contains_key(object));
        let shared = news.shared.iter().filter(|object| summary.touched.contains(object));
        let copied = summary.copied.iter().filter(|object| news.operated.contains(&object.aged(Age::Recent)));
        news.objects
            .iter()
            .filter(sees)
            .map(|(object, _)| object)
            .chain(facts)
            .chain(shared)
            .chain(copied)
            .copied()
            .collect()
    }

    /// The objects that most threads read, such as a log. Each time that one grows, nearly everything runs again.
    pub(super) fn hubs(&self) -> impl Iterator<Item = ObjectId> + use<> {
        let mut readers = FxHashMap::<ObjectId, usize>::default();
        for object in self.summaries.values().flat_map(|summary| summary.views.keys()) {
            *readers.entry(*object).or_default() += 1;
        }
        let least = (self.summaries.len() / 2).max(self.controls.budget.rounds.readers_of_hub);
        readers.into_iter().filter(move |(_, readers)| *readers >= least).map(|(object, _)| object)
    }

    pub(super) fn holds_back(&self) -> bool {
        self.paces.values().any(|pace| *pace == Pace::HeldBack)
    }

    pub(super) fn release_hubs(&mut self) {
        if self.holds_back() {
            self.paces.values_mut().for_each(|pace| *pace = Pace::Hurried);
            let mut news = News::default();
            for (thread, summary) in self.summaries.clone() {
                self.has_widened |= self.absorb(thread, &summary, &mut news);
            }
            self.mark_stale(&news);
        }
    }
}
