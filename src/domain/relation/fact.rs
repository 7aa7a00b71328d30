//! One constraint on a few variables.

use super::form::{Terms, combine, greatest, is_integral};
use super::range::{product_up, quotient_up, sum_up};
use super::{Ellipse, Form, Range, Ranges, Variable};

/// What a fact bounds from above.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// With two terms of coefficient ±1, this is a side of an octagon.
    Sum(Terms),
    Ellipse(Ellipse),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Fact {
    pub shape: Shape,
    pub bound: f64,
}

fn gcd(left: u64, right: u64) -> u64 {
    if right == 0 { left } else { gcd(right, left % right) }
}

impl Shape {
    /// Each with its coefficient.
    pub fn terms(&self) -> &[(Variable, f64)] {
        match self {
            Self::Sum(terms) => terms,
            Self::Ellipse(ellipse) => &ellipse.0,
        }
    }

    pub fn variables(&self) -> impl Iterator<Item = Variable> {
        self.terms().iter().map(|(variable, _)| *variable)
    }

    pub fn coefficient(&self, variable: Variable) -> Option<f64> {
        self.terms().iter().find(|(known, _)| *known == variable).map(|(_, coefficient)| *coefficient)
    }

    /// By the ranges of its variables alone.
    pub(super) fn greatest(&self, ranges: &impl Ranges) -> f64 {
        match self {
            Self::Sum(terms) => greatest(terms, ranges),
            Self::Ellipse(ellipse) => ellipse.greatest(ranges),
        }
    }
}

impl Fact {
    /// `terms <= bound`, in its lowest terms.
    pub(super) fn sum(mut terms: Terms, mut bound: f64) -> Self {
        if is_integral(&terms) {
            let common = terms.iter().fold(0, |common, (_, factor)| gcd(common, factor.abs() as u64)).max(1) as f64;
            terms.iter_mut().for_each(|(_, coefficient)| *coefficient /= common);
            bound = quotient_up(bound, common).floor();
        }
        Self { shape: Shape::Sum(terms), bound }
    }

    /// Some value of the form is at most zero.
    pub fn at_most_zero(form: Form) -> Self {
        Self::sum(form.terms, -form.constant.low)
    }

    /// What follows from both with the variable cancelled, if their coefficients of it have opposite signs.
    pub(super) fn resolve(&self, other: &Self, variable: Variable) -> Option<Self> {
        let (Shape::Sum(own), Shape::Sum(its)) = (&self.shape, &other.shape) else { return None };
        let (factor, scale) = (self.shape.coefficient(variable)?, other.shape.coefficient(variable)?);
        let terms = combine(own, scale.abs(), its, factor.abs()).filter(|_| factor * scale < 0.0)?;
        Some(Self::sum(terms, sum_up(product_up(self.bound, scale.abs()), product_up(other.bound, factor.abs()))))
    }

    /// `None` if two of its variables become one and that cannot be expressed.
    pub(super) fn renamed(&self, mut rename: impl FnMut(Variable) -> Variable) -> Option<Self> {
        let mut terms = self.shape.terms().iter().map(|(variable, factor)| (rename(*variable), *factor));
        match self.shape {
            Shape::Sum(_) => {
                let mut sorted: Terms = terms.collect();
                sorted.sort_unstable_by_key(|(variable, _)| *variable);
                if sorted.windows(2).all(|pair| pair[0].0 != pair[1].0) {
                    return Some(Self { shape: Shape::Sum(sorted), bound: self.bound });
                }
                let add = |sum: Terms, term| combine(&sum, 1.0, &[term].into_iter().collect(), 1.0);
                Some(Self::sum(sorted.into_iter().try_fold(Terms::new(), add)?, self.bound))
            }
            Shape::Ellipse(_) => {
                Some(Self { shape: Shape::Ellipse(Ellipse([terms.next()?, terms.next()?])), bound: self.bound })
            }
        }
    }

    /// Where it confines one of its variables, given the ranges of the others.
    pub(super) fn range_of(&self, variable: Variable, ranges: &impl Ranges) -> Range {
        let (terms, factor) = match (&self.shape, self.shape.coefficient(variable)) {
            (_, None) => return Range::ALL,
            (Shape::Ellipse(ellipse), _) => return ellipse.range_of(variable, self.bound),
            (Shape::Sum(terms), Some(factor)) => (terms, factor),
        };
        let others = terms.iter().filter(|(other, _)| *other != variable).map(|(other, factor)| (*other, -factor));
        let high = quotient_up(sum_up(self.bound, greatest(&others.collect::<Terms>(), ranges)), factor.abs());
        if factor > 0.0 { Range { high, ..Range::ALL } } else { Range { low: -high, ..Range::ALL } }
    }
}
