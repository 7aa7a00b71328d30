//! Intervals of real numbers, rounded outward.

use std::ops::{Add, Mul, Neg, Sub};

/// Integers up to this size are exact.
const EXACT: f64 = (1u64 << 53) as f64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub low: f64,
    pub high: f64,
}

/// `None` if the sum needs rounding.
pub(super) fn exact_sum(left: f64, right: f64) -> Option<f64> {
    let sum = left + right;
    (sum - left == right && sum - right == left).then_some(sum)
}

/// `None` if the product may need rounding.
pub(super) fn exact_product(left: f64, right: f64) -> Option<f64> {
    let (product, is_whole) = (left * right, |factor: f64| factor as i64 as f64 == factor);
    let scales = |factor: f64| factor.abs() == 1.0 || factor.to_bits() << 12 == 0 && product.is_normal();
    (scales(left) || scales(right) || product.abs() < EXACT && is_whole(left) && is_whole(right)).then_some(product)
}

pub(super) fn sum_up(left: f64, right: f64) -> f64 {
    match left + right {
        sum if sum.is_nan() => f64::INFINITY,
        sum => exact_sum(left, right).unwrap_or_else(|| sum.next_up()),
    }
}

pub(super) fn product_up(left: f64, right: f64) -> f64 {
    if left == 0.0 || right == 0.0 {
        return 0.0;
    }
    exact_product(left, right).unwrap_or_else(|| (left * right).next_up())
}

/// The divisor is positive.
pub(super) fn quotient_up(dividend: f64, divisor: f64) -> f64 {
    let quotient = dividend / divisor;
    if exact_product(quotient, divisor) == Some(dividend) { quotient } else { quotient.next_up() }
}

impl Range {
    pub const ALL: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };
    pub const ZERO: Self = Self::point(0.0);

    pub const fn point(value: f64) -> Self {
        Self { low: value, high: value }
    }

    pub fn around_zero(magnitude: f64) -> Self {
        Self { low: -magnitude, high: magnitude }
    }

    pub fn of_integers(low: i128, high: i128) -> Self {
        let up = |value: i128| match i64::try_from(value) {
            Ok(small) if (small as f64).abs() < EXACT => small as f64,
            _ => (value as f64).next_up(),
        };
        Self { low: -up(low.saturating_neg()), high: up(high) }
    }

    /// The least and greatest integers in it, as far as they fit.
    pub fn integers(self) -> (i128, i128) {
        (self.low.ceil() as i128, self.high.floor() as i128)
    }

    pub fn as_point(self) -> Option<f64> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn magnitude(self) -> f64 {
        self.high.max(-self.low)
    }

    pub fn is_bounded(self) -> bool {
        self.magnitude().is_finite()
    }

    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn is_within(self, other: Self) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    /// `None` if it holds zero.
    pub fn reciprocal(self) -> Option<Self> {
        (self.low > 0.0 || self.high < 0.0)
            .then(|| Self { low: (1.0 / self.high).next_down(), high: (1.0 / self.low).next_up() })
    }

    /// Of the part that is not negative.
    pub fn root(self) -> Self {
        Self { low: self.low.max(0.0).sqrt().next_down().max(0.0), high: self.high.max(0.0).sqrt().next_up() }
    }
}

impl Neg for Range {
    type Output = Self;

    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

impl Add for Range {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { low: -sum_up(-self.low, -other.low), high: sum_up(self.high, other.high) }
    }
}

impl Sub for Range {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Range {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let greatest = |own: Self| {
            let with = |end: f64| product_up(end, other.low).max(product_up(end, other.high));
            with(own.low).max(with(own.high))
        };
        Self { low: -greatest(-self), high: greatest(self) }
    }
}
