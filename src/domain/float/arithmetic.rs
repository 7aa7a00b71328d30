//! The four basic operations.
//!
//! Rounding is monotone, so the bounds of a result are the results on the bounds. A format narrower than `f64` has less
//! than half of its digits, so rounding twice gives the same as rounding once.

use super::{Float, FloatFormat, Piece};

/// An operation *fails* when finite operands give an infinity or NaN.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FloatResult {
    /// Leaves out the results that fail, but has the infinities and NaNs that come from operands that are not finite.
    pub value: Float,
    pub may_fail: bool,
    pub may_succeed: bool,
}

impl FloatResult {
    pub(super) fn new(value: Float, may_fail: bool) -> Self {
        Self { value, may_fail, may_succeed: !value.is_empty() }
    }
}

/// Collects the results of an operation.
pub(super) struct Results {
    pub value: Float,
    pub may_fail: bool,
}

impl Results {
    pub fn new(format: FloatFormat) -> Self {
        Self { value: Float::empty(format), may_fail: false }
    }

    /// Adds rounded bounds. An infinite one is an overflow, unless the format has headroom and the result stays in it.
    pub fn add(&mut self, low: f64, high: f64, within_headroom: bool) {
        let unbounded = low.is_infinite() || high.is_infinite();
        self.may_fail |= unbounded && !(within_headroom && self.value.format.has_headroom());
        self.value.include(low, high);
    }

    pub fn add_piece(&mut self, piece: Piece, within_headroom: bool) {
        let (low, high) = piece.bounds();
        self.add(low, high, within_headroom);
    }

    pub fn finish(self) -> FloatResult {
        FloatResult::new(self.value, self.may_fail)
    }
}

/// The result of an operation on two bounds, rounded to the nearest `f64`.
#[derive(Clone, Copy)]
pub(super) struct Rounded {
    value: f64,
    exact: bool,
}

/// Below this, the error of a product or quotient may itself underflow.
const CHECKABLE: f64 = 1e-280;

impl Rounded {
    fn sum(left: f64, right: f64) -> Self {
        let value = left + right;
        Self { value, exact: value - left == right && value - right == left }
    }

    pub fn product(left: f64, right: f64) -> Self {
        if left == 0.0 || right == 0.0 {
            return Self { value: 0.0, exact: true };
        }
        let value = left * right;
        Self { value, exact: value > CHECKABLE && left.mul_add(right, -value) == 0.0 }
    }

    fn quotient(left: f64, right: f64) -> Self {
        if left == 0.0 {
            return Self { value: 0.0, exact: true };
        }
        let value = left / right;
        Self { value, exact: left.min(value) > CHECKABLE && value.mul_add(right, -left) == 0.0 }
    }

    /// No greater than the exact result, and of its sign.
    pub fn floor(self) -> f64 {
        if self.exact || self.value.to_bits() == 0 { self.value } else { self.value.next_down() }
    }

    pub fn ceiling(self) -> f64 {
        -Self { value: -self.value, ..self }.floor()
    }
}

impl FloatFormat {
    fn bounds(self, mut low: Rounded, mut high: Rounded) -> (f64, f64) {
        if !self.is_wide() {
            return (self.nearest(low.value), self.nearest(high.value));
        }
        if self == Self::DoubleDouble && low.value != high.value {
            // Its operations are a few of its own ulps off, so they are not quite monotone.
            (low.exact, high.exact) = (false, false);
        }
        (low.floor(), high.ceiling())
    }
}

impl Float {
    pub fn add(&self, other: &Self) -> FloatResult {
        self.combine(other, std::ops::Add::add, |results, left, right| {
            let within_headroom = left.negative != right.negative || left.high.min(right.high).is_finite();
            let (left, right) = (left.bounds(), right.bounds());
            let (low, high) = self.format.bounds(Rounded::sum(left.0, right.0), Rounded::sum(left.1, right.1));
            results.add(low, high, within_headroom);
        })
    }

    pub fn sub(&self, other: &Self) -> FloatResult {
        self.add(&other.negate())
    }

    pub fn mul(&self, other: &Self) -> FloatResult {
        self.combine(other, std::ops::Mul::mul, |results, left, right| {
            let (low, high) = (Rounded::product(left.low, right.low), Rounded::product(left.high, right.high));
            let (low, high) = self.format.bounds(low, high);
            let within_headroom = left.high.max(right.high).is_finite() || left.high.min(right.high) <= 1.0;
            results.add_piece(Piece { negative: left.negative != right.negative, low, high }, within_headroom);
        })
    }

    pub fn div(&self, divisor: &Self) -> FloatResult {
        self.combine(divisor, std::ops::Div::div, |results, left, mut right| {
            if right.low == 0.0 {
                results.may_fail = true;
                right.low = self.format.past(0.0);
            }
            if right.high > 0.0 {
                let (low, high) = (Rounded::quotient(left.low, right.high), Rounded::quotient(left.high, right.low));
                let (low, high) = self.format.bounds(low, high);
                let within_headroom = left.high.is_finite() || right.low >= 1.0;
                results.add_piece(Piece { negative: left.negative != right.negative, low, high }, within_headroom);
            }
        })
    }

    /// Each value times itself.
    pub fn square(&self) -> FloatResult {
        let magnitudes = self.abs();
        let finite = Self { magnitudes: magnitudes.magnitudes, ..Self::empty(self.format) };
        let product = finite.mul(&finite);
        FloatResult::new(Self { magnitudes: product.value.magnitudes, ..magnitudes }, product.may_fail)
    }

    /// `on_special` gives the result where an operand is not finite, which depends on no more of the other one than its
    /// sign and whether it is zero.
    fn combine(
        &self,
        other: &Self,
        on_special: impl Fn(f64, f64) -> f64,
        on_finite: impl Fn(&mut Results, Piece, Piece),
    ) -> FloatResult {
        debug_assert_eq!(self.format, other.format);
        let mut results = Results::new(self.format);
        for left in self.pieces() {
            other.pieces().for_each(|right| on_finite(&mut results, left, right));
        }
        for special in self.specials() {
            other.samples().for_each(|right| results.value.include_value(on_special(special, right)));
        }
        for special in other.specials() {
            self.samples().for_each(|left| results.value.include_value(on_special(left, special)));
        }
        if results.value.may_be_nan() {
            // A compiler may drop `x * 1`, and a signalling NaN then stays one.
            results.value.nan = results.value.nan.max(self.nan).max(other.nan);
        }
        results.finish()
    }

    /// A value of each kind that it has: zero, other finite and infinite for each sign, and NaN.
    fn samples(&self) -> impl Iterator<Item = f64> + use<> {
        let ends = self.pieces().flat_map(|piece| <[f64; 2]>::from(piece.bounds()));
        ends.map(|end| end.clamp(f64::MIN, f64::MAX)).chain(self.specials())
    }
}
