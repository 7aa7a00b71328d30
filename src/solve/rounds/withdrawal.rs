//! Takes back what coarsened threads have put into the environment.
//!
//! It would stay sound. But it names objects and threads that their next runs no longer make, and every state would
//! carry those along. The threads that have read it follow, and all others keep their results.

use std::collections::BTreeSet;

use super::Solver;
use crate::domain::ObjectId;
use crate::sync::{Aspect, Environment, Key, KeySet, ThreadId, Topic};

/// Removes what the thread has written and published, and how it ends. Notes the keys that this changes.
fn withdraw_effects(environment: &mut Environment, thread: ThreadId, shrunk: &mut KeySet) {
    for object in environment.interferences.withdraw(thread) {
        [Aspect::View, Aspect::Writes, Aspect::Writers]
            .into_iter()
            .for_each(|aspect| shrunk.insert(Key::Of(object, aspect)));
        shrunk.insert(Key::Whole(Topic::Written));
        shrunk.insert(Key::Of(thread.object(), Aspect::Written));
        shrunk.insert_if(object == ObjectId::ANYWHERE, Key::Whole(Topic::WildWrites));
    }
    environment.births.withdraw(thread);
    shrunk.insert_if(environment.exits.remove(&thread).is_some(), Key::Of(thread.object(), Aspect::Exit));
}

impl Solver<'_> {
    pub(super) fn withdraw(&mut self, coarsened: BTreeSet<ThreadId>) {
        let (mut waiting, mut withdrawn, mut shrunk) = (coarsened, BTreeSet::new(), KeySet::default());
        while !waiting.is_empty() {
            for &thread in &waiting {
                withdraw_effects(&mut self.environment, thread, &mut shrunk);
                let threads = &self.environment.threads;
                for child in threads.ids().filter(|other| *other != thread && threads.descends_from(*other, thread)) {
                    self.environment.starts.remove(&child);
                    let aspects = [Aspect::Start, Aspect::StartConfig, Aspect::Instances];
                    aspects.into_iter().for_each(|aspect| shrunk.insert(Key::Of(child.object(), aspect)));
                }
                self.summaries.remove(&thread);
                self.memos.remove(&thread);
            }
            withdrawn.append(&mut waiting);
            let is_reader = |thread: &ThreadId| match self.summaries.get(thread) {
                Some(summary) => summary.reads.intersects(&shrunk),
                None => {
                    !withdrawn.contains(thread)
                        && *thread != ThreadId::MAIN
                        && !self.environment.starts.contains_key(thread)
                }
            };
            waiting.extend(self.environment.threads.ids().filter(is_reader));
        }
        tracing::info!(threads = withdrawn.len(), of = self.environment.threads.len(), "withdrawn");
        self.growths.retain(|part, _| part.thread().is_none_or(|thread| !withdrawn.contains(&thread)));
        self.stale.extend(withdrawn);
        // Another creator of a thread whose start is gone may still start it.
        let mut grown = KeySet::default();
        for (thread, summary) in self.summaries.clone() {
            self.absorb(thread, &summary, &mut grown);
        }
        grown.insert(Key::Whole(Topic::Births));
        self.mark_stale(&grown);
    }
}
