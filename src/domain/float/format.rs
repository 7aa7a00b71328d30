//! Floating-point formats, and rounding to them.
//!
//! Every bound is an `f64`. A format that fits one is followed exactly. The values of a *wide* format are enclosed
//! instead, and an infinite bound stands for its largest finite value.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatFormat {
    Half,
    BFloat,
    Single,
    Double,
    X87,
    Quad,
    DoubleDouble,
}

impl FloatFormat {
    pub fn bits(self) -> u32 {
        match self {
            Self::Half | Self::BFloat => 16,
            Self::Single => 32,
            Self::Double => 64,
            Self::X87 => 80,
            Self::Quad | Self::DoubleDouble => 128,
        }
    }

    pub(super) fn is_wide(self) -> bool {
        self.bits() > 64
    }

    /// Whether its exponents reach so far that no basic operation on values within the range of `f64` overflows.
    pub(super) fn has_headroom(self) -> bool {
        matches!(self, Self::X87 | Self::Quad)
    }

    /// Whether it has each value of `other`.
    pub(super) fn includes(self, other: Self) -> bool {
        let ((digits, exponent), (other_digits, other_exponent)) = (self.grid(), other.grid());
        self == other
            || (self, other) == (Self::Quad, Self::X87)
            || !other.is_wide() && digits >= other_digits && exponent >= other_exponent
    }

    /// The digits after the binary point, and the greatest exponent, of the values that serve as its bounds.
    fn grid(self) -> (i32, i32) {
        match self {
            Self::Half => (10, 15),
            Self::BFloat => (7, 127),
            Self::Single => (23, 127),
            Self::Double | Self::X87 | Self::Quad | Self::DoubleDouble => (52, 1023),
        }
    }

    pub(super) fn epsilon(self) -> f64 {
        power_of_two(-self.grid().0)
    }

    /// The greatest bound that is a number.
    pub(super) fn largest(self) -> f64 {
        (2.0 - self.epsilon()) * power_of_two(self.grid().1)
    }

    /// The bound that admits every finite value.
    pub(super) fn limit(self) -> f64 {
        if self.is_wide() { f64::INFINITY } else { self.largest() }
    }

    pub(super) fn nearest(self, value: f64) -> f64 {
        self.round(value, f64::round_ties_even)
    }

    pub(super) fn down(self, value: f64) -> f64 {
        self.round(value, f64::floor).min(self.largest())
    }

    pub(super) fn up(self, value: f64) -> f64 {
        -self.down(-value)
    }

    /// The bound after `value`.
    pub(super) fn above(self, value: f64) -> f64 {
        self.up(value.next_up())
    }

    pub(super) fn below(self, value: f64) -> f64 {
        self.down(value.next_down())
    }

    /// A lower bound of the values that are greater than `value`.
    pub(super) fn past(self, value: f64) -> f64 {
        if self.is_wide() { value } else { self.above(value) }
    }

    fn round(self, value: f64, to_integer: fn(f64) -> f64) -> f64 {
        if self.bits() >= 64 || !value.is_finite() {
            return value;
        }
        let (digits, greatest_exponent) = self.grid();
        let exponent = (value.abs().to_bits() >> 52) as i32 - 1023;
        let quantum = power_of_two(exponent.max(1 - greatest_exponent) - digits);
        let rounded = to_integer(value / quantum) * quantum;
        if rounded.abs() > self.largest() { f64::INFINITY.copysign(value) } else { rounded }
    }
}

/// For exponents of normal numbers.
pub(super) fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}
