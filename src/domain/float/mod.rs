//! Floating-point values: their constructors, queries and order.

mod arithmetic;
mod convert;
mod format;
mod math;
mod refine;
#[cfg(test)]
mod tests;

use std::fmt;

pub use arithmetic::FloatResult;
pub use format::FloatFormat;
pub use math::{math, math_arity};
pub use refine::Relations;

use super::{Lattice, Thresholds};

/// A set of floating-point values: for each sign an interval and perhaps the infinity, and perhaps NaN. Keeping the
/// signs apart tells the two zeros apart, and can say that a divisor is far from zero.
///
/// Operations round to nearest.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Float {
    format: FloatFormat,
    /// The bounds of the magnitudes of the positive values, then of the negative ones. They are `f64` patterns, which
    /// sort as the magnitudes do.
    magnitudes: [(u64, u64); 2],
    infinities: [bool; 2],
    nan: Nan,
}

const NO_MAGNITUDES: (u64, u64) = (u64::MAX, 0);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Nan {
    Never,
    Quiet,
    /// A signalling one too, which `fmin` and `fmax` do not ignore.
    Any,
}

/// The finite values of one sign, by their magnitudes.
#[derive(Clone, Copy)]
struct Piece {
    negative: bool,
    low: f64,
    high: f64,
}

impl Piece {
    /// The least value and the greatest.
    fn bounds(self) -> (f64, f64) {
        if self.negative { (-self.high, -self.low) } else { (self.low, self.high) }
    }
}

impl Float {
    pub fn empty(format: FloatFormat) -> Self {
        Self { format, magnitudes: [NO_MAGNITUDES; 2], infinities: [false; 2], nan: Nan::Never }
    }

    pub fn top(format: FloatFormat) -> Self {
        Self { infinities: [true; 2], nan: Nan::Any, ..Self::finite(format) }
    }

    pub fn finite(format: FloatFormat) -> Self {
        Self::between(format, f64::NEG_INFINITY, f64::INFINITY)
    }

    /// The finite values from `low` to `high`, rounded outward. A zero admits both zeros, and a NaN is no bound.
    pub fn range(format: FloatFormat, low: f64, high: f64) -> Self {
        if low > high {
            return Self::empty(format);
        }
        let (low, high) = (format.down(low.max(f64::NEG_INFINITY)), format.up(high.min(f64::INFINITY)));
        Self::between(format, low, high).with_both_zeros()
    }

    pub fn format(&self) -> FloatFormat {
        self.format
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::empty(self.format)
    }

    /// A bound is infinite where a finite value may lie beyond the range of `f64`.
    pub fn finite_bounds(&self) -> Option<(f64, f64)> {
        let (positive, negative) = (self.piece(false), self.piece(true));
        Some((negative.or(positive)?.bounds().0, positive.or(negative)?.bounds().1))
    }

    pub fn may_be_nan(&self) -> bool {
        self.nan != Nan::Never
    }

    pub fn may_be_infinite(&self) -> bool {
        self.infinities != [false; 2]
    }

    pub fn meet(&self, other: &Self) -> Self {
        let magnitudes = [0, 1].map(|sign| {
            let (mine, theirs) = (self.magnitudes[sign], other.magnitudes[sign]);
            let (low, high) = (mine.0.max(theirs.0), mine.1.min(theirs.1));
            if low <= high { (low, high) } else { NO_MAGNITUDES }
        });
        let infinities = [0, 1].map(|sign| self.infinities[sign] && other.infinities[sign]);
        Self { format: self.format, magnitudes, infinities, nan: self.nan.min(other.nan) }
    }

    pub fn negate(&self) -> Self {
        let mut negated = *self;
        negated.magnitudes.reverse();
        negated.infinities.reverse();
        negated
    }

    /// Encloses the real numbers that round to one of its values.
    pub fn unrounded(&self) -> Self {
        let mut wider = *self;
        for Piece { negative, low, high } in self.pieces() {
            let low = if low == 0.0 { low } else { self.format.below(low).abs() };
            wider.include_piece(Piece { negative, low, high: self.format.above(high) });
        }
        wider
    }

    /// Such as `1.5`, `[-1, 1]` or `[0, 1e30] or +inf or NaN`.
    pub fn describe(&self) -> String {
        let number = |value: f64| {
            if value.is_infinite() {
                return if value < 0.0 { "-LDBL_MAX" } else { "LDBL_MAX" }.to_owned();
            }
            // The shortest text that reads back as the value, which depends on the format.
            let text = if self.format.bits() < 64 { format!("{:?}", value as f32) } else { format!("{value:?}") };
            if value == 0.0 { "0" } else { text.trim_end_matches(".0") }.to_owned()
        };
        let mut intervals: Vec<_> =
            [true, false].iter().filter_map(|&sign| self.piece(sign)).map(Piece::bounds).collect();
        if let [(low, 0.0), (0.0, high)] = intervals[..] {
            intervals = vec![(low, high)];
        }
        let finite = intervals
            .into_iter()
            .map(|(low, high)| if low == high { number(low) } else { format!("[{}, {}]", number(low), number(high)) });
        let special = [(self.infinities[1], "-inf"), (self.infinities[0], "+inf"), (self.may_be_nan(), "NaN")];
        let special = special.into_iter().filter(|(present, _)| *present).map(|(_, name)| name.to_owned());
        finite.chain(special).reduce(|text, part| format!("{text} or {part}")).unwrap_or_else(|| "no value".to_owned())
    }

    /// As `widen`, in ever longer strides where there is no threshold, since most floats that grow stay finite.
    pub fn widen_gradually(&self, next: &Self, thresholds: &Thresholds) -> Self {
        self.widen_to(next, thresholds, |high| (high * 4.0).max(high * high.sqrt()).max(high.sqrt()))
    }

    fn widen_to(&self, next: &Self, thresholds: &Thresholds, beyond: impl Fn(f64) -> f64) -> Self {
        let mut widened = self.join(next);
        for before in self.pieces() {
            let sign = usize::from(before.negative);
            let ((low, high), stops) = (widened.magnitudes[sign], &thresholds.floats[sign]);
            let mut piece = before;
            if low < before.low.to_bits() {
                piece.low = stops.range(..=low).next_back().map_or(0.0, |&stop| self.format.down(f64::from_bits(stop)));
            }
            if high > before.high.to_bits() {
                let stop = stops.range(high..).next();
                piece.high =
                    self.format.up(stop.map_or_else(|| beyond(f64::from_bits(high)), |&stop| f64::from_bits(stop)));
            }
            widened.include_piece(piece);
        }
        widened
    }

    /// The finite values within bounds that are already rounded, where -0 is less than +0.
    fn between(format: FloatFormat, low: f64, high: f64) -> Self {
        let mut float = Self::empty(format);
        float.include(low, high);
        float
    }

    fn piece(&self, negative: bool) -> Option<Piece> {
        let (low, high) = self.magnitudes[usize::from(negative)];
        (low <= high).then(|| Piece { negative, low: f64::from_bits(low), high: f64::from_bits(high) })
    }

    fn pieces(&self) -> impl Iterator<Item = Piece> + use<> {
        [self.piece(false), self.piece(true)].into_iter().flatten()
    }

    /// The infinities and the NaN that it may be.
    fn specials(&self) -> impl Iterator<Item = f64> + use<> {
        let [positive, negative] = self.infinities;
        let specials = [(positive, f64::INFINITY), (negative, f64::NEG_INFINITY), (self.may_be_nan(), f64::NAN)];
        specials.into_iter().filter_map(|(present, value)| present.then_some(value))
    }

    fn without_finite(&self) -> Self {
        Self { magnitudes: [NO_MAGNITUDES; 2], ..*self }
    }

    fn without_nan(&self) -> Self {
        Self { nan: Nan::Never, ..*self }
    }

    fn with_both_zeros(mut self) -> Self {
        if self.pieces().any(|piece| piece.low == 0.0) {
            self.include(-0.0, 0.0);
        }
        self
    }

    fn abs(&self) -> Self {
        let mut both = self.join(&self.negate());
        (both.magnitudes[1], both.infinities[1]) = (NO_MAGNITUDES, false);
        both
    }

    /// Adds what is finite of a piece.
    fn include_piece(&mut self, piece: Piece) {
        debug_assert!(piece.low.is_sign_positive() && piece.high.is_sign_positive());
        let high = piece.high.min(self.format.limit());
        if piece.low <= high {
            let (least, greatest) = &mut self.magnitudes[usize::from(piece.negative)];
            *least = piece.low.min(f64::MAX).to_bits().min(*least);
            *greatest = high.to_bits().max(*greatest);
        }
    }

    /// Adds the finite values within bounds that are already rounded, where -0 is less than +0.
    fn include(&mut self, low: f64, high: f64) {
        debug_assert!(!low.is_nan() && !high.is_nan());
        if high.is_sign_positive() {
            self.include_piece(Piece { negative: false, low: if low > 0.0 { low } else { 0.0 }, high });
        }
        if low.is_sign_negative() {
            self.include_piece(Piece { negative: true, low: if high < 0.0 { -high } else { 0.0 }, high: -low });
        }
    }

    /// Adds one value of the format, which need not be finite.
    fn include_value(&mut self, value: f64) {
        if value.is_nan() {
            self.nan = self.nan.max(Nan::Quiet);
        } else if value.is_infinite() {
            self.infinities[usize::from(value < 0.0)] = true;
        } else {
            self.include(value, value);
        }
    }
}

impl Lattice for Float {
    fn join(&self, other: &Self) -> Self {
        debug_assert_eq!(self.format, other.format);
        let magnitudes = [0, 1].map(|sign| {
            let (mine, theirs) = (self.magnitudes[sign], other.magnitudes[sign]);
            (mine.0.min(theirs.0), mine.1.max(theirs.1))
        });
        let infinities = [0, 1].map(|sign| self.infinities[sign] || other.infinities[sign]);
        Self { format: self.format, magnitudes, infinities, nan: self.nan.max(other.nan) }
    }

    fn leq(&self, other: &Self) -> bool {
        other.join(self) == *other
    }

    fn widen(&self, next: &Self, thresholds: &Thresholds) -> Self {
        self.widen_to(next, thresholds, |_| f64::INFINITY)
    }
}

impl fmt::Debug for Float {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:?}", self.format)?;
        let mut set = formatter.debug_set();
        set.entries(self.pieces().map(|piece| piece.bounds().0..=piece.bounds().1));
        set.entries(self.without_nan().specials()).entries(self.may_be_nan().then_some(self.nan)).finish()
    }
}
