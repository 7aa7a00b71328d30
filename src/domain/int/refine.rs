//! What a comparison, or the result of an operation, tells about the operands.
//!
//! Each `before_` function returns the part of the operand, `self`, that can give a value within `result`.

use super::masks::KnownBits;
use super::{Int, Strided, gcd, ones};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    SignedLess,
    SignedLessOrEqual,
    UnsignedLess,
    UnsignedLessOrEqual,
}

impl Int {
    /// The parts of both sides for which the comparison can hold, or `None` if it cannot.
    pub fn assume(&self, comparison: Comparison, other: &Self) -> Option<(Self, Self)> {
        debug_assert_eq!(self.bits(), other.bits());
        if let (Some(left), Some(right)) = (self.as_unsigned(), other.as_unsigned()) {
            let holds = match comparison {
                Comparison::Equal => left == right,
                Comparison::NotEqual => left != right,
                Comparison::SignedLess => self.signed(left) < self.signed(right),
                Comparison::SignedLessOrEqual => self.signed(left) <= self.signed(right),
                Comparison::UnsignedLess => left < right,
                Comparison::UnsignedLessOrEqual => left <= right,
            };
            return holds.then_some((*self, *other));
        }
        let apart = |int: &Self, from: &Self| from.as_unsigned().map_or(*int, |value| int.without(value));
        let (left, right) = match comparison {
            Comparison::Equal => {
                let both = self.meet(other);
                (both, both)
            }
            Comparison::NotEqual => (apart(self, other), apart(other, self)),
            Comparison::SignedLess => self.ordered(other, self.sign_bit(), 1)?,
            Comparison::SignedLessOrEqual => self.ordered(other, self.sign_bit(), 0)?,
            Comparison::UnsignedLess => self.ordered(other, 0, 1)?,
            Comparison::UnsignedLessOrEqual => self.ordered(other, 0, 0)?,
        };
        (!left.is_empty() && !right.is_empty()).then_some((left, right))
    }

    /// Assumes `self + gap <= other` on the patterns xor `bias`. With the sign bit as bias, that is the signed order.
    fn ordered(&self, other: &Self, bias: u128, gap: u128) -> Option<(Self, Self)> {
        let least = self.spans().map(|span| span.low ^ bias).min()?;
        let greatest = other.spans().map(|span| span.high ^ bias).max()?;
        let flip = |span: Strided| span.moved_to(span.low ^ bias);
        let clamp = |int: &Self, low, high| int.filter(|_, span| flip(span).clamp(low, high).map(flip));
        Some((clamp(self, 0, greatest.checked_sub(gap)?), clamp(other, least.checked_add(gap)?, u128::MAX)))
    }

    pub fn before_resize(&self, result: &Self) -> Self {
        if result.bits() >= self.bits() {
            self.preimage(result, |_, span, result| span.meet(result))
        } else {
            let modulus = 1 << result.bits();
            self.preimage(result, |_, span, result| span.with_residues(modulus, result))
        }
    }

    pub fn before_sign_extend(&self, result: &Self) -> Self {
        if result.bits() <= self.bits() {
            return self.before_resize(result);
        }
        let extension = result.mask() - self.mask();
        self.preimage(result, |negative, span, result| {
            let extension = if negative { extension } else { 0 };
            let part = span.moved_to(span.low + extension).meet(result)?;
            Some(part.moved_to(part.low - extension))
        })
    }

    pub fn before_and(&self, mask: &Self, result: &Self) -> Self {
        let Some(mask) = mask.as_unsigned() else {
            return self.preimage(&self.and(mask).meet(result), |_, span, result| span.clamp(result.low, u128::MAX));
        };
        // Up to the mask's highest bit, the operand is the result plus some of the bits that the mask clears.
        let window = ones(128 - mask.leading_zeros());
        let part = self.preimage(result, |_, span, result| {
            let result = span.and(Strided::single(mask)).meet(result)?;
            let known = span.known_bits();
            let (certain, possible) = (known.certain & window & !mask, known.possible & window & !mask);
            let cleared_step = 1u128.unbounded_shl((certain ^ possible).trailing_zeros());
            let residues = Strided::new(result.low + certain, result.high + possible, gcd(result.stride, cleared_step));
            match window.checked_add(1) {
                Some(modulus) => span.with_residues(modulus, residues),
                None => span.meet(residues),
            }
        });
        let known = result.known_bits();
        let allowed = part.with_bits(KnownBits { certain: known.certain & mask, possible: known.possible | !mask });
        allowed.retaining(|member| result.contains(member & mask)).unwrap_or(allowed)
    }

    pub fn before_rem(&self, divisor: &Self, result: &Self, signed: bool) -> Self {
        let modulus = if signed { divisor.as_signed().map(i128::unsigned_abs) } else { divisor.as_unsigned() };
        let possible = if signed { self.signed_rem(divisor) } else { self.unsigned_rem(divisor) };
        self.preimage(&possible.meet(result), |negative, span, result| {
            let part = |magnitudes: Strided, residues: Strided| match modulus {
                Some(modulus) => magnitudes.with_residues(modulus, residues),
                None => magnitudes.clamp(residues.low, u128::MAX),
            };
            // A signed remainder is zero or has the sign of the dividend.
            match (signed && negative, signed && result.low >= self.sign_bit()) {
                (false, false) => part(span, result),
                (false, true) => None,
                (true, false) => part(self.negated(span), result.clamp(0, 0)?).map(|part| self.negated(part)),
                (true, true) => part(self.negated(span), self.negated(result)).map(|part| self.negated(part)),
            }
        })
    }

    pub fn before_shr(&self, counts: &Self, result: &Self, arithmetic: bool) -> Self {
        let mask = self.mask();
        self.preimage(result, |negative, span, result| {
            // On complements, an arithmetic shift of a negative value is a logical one.
            let flip = |span: Strided| if arithmetic && negative { span.reflect(mask) } else { span };
            let (span, result) = (flip(span), flip(result));
            let parts = counts.shift_counts(self.bits()).filter_map(|count| {
                let result = span.shift_right(count).meet(result)?;
                span.clamp(result.low << count, result.high << count | ones(count))
            });
            parts.reduce(Strided::join).map(flip)
        })
    }

    /// Keeps of each half, negative or not, the parts that lead to the halves of `result`.
    fn preimage(&self, result: &Self, part: impl Fn(bool, Strided, Strided) -> Option<Strided>) -> Self {
        self.filter(|negative, span| {
            result.spans().filter_map(|result| part(negative, span, result)).reduce(Strided::join)
        })
    }
}
