//! The effort thresholds and instance limits that are the same at every precision.

/// Any values are sound, as in a `Budget`.
#[derive(Clone, Copy)]
pub struct Limits {
    /// A call that costs less is cheaper to run again than to remember.
    pub worth_remembering: u64,
    /// How many results are remembered for one function and its pointer arguments.
    pub remembered: usize,
    /// So many runs of a function weigh as much as one more context.
    pub runs_in_one_context: u32,
    /// With a pool, a function gets one summary for all its calls after so many runs, at this cost.
    pub worth_summarizing: (u32, u64),
    /// A cheaper run of a thread is followed by a fresh one, which keeps its findings to the last word on each value.
    pub worth_keeping: u64,
    /// The invariant of a loop that cost more is where the next round starts from.
    pub worth_resuming: u64,
    /// A cheaper analysis gains nothing from the order in which things grow.
    pub worth_holding_back: u64,
    pub readers_of_hub: usize,
    /// A loop's body that costs less is joined once before it is widened.
    pub cheap_pass: u64,
    /// A loop with no counter gets a second iteration if its first costs less.
    pub cheap_iteration: u64,
    /// How many iterations of a counted loop are unrolled.
    pub iterations: u128,
    /// The same for a loop with no counter, such as a walk over a known string or list.
    pub blind_iterations: u32,
    /// In a loop this short, each iteration has its own threads and heap blocks.
    pub named_iterations: u128,
    /// How deep a recursion is unrolled.
    pub recursion_depth: u32,
    /// How many live instances of one variable are concrete, as in a recursion. The rest are one old object.
    pub instances: u64,
    /// How many dead instances that other threads may still point to are passed over before one is used again.
    pub tombstones: u64,
    /// Levels of one lock past this many are not counted, and it may then be held for ever.
    pub lock_levels: u16,
    /// More paths than this through one entry of a model are joined.
    pub model_paths: usize,
    /// Each split of a block doubles the cost of its rest.
    pub splits: u32,
    /// For each kind of idiom. Every word multiplies states or configurations.
    pub idiom_words: usize,
    /// A search for a cycle through one wait gives up after this many steps, and reports the wait.
    pub cycle_search: u32,
}

impl Limits {
    pub(super) const USUAL: Self = Self {
        worth_remembering: 48,
        remembered: 12,
        runs_in_one_context: 8,
        worth_summarizing: (2, 30_000),
        worth_keeping: 100_000,
        worth_resuming: 100_000,
        worth_holding_back: 2_000_000,
        readers_of_hub: 4,
        cheap_pass: 2_000,
        cheap_iteration: 120,
        iterations: 1_024,
        blind_iterations: 64,
        named_iterations: 16,
        recursion_depth: 12,
        instances: 16,
        tombstones: 2,
        lock_levels: 8,
        model_paths: 12,
        splits: 3,
        idiom_words: 6,
        cycle_search: 200_000,
    };
}
