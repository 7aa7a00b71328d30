//! How much work precision may cost. Work is counted in instructions, so every run makes the same choices.

use super::{Interpreter, Prepared};

/// The points at which the analysis trades precision for time. Any values are sound.
pub(super) struct Budget {
    /// For all iterations of a counted loop that is unrolled.
    pub unrolling: u64,
    /// For a loop with no counter, such as a walk over a known string or list.
    pub blind_unrolling: u64,
    pub recursive_unrolling: u64,
    /// Widening gives up its thresholds after this many steps, or this much effort.
    pub thresholds: (u32, u64),
    /// A loop that has been solved this often, at this cost, starts from its last invariant.
    pub reuse_invariant: (u32, u64),
    /// Once a function has been analysed this often and has cost this much, its contexts are merged: first those with
    /// the same pointer arguments, and then all.
    pub merge_alike: (u32, u64),
    pub merge_all: (u32, u64),
    /// A call that costs less is never merged with another, however many there are.
    pub worth_merging: u64,
}

const THOROUGH: Budget = Budget {
    unrolling: 30_000,
    blind_unrolling: 4_000,
    recursive_unrolling: 5_000,
    thresholds: (40, 2_000_000),
    reuse_invariant: (4, 200_000),
    merge_alike: (12, 300_000),
    merge_all: (40, 2_000_000),
    worth_merging: 1_500,
};

const THRIFTY: Budget = Budget {
    unrolling: 1_000,
    blind_unrolling: 200,
    recursive_unrolling: 200,
    thresholds: (8, 20_000),
    reuse_invariant: (1, 3_000),
    merge_alike: (3, 5_000),
    merge_all: (8, 40_000),
    worth_merging: 300,
};

/// What one run of a thread may spend before it becomes thrifty: so much, and so much for each instruction.
const THREAD_ALLOWANCE: (u64, u64) = (1_500_000, 10);
const PROGRAM_ALLOWANCE: (u64, u64) = (8_000_000, 40);

impl Prepared<'_> {
    fn exceeds(&self, effort: u64, (base, each): (u64, u64)) -> bool {
        effort > base + each * self.instructions
    }

    /// Whether all threads must be thrifty, once they have spent this together.
    pub fn is_over_budget(&self, effort: u64) -> bool {
        self.exceeds(effort, PROGRAM_ALLOWANCE)
    }
}

impl Interpreter<'_> {
    pub(super) fn budget(&self) -> &'static Budget {
        if self.environment.is_thrifty || self.prepared.exceeds(self.effort, THREAD_ALLOWANCE) {
            &THRIFTY
        } else {
            &THOROUGH
        }
    }
}
