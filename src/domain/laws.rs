//! The laws that every [`Lattice`] obeys, for the tests of each domain.

use std::fmt::Debug;

use super::{Lattice, Thresholds};

pub fn check_order<L: Lattice + Debug>(left: &L, right: &L, thresholds: &Thresholds) {
    let (joined, widened) = (left.join(right), left.widen(right, thresholds));
    let holds = |law: &str, holds: bool| assert!(holds, "{law}: {left:?}, {right:?} give {joined:?}, {widened:?}");
    holds("reflexive", left.leq(left));
    holds("a join covers both", left.leq(&joined) && right.leq(&joined));
    holds("a join commutes", right.join(left).leq(&joined));
    holds("a join adds nothing to the greater", right.leq(left) == joined.leq(left));
    holds("a widening covers both", left.leq(&widened) && right.leq(&widened));
    holds("a widening adds nothing to the greater", right.leq(left) == widened.leq(left));
    holds("transitive", left.leq(&joined.join(&widened)));
}

/// Widens `start` with what `step` makes of it, and returns the stable value.
pub fn stabilize<L: Lattice + Debug>(start: L, thresholds: &Thresholds, step: impl Fn(&L) -> L) -> L {
    let mut value = start;
    // Enough for each bound to visit each threshold, and for a stride to lose its factors one by one.
    for _ in 0..4 * thresholds.len() + 300 {
        let next = step(&value);
        if next.leq(&value) {
            return value;
        }
        value = value.widen(&next, thresholds);
    }
    panic!("widening goes on at {value:?}");
}
