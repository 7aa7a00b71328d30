//! What one run of a thread leaves to the next, so that a round costs what has changed.

use super::cache::Cache;
use super::invariants::Invariants;
use super::policy::Lessons;
use super::recursion::Recursions;
use crate::summary::{Awaited, ThreadSummary};
use crate::sync::KeySet;

#[derive(Default)]
pub struct Leftovers {
    pub(super) invariants: Invariants,
    /// Valid only along with the summary, which has what the calls recorded.
    pub(super) calls: Option<Calls>,
    /// With a pool, what the next run starts from in their place.
    pub(super) summaries: Option<Calls>,
}

#[derive(Default)]
pub(super) struct Calls {
    pub cache: Cache,
    pub recursions: Recursions,
    pub lessons: Lessons,
}

impl Leftovers {
    pub(super) fn new(
        invariants: Invariants,
        mut calls: Calls,
        summary: &ThreadSummary,
        is_worth_keeping: bool,
    ) -> Self {
        let invariants = invariants.for_next_run();
        if summary.pool.is_some() {
            return Self { invariants, calls: None, summaries: Some(Calls { cache: Cache::default(), ..calls }) };
        }
        // Unlike all else in a summary, a wait that never ends may cease to be one once other threads do more.
        let is_kept = is_worth_keeping && !summary.waits.keys().any(|wait| wait.awaited == Awaited::Never);
        let calls = is_kept.then(|| {
            calls.cache.keep_final();
            Calls { recursions: Recursions::default(), ..calls }
        });
        Self { invariants, calls, summaries: None }
    }

    /// Drops the calls that have read what has grown.
    pub fn forget(&mut self, grown: &KeySet) {
        match &mut self.calls {
            Some(calls) if !grown.outdates_records() => calls.cache.forget(grown),
            _ => self.forget_calls(),
        }
    }

    pub fn forget_calls(&mut self) {
        self.calls = None;
    }

    /// How many results of calls the next run can reuse.
    pub fn kept_calls(&self) -> usize {
        self.calls.as_ref().map_or(0, |calls| calls.cache.entries())
    }

    /// The next run adds to the last summary.
    pub fn needs_summary(&self) -> bool {
        self.calls.is_some()
    }
}
