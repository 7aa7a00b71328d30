//! Thresholds and limits at their minimum, so that small programs can test what only large ones reach otherwise.

use super::budget::Budget;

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
    /// A round may spend nothing, so each one coarsens the costliest functions.
    Budget,
    /// Every other function is coarse from the start.
    Isolation,
}

impl Minimum {
    pub const NAMED: [(&str, Self); 9] = [
        ("reuse", Self::Reuse),
        ("hubs", Self::Hubs),
        ("merging", Self::Merging),
        ("contexts", Self::Contexts),
        ("instances", Self::Instances),
        ("paths", Self::Paths),
        ("iterations", Self::Iterations),
        ("budget", Self::Budget),
        ("isolation", Self::Isolation),
    ];
}

impl Budget {
    pub fn with_minima(self, groups: &[Minimum]) -> Self {
        groups.iter().copied().fold(self, Self::with_minimum)
    }

    fn with_minimum(mut self, group: Minimum) -> Self {
        let Self { limits, loops, calls, widening, rounds } = &mut self;
        match group {
            Minimum::Reuse => (calls.worth_remembering, calls.worth_keeping, loops.worth_resuming) = (0, 0, 0),
            Minimum::Hubs => (rounds.worth_holding_back, rounds.readers_of_hub) = (0, 1),
            Minimum::Merging => {
                (calls.merge_alike, loops.reuse_invariant, calls.worth_merging) = ((1, 0), (0, 0), 0);
                (calls.worth_remembering, calls.runs_in_one_context, calls.worth_summarizing) = (0, 1, (0, 0));
            }
            Minimum::Contexts => {
                (calls.merge_all, calls.merge_all_growth, calls.worth_merging) = ((1, 0), 0, 0);
                (limits.heap_context, limits.thread_context, calls.worth_remembering, calls.remembered) = (0, 0, 0, 1);
            }
            Minimum::Instances => {
                (limits.recursive_instances, limits.instances, limits.tombstones) = (1, 1, 0);
                (loops.named_iterations, limits.lock_levels, rounds.idiom_words) = (0, 1, 1);
            }
            Minimum::Paths => {
                (limits.locksets, calls.recursive_locksets, limits.outcomes, limits.table_rows) = (1, 1, 1, 0);
                (limits.model_paths, limits.splits, rounds.cycle_search) = (1, 0, 0);
            }
            Minimum::Iterations => {
                (loops.unrolling, loops.all_unrolling, loops.blind_unrolling, calls.recursive_unrolling) =
                    (0, (0, 0), 0, 0);
                (loops.iterations, loops.blind_iterations, calls.recursion_depth) = (0, 0, 1);
                (widening.patience, widening.thresholds, widening.rounds_with_thresholds) = (0, (0, 0), 0);
                (widening.cheap_pass, loops.cheap_iteration) = (0, 0);
            }
            Minimum::Budget => (rounds.total, rounds.with_many_alarms) = ((0, 0), 0),
            Minimum::Isolation => {}
        }
        self
    }
}
