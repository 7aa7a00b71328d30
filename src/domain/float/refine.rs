//! What a comparison, or the result of an operation, tells about the operands.

use super::{Float, Piece};
use crate::domain::Lattice;

/// The relations that may hold between two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Relations {
    pub less: bool,
    pub equal: bool,
    pub greater: bool,
    pub unordered: bool,
}

impl Float {
    /// The parts of both sides for which one of the relations can hold, or `None` if none can.
    pub fn assume(&self, relations: Relations, other: &Self) -> Option<(Self, Self)> {
        let mirrored = Relations { less: relations.greater, greater: relations.less, ..relations };
        let (left, right) = (self.related(relations, other), other.related(mirrored, self));
        (!left.is_empty() && !right.is_empty()).then_some((left, right))
    }

    /// The part of `self` that can be converted to a value within `result`.
    pub fn before_convert(&self, result: &Self) -> Self {
        let (source, target) = (self.format, result.format);
        let mut sources = Self { infinities: result.infinities, ..Self::empty(source) };
        if result.may_be_nan() {
            sources.nan = self.nan;
        }
        let exact = target.includes(source);
        for piece in result.pieces() {
            let (low, high) =
                if exact { (piece.low, piece.high) } else { (target.below(piece.low), target.above(piece.high)) };
            let (low, high) =
                (if low > 0.0 { low } else { 0.0 }, if high.is_finite() { source.down(high) } else { high });
            sources.include_piece(Piece { low: source.up(low), high, ..piece });
        }
        for negative in [false, true] {
            if !exact && result.infinities[usize::from(negative)] {
                sources.include_piece(Piece { negative, low: source.up(target.largest()), high: f64::INFINITY });
            }
        }
        self.meet(&sources)
    }

    /// The part of `self` whose absolute value can be within `result`.
    pub fn before_abs(&self, result: &Self) -> Self {
        let magnitudes = self.abs().meet(result);
        self.meet(&magnitudes.join(&magnitudes.negate()))
    }

    /// The values that can stand in one of the relations to some value of `other`.
    pub(super) fn related(&self, relations: Relations, other: &Self) -> Self {
        let mut part = Self::empty(self.format);
        if relations.unordered && !other.is_empty() {
            if other.may_be_nan() {
                return *self;
            }
            part.nan = self.nan;
        }
        if relations.less {
            part = part.join(&self.less_than(other));
        }
        if relations.greater {
            part = part.join(&self.negate().less_than(&other.negate()).negate());
        }
        if relations.equal {
            part = part.join(&self.meet(&other.with_both_zeros().without_nan()));
        }
        part
    }

    fn less_than(&self, other: &Self) -> Self {
        let mut part = Self::empty(self.format);
        let bound = match other.finite_bounds() {
            _ if other.infinities[0] => f64::INFINITY,
            Some((_, high)) => high,
            None => return part,
        };
        part.infinities[1] = self.infinities[1];
        let greatest = -self.format.past(-bound);
        for (low, high) in self.pieces().map(Piece::bounds).filter(|&(low, _)| low < bound) {
            part.include(low, if high <= greatest { high } else { greatest });
        }
        part.meet(self)
    }
}
