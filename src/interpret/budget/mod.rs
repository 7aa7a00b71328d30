//! How much work precision may cost. Work is counted in steps, not seconds, so every run makes the same choices.

mod limits;
mod minimum;

use self::limits::Limits;
pub use self::minimum::Minimum;
use crate::finding::Precision;

/// The points at which the analysis trades precision for time. Any values are sound.
#[derive(Clone, Copy)]
pub struct Budget {
    pub limits: Limits,
    /// For all iterations of a counted loop that is unrolled.
    pub(super) unrolling: u64,
    /// A long loop that has been unrolled this often, at this cost, is unrolled no more.
    pub(super) all_unrolling: (u32, u64),
    /// For a loop with no counter, such as a walk over a known string or list.
    pub(super) blind_unrolling: u64,
    pub(super) recursive_unrolling: u64,
    /// How many instances of a variable are concrete in a recursion that is summarized.
    pub(super) recursive_instances: u64,
    /// Past this many sets of mutexes, a recursive call is taken to hold none.
    pub(super) recursive_locksets: usize,
    /// Values with no threshold are joined until this many steps in a row have not made fewer objects grow.
    pub patience: u32,
    /// Widening gives up its thresholds after this many steps, or this much effort.
    pub(super) thresholds: (u32, u64),
    /// The same for what threads write, by the rounds in which it grew.
    pub rounds_with_thresholds: u32,
    /// A loop that has been solved this often, at this cost, starts from its last invariant.
    pub(super) reuse_invariant: (u32, u64),
    /// Once a function has been analysed this often and has cost this much, its contexts are merged: first those with
    /// the same pointer arguments, and then all.
    pub(super) merge_alike: (u32, u64),
    merge_all: (u32, u64),
    /// The latter grows by so much for each instruction that the thread has reached.
    merge_all_growth: u64,
    /// A call that costs less is never merged with another, however many there are.
    pub(super) worth_merging: u64,
    /// How many enclosing calls tell allocations apart, so that a wrapper of `malloc` does not merge them all.
    pub(super) heap_context: u32,
    /// The same for threads.
    pub(super) thread_context: u32,
    /// How many states with the same mutexes may stay apart until a test that tells them apart.
    pub(super) outcomes: usize,
    /// The same for the exits of a search, where the table that was searched is read.
    pub(super) table_rows: usize,
    /// Past this many sets of mutexes at one point, only those held in all of them count.
    pub(super) locksets: usize,
    /// An analysis that has cost no more than this is repeated with any idiom that may help. Else, only with atomics.
    pub trying_idioms: u64,
    /// The same for narrowing the interferences.
    pub narrowing: u64,
    /// What one run of a thread may spend: so much, and so much for each instruction that it has reached.
    run: (u64, u64),
    /// What all runs may spend together: so much, and so much for each instruction of the program.
    total: (u64, u64),
    /// The same, once so many checks fail that precision no longer pays.
    in_vain: u64,
}

/// Precision is spent in vain where one check in so many fails.
const FAILING_IN_VAIN: usize = 12;

const DEFAULT: Budget = Budget {
    limits: Limits::USUAL,
    unrolling: 60_000,
    all_unrolling: (16, 200_000),
    blind_unrolling: 8_000,
    recursive_unrolling: 10_000,
    recursive_instances: 4,
    recursive_locksets: 8,
    patience: 3,
    thresholds: (40, 2_000_000),
    rounds_with_thresholds: 16,
    reuse_invariant: (4, 300_000),
    merge_alike: (12, 500_000),
    merge_all: (40, 3_000_000),
    merge_all_growth: 150,
    worth_merging: 2_500,
    heap_context: 2,
    thread_context: u32::MAX,
    outcomes: 4,
    table_rows: 64,
    locksets: 24,
    trying_idioms: 2_000_000,
    narrowing: 3_000_000,
    run: (6_000_000, 300),
    total: (30_000_000, 1_200),
    in_vain: 15_000_000,
};

const HIGH: Budget = Budget {
    unrolling: 1_000_000,
    all_unrolling: (64, 20_000_000),
    blind_unrolling: 50_000,
    recursive_unrolling: 100_000,
    recursive_instances: 8,
    recursive_locksets: 32,
    patience: 8,
    thresholds: (80, 50_000_000),
    rounds_with_thresholds: 40,
    reuse_invariant: (16, 10_000_000),
    merge_alike: (64, 10_000_000),
    merge_all: (256, 50_000_000),
    worth_merging: 20_000,
    heap_context: 4,
    outcomes: 16,
    table_rows: 256,
    locksets: 64,
    trying_idioms: u64::MAX,
    narrowing: u64::MAX,
    run: (200_000_000, 2_000),
    total: (1_000_000_000, 8_000),
    in_vain: u64::MAX,
    ..DEFAULT
};

const FAST: Budget = Budget {
    unrolling: 2_000,
    blind_unrolling: 200,
    recursive_unrolling: 200,
    recursive_instances: 2,
    recursive_locksets: 2,
    patience: 1,
    thresholds: (8, 20_000),
    rounds_with_thresholds: 3,
    reuse_invariant: (1, 3_000),
    merge_alike: (3, 5_000),
    merge_all: (8, 40_000),
    merge_all_growth: 10,
    worth_merging: 300,
    heap_context: 1,
    outcomes: 2,
    table_rows: 16,
    locksets: 8,
    trying_idioms: 0,
    narrowing: 0,
    run: (6_000_000, 100),
    total: (30_000_000, 200),
    ..DEFAULT
};

const COARSE: Budget = Budget {
    limits: Limits::USUAL,
    unrolling: 0,
    all_unrolling: (0, 0),
    blind_unrolling: 0,
    recursive_unrolling: 0,
    recursive_instances: 1,
    recursive_locksets: 3,
    patience: 0,
    thresholds: (0, 0),
    rounds_with_thresholds: 0,
    reuse_invariant: (0, 0),
    merge_alike: (1, 0),
    merge_all: (1, 0),
    merge_all_growth: 0,
    worth_merging: 100,
    heap_context: 0,
    thread_context: 0,
    outcomes: 1,
    table_rows: 0,
    locksets: 2,
    trying_idioms: 0,
    narrowing: 0,
    run: (u64::MAX, 0),
    total: (u64::MAX, 0),
    in_vain: u64::MAX,
};

impl Budget {
    pub fn of(precision: Precision) -> Self {
        match precision {
            Precision::High => HIGH,
            Precision::Default => DEFAULT,
            Precision::Fast => FAST,
            Precision::Coarse => COARSE,
        }
    }

    pub fn without_merging(self) -> Self {
        Self { merge_alike: (u32::MAX, u64::MAX), merge_all: (u32::MAX, u64::MAX), ..self }
    }

    pub(super) fn for_one_function(&self, reached_instructions: u64) -> (u32, u64) {
        (self.merge_all.0, self.merge_all.1.max(self.merge_all_growth * reached_instructions))
    }

    pub(super) fn for_one_run(&self, reached_instructions: u64) -> u64 {
        self.run.0 + self.run.1 * reached_instructions
    }

    pub fn for_all_runs(&self, instructions: u64, (failing, checks): (usize, usize)) -> u64 {
        let all = self.total.0 + self.total.1 * instructions;
        if failing * FAILING_IN_VAIN > checks { self.in_vain.max(all / 32).min(all) } else { all }
    }
}
