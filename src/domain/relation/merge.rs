//! The order on constraints. A shape that one side bounds is measured on the other.

use super::{Constraints, Fact, Place, Ranges, Reading, Shape, Shared, Variable, first_home, is_same};
use crate::domain::{Merge, ObjectId};

/// Where the bound of a sum stops when it is widened.
const SUM_THRESHOLDS: [f64; 3] = [-1.0, 0.0, 1.0];
/// An ellipse that is widened grows by this factor, which doubles its diameter, up to the limit.
const ELLIPSE_GROWTH: f64 = 4.0;
const ELLIPSE_LIMIT: f64 = 1e60;

fn widened(shape: &Shape, bound: f64, how: Merge) -> Option<f64> {
    match (shape, how) {
        (_, Merge::Join) | (Shape::Ellipse(_), Merge::Patient(_)) => Some(bound),
        (Shape::Sum(_), _) => SUM_THRESHOLDS.into_iter().find(|threshold| bound <= *threshold),
        (Shape::Ellipse(_), Merge::Widen(_)) => Some(bound * ELLIPSE_GROWTH).filter(|bound| *bound < ELLIPSE_LIMIT),
        (Shape::Ellipse(_), Merge::Smear) => None,
    }
}

/// It is the difference of two integer cells. While it tells their order it is kept, even where their ranges do so too:
/// the ranges may yet grow, and the order would not be found again.
fn orders_counters(shape: &Shape) -> bool {
    let is_counter =
        |variable: &Variable| variable.reading.is_integer() && matches!(variable.place, Place::Cell { .. });
    matches!(shape.terms(), [(first, own), (second, its)] if *own == -its && is_counter(first) && is_counter(second))
}

impl Constraints {
    /// The fact is a sum with the output of a second-order filter, which the ellipse describes better.
    fn yields_to_ellipse(&self, shape: &Shape) -> bool {
        let is_output = |variable: Variable| {
            variable.reading == Reading::Real
                && variable.place.object().is_none()
                && self.about(variable).any(|fact| matches!(fact.shape, Shape::Ellipse(_)))
        };
        matches!(shape, Shape::Sum(_)) && shape.variables().any(is_output)
    }

    /// Whether `test` holds for each fact that `other` does not state in the same way.
    fn all_unshared(&self, other: &Self, mut test: impl FnMut(&Fact) -> bool) -> bool {
        let mut all_in = |home: Option<ObjectId>, own: &[Shared], its: &[Shared]| {
            let is_news =
                |fact: &&Shared| !its.iter().any(|other| is_same(fact, other)) && first_home(&fact.shape) == home;
            std::ptr::eq(own, its) || own.iter().filter(is_news).all(|fact| test(fact))
        };
        all_in(None, self.list(None), other.list(None))
            && self.by_object.all_differing(&other.by_object, |key, own, its| {
                own.is_none_or(|own| all_in(Some(ObjectId::from_key(key)), own, its.map_or(&[], |its| its)))
            })
    }

    fn measure(&self, fact: &Fact, ranges: &impl Ranges) -> f64 {
        self.stated(&fact.shape).filter(|own| *own <= fact.bound).unwrap_or_else(|| self.greatest(&fact.shape, ranges))
    }

    pub fn implies(&self, ranges: &impl Ranges, other: &Self) -> bool {
        other.all_unshared(self, |fact| self.measure(fact, ranges) <= fact.bound)
    }

    /// `ranges` are those of this side, of the other, and of the result.
    pub fn merge<R: Ranges>(&self, other: &Self, how: Merge, [own, its, merged]: [&R; 3]) -> Self {
        let mut result = self.clone();
        let telling = |shape: &Shape, bound: f64| {
            // While a variable has one value, ranges say all there is. The fact then only keeps its pack together.
            let (implied, is_young) =
                (shape.greatest(merged), || shape.variables().any(|one| merged.range(one).as_point().is_some()));
            // An ellipse that is measured anew from ranges comes back larger each time.
            let bound = if orders_counters(shape) { bound.min(implied) } else { bound };
            (bound < implied
                || orders_counters(shape) && bound <= 1.0
                || bound.is_finite() && (matches!(shape, Shape::Ellipse(_)) || bound == implied && is_young()))
            .then(|| Fact { shape: shape.clone(), bound })
        };
        self.all_unshared(other, |fact| {
            let theirs = other.measure(fact, its);
            let bound = if theirs <= fact.bound { Some(fact.bound) } else { widened(&fact.shape, theirs, how) };
            match bound.filter(|_| !other.yields_to_ellipse(&fact.shape)).and_then(|bound| telling(&fact.shape, bound))
            {
                Some(new) if new.bound == fact.bound => {}
                Some(new) => result.put(new.into()),
                None => result.remove(&fact.shape),
            }
            true
        });
        other.all_unshared(self, |fact| {
            if self.stated(&fact.shape).is_none() && !self.yields_to_ellipse(&fact.shape) {
                // A widening takes in only what its ranges implied, so once they are stable it only loses facts.
                let ours = if how.widens() { fact.shape.greatest(own) } else { self.greatest(&fact.shape, own) };
                result.extend(telling(&fact.shape, ours.max(fact.bound)));
            }
            true
        });
        result
    }
}
