//! What one run of a thread leaves to the next, so that a round costs what has changed.

use rustc_hash::FxHashSet;

use super::cache::Cache;
use super::invariants::Invariants;
use super::policy::Lessons;
use super::recursion::Recursions;
use crate::domain::ObjectId;
use crate::ir::FunctionId;
use crate::summary::{Awaited, ThreadSummary};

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
    pub unsteady: FxHashSet<FunctionId>,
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
        let depends_on_objects_only = summary.starts.is_empty()
            && summary.joined.is_empty()
            && !summary.consults_all
            && !summary.consults_handoffs
            // Unlike all else in a summary, this may cease to hold once other threads do more.
            && !summary.waits.keys().any(|wait| wait.awaited == Awaited::Never);
        let is_kept = depends_on_objects_only && is_worth_keeping;
        let calls = is_kept.then(|| {
            calls.cache.keep_final();
            Calls { recursions: Recursions::default(), ..calls }
        });
        Self { invariants, calls, summaries: None }
    }

    /// What other threads do to these objects has grown. With `None`, anything else may have changed too.
    pub fn forget(&mut self, changed: Option<&FxHashSet<ObjectId>>) {
        match (changed, &mut self.calls) {
            (Some(changed), Some(calls)) => calls.cache.forget(changed),
            _ => self.calls = None,
        }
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
