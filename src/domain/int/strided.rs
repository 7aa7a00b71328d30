//! Strided intervals of natural numbers. Nothing here wraps or has a sign.

/// `low`, `low + stride`, ..., `high`. It is never empty, and the stride is 0 exactly when `low == high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Strided {
    pub low: u128,
    pub high: u128,
    pub stride: u128,
}

impl Strided {
    pub fn single(value: u128) -> Self {
        Self { low: value, high: value, stride: 0 }
    }

    pub fn dense(low: u128, high: u128) -> Self {
        Self { low, high, stride: u128::from(low != high) }
    }

    /// From `low` in steps of `stride`, as far as `limit` allows.
    pub fn new(low: u128, limit: u128, stride: u128) -> Self {
        if stride == 0 || limit - low < stride {
            return Self::single(low);
        }
        Self { low, high: limit - modulo(limit - low, stride), stride }
    }

    pub fn extent(self) -> u128 {
        self.high - self.low
    }

    pub fn count(self) -> u128 {
        self.extent().checked_div(self.stride).unwrap_or(0).saturating_add(1)
    }

    pub fn contains(self, value: u128) -> bool {
        self.low <= value && value <= self.high && divides(self.stride, value - self.low)
    }

    pub fn covers(self, other: Self) -> bool {
        other.high <= self.high && self.contains(other.low) && divides(self.stride, other.stride)
    }

    pub fn join(self, other: Self) -> Self {
        let stride = gcd(gcd(self.stride, other.stride), self.low.abs_diff(other.low));
        Self { low: self.low.min(other.low), high: self.high.max(other.high), stride }
    }

    /// The values within `low..=high`.
    pub fn clamp(self, low: u128, high: u128) -> Option<Self> {
        let high = high.min(self.high);
        if low > high || self.low > high {
            return None;
        }
        let first = if low <= self.low { self.low } else { self.high - round_down(self.high - low, self.stride) };
        (first <= high).then(|| Self::new(first, high, self.stride))
    }

    /// Goes on in the same steps, outward as far as `low..=high` allows.
    pub fn stretch(self, low: u128, high: u128) -> Self {
        if self.stride == 0 {
            return self;
        }
        Self::new(self.low - round_down(self.low - low, self.stride), high, self.stride)
    }

    /// Exact unless the strides are huge, and always a part of `self`.
    pub fn meet(self, other: Self) -> Option<Self> {
        let (left, right) = (self.clamp(other.low, other.high)?, other.clamp(self.low, self.high)?);
        if left.stride == 0 {
            return other.contains(left.low).then_some(left);
        }
        if right.stride == 0 {
            return self.contains(right.low).then_some(right);
        }
        let common = gcd(left.stride, right.stride);
        if !divides(common, left.low.abs_diff(right.low)) {
            return None;
        }
        if common == left.stride {
            return Some(right);
        }
        if common == right.stride || left.stride.max(right.stride) > u128::from(u64::MAX) {
            return Some(left);
        }
        // The Chinese remainder theorem: how many of its own steps take `left` onto `right`.
        let period = right.stride / common;
        let gap = (right.low % right.stride + right.stride - left.low % right.stride) / common % period;
        let steps = gap * inverse(left.stride / common, period) % period;
        let first = left.low.checked_add(steps * left.stride).filter(|&first| first <= left.high)?;
        Self::new(first, left.high, left.stride * period).clamp(right.low, right.high)
    }

    pub fn without(self, value: u128) -> Option<Self> {
        if value == self.low {
            self.clamp(value.checked_add(1)?, self.high)
        } else if value == self.high {
            self.clamp(self.low, value - 1)
        } else if self.extent() / 2 == self.stride && value == self.low + self.stride && self.count() == 3 {
            Some(Self { stride: self.extent(), ..self })
        } else {
            Some(self)
        }
    }

    /// The same steps from another start.
    pub fn moved_to(self, low: u128) -> Self {
        Self { low, high: low + self.extent(), stride: self.stride }
    }

    /// Each value subtracted from `top`.
    pub fn reflect(self, top: u128) -> Self {
        self.moved_to(top - self.high)
    }

    /// `divisor` does not contain zero.
    pub fn quotient(self, divisor: Self) -> Self {
        let exact = divisor.stride == 0 && divides(divisor.low, self.stride);
        let stride = if exact { self.stride / divisor.low } else { 1 };
        Self::new(self.low / divisor.high, self.high / divisor.low, stride)
    }

    /// `divisor` does not contain zero.
    pub fn remainder(self, divisor: Self) -> Self {
        if self.high < divisor.low {
            return self;
        }
        if divisor.stride == 0 && self.low / divisor.low == self.high / divisor.low {
            return self.moved_to(self.low % divisor.low);
        }
        let stride = gcd(gcd(self.stride, divisor.stride), divisor.low);
        Self::new(modulo(self.low, stride), self.high.min(divisor.high - 1), stride)
    }

    pub fn shift_right(self, count: u32) -> Self {
        let stride = if self.stride.trailing_zeros() >= count { self.stride >> count } else { 1 };
        Self::new(self.low >> count, self.high >> count, stride)
    }

    /// The values whose remainder by `modulus` may be one of `residues`.
    pub fn with_residues(self, modulus: u128, residues: Self) -> Option<Self> {
        let residues = residues.clamp(0, modulus - 1)?;
        let (first, last) = (round_down(self.low, modulus), round_down(self.high, modulus));
        let period = |base: u128| {
            let residues = residues.clamp(0, self.high - base)?;
            self.meet(residues.moved_to(base + residues.low))
        };
        let between = (last - first > modulus).then(|| {
            Self::new(first + modulus + residues.low, last - modulus + residues.high, gcd(modulus, residues.stride))
        });
        [period(first), between.and_then(|between| self.meet(between)), period(last)]
            .into_iter()
            .flatten()
            .reduce(Self::join)
    }
}

fn modulo(value: u128, modulus: u128) -> u128 {
    // Most strides are powers of two, and a 128-bit division is slow.
    if modulus & (modulus - 1) == 0 { value & (modulus - 1) } else { value % modulus }
}

fn round_down(value: u128, step: u128) -> u128 {
    value - modulo(value, step)
}

fn divides(divisor: u128, value: u128) -> bool {
    if divisor == 0 { value == 0 } else { modulo(value, divisor) == 0 }
}

pub(super) fn gcd(mut left: u128, mut right: u128) -> u128 {
    if left == 1 {
        return 1;
    }
    while right != 0 {
        (left, right) = (right, modulo(left, right));
    }
    left
}

/// The inverse of `value` modulo `modulus`. The two are coprime, and fit 64 bits.
fn inverse(value: u128, modulus: u128) -> u128 {
    let (mut remainders, mut factors) = ((value as i128, modulus as i128), (1, 0));
    while remainders.1 != 0 {
        let quotient = remainders.0 / remainders.1;
        remainders = (remainders.1, remainders.0 - quotient * remainders.1);
        factors = (factors.1, factors.0 - quotient * factors.1);
    }
    i128::rem_euclid(factors.0, modulus as i128) as u128
}

/// A number whose low `count` bits are set.
pub(super) fn ones(count: u32) -> u128 {
    u128::MAX.unbounded_shr(128 - count)
}
