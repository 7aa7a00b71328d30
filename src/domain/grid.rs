//! Offsets into nested arrays, as a sum of strided ranges. One range alone would also cover the members in between.

use smallvec::SmallVec;

use super::{Int, Lattice};

const MOST_PARTS: usize = 3;
/// A grid with more rows than this is not spelled out.
const MOST_ROWS: u128 = 128;

/// At least two parts, the longest stride first.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Grid(SmallVec<[Int; MOST_PARTS]>);

/// Their sum has hardly a value that is not the sum of two of theirs.
fn interlock(outer: &Int, inner: &Int) -> bool {
    outer.add(inner).count() <= outer.count().saturating_mul(inner.count())
}

impl Grid {
    /// The grid, or else the plain offsets, moved by `delta`. `None` if one range says as much.
    pub fn moved(grid: Option<&Self>, offsets: &Int, delta: &Int) -> Option<Self> {
        if grid.is_none() && (offsets.as_unsigned().is_some() || delta.as_unsigned().is_some()) {
            return None;
        }
        let mut parts: SmallVec<[Int; MOST_PARTS + 1]> = grid.map_or(&[*offsets][..], |grid| &grid.0).into();
        parts.push(*delta);
        parts.sort_by_key(|part| std::cmp::Reverse(part.stride()));
        for outer in (0..parts.len() - 1).rev() {
            if parts.len() > MOST_PARTS || interlock(&parts[outer], &parts[outer + 1]) {
                let inner = parts.remove(outer + 1);
                parts[outer] = parts[outer].add(&inner);
            }
        }
        (parts.len() > 1).then(|| Self(parts.into_iter().collect()))
    }

    pub fn leq(&self, other: &Self) -> bool {
        self.0.len() == other.0.len() && self.0.iter().zip(&other.0).all(|(own, its)| own.leq(its))
    }

    pub fn merge(&self, other: &Self, combine: impl Fn(&Int, &Int) -> Int) -> Option<Self> {
        (self.0.len() == other.0.len())
            .then(|| Self(self.0.iter().zip(&other.0).map(|(own, its)| combine(own, its)).collect()))
    }

    /// Ranges that hold all its offsets between them. `None` if they would be too many.
    pub fn rows(&self) -> Option<Vec<Int>> {
        let (longest, row) = self.0.iter().enumerate().max_by_key(|(_, part)| part.count())?;
        let mut others = self.0.iter().enumerate().filter(|(index, _)| *index != longest);
        others.try_fold(vec![*row], |rows, (_, part)| {
            let starts = part.values().map(|value| Int::constant(part.bits(), value));
            (part.count().saturating_mul(rows.len() as u128) <= MOST_ROWS)
                .then(|| starts.flat_map(|start| rows.iter().map(move |row| row.add(&start))).collect())
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_few_distant_offsets_give_as_few_rows() {
        let distant = [1, 2, 1 << 30].map(|offset| Int::constant(64, offset));
        let distant = distant[0].join(&distant[1]).join(&distant[2]);
        let grid = Grid([Int::strided(64, 0, 1 << 40, 1 << 32), distant].into_iter().collect());
        assert_eq!(grid.rows().unwrap().len(), 3);
    }

    proptest! {
        #[test]
        fn rows_hold_every_sum(steps in prop::collection::vec((-9..9i128, 1..60i128, 0..4i128, 0..4i128), 2..6)) {
            let (mut grid, mut offsets, mut sum) = (None, Int::constant(32, 0), 0);
            for (start, stride, count, index) in steps {
                let delta = Int::strided(32, start, start + stride * count, stride as u128);
                (grid, offsets) = (Grid::moved(grid.as_ref(), &offsets, &delta), offsets.add(&delta));
                sum += start + stride * index.min(count);
            }
            let rows = grid.and_then(|grid| grid.rows()).unwrap_or(vec![offsets]);
            prop_assert!(rows.iter().any(|row| row.contains(sum as u128)));
        }
    }
}
