//! Sets of byte ranges inside one object.

use crate::domain::Int;

use smallvec::SmallVec;

/// `bytes` bytes at each of `first`, `first + stride`, ..., `last`. The stride is 0 for a single position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub first: u64,
    pub last: u64,
    pub stride: u64,
    pub bytes: u64,
}

pub fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

pub(super) fn lcm(a: u64, b: u64) -> u64 {
    (a / gcd(a, b)).saturating_mul(b)
}

impl Span {
    /// All of an object, whatever its size.
    pub const WHOLE: Self = Self::at(0, i64::MAX as u64);

    pub const fn at(offset: u64, bytes: u64) -> Self {
        Self { first: offset, last: offset, stride: 0, bytes }
    }

    pub fn strided(first: u64, last: u64, stride: u64, bytes: u64) -> Self {
        let stride = stride.max(1);
        let last = last - (last - first) % stride;
        Self { first, last, stride: if first == last { 0 } else { stride }, bytes }
    }

    pub fn is_single(&self) -> bool {
        self.stride == 0
    }

    pub fn end(&self) -> u64 {
        self.last.saturating_add(self.bytes)
    }

    #[cfg(test)]
    pub fn positions(&self) -> u64 {
        (self.last - self.first).checked_div(self.stride).unwrap_or(0) + 1
    }

    /// The same bytes, as one range where they leave no gap.
    pub fn dense(self) -> Self {
        if self.stride <= self.bytes { Self::at(self.first, self.end() - self.first) } else { self }
    }

    /// Whether it has the byte at one of these offsets.
    pub fn is_hit_by(&self, offsets: &Int) -> bool {
        let bounds = offsets.signed_bounds().filter(|(_, last)| *last >= 0);
        bounds.is_some_and(|(first, last)| {
            let stride = if first < 0 { 1 } else { offsets.stride() as u64 };
            self.overlaps(&Self::strided(first.max(0) as u64, last as u64, stride, 1))
        })
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        if self.bytes == 0 || other.bytes == 0 || self.end() <= other.first || other.end() <= self.first {
            return false;
        }
        let Some(distance) = self.distance_to(other) else { return true };
        distance < self.bytes || gcd(self.stride, other.stride) - distance < other.bytes
    }

    /// How far the other's positions lie past this one's, modulo their common stride.
    fn distance_to(&self, other: &Self) -> Option<u64> {
        let common = gcd(self.stride, other.stride);
        Some((other.first.checked_rem(common)? + common - self.first % common) % common)
    }

    fn contains(&self, other: &Self) -> bool {
        self.first <= other.first
            && other.end() <= self.end()
            && (self.is_single()
                || other.stride.is_multiple_of(self.stride)
                    && self.distance_to(other).is_some_and(|distance| distance + other.bytes <= self.bytes))
    }

    fn hull(&self, other: &Self) -> Self {
        let stride = gcd(gcd(self.stride, other.stride), self.first.abs_diff(other.first));
        Self::strided(self.first.min(other.first), self.last.max(other.last), stride, self.bytes.max(other.bytes))
            .dense()
    }

    /// Their union, if a span can hold it exactly.
    fn union(&self, other: &Self) -> Option<Self> {
        if self.is_single() && other.is_single() {
            let first = self.first.min(other.first);
            let touch = self.first <= other.end() && other.first <= self.end();
            return touch.then(|| Self::at(first, self.end().max(other.end()) - first));
        }
        let hull = self.hull(other);
        let touch = self.first <= other.last + hull.stride && other.first <= self.last + hull.stride;
        let in_step = [self, other].iter().all(|span| span.is_single() || span.stride == hull.stride);
        (self.bytes == other.bytes && touch && in_step && !hull.is_single()).then_some(hull)
    }
}

/// A union of spans. It may grow to cover more bytes than were inserted, to stay short.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Spans(SmallVec<[Span; 1]>);

impl From<Span> for Spans {
    fn from(span: Span) -> Self {
        let mut spans = Self::default();
        spans.insert(span);
        spans
    }
}

impl Spans {
    const MOST: usize = 128;
    const MOST_BYTES_ONE_BY_ONE: u64 = 1 << 20;

    pub fn iter(&self) -> impl Iterator<Item = &Span> {
        self.0.iter()
    }

    pub fn covers(&self, span: &Span) -> bool {
        let span = span.dense();
        span.bytes == 0 || self.0.iter().rev().any(|own| own.contains(&span))
    }

    pub fn leq(&self, other: &Self) -> bool {
        self.iter().all(|span| other.covers(span))
    }

    /// As `leq`, and slower. It also sees where several spans cover one together.
    pub fn is_subset(&self, other: &Self) -> bool {
        let is_covered = |span: &Span| {
            let starts = (span.first..=span.last).step_by(span.stride.max(1) as usize);
            let mut bytes = starts.flat_map(|start| start..start.saturating_add(span.bytes));
            span.end() - span.first <= Self::MOST_BYTES_ONE_BY_ONE && bytes.all(|byte| other.covers(&Span::at(byte, 1)))
        };
        self.iter().all(|span| other.covers(span) || is_covered(span))
    }

    pub fn overlaps(&self, span: &Span) -> bool {
        self.iter().any(|own| own.overlaps(span))
    }

    pub fn insert(&mut self, span: Span) {
        if self.covers(&span) {
            return;
        }
        let mut span = span.dense();
        self.0.retain(|own| !span.contains(own));
        while let Some((index, union)) =
            self.0.iter().enumerate().find_map(|(index, own)| Some((index, own.union(&span)?)))
        {
            self.0.remove(index);
            span = union;
        }
        self.0.push(span);
        if self.0.len() > Self::MOST {
            self.0.sort_unstable_by_key(|span| (span.bytes, span.first));
            self.0 = self.0.chunks(2).map(|pair| pair[0].hull(&pair[pair.len() - 1])).collect();
        }
    }

    pub fn extend(&mut self, other: &Self) {
        other.iter().for_each(|span| self.insert(*span));
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;

    use super::*;

    fn span() -> impl Strategy<Value = Span> {
        (0..40u64, 0..40u64, 1..12u64, 1..6u64)
            .prop_map(|(first, reach, stride, bytes)| Span::strided(first, first + reach, stride, bytes))
    }

    fn bytes_of(span: &Span) -> BTreeSet<u64> {
        let starts = (span.first..=span.last).step_by(span.stride.max(1) as usize);
        starts.flat_map(|start| start..start + span.bytes).collect()
    }

    proptest! {
        #[test]
        fn spans_that_share_a_byte_overlap(a in span(), b in span()) {
            prop_assert!(bytes_of(&a).is_disjoint(&bytes_of(&b)) || a.overlaps(&b));
        }

        #[test]
        fn a_subset_is_one_of_bytes(own in span(), spans in prop::collection::vec(span(), 1..8)) {
            let mut union = Spans::default();
            spans.iter().for_each(|span| union.insert(*span));
            let held: BTreeSet<u64> = spans.iter().flat_map(bytes_of).collect();
            prop_assert_eq!(Spans::from(own).is_subset(&union), bytes_of(&own).is_subset(&held));
        }

        #[test]
        fn a_short_union_is_exact(spans in prop::collection::vec(span(), 1..8)) {
            let mut union = Spans::default();
            spans.iter().for_each(|span| union.insert(*span));
            let held: BTreeSet<u64> = union.iter().flat_map(bytes_of).collect();
            prop_assert_eq!(held, spans.iter().flat_map(bytes_of).collect::<BTreeSet<u64>>());
            prop_assert!(spans.iter().all(|span| union.covers(span)));
        }
    }
}
