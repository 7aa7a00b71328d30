//! Bounding a form, by cancelling its terms against the facts that have them.

use std::cell::RefCell;
use std::collections::VecDeque;

use smallvec::SmallVec;

use super::form::{Terms, combine, greatest, is_integral, negated};
use super::range::{product_up, quotient_up, sum_up};
use super::{Constraints, Form, Range, Ranges, Shape, Variable};

/// How many facts one bound may rest on.
const DEEPEST: usize = 3;
const MOST_STEPS: usize = 32;

/// The form that is asked for, times `scale`, is at most `rest + constant`.
struct Step {
    rest: Terms,
    constant: f64,
    scale: f64,
    depth: usize,
}

/// A search asks for the same few variables again and again.
struct Remembering<'r, R> {
    ranges: &'r R,
    known: RefCell<SmallVec<[(Variable, Range); 8]>>,
}

impl<R: Ranges> Ranges for Remembering<'_, R> {
    fn range(&self, variable: Variable) -> Range {
        let mut known = self.known.borrow_mut();
        known.iter().find(|(own, _)| *own == variable).map(|(_, range)| *range).unwrap_or_else(|| {
            let range = self.ranges.range(variable);
            known.push((variable, range));
            range
        })
    }
}

impl Constraints {
    fn search(&self, terms: &Terms, ranges: &impl Ranges) -> f64 {
        let ranges = &Remembering { ranges, known: RefCell::default() };
        let mut best = greatest(terms, ranges);
        let mut waiting = VecDeque::new();
        let mut next = Some(Step { rest: terms.clone(), constant: 0.0, scale: 1.0, depth: 0 });
        let mut steps = 0;
        while let Some(step) = next.filter(|_| steps < MOST_STEPS) {
            for (variable, wanted) in &step.rest {
                for fact in self.about(*variable) {
                    let (Shape::Sum(known), Some(given)) = (&fact.shape, fact.shape.coefficient(*variable)) else {
                        continue;
                    };
                    if given * wanted <= 0.0 {
                        continue;
                    }
                    let (scale, factor) = if given == *wanted { (1.0, 1.0) } else { (given.abs(), wanted.abs()) };
                    let rest = combine(&step.rest, scale, known, -factor);
                    let Some(rest) = rest.filter(|rest| rest.len() <= terms.len().max(2) && rest != terms) else {
                        continue;
                    };
                    let constant = sum_up(product_up(step.constant, scale), product_up(fact.bound, factor));
                    let Some(scale) = super::range::exact_product(step.scale, scale) else { continue };
                    best = best.min(quotient_up(sum_up(greatest(&rest, ranges), constant), scale));
                    steps += 1;
                    if step.depth + 1 < DEEPEST && !rest.is_empty() {
                        waiting.push_back(Step { rest, constant, scale, depth: step.depth + 1 });
                    }
                }
            }
            next = waiting.pop_front();
        }
        if is_integral(terms) { best.floor() } else { best }
    }

    pub fn greatest(&self, shape: &Shape, ranges: &impl Ranges) -> f64 {
        match shape {
            Shape::Sum(terms) => self.search(terms, ranges),
            Shape::Ellipse(ellipse) => {
                let [(x, _), (y, _)] = ellipse.0;
                let gap = || Form::from(x).minus(&y.into()).map(|gap| self.bounds(&gap, ranges));
                let near = self.stated(shape).or_else(|| Some(ellipse.greatest_with_gap(gap()?, ranges)));
                shape.greatest(ranges).min(near.unwrap_or(f64::INFINITY))
            }
        }
    }

    pub fn upper_bound(&self, form: &Form, ranges: &impl Ranges) -> f64 {
        sum_up(self.search(&form.terms, ranges), form.constant.high)
    }

    pub fn bounds(&self, form: &Form, ranges: &impl Ranges) -> Range {
        Range { low: -self.search(&negated(&form.terms), ranges), high: self.search(&form.terms, ranges) }
            + form.constant
    }

    /// Whether `bounds` lies within the limits. It searches only where the ranges do not show it.
    pub fn confines(&self, form: &Form, limits: Range, ranges: &impl Ranges) -> bool {
        let is_at_most = |form: &Form, limit: f64| {
            sum_up(greatest(&form.terms, ranges), form.constant.high) <= limit
                || self.upper_bound(form, ranges) <= limit
        };
        is_at_most(form, limits.high) && is_at_most(&form.negated(), -limits.low)
    }

    /// As `bounds`, by one fact at a time.
    pub fn confine(&self, variable: Variable, ranges: &impl Ranges) -> Range {
        self.about(variable)
            .map(|fact| fact.range_of(variable, ranges))
            .fold(Range::ALL, |all, one| Range { low: all.low.max(one.low), high: all.high.min(one.high) })
    }
}
