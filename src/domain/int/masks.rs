//! Known bits, as in a word of flags. The halves know only the highest and the lowest.

use super::halves::Detail;
use super::{Halves, Int, Strided, ones};

/// The bits that are set in every value of a set, and those that may be set in some.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct KnownBits {
    pub certain: u128,
    pub possible: u128,
}

impl KnownBits {
    const NO_VALUE: Self = Self { certain: u128::MAX, possible: 0 };

    pub fn varying(self) -> u128 {
        self.certain ^ self.possible
    }

    pub fn span(self) -> Strided {
        Strided { low: self.certain, high: self.possible, stride: self.varying() & self.varying().wrapping_neg() }
    }

    pub fn join(self, other: Self) -> Self {
        Self { certain: self.certain & other.certain, possible: self.possible | other.possible }
    }

    pub fn meet(self, other: Self) -> Self {
        Self { certain: self.certain | other.certain, possible: self.possible & other.possible }
    }

    pub fn xor(self, other: Self) -> Self {
        let (fixed, varying) = (self.certain ^ other.certain, self.varying() | other.varying());
        Self { certain: fixed & !varying, possible: fixed | varying }
    }

    pub fn allows(self, pattern: u128) -> bool {
        self.certain & !pattern == 0 && pattern & !self.possible == 0
    }

    pub fn map(self, change: impl Fn(u128) -> u128) -> Self {
        Self { certain: change(self.certain), possible: change(self.possible) }
    }
}

impl Strided {
    /// The values agree above the highest bit in which the bounds differ, and below the lowest bit of the stride.
    pub(super) fn known_bits(self) -> KnownBits {
        let varying = ones(128 - (self.low ^ self.high).leading_zeros()) & !ones(self.stride.trailing_zeros());
        KnownBits { certain: self.low & !varying, possible: self.low | varying }
    }
}

impl Int {
    /// `None` if it knows no more bits than its halves or members tell.
    pub(super) fn stored_bits(&self) -> Option<KnownBits> {
        let Detail::Bits { certain, possible } = self.detail()? else { return None };
        Some(KnownBits { certain: certain.into(), possible: possible.into() })
    }

    pub(super) fn known_bits(&self) -> KnownBits {
        let of = |spans: &mut dyn Iterator<Item = Strided>| {
            spans.map(Strided::known_bits).fold(KnownBits::NO_VALUE, KnownBits::join)
        };
        self.stored_bits().unwrap_or_else(|| match self.members() {
            Some(members) => of(&mut members.into_iter().map(Strided::single)),
            None => of(&mut self.spans()),
        })
    }

    /// As `with_bits`, on a hull that keeps its bounds. So it still covers whatever has these bits and bounds.
    pub(super) fn masked(&self, bits: KnownBits) -> Self {
        let (own, both) = (self.known_bits(), self.known_bits().meet(bits));
        let detail = Detail::Bits { certain: both.certain as u64, possible: both.possible as u64 };
        (own != both && !self.is_empty()).then(|| self.with_detail(detail)).flatten().unwrap_or(*self)
    }

    /// The part that has these bits.
    pub(super) fn with_bits(&self, bits: KnownBits) -> Self {
        let (own, both) = (self.known_bits(), self.known_bits().meet(bits));
        if own == both {
            return *self;
        }
        if both.certain & !both.possible != 0 {
            return Self::empty(self.bits());
        }
        let clamped =
            || Halves::of(self.bits(), self.unpack().map(|span| span?.clamp(both.certain, both.possible))).pack();
        let part = if self.is_listed() { *self } else { clamped() };
        part.retaining(|member| both.allows(member)).unwrap_or(part).masked(both)
    }
}
