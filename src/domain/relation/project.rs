//! Removing a variable, and keeping what it implied for the others.

use super::form::negated;
use super::{Constraints, Fact, Form, Range, Shape, Variable};

/// Past this many pairs of facts, only the variable's range stands in for it.
const MOST_PAIRS: usize = 24;

/// The two sides of the equation with the fewest terms.
fn equation(facts: &[Fact]) -> Option<[&Fact; 2]> {
    let sides = facts.iter().filter_map(|fact| {
        let Shape::Sum(terms) = &fact.shape else { return None };
        let opposite = Shape::Sum(negated(terms));
        Some([fact, facts.iter().find(|other| other.shape == opposite && other.bound == -fact.bound)?])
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
            return sides.into_iter().for_each(|side| resolve(&mut facts.iter().chain(&ends), side));
        }
        let is_upper = |fact: &&Fact| fact.shape.coefficient(variable) > Some(0.0);
        let uppers = facts.iter().filter(is_upper).count();
        if uppers * (facts.len() - uppers) <= MOST_PAIRS {
            facts.iter().filter(is_upper).for_each(|upper| resolve(&mut facts.iter(), upper));
        }
        ends.iter().for_each(|end| resolve(&mut facts.iter(), end));
    }
}
