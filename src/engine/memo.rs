//! What one run of a thread leaves to the next, so that a round costs what has changed.

use super::cache::Cache;
use super::invariants::Invariants;
use super::policy::Lessons;
use super::recursion::Recursions;
use crate::sync::{KeySet, Topic};

#[derive(Default)]
pub struct Memo {
    pub(super) invariants: Invariants,
    pub(super) recursions: Recursions,
    pub(super) lessons: Lessons,
    /// Valid only along with the thread's summary, which has what the calls recorded.
    pub(super) cache: Option<Cache>,
}

impl Memo {
    /// Drops the calls that have read what has grown.
    pub fn forget(&mut self, grown: &KeySet) {
        match &mut self.cache {
            Some(cache) if !grown.outdates_records() => cache.forget(grown),
            _ => self.forget_calls(),
        }
        if grown.topics & Topic::Pool.bit() != 0 {
            // They hold objects that are pooled now.
            self.invariants = Invariants::default();
            self.recursions.forget_past();
        }
    }

    pub fn forget_calls(&mut self) {
        self.cache = None;
        self.lessons = std::mem::take(&mut self.lessons).of_isolation();
    }

    /// How many results of calls the next run can reuse.
    pub fn kept_calls(&self) -> usize {
        self.cache.as_ref().map_or(0, Cache::entries)
    }

    /// The next run adds to the last summary.
    pub fn needs_summary(&self) -> bool {
        self.cache.is_some()
    }
}
