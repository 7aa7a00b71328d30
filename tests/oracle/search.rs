//! Visits every state that a program can reach, up to a bound on their number.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashSet};

/// Whether it visited all. It goes depth first, so that a search which meets the bound has still followed some
/// executions to their end.
///
/// Only a hash of each state is kept. A collision could hide a behaviour, but never invent one.
pub fn visit_all<S: Hash>(start: S, bound: usize, mut expand: impl FnMut(&S, &mut Vec<S>)) -> bool {
    let (mut visited, mut pending, mut successors) = (FxHashSet::default(), vec![start], Vec::new());
    while let Some(state) = pending.pop() {
        if visited.len() > bound {
            return false;
        }
        expand(&state, &mut successors);
        // Varies the thread that goes first, so that a search cut short is not all about one.
        let turn = visited.len() % successors.len().max(1);
        successors.rotate_left(turn);
        pending.extend(successors.drain(..).filter(|successor| visited.insert(FxBuildHasher.hash_one(successor))));
    }
    true
}
