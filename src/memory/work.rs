//! A count of the cells that operations on memory have visited, by which the analysis weighs their cost.

use std::cell::Cell;

thread_local! {
    /// One analysis runs on one thread from start to end, so the count is its own.
    static VISITED: Cell<u64> = const { Cell::new(0) };
}

pub(super) fn count(cells: usize) {
    VISITED.set(VISITED.get() + cells as u64);
}

/// Since the last call.
pub fn take_work() -> u64 {
    VISITED.take()
}
