//! Linear forms: exact multiples of variables, plus any number in a range.

use smallvec::SmallVec;

use super::range::{exact_product, exact_sum, product_up, sum_up};
use super::{Range, Ranges, Reading, Variable};

/// Sorted by variable, with no zero coefficient.
pub type Terms = SmallVec<[(Variable, f64); 3]>;

#[derive(Clone, Debug, PartialEq)]
pub struct Form {
    pub terms: Terms,
    pub constant: Range,
}

impl From<Range> for Form {
    fn from(constant: Range) -> Self {
        Self { terms: Terms::new(), constant }
    }
}

impl From<Variable> for Form {
    fn from(variable: Variable) -> Self {
        Self { terms: [(variable, 1.0)].into_iter().collect(), constant: Range::ZERO }
    }
}

/// `left × scale + right × factor`, or `None` if a coefficient would be rounded.
pub(super) fn combine(left: &Terms, scale: f64, right: &Terms, factor: f64) -> Option<Terms> {
    let (mut sum, mut left, mut right) = (Terms::new(), &left[..], &right[..]);
    loop {
        let (variable, coefficient) = match (left.first(), right.first()) {
            (None, None) => return Some(sum),
            (Some(own), Some(its)) if own.0 == its.0 => {
                (left, right) = (&left[1..], &right[1..]);
                (own.0, exact_sum(exact_product(own.1, scale)?, exact_product(its.1, factor)?)?)
            }
            (Some(own), its) if its.is_none_or(|its| own.0 < its.0) => {
                left = &left[1..];
                (own.0, exact_product(own.1, scale)?)
            }
            (_, its) => {
                right = &right[1..];
                (its?.0, exact_product(its?.1, factor)?)
            }
        };
        if coefficient != 0.0 {
            sum.push((variable, coefficient));
        }
    }
}

pub(super) fn negated(terms: &Terms) -> Terms {
    terms.iter().map(|(variable, coefficient)| (*variable, -coefficient)).collect()
}

/// The greatest value of the sum, where each variable may be anywhere in its range.
pub(super) fn greatest(terms: &[(Variable, f64)], ranges: &impl Ranges) -> f64 {
    terms.iter().fold(0.0, |sum, (variable, coefficient)| {
        let range = ranges.range(*variable);
        sum_up(sum, product_up(*coefficient, if *coefficient > 0.0 { range.high } else { range.low }))
    })
}

pub(super) fn is_integral(terms: &Terms) -> bool {
    terms.iter().all(|(variable, factor)| variable.reading != Reading::Real && *factor as i64 as f64 == *factor)
}

impl Form {
    /// `self + other × factor`, or `None` if a coefficient would be rounded.
    pub fn plus(&self, other: &Self, factor: f64) -> Option<Self> {
        let constant = self.constant + other.constant * Range::point(factor);
        Some(Self { terms: combine(&self.terms, 1.0, &other.terms, factor)?, constant })
    }

    pub fn minus(&self, other: &Self) -> Option<Self> {
        self.plus(other, -1.0)
    }

    pub fn times(&self, factor: f64) -> Option<Self> {
        Self::from(Range::ZERO).plus(self, factor)
    }

    pub fn negated(&self) -> Self {
        Self { terms: negated(&self.terms), constant: -self.constant }
    }

    pub fn shifted(mut self, by: Range) -> Self {
        self.constant = self.constant + by;
        self
    }

    pub fn variables(&self) -> impl Iterator<Item = Variable> {
        self.terms.iter().map(|(variable, _)| *variable)
    }

    pub fn as_variable(&self) -> Option<Variable> {
        match self.terms[..] {
            [(variable, 1.0)] if self.constant == Range::ZERO => Some(variable),
            _ => None,
        }
    }
}
