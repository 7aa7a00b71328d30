//! Small sets of values, such as the states of a machine or the codes that a function returns.

use smallvec::SmallVec;

use super::halves::Detail;
use super::{Halves, Int, Strided};

/// At least two of them are bounds, which leaves four to store.
const MOST_MEMBERS: usize = 6;
/// An operation on more pairs works on the hulls.
const MOST_PAIRS: usize = 12;

/// Patterns.
pub(super) type Members = SmallVec<[u128; 2 * MOST_MEMBERS]>;

impl Int {
    pub(super) fn is_listed(&self) -> bool {
        matches!(self.detail(), Some(Detail::Inner(_)))
    }

    /// `None` if there are more than a few.
    pub(super) fn members(&self) -> Option<Members> {
        let mut members = Members::new();
        match self.detail() {
            Some(Detail::Inner(inner)) => {
                members.extend(self.spans().flat_map(|span| [span.low, span.high]));
                members.extend((0..4).map(|index| (inner >> (32 * index)) as i32 as u128 & self.mask()));
                members.sort_unstable();
                members.dedup();
            }
            Some(Detail::Bits { .. }) => return None,
            None => {
                let is_short = |span: &Strided| span.extent() <= span.stride.saturating_mul(MOST_MEMBERS as u128);
                for span in self.spans() {
                    let steps = 0..Some(span).filter(is_short)?.count();
                    members.extend(steps.map(|step| span.low + step * span.stride));
                }
            }
        }
        Some(members)
    }

    /// As many patterns as `count` says.
    pub fn values(&self) -> impl Iterator<Item = u128> + use<> {
        let listed = self.is_listed().then(|| self.members()).flatten();
        let spans: SmallVec<[Strided; 2]> = self.spans().filter(|_| listed.is_none()).collect();
        let steps = |span: Strided| (0..span.count()).map(move |step| span.low + step * span.stride);
        listed.into_iter().flatten().chain(spans.into_iter().flat_map(steps))
    }

    /// Exactly these patterns if they are few, and else their hull.
    pub(super) fn of_members(bits: u32, mut members: Members) -> Self {
        members.sort_unstable();
        members.dedup();
        let mut halves = Halves::new(bits);
        members.iter().for_each(|member| halves.add(Strided::single(*member)));
        let hull = halves.pack();
        if members.len() > MOST_MEMBERS || hull.count() == members.len() as u128 {
            return hull;
        }
        let is_inner = |member: &&u128| hull.spans().all(|span| span.low != **member && span.high != **member);
        let mut stored = members.iter().filter(is_inner).chain(std::iter::repeat(&members[0])).take(4);
        let pack =
            |all: u128, member: &u128| Some(all << 32 | u128::from(i32::try_from(hull.signed(*member)).ok()? as u32));
        stored.try_fold(0, pack).and_then(|inner| hull.with_detail(Detail::Inner(inner))).unwrap_or(hull)
    }

    /// `None` unless the members are few.
    pub(super) fn retaining(&self, keep: impl Fn(u128) -> bool) -> Option<Self> {
        Some(Self::of_members(self.bits(), self.members()?.into_iter().filter(|member| keep(*member)).collect()))
    }

    /// The union, where that is a list.
    pub(super) fn listed_with(&self, other: &Self) -> Option<Self> {
        let mut members = self.members()?;
        members.extend(other.members()?);
        Some(Self::of_members(self.bits(), members)).filter(Self::is_listed)
    }

    /// The operation on each pair of members. `None` unless one side is a list, and the pairs are few.
    pub(super) fn pointwise(&self, other: &Self, operation: impl Fn(&Self, &Self) -> Self) -> Option<Self> {
        if !self.is_listed() && !other.is_listed() {
            return None;
        }
        let (own, its) =
            self.members().zip(other.members()).filter(|(own, its)| own.len() * its.len() <= MOST_PAIRS)?;
        let (mut bits, mut results) = (self.bits(), Members::new());
        for (left, right) in own.iter().flat_map(|left| its.iter().map(move |right| (left, right))) {
            let result = operation(&Self::constant(self.bits(), *left), &Self::constant(other.bits(), *right));
            bits = result.bits();
            results.extend(result.members()?);
        }
        Some(Self::of_members(bits, results))
    }
}
