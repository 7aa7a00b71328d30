//! How much work precision may cost. Work is counted in steps, not seconds, so every run makes the same choices.

use crate::finding::Precision;
use crate::transfer::limits::Limits;

/// The points at which the analysis trades precision for time. Any values are sound.
#[derive(Clone, Copy)]
pub struct Budget {
    pub limits: Limits,
    pub(super) loops: LoopBudget,
    pub(super) calls: CallBudget,
    pub widening: WideningBudget,
    pub rounds: RoundBudget,
}

/// A pair is a number of runs and what they have cost together. It is exceeded when both are.
#[derive(Clone, Copy)]
pub(super) struct LoopBudget {
    /// How many iterations of a counted loop are unrolled, and what they may cost.
    pub iterations: u128,
    pub unrolling: u64,
    /// The like for a loop with no counter, such as a walk over a known string or list.
    pub blind_iterations: u32,
    pub blind_unrolling: u64,
    /// A loop with no counter gets a second iteration if its first costs less.
    pub cheap_iteration: u64,
    /// In a loop this short, each iteration has its own threads and heap blocks.
    pub named_iterations: u128,
    /// A long loop whose unrollings exceed this is unrolled no more.
    pub all_unrolling: (u32, u64),
    /// A loop whose fixpoints exceed this starts from its last invariant.
    pub reuse_invariant: (u32, u64),
    /// The invariant of a loop that cost more is where the next round starts from.
    pub worth_resuming: u64,
}

#[derive(Clone, Copy)]
pub(super) struct CallBudget {
    /// A call that costs less is cheaper to run again than to remember.
    pub worth_remembering: u64,
    /// How many results are remembered for one function and its pointer arguments.
    pub remembered: usize,
    /// So many runs of a function weigh as much as one more context.
    pub runs_in_one_context: u32,
    /// Once the calls of a function with the same pointer arguments exceed this, their contexts are merged.
    pub merge_alike: (u32, u64),
    /// Once all its calls exceed this, all their contexts are merged.
    pub merge_all: (u32, u64),
    /// The cost in `merge_all` is at least so much for each instruction that the thread has reached.
    pub merge_all_growth: u64,
    /// A call or loop that costs less on average is never merged with another, however many there are.
    pub worth_merging: u64,
    /// In isolation, a function whose calls exceed this gets one summary for them all.
    pub worth_summarizing: (u32, u64),
    /// How deep a recursion is unrolled, and what that may cost.
    pub recursion_depth: u32,
    pub recursive_unrolling: u64,
    /// Past this many sets of mutexes, a recursive call is taken to hold none.
    pub recursive_locksets: usize,
    /// A cheaper run of a thread is followed by a fresh one, whose findings then show the final values.
    pub worth_keeping: u64,
}

#[derive(Clone, Copy)]
pub struct WideningBudget {
    /// A loop's body that costs less is joined once before it is widened.
    pub(super) cheap_pass: u64,
    /// Values with no threshold are joined until this many steps in a row have not made fewer objects grow.
    pub patience: u32,
    /// Widening gives up its thresholds after this many steps, or this much effort.
    pub(super) thresholds: (u32, u64),
    /// What threads write keeps its thresholds for this many rounds in which it grows.
    pub rounds_with_thresholds: u32,
}

#[derive(Clone, Copy)]
pub struct RoundBudget {
    /// A cheaper analysis gains nothing from the order in which things grow.
    pub worth_holding_back: u64,
    pub readers_of_hub: usize,
    /// Any idiom that may help is tried if the reruns of threads have cost less than this. Else, only those on atomics.
    pub trying_idioms: u64,
    /// How many words each kind of idiom may have. Every word multiplies states or configurations.
    pub idiom_words: usize,
    /// Interferences are narrowed if the reruns of threads have cost no more than this.
    pub narrowing: u64,
    /// A search for a cycle through one wait gives up after this many steps, and reports the wait.
    pub cycle_search: u32,
    /// What one run of a thread may spend: so much, and so much for each instruction that it has reached.
    pub(super) run: (u64, u64),
    /// What all runs may spend together: so much, and so much for each instruction of the program.
    pub(super) total: (u64, u64),
    /// What they may spend where many checks fail, since precision then buys few proofs.
    pub(super) with_many_alarms: u64,
}

/// Many checks fail where one in so many does.
const CHECKS_FOR_EACH_ALARM: usize = 12;

const DEFAULT: Budget = Budget {
    limits: Limits {
        heap_context: 2,
        thread_context: u32::MAX,
        outcomes: 4,
        table_rows: 64,
        locksets: 24,
        instances: 16,
        recursive_instances: 4,
        tombstones: 2,
        lock_levels: 8,
        model_paths: 12,
        splits: 3,
    },
    loops: LoopBudget {
        iterations: 1_024,
        unrolling: 60_000,
        blind_iterations: 64,
        blind_unrolling: 8_000,
        cheap_iteration: 120,
        named_iterations: 16,
        all_unrolling: (16, 200_000),
        reuse_invariant: (4, 300_000),
        worth_resuming: 100_000,
    },
    calls: CallBudget {
        worth_remembering: 48,
        remembered: 12,
        runs_in_one_context: 8,
        merge_alike: (12, 500_000),
        merge_all: (40, 3_000_000),
        merge_all_growth: 150,
        worth_merging: 2_500,
        worth_summarizing: (2, 30_000),
        recursion_depth: 12,
        recursive_unrolling: 10_000,
        recursive_locksets: 8,
        worth_keeping: 100_000,
    },
    widening: WideningBudget {
        cheap_pass: 2_000,
        patience: 3,
        thresholds: (40, 2_000_000),
        rounds_with_thresholds: 16,
    },
    rounds: RoundBudget {
        worth_holding_back: 2_000_000,
        readers_of_hub: 4,
        trying_idioms: 2_000_000,
        idiom_words: 6,
        narrowing: 3_000_000,
        cycle_search: 200_000,
        run: (6_000_000, 300),
        total: (30_000_000, 1_200),
        with_many_alarms: 15_000_000,
    },
};

const HIGH: Budget = Budget {
    limits: Limits {
        heap_context: 4,
        outcomes: 16,
        table_rows: 256,
        locksets: 64,
        recursive_instances: 8,
        ..DEFAULT.limits
    },
    loops: LoopBudget {
        unrolling: 1_000_000,
        blind_unrolling: 50_000,
        all_unrolling: (64, 20_000_000),
        reuse_invariant: (16, 10_000_000),
        ..DEFAULT.loops
    },
    calls: CallBudget {
        merge_alike: (64, 10_000_000),
        merge_all: (256, 50_000_000),
        worth_merging: 20_000,
        recursive_unrolling: 100_000,
        recursive_locksets: 32,
        ..DEFAULT.calls
    },
    widening: WideningBudget {
        patience: 8,
        thresholds: (80, 50_000_000),
        rounds_with_thresholds: 40,
        ..DEFAULT.widening
    },
    rounds: RoundBudget {
        trying_idioms: u64::MAX,
        narrowing: u64::MAX,
        run: (200_000_000, 2_000),
        total: (1_000_000_000, 8_000),
        with_many_alarms: u64::MAX,
        ..DEFAULT.rounds
    },
};

const FAST: Budget = Budget {
    limits: Limits {
        heap_context: 1,
        outcomes: 2,
        table_rows: 16,
        locksets: 8,
        recursive_instances: 2,
        ..DEFAULT.limits
    },
    loops: LoopBudget { unrolling: 2_000, blind_unrolling: 200, reuse_invariant: (1, 3_000), ..DEFAULT.loops },
    calls: CallBudget {
        merge_alike: (3, 5_000),
        merge_all: (8, 40_000),
        merge_all_growth: 10,
        worth_merging: 300,
        recursive_unrolling: 200,
        recursive_locksets: 2,
        ..DEFAULT.calls
    },
    widening: WideningBudget { patience: 1, thresholds: (8, 20_000), rounds_with_thresholds: 3, ..DEFAULT.widening },
    rounds: RoundBudget {
        trying_idioms: 0,
        narrowing: 0,
        run: (6_000_000, 100),
        total: (30_000_000, 200),
        ..DEFAULT.rounds
    },
};

const COARSE: Budget = Budget {
    limits: Limits {
        heap_context: 0,
        thread_context: 0,
        outcomes: 1,
        table_rows: 0,
        locksets: 2,
        recursive_instances: 1,
        ..DEFAULT.limits
    },
    loops: LoopBudget {
        unrolling: 0,
        blind_unrolling: 0,
        all_unrolling: (0, 0),
        reuse_invariant: (0, 0),
        ..DEFAULT.loops
    },
    calls: CallBudget {
        merge_alike: (1, 0),
        merge_all: (1, 0),
        merge_all_growth: 0,
        worth_merging: 100,
        recursive_unrolling: 0,
        recursive_locksets: 3,
        ..DEFAULT.calls
    },
    widening: WideningBudget { patience: 0, thresholds: (0, 0), rounds_with_thresholds: 0, ..DEFAULT.widening },
    rounds: RoundBudget { run: (u64::MAX, 0), total: (u64::MAX, 0), with_many_alarms: u64::MAX, ..FAST.rounds },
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
}

impl RoundBudget {
    pub fn for_all_runs(&self, instructions: u64, (failing, checks): (usize, usize)) -> u64 {
        let all = self.total.0 + self.total.1 * instructions;
        if failing * CHECKS_FOR_EACH_ALARM > checks { self.with_many_alarms.max(all / 32).min(all) } else { all }
    }
}
