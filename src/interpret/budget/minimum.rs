//! Thresholds and limits at their minimum, so that small programs can test what only large ones reach otherwise.

use super::Budget;

/// They come in groups, since one at its minimum can hide another: a budget of nothing ends a run before any reuse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Minimum {
    /// Every call is remembered, and every run of a thread leaves its calls and invariants to the next.
    Reuse,
    /// The growth of what half of the threads read is held back from the first round on.
    Hubs,
    /// Calls with the same pointers are merged at once, and loops start from their last invariant.
    Merging,
    /// All calls of a function are merged, and no caller tells heap blocks or threads apart.
    Contexts,
    /// As few as can be of concrete variables, threads in a loop, levels of a lock and words of an idiom.
    Instances,
    /// As few as can be of the states that stay apart.
    Paths,
    /// Nothing is unrolled, and widening is immediate.
    Iterations,
    /// The level that was asked for may spend nothing, so the run starts again at the next.
    Budget,
}

impl Minimum {
    pub const NAMED: [(&str, Self); 8] = [
        ("reuse", Self::Reuse),
        ("hubs", Self::Hubs),
        ("merging", Self::Merging),
        ("contexts", Self::Contexts),
        ("instances", Self::Instances),
        ("paths", Self::Paths),
        ("iterations", Self::Iterations),
        ("budget", Self::Budget),
    ];
}

impl Budget {
    pub fn with_minimum(mut self, group: Minimum) -> Self {
        let limits = &mut self.limits;
        match group {
            Minimum::Reuse => (limits.worth_remembering, limits.worth_keeping, limits.worth_resuming) = (0, 0, 0),
            Minimum::Hubs => (limits.worth_holding_back, limits.readers_of_hub) = (0, 1),
            Minimum::Merging => {
                (self.merge_alike, self.reuse_invariant, self.worth_merging) = ((1, 0), (0, 0), 0);
                (limits.worth_remembering, limits.runs_in_one_context, limits.worth_summarizing) = (0, 1, (0, 0));
            }
            Minimum::Contexts => {
                (self.merge_all, self.merge_all_growth, self.worth_merging) = ((1, 0), 0, 0);
                (self.heap_context, self.thread_context, limits.worth_remembering, limits.remembered) = (0, 0, 0, 1);
            }
            Minimum::Instances => {
                (self.recursive_instances, limits.instances, limits.tombstones) = (1, 1, 0);
                (limits.named_iterations, limits.lock_levels, limits.idiom_words) = (0, 1, 1);
            }
            Minimum::Paths => {
                (self.locksets, self.recursive_locksets, self.outcomes, self.table_rows) = (1, 1, 1, 0);
                (limits.model_paths, limits.splits, limits.cycle_search) = (1, 0, 0);
            }
            Minimum::Iterations => {
                (self.unrolling, self.all_unrolling, self.blind_unrolling, self.recursive_unrolling) =
                    (0, (0, 0), 0, 0);
                (limits.iterations, limits.blind_iterations, limits.recursion_depth) = (0, 0, 1);
                (self.patience, self.thresholds, self.rounds_with_thresholds) = (0, (0, 0), 0);
                (limits.cheap_pass, limits.cheap_iteration) = (0, 0);
            }
            Minimum::Budget => (self.run, self.total, self.in_vain) = ((0, 0), (0, 0), 0),
        }
        self
    }
}
