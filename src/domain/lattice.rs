//! What a fixpoint iteration needs of a domain.

use std::collections::BTreeSet;

pub trait Lattice: Clone {
    /// Covers both arguments.
    fn join(&self, other: &Self) -> Self;

    /// True only if `other` covers `self`.
    fn leq(&self, other: &Self) -> bool;

    /// Covers both arguments. Any chain `x = x.widen(next)` becomes stable, as long as the thresholds do.
    fn widen(&self, next: &Self, thresholds: &Thresholds) -> Self;
}

/// The values at which widening stops before it gives up a bound.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Thresholds {
    pub(super) ints: BTreeSet<i128>,
    /// The patterns of the magnitudes, which sort as the magnitudes do: of positive values, then of negative ones.
    pub(super) floats: [BTreeSet<u64>; 2],
}

impl Thresholds {
    /// It applies to each width that holds it, as a signed or as an unsigned number.
    pub fn insert_int(&mut self, value: i128) {
        self.ints.insert(value);
    }

    pub fn insert_float(&mut self, value: f64) {
        if value.is_finite() {
            self.floats[usize::from(value.is_sign_negative())].insert(value.abs().to_bits());
        }
    }

    /// For an offset into an object of this size.
    pub fn with_size(&self, bytes: u64) -> Self {
        let ints = self.ints.iter().copied().chain([i128::from(bytes) - 1, bytes.into()]).collect();
        Self { ints, floats: Default::default() }
    }

    /// The nearest one that is as far from zero as the value or farther, on its side.
    pub fn float_beyond(&self, value: f64) -> Option<f64> {
        let magnitude = self.floats[usize::from(value.is_sign_negative())].range(value.abs().to_bits()..).next()?;
        Some(f64::from_bits(*magnitude).copysign(value))
    }

    pub fn extend(&mut self, other: &Self) {
        self.ints.extend(&other.ints);
        for (mine, theirs) in self.floats.iter_mut().zip(&other.floats) {
            mine.extend(theirs);
        }
    }

    pub fn len(&self) -> usize {
        self.ints.len() + self.floats[0].len() + self.floats[1].len()
    }
}
