//! Operations on single bits.

use std::iter::successors;

use super::masks::KnownBits;
use super::{Halves, Int, Strided};

impl Strided {
    pub(super) fn and(self, other: Self) -> Self {
        self.reflect(u128::MAX).or(other.reflect(u128::MAX)).reflect(u128::MAX)
    }

    fn or(self, other: Self) -> Self {
        let (left, right) = (self.known_bits(), other.known_bits());
        for (span, known, mask) in [(self, left, other), (other, right, self)] {
            if mask.stride == 0 && mask.low & known.varying() == 0 {
                return span.moved_to(span.low | mask.low);
            }
        }
        let known = KnownBits { certain: left.certain | right.certain, possible: left.possible | right.possible };
        known.span().clamp(least_or(self, other), greatest_or(self, other)).unwrap_or(known.span())
    }

    fn xor(self, other: Self) -> Self {
        let (left, right) = (self.known_bits(), other.known_bits());
        for (span, known, mask) in [(self, left, other), (other, right, self)] {
            match (mask.stride, mask.low & known.varying()) {
                (0, 0) => return span.moved_to(span.low ^ mask.low),
                (0, flipped) if flipped == known.varying() => return span.moved_to(span.high ^ mask.low),
                _ => {}
            }
        }
        let span = left.xor(right).span();
        span.clamp(0, greatest_or(self, other)).unwrap_or(span)
    }
}

/// The set bits of `word`, from the highest down.
fn descending_bits(word: u128) -> impl Iterator<Item = u128> {
    let highest = |word: u128| word.checked_ilog2().map(|position| 1 << position);
    successors(highest(word), move |bit| highest(word & (bit - 1)))
}

/// A bit that one operand sets anyway is free for the other, which can then clear all of its lower bits.
fn least_or(left: Strided, right: Strided) -> u128 {
    let raised = descending_bits(left.low ^ right.low).find_map(|bit| {
        let (lacking, other) = if left.low & bit == 0 { (left, right) } else { (right, left) };
        let raised = (lacking.low | bit) & !(bit - 1);
        (raised <= lacking.high).then_some(raised | other.low)
    });
    raised.unwrap_or(left.low | right.low)
}

/// One operand can give up a bit that both set, and set all the lower bits instead.
fn greatest_or(left: Strided, right: Strided) -> u128 {
    let spare = descending_bits(left.high & right.high)
        .find(|bit| [left, right].iter().any(|span| (span.high - bit) | (bit - 1) >= span.low));
    left.high | right.high | spare.map_or(0, |bit| bit - 1)
}

impl Int {
    pub fn and(&self, other: &Self) -> Self {
        self.fold(other, |left, right| left & right).unwrap_or_else(|| {
            self.pairwise(other, Strided::and, |own, its| KnownBits {
                certain: own.certain & its.certain,
                possible: own.possible & its.possible,
            })
        })
    }

    pub fn or(&self, other: &Self) -> Self {
        self.fold(other, |left, right| left | right).unwrap_or_else(|| {
            self.pairwise(other, Strided::or, |own, its| KnownBits {
                certain: own.certain | its.certain,
                possible: own.possible | its.possible,
            })
        })
    }

    pub fn xor(&self, other: &Self) -> Self {
        self.fold(other, |left, right| left ^ right)
            .unwrap_or_else(|| self.pairwise(other, Strided::xor, KnownBits::xor))
    }

    pub fn count_ones(&self) -> Self {
        self.count_bits(|span| {
            let known = span.known_bits();
            let least = known.certain.count_ones() + u32::from(span.low > known.certain);
            (least, known.possible.count_ones() - u32::from(span.high < known.possible))
        })
    }

    /// The width, for zero.
    pub fn leading_zeros(&self) -> Self {
        let unused = 128 - self.bits();
        self.count_bits(|span| (span.high.leading_zeros() - unused, span.low.leading_zeros() - unused))
    }

    /// The width, for zero.
    pub fn trailing_zeros(&self) -> Self {
        self.count_bits(|span| {
            let known = span.known_bits();
            let least = known.possible.trailing_zeros().min(self.bits());
            (least, if span.low == 0 { self.bits() } else { known.certain.trailing_zeros().min(span.high.ilog2()) })
        })
    }

    /// Any value, unless the width is whole bytes.
    pub fn swap_bytes(&self) -> Self {
        if self.bits().is_multiple_of(8) { self.mirror(u128::swap_bytes) } else { Self::top(self.bits()) }
    }

    pub fn reverse_bits(&self) -> Self {
        self.mirror(u128::reverse_bits)
    }

    fn pairwise(
        &self,
        other: &Self,
        operation: impl Fn(Strided, Strided) -> Strided,
        on_bits: impl Fn(KnownBits, KnownBits) -> KnownBits,
    ) -> Self {
        let mut result = Halves::new(self.bits());
        for left in self.spans() {
            other.spans().for_each(|right| result.add(operation(left, right)));
        }
        let result = result.pack();
        if result.is_empty() { result } else { result.with_bits(on_bits(self.known_bits(), other.known_bits())) }
    }

    fn count_bits(&self, bounds: impl Fn(Strided) -> (u32, u32)) -> Self {
        let mut result = Halves::new(self.bits());
        self.spans().map(bounds).for_each(|(low, high)| result.add(Strided::dense(low.into(), high.into())));
        result.pack()
    }

    /// `reverse` reorders the bits of a 128-bit word, and so takes those of a narrower one to the top.
    fn mirror(&self, reverse: impl Fn(u128) -> u128) -> Self {
        let reverse = |pattern: u128| reverse(pattern) >> (128 - self.bits());
        let mut result = Halves::new(self.bits());
        for known in self.spans().map(Strided::known_bits) {
            result.add(KnownBits { certain: reverse(known.certain), possible: reverse(known.possible) }.span());
        }
        if self.may_be_zero() { result.pack() } else { result.pack().without(0) }
    }
}
