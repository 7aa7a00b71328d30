//! The values that the world outside the program leaves in its memory.

use std::fmt;

use super::SiteId;

/// Each read of the place yields any value within the bounds, whatever the program wrote there.
#[derive(Debug)]
pub struct InputRange {
    pub place: InputPlace,
    pub bounds: Bounds,
    pub assumption: String,
}

#[derive(Clone, Copy, Debug)]
pub enum InputPlace {
    /// `count` adjacent scalars of `bytes` each, in a variable that the program defines.
    Defined { site: SiteId, offset: u64, bytes: u64, count: u64, is_float: bool },
    /// A volatile read of any type in a variable that is only declared: at this offset, or at any.
    Declared(SiteId, Option<u64>),
    /// A volatile read of any type that starts at this address.
    Address(u64),
}

/// Both are included.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    /// `None` where a bound is written as a float.
    pub integers: Option<(i128, i128)>,
    pub floats: (f64, f64),
}

impl Bounds {
    /// The bounds, if an integer of so many bits can have them. Either sign will do where it is not known.
    pub fn as_integers(&self, bits: u32, signed: Option<bool>) -> Option<(i128, i128)> {
        let half = 1i128 << (bits.clamp(1, 100) - 1);
        let fits = |(low, high): &(i128, i128)| {
            signed != Some(false) && *low >= -half && *high < half
                || signed != Some(true) && *low >= 0 && *high < 2 * half
        };
        self.integers.filter(fits)
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.integers {
            Some((low, high)) => write!(out, "[{low}, {high}]"),
            None => write!(out, "[{:?}, {:?}]", self.floats.0, self.floats.1),
        }
    }
}
