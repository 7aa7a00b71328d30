//! Arithmetic, shifts and changes of width.

use std::cmp::Ordering;

use super::{Halves, Int, Strided, gcd, ones};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Sub,
    Mul,
    Shl,
}

impl Int {
    pub fn add(&self, other: &Self) -> Self {
        self.fold(other, u128::wrapping_add).unwrap_or_else(|| self.sum(other, |right| right.low))
    }

    pub fn sub(&self, other: &Self) -> Self {
        self.fold(other, u128::wrapping_sub).unwrap_or_else(|| self.sum(other, |right| right.high.wrapping_neg()))
    }

    pub fn mul(&self, other: &Self) -> Self {
        if let Some(product) = self.fold(other, u128::wrapping_mul) {
            return product;
        }
        let mut result = Halves::new(self.bits());
        for (left_negative, left) in self.magnitudes(true) {
            for (right_negative, right) in other.magnitudes(true) {
                let steps = [(left.low, right.stride), (right.low, left.stride), (left.stride, right.stride)];
                add_products(&mut result, left_negative != right_negative, left, right, &steps);
            }
        }
        result.pack()
    }

    /// Each value times itself.
    pub fn square(&self) -> Self {
        let mut result = Halves::new(self.bits());
        for (_, span) in self.magnitudes(true) {
            // (low + k stride)² = low² + k (2 low stride) + k² stride².
            let steps = [(span.low, span.stride << 1), (span.stride, span.stride)];
            add_products(&mut result, false, span, span, &steps);
        }
        result.pack()
    }

    /// A zero divisor is left out, here as in the other divisions.
    pub fn signed_div(&self, divisor: &Self) -> Self {
        self.pointwise(divisor, Self::signed_div)
            .unwrap_or_else(|| self.divide(divisor, true, Strided::quotient, |left, right| left != right))
    }

    pub fn unsigned_div(&self, divisor: &Self) -> Self {
        self.pointwise(divisor, Self::unsigned_div)
            .unwrap_or_else(|| self.divide(divisor, false, Strided::quotient, |_, _| false))
    }

    pub fn signed_rem(&self, divisor: &Self) -> Self {
        self.pointwise(divisor, Self::signed_rem)
            .unwrap_or_else(|| self.divide(divisor, true, Strided::remainder, |left, _| left))
    }

    pub fn unsigned_rem(&self, divisor: &Self) -> Self {
        self.pointwise(divisor, Self::unsigned_rem)
            .unwrap_or_else(|| self.divide(divisor, false, Strided::remainder, |_, _| false))
    }

    /// Counts from the width up are left out, here as in the other shifts.
    pub fn shl(&self, counts: &Self) -> Self {
        if let Some(exact) = self.pointwise(counts, Self::shl) {
            return exact;
        }
        let shifted = self.shift(counts, |result, span, count| {
            if span.extent().leading_zeros() >= count {
                let steps = Strided { low: 0, high: span.extent() << count, stride: span.stride << count };
                result.add_from(span.low << count, steps);
            } else {
                result.add_low_bits(span.low << count, span.stride.trailing_zeros() + count);
            }
        });
        self.with_bits_shifted(shifted, counts, |bits, count| bits << count & self.mask())
    }

    pub fn logical_shr(&self, counts: &Self) -> Self {
        self.pointwise(counts, Self::logical_shr).unwrap_or_else(|| {
            let shifted = self.shift(counts, |result, span, count| result.add(span.shift_right(count)));
            self.with_bits_shifted(shifted, counts, |bits, count| bits >> count)
        })
    }

    pub fn arithmetic_shr(&self, counts: &Self) -> Self {
        if let Some(exact) = self.pointwise(counts, Self::arithmetic_shr) {
            return exact;
        }
        let mask = self.mask();
        let shifted = self.shift(counts, |result, span, count| {
            let negative = span.low >= self.sign_bit();
            result.add(if negative {
                span.reflect(mask).shift_right(count).reflect(mask)
            } else {
                span.shift_right(count)
            });
        });
        self.with_bits_shifted(shifted, counts, |bits, count| (self.signed(bits) >> count) as u128 & mask)
    }

    /// Truncates or zero-extends.
    pub fn resize(&self, bits: u32) -> Self {
        self.convert(bits, |pattern| pattern)
    }

    /// To fewer bits, it truncates.
    pub fn sign_extend(&self, bits: u32) -> Self {
        self.convert(bits, |pattern| self.signed(pattern) as u128)
    }

    /// Whether the exact result does not fit, as one bit. A signed shift also overflows if its operand is negative.
    pub fn overflows(&self, operation: Arithmetic, other: &Self, signed: bool) -> Self {
        if let (Some(left), Some(right)) = (self.as_unsigned(), other.as_unsigned())
            && operation != Arithmetic::Shl
        {
            return Self::constant(1, self.placement(operation, left, right, signed).is_ne().into());
        }
        let limit = if operation == Arithmetic::Shl { u128::from(self.bits() - 1) } else { u128::MAX };
        let (mut may_fit, mut may_overflow) = (false, false);
        for right in other.spans().filter_map(|span| span.clamp(0, limit)) {
            for left in self.spans() {
                // No operand changes its sign within a half, so the extreme results are at the corners.
                let corners =
                    [(left.low, right.low), (left.low, right.high), (left.high, right.low), (left.high, right.high)]
                        .map(|(left, right)| self.placement(operation, left, right, signed));
                may_overflow |= corners != [Ordering::Equal; 4];
                may_fit |= corners != [Ordering::Less; 4] && corners != [Ordering::Greater; 4];
            }
        }
        Self::boolean(may_fit, may_overflow)
    }

    /// Whether the exact result on two patterns lies below, within or above the range of the type.
    fn placement(&self, operation: Arithmetic, left: u128, right: u128, signed: bool) -> Ordering {
        let greatest = self.mask() >> u32::from(signed);
        let (fits, below) = if signed {
            let (count, left, right) = (right, self.signed(left), self.signed(right));
            let fits = |exact: Option<i128>| exact.is_some_and(|exact| self.signed(exact as u128) == exact);
            match operation {
                Arithmetic::Add => (fits(left.checked_add(right)), left < 0),
                Arithmetic::Sub => (fits(left.checked_sub(right)), left < 0),
                Arithmetic::Mul => (fits(left.checked_mul(right)), (left < 0) != (right < 0)),
                Arithmetic::Shl => (left >= 0 && left as u128 <= greatest >> count, left < 0),
            }
        } else {
            match operation {
                Arithmetic::Add => (left <= greatest - right, false),
                Arithmetic::Sub => (left >= right, true),
                Arithmetic::Mul => (left.checked_mul(right).is_some_and(|exact| exact <= greatest), false),
                Arithmetic::Shl => (left <= greatest >> right, false),
            }
        };
        match (fits, below) {
            (true, _) => Ordering::Equal,
            (false, true) => Ordering::Less,
            (false, false) => Ordering::Greater,
        }
    }

    /// The result on two constants, or on the members of a list.
    pub(super) fn fold(&self, other: &Self, operation: impl Fn(u128, u128) -> u128) -> Option<Self> {
        debug_assert_eq!(self.bits(), other.bits());
        let exact = |own: &Self, its: &Self| {
            Some(Self::constant(self.bits(), operation(own.as_unsigned()?, its.as_unsigned()?)))
        };
        exact(self, other)
            .or_else(|| self.pointwise(other, |own, its| exact(own, its).unwrap_or(Self::top(self.bits()))))
    }

    /// The values that are valid counts for shifting a word of `bits` bits.
    pub(super) fn shift_counts(&self, bits: u32) -> impl Iterator<Item = u32> + use<> {
        self.spans()
            .filter_map(move |span| span.clamp(0, u128::from(bits - 1)))
            .flat_map(|span| (span.low as u32..=span.high as u32).step_by(span.stride.max(1) as usize))
    }

    /// `least_addend` is the first of the values that a half of `other` adds.
    fn sum(&self, other: &Self, least_addend: impl Fn(Strided) -> u128) -> Self {
        let mut result = Halves::new(self.bits());
        for left in self.spans() {
            for right in other.spans() {
                let steps =
                    Strided { low: 0, high: left.extent() + right.extent(), stride: gcd(left.stride, right.stride) };
                result.add_from(left.low.wrapping_add(least_addend(right)), steps);
            }
        }
        result.pack()
    }

    fn divide(
        &self,
        divisor: &Self,
        signed: bool,
        on_magnitudes: impl Fn(Strided, Strided) -> Strided,
        is_negative: impl Fn(bool, bool) -> bool,
    ) -> Self {
        debug_assert_eq!(self.bits(), divisor.bits());
        let mut result = Halves::new(self.bits());
        for (right_negative, right) in divisor.magnitudes(signed) {
            let Some(right) = right.without(0) else { continue };
            for (left_negative, left) in self.magnitudes(signed) {
                result.add_signed(is_negative(left_negative, right_negative), on_magnitudes(left, right));
            }
        }
        result.pack()
    }

    fn shift(&self, counts: &Self, add_shifted: impl Fn(&mut Halves, Strided, u32)) -> Self {
        let mut result = Halves::new(self.bits());
        for count in counts.shift_counts(self.bits()) {
            self.spans().for_each(|span| add_shifted(&mut result, span, count));
        }
        result.pack()
    }

    fn with_bits_shifted(&self, shifted: Self, counts: &Self, shift: impl Fn(u128, u32) -> u128) -> Self {
        match (self.stored_bits(), counts.as_unsigned().filter(|count| *count < self.bits().into())) {
            (Some(bits), Some(count)) => shifted.with_bits(bits.map(|bits| shift(bits, count as u32))),
            _ => shifted,
        }
    }

    fn convert(&self, bits: u32, extend: impl Fn(u128) -> u128) -> Self {
        if bits == self.bits() {
            return *self;
        }
        if let Some(pattern) = self.as_unsigned() {
            return Self::constant(bits, extend(pattern));
        }
        let convert = |pattern: u128| extend(pattern) & ones(bits);
        if let Some(members) = self.is_listed().then(|| self.members()).flatten() {
            return Self::of_members(bits, members.into_iter().map(convert).collect());
        }
        let mut result = Halves::new(bits);
        self.spans().for_each(|span| result.add_from(extend(span.low), span));
        self.stored_bits().map_or(result.pack(), |known| result.pack().with_bits(known.map(convert)))
    }
}

/// Adds the products of two sets of magnitudes, which differ by sums of the products in `steps`.
fn add_products(result: &mut Halves, negative: bool, left: Strided, right: Strided, steps: &[(u128, u128)]) {
    let low = left.low.wrapping_mul(right.low);
    if let Some(high) = left.high.checked_mul(right.high) {
        let stride = steps.iter().fold(0, |stride, (first, second)| gcd(stride, first * second));
        result.add_signed(negative, Strided::new(low, high, stride));
    } else {
        let varying = steps.iter().fold(0, |varying, (first, second)| varying | first.wrapping_mul(*second));
        result.add_low_bits(if negative { low.wrapping_neg() } else { low }, varying.trailing_zeros());
    }
}
