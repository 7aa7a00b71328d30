//! How many things a state keeps apart. Any values are sound.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::FunctionId;

#[derive(Clone, Copy)]
pub struct Limits {
    /// How many enclosing calls tell allocations apart, so that a wrapper of `malloc` does not merge them all.
    pub heap_context: u32,
    /// How many enclosing calls tell threads apart.
    pub thread_context: u32,
    /// How many states with the same mutexes may stay apart until a test that tells them apart.
    pub outcomes: usize,
    /// How many exits of a search stay apart where the table that was searched is read.
    pub table_rows: usize,
    /// Past this many sets of mutexes at one point, only those held in all of them count.
    pub locksets: usize,
    /// How many live instances of one variable are concrete, as in a recursion. The rest are one old object.
    pub instances: u64,
    /// How many instances of a variable are concrete in a recursion that is summarized.
    pub recursive_instances: u64,
    /// How many dead instances that other threads may still point to are passed over before one is used again.
    pub tombstones: u64,
    /// Levels of one lock past this many are not counted, and it may then be held for ever.
    pub lock_levels: u16,
    /// More paths than this through one entry of a model are joined.
    pub model_paths: usize,
    /// How often one block's executions may be split. Each split doubles the cost of its rest.
    pub splits: u32,
}

/// The limits of the run, and those of the functions that have a level of their own.
pub struct LimitTable {
    pub usual: Limits,
    pub by_function: FxHashMap<FunctionId, Limits>,
    /// The functions that see none of their callers' memory. Nor does anything that they call.
    pub isolated: FxHashSet<FunctionId>,
    pub isolates_all: bool,
    pub in_isolation: Limits,
}

impl LimitTable {
    pub fn of(&self, function: FunctionId, is_isolated: bool) -> &Limits {
        if is_isolated { &self.in_isolation } else { self.by_function.get(&function).unwrap_or(&self.usual) }
    }
}
