//! Removing a variable, and keeping what it implied for the others.

use super::{Constraints, Fact, Form, Range, Shape, Shared, Variable};

/// Past this many pairs of facts, only the variable's range stands in for it.
const MOST_PAIRS: usize = 24;

/// The two sides of the equation with the fewest terms.
fn equation(facts: &[Shared]) -> Option<[&Fact; 2]> {
    let sides = facts.iter().filter_map(|fact| {
        let Shape::Sum(own) = &fact.shape else { return None };
        let is_opposite = |other: &&Shared| {
            other.bound == -fact.bound
                && matches!(&other.shape, Shape::Sum(its) if its.iter().copied().eq(own.iter().map(|(variable, factor)| (*variable, -factor))))
        };
        Some([&**fact, &**facts.iter().find(is_opposite)?])
    });
    sides.min_by_key(|[fact, _]| (fact.shape.terms().len(), fact.bound != 0.0))
}

/// The variable that the equation says is the same as this one.
fn twin(equation: &Fact, variable: Variable) -> Option<Variable> {
    match equation.shape.terms() {
        [(first, own), (second, its)] if *own == -its && equation.bound == 0.0 => {
            Some(if *first == variable { *second } else { *first })
        }
        _ => None,
    }
}

impl Constraints {
    /// By substitution where an equation has the variable, and else as by Fourier and Motzkin.
    pub fn eliminate(&mut self, variable: Variable, range: Range) {
        let facts = self.take(variable.place.object(), |fact| fact.shape.coefficient(variable).is_some());
        let all = || facts.iter().map(|fact| &**fact);
        let own = Form::from(variable);
        let ends = [own.negated().shifted(Range::point(range.low)), own.shifted(Range::point(-range.high))];
        let ends = ends.map(Fact::at_most_zero);
        let mut resolve = |facts: &mut dyn Iterator<Item = &Fact>, with: &Fact| {
            self.extend(facts.filter_map(|fact| fact.resolve(with, variable)));
        };
        if let Some(sides) = equation(&facts) {
            if let Some(twin) = twin(sides[0], variable) {
                let rename = |known| if known == variable { twin } else { known };
                return self.extend(facts.iter().filter_map(|fact| fact.renamed(rename)));
            }
            return sides.into_iter().for_each(|side| resolve(&mut all().chain(&ends), side));
        }
        let is_upper = |fact: &&Fact| fact.shape.coefficient(variable) > Some(0.0);
        let uppers = all().filter(is_upper).count();
        if uppers * (facts.len() - uppers) <= MOST_PAIRS {
            all().filter(is_upper).for_each(|upper| resolve(&mut all(), upper));
        }
        ends.iter().for_each(|end| resolve(&mut all(), end));
    }
}
