//! Widening thresholds that follow the data: each variable widens to the bounds that it was compared with.

use std::hash::{BuildHasher, Hash};
use std::num::NonZeroU32;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Number, ObjectId, Thresholds, Value};

/// Each threshold can cost an iteration.
const MOST_FROM_CONSTANTS: usize = 30;
/// A variable that it is compared with may change in every iteration, and would crowd the constants out.
const MOST_FROM_VARIABLES: usize = 12;
/// A guess beyond this comes from a value that was itself widened.
const LARGEST_GUESS: f64 = 1e25;

/// The memory cell or loop variable that a value was computed from. A collision only adds thresholds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Home(NonZeroU32);

impl Home {
    pub fn of(identity: impl Hash) -> Self {
        let hash = FxBuildHasher.hash_one(identity);
        Self(NonZeroU32::new((hash ^ (hash >> 32)) as u32).unwrap_or(NonZeroU32::MIN))
    }
}

#[derive(Clone, Debug, Default)]
pub struct Hints {
    by_home: FxHashMap<Home, Thresholds>,
    none: Thresholds,
    /// Of the objects that pointers move in.
    sizes: FxHashMap<ObjectId, u64>,
}

impl Hints {
    pub fn thresholds(&self, home: Option<Home>) -> &Thresholds {
        home.and_then(|home| self.by_home.get(&home)).unwrap_or(&self.none)
    }

    pub fn size_of(&self, object: ObjectId) -> Option<u64> {
        self.sizes.get(&object).copied()
    }

    pub fn note_size(&mut self, object: ObjectId, bytes: u64) {
        self.sizes.entry(object).or_insert(bytes);
    }

    /// Notes that `value` was compared with, or reduced by, `bound`.
    pub fn note(&mut self, value: &Value, bound: &Value) {
        let Some(home) = value.provenance.home else { return };
        let thresholds = self.by_home.entry(home).or_default();
        let most = if bound.provenance.home.is_none() { MOST_FROM_CONSTANTS } else { MOST_FROM_VARIABLES };
        if thresholds.len() >= most {
            return;
        }
        match &bound.number {
            Number::Float(float) => float
                .finite_bounds()
                .into_iter()
                .flat_map(<[f64; 2]>::from)
                .for_each(|end| thresholds.insert_float(end)),
            Number::Int(int) => {
                let int = bound.targets.only().map_or(int, |(_, offsets)| offsets);
                for end in int.signed_bounds().filter(|_| !int.is_top()).into_iter().flat_map(<[i128; 2]>::from) {
                    [end.saturating_sub(1), end, end.saturating_add(1)]
                        .into_iter()
                        .for_each(|near| thresholds.insert_int(near));
                }
            }
        }
    }

    /// Notes a value at which the variable is expected to be stable.
    pub fn note_float(&mut self, home: Home, bound: f64) {
        // Few digits make the guesses of successive iterations the same.
        let rounded = f64::from_bits((bound.to_bits() | (u64::MAX >> 15)).wrapping_add(1));
        let thresholds = self.by_home.entry(home).or_default();
        if bound.is_normal() && bound.abs() < LARGEST_GUESS && thresholds.len() < 2 * MOST_FROM_CONSTANTS {
            thresholds.insert_float(rounded);
        }
    }

    pub fn extend(&mut self, other: &Self) {
        other.sizes.iter().for_each(|(object, bytes)| self.note_size(*object, *bytes));
        for (home, thresholds) in &other.by_home {
            let own = self.by_home.entry(*home).or_default();
            if own.len() < 2 * MOST_FROM_CONSTANTS {
                own.extend(thresholds);
            }
        }
    }
}
