//! Machine integers: their constructors, queries and order.

mod arithmetic;
mod bitwise;
mod halves;
mod masks;
mod refine;
mod sets;
mod strided;
#[cfg(test)]
mod tests;

use std::fmt;

pub use arithmetic::Arithmetic;
pub use halves::Int;
use halves::{Halves, join_spans, odd_factor};
pub use refine::Comparison;
use strided::{Strided, gcd, ones};

use super::{Lattice, Thresholds};

impl Int {
    pub fn top(bits: u32) -> Self {
        Self::unsigned_range(bits, 0, ones(bits))
    }

    /// The integers `low..=high`, wrapped into the width.
    pub fn range(bits: u32, low: i128, high: i128) -> Self {
        Self::strided(bits, low, high, 1)
    }

    /// The integers `low..=high`, wrapped into the width.
    pub fn unsigned_range(bits: u32, low: u128, high: u128) -> Self {
        let mut result = Halves::new(bits);
        if low <= high {
            result.add_from(low, Strided::dense(low, high));
        }
        result.pack()
    }

    /// `low`, `low + stride`, ... up to `high`, wrapped into the width. A stride of 0 counts as 1.
    pub fn strided(bits: u32, low: i128, high: i128, stride: u128) -> Self {
        let mut result = Halves::new(bits);
        if low <= high {
            result.add_from(low as u128, Strided::new(0, high.abs_diff(low), stride.max(1)));
        }
        result.pack()
    }

    pub fn boolean(may_be_false: bool, may_be_true: bool) -> Self {
        Halves::of(1, [may_be_false.then_some(Strided::single(0)), may_be_true.then_some(Strided::single(1))]).pack()
    }

    pub fn is_top(&self) -> bool {
        let sign = self.sign_bit();
        !self.has_detail()
            && self.unpack() == [Some(Strided::dense(0, sign - 1)), Some(Strided::dense(sign, self.mask()))]
    }

    /// The value of a singleton.
    pub fn as_signed(&self) -> Option<i128> {
        self.as_unsigned().map(|pattern| self.signed(pattern))
    }

    pub fn signed_bounds(&self) -> Option<(i128, i128)> {
        let [upper, lower] = self.unpack();
        Some((self.signed(lower.or(upper)?.low), self.signed(upper.or(lower)?.high)))
    }

    pub fn unsigned_bounds(&self) -> Option<(u128, u128)> {
        let [first, second] = self.unpack();
        Some((first.or(second)?.low, second.or(first)?.high))
    }

    /// The signed low, high and stride of each half that has values, the negative one first. A singleton's stride is 0.
    pub fn halves(&self) -> impl Iterator<Item = (i128, i128, u128)> + use<> {
        let int = *self;
        self.spans().rev().map(move |span| (int.signed(span.low), int.signed(span.high), span.stride))
    }

    /// Of the whole set, read as signed. A singleton's stride is 0.
    pub fn stride(&self) -> u128 {
        match self.unpack() {
            [Some(upper), Some(lower)] => {
                gcd(gcd(upper.stride, lower.stride), self.signed(upper.low).abs_diff(self.signed(lower.high)))
            }
            [upper, lower] => upper.or(lower).map_or(0, |span| span.stride),
        }
    }

    /// Truncates.
    pub fn contains(&self, value: u128) -> bool {
        let value = value & self.mask();
        self.spans().any(|span| span.contains(value))
            && self.stored_bits().is_none_or(|bits| bits.allows(value))
            && (!self.is_listed() || self.members().is_some_and(|members| members.contains(&value)))
    }

    pub fn may_be_zero(&self) -> bool {
        self.unpack()[0].is_some_and(|span| span.low == 0) && self.stored_bits().is_none_or(|bits| bits.certain == 0)
    }

    pub fn may_be_nonzero(&self) -> bool {
        !self.is_empty() && self.as_unsigned() != Some(0)
    }

    /// Saturates, and takes no account of known bits.
    pub fn count(&self) -> u128 {
        if let Some(members) = self.is_listed().then(|| self.members()).flatten() {
            return members.len() as u128;
        }
        self.spans().fold(0, |count, span| count.saturating_add(span.count()))
    }

    /// Such as `5`, `[0, 16]` or `[-4, -1] or [1, 4]`.
    pub fn describe(&self, signed: bool) -> String {
        let number = |pattern: u128| if signed { self.signed(pattern).to_string() } else { pattern.to_string() };
        let interval = |low: u128, high: u128| {
            if low == high { number(low) } else { format!("[{}, {}]", number(low), number(high)) }
        };
        let mut spans = self.unpack();
        if signed {
            spans.reverse();
        }
        match spans {
            [None, None] => "no value".to_owned(),
            [Some(span), None] | [None, Some(span)] => interval(span.low, span.high),
            [Some(first), Some(second)] => {
                let gap = second.low.wrapping_sub(first.high) & self.mask();
                if gap <= first.stride.max(second.stride).max(1) {
                    interval(first.low, second.high)
                } else {
                    format!("{} or {}", interval(first.low, first.high), interval(second.low, second.high))
                }
            }
        }
    }

    pub fn meet(&self, other: &Self) -> Self {
        debug_assert_eq!(self.bits(), other.bits());
        if self == other {
            return *self;
        }
        let theirs = other.unpack();
        let part = self.filter(|negative, span| span.meet(theirs[usize::from(negative)]?));
        if other.has_detail() && !part.leq(other) { part.with_detail_of(other) } else { part }
    }

    /// Removes the value, truncated, where the rest can be represented.
    pub fn without(&self, value: u128) -> Self {
        let rest = self.filter(|_, span| span.without(value & self.mask()));
        let listed = rest.contains(value).then(|| rest.retaining(|member| member != value & self.mask())).flatten();
        // What is left of a list may be no list, and its hull may have members that the list had not.
        Some(listed.unwrap_or(rest)).filter(|rest| !self.has_detail() || rest.leq(self)).unwrap_or(*self)
    }

    /// The part that the list or the known bits of `other` allow.
    fn with_detail_of(&self, other: &Self) -> Self {
        match other.stored_bits() {
            Some(bits) => self.with_bits(bits),
            None => other.retaining(|member| self.contains(member)).unwrap_or(*self),
        }
    }

    fn mask(&self) -> u128 {
        ones(self.bits())
    }

    fn sign_bit(&self) -> u128 {
        1 << (self.bits() - 1)
    }

    fn signed(&self, pattern: u128) -> i128 {
        let unused = 128 - self.bits();
        (pattern << unused) as i128 >> unused
    }

    fn spans(&self) -> impl DoubleEndedIterator<Item = Strided> + use<> {
        self.unpack().into_iter().flatten()
    }

    /// Whether each half is negative, and its absolute values. Read as unsigned, none is negative.
    fn magnitudes(&self, signed: bool) -> impl Iterator<Item = (bool, Strided)> + use<> {
        let [upper, lower] = self.unpack();
        let lower = lower.map(|span| (signed, if signed { self.negated(span) } else { span }));
        [upper.map(|span| (false, span)), lower].into_iter().flatten()
    }

    /// The two's complement of patterns that are not zero.
    fn negated(&self, span: Strided) -> Strided {
        span.moved_to(self.mask() - span.high + 1)
    }

    /// Replaces each half by a part of it. The closure is told whether the half is the negative one.
    fn filter(&self, mut part: impl FnMut(bool, Strided) -> Option<Strided>) -> Self {
        let [upper, lower] = self.unpack();
        // Packing would replace a stride that is too long by one that the half itself need not have.
        let mut part = |negative, span: Strided| {
            let part = part(negative, span)?;
            if odd_factor(part.stride).is_some() { Some(part) } else { span.clamp(part.low, part.high) }
        };
        let spans = [upper.and_then(|span| part(false, span)), lower.and_then(|span| part(true, span))];
        let part = Halves::of(self.bits(), spans).pack();
        match self.has_detail() {
            false => part,
            true if spans == [upper, lower] => *self,
            true => part.with_detail_of(self),
        }
    }

    /// Where the bounds of `grown` stop if they move outward: at the nearest thresholds, or at the ends of its half.
    fn stops(&self, grown: Strided, thresholds: &Thresholds, to_the_end: bool) -> (u128, u128) {
        let start = grown.low & self.sign_bit();
        let ends = (start, start + (self.sign_bit() - 1));
        let (mut low, mut high) = ends;
        let readings = [Some(self.signed(start)), i128::try_from(start).ok().filter(|&start| start != 0)];
        for origin in readings.into_iter().flatten() {
            let number = |pattern: u128| origin + (pattern - start) as i128;
            let pattern = |number: &i128| start + number.abs_diff(origin);
            low = thresholds.ints.range(number(low)..=number(grown.low)).next_back().map_or(low, pattern);
            high = thresholds.ints.range(number(grown.high)..=number(high)).next().map_or(high, pattern);
        }
        match to_the_end {
            true => (low, high),
            // Zero is as good as a threshold.
            false => (
                if low == ends.0 && low != 0 { grown.low } else { low },
                if high == ends.1 && high != self.mask() { grown.high } else { high },
            ),
        }
    }

    /// A bound with no threshold ahead goes as far as it can only with `to_the_end`, which makes this a widening.
    pub fn widen_to(&self, next: &Self, thresholds: &Thresholds, to_the_end: bool) -> Self {
        if next.leq(self) {
            return *self;
        }
        // A list has few members to gain. A counter never is one.
        if let Some(listed) = self.listed_with(next) {
            return listed;
        }
        let before = self.unpack();
        let mut spans = join_spans(before, next.unpack());
        for (before, grown) in before.into_iter().zip(&mut spans) {
            if let (Some(before), Some(grown)) = (before, grown) {
                let (low, high) = self.stops(*grown, thresholds, to_the_end);
                *grown = grown.stretch(
                    if grown.low < before.low { low } else { grown.low },
                    if grown.high > before.high { high } else { grown.high },
                );
            }
        }
        let widened = Halves::of(self.bits(), spans).pack();
        let bits = (self.has_detail() || next.has_detail()).then(|| self.known_bits().join(next.known_bits()));
        bits.filter(|bits| !to_the_end || *bits == self.known_bits()).map_or(widened, |bits| widened.masked(bits))
    }
}

impl Lattice for Int {
    fn join(&self, other: &Self) -> Self {
        debug_assert_eq!(self.bits(), other.bits());
        if self == other {
            return *self;
        }
        let hull = Halves::of(self.bits(), join_spans(self.unpack(), other.unpack())).pack();
        match (self.has_detail() || other.has_detail(), hull == *self || hull == *other) {
            (_, true) => hull,
            (true, _) if other.leq(self) => *self,
            (true, _) if self.leq(other) => *other,
            (true, _) => {
                self.listed_with(other).unwrap_or_else(|| hull.masked(self.known_bits().join(other.known_bits())))
            }
            (false, _) => self.listed_with(other).unwrap_or(hull),
        }
    }

    fn leq(&self, other: &Self) -> bool {
        debug_assert_eq!(self.bits(), other.bits());
        let covered = |(mine, theirs): (Option<Strided>, Option<Strided>)| {
            mine.is_none_or(|mine| theirs.is_some_and(|theirs| theirs.covers(mine)))
        };
        let has_detail = || match other.stored_bits() {
            Some(bits) => self.known_bits().join(bits) == bits,
            None => self.members().is_some_and(|members| members.iter().all(|member| other.contains(*member))),
        };
        self == other
            || self.unpack().into_iter().zip(other.unpack()).all(covered) && (!other.has_detail() || has_detail())
    }

    fn widen(&self, next: &Self, thresholds: &Thresholds) -> Self {
        self.widen_to(next, thresholds, true)
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let halves = self.halves().map(|(low, high, stride)| match stride {
            0 => low.to_string(),
            1 => format!("{low}..={high}"),
            _ => format!("{low}..={high} by {stride}"),
        });
        write!(formatter, "i{}{{{}}}", self.bits(), halves.collect::<Vec<_>>().join(", "))?;
        match (self.stored_bits(), self.members().filter(|_| self.is_listed())) {
            (Some(bits), _) => write!(formatter, " with bits from {:#x} to {:#x}", bits.certain, bits.possible),
            (_, Some(members)) => write!(formatter, " of {members:?}"),
            _ => Ok(()),
        }
    }
}
