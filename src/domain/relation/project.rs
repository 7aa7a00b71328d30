//! Removing a variable, and keeping what it implied for the others.

use super::{Constraints, Fact, Form, Range, Reading, Shape, Shared, Variable};

/// Past this many pairs of facts, only the variable's range stands in for it.
const MOST_PAIRS: usize = 24;

/// Together they are an equation.
fn are_opposite(first: &Fact, second: &Fact) -> bool {
    let (Shape::Sum(own), Shape::Sum(its)) = (&first.shape, &second.shape) else { return false };
    first.bound == -second.bound && its.iter().copied().eq(own.iter().map(|(variable, factor)| (*variable, -factor)))
}

/// The two sides of the equation with the fewest terms.
fn equation(facts: &[Shared]) -> Option<[&Fact; 2]> {
    let sides =
        facts.iter().filter_map(|fact| Some([&**fact, &**facts.iter().find(|other| are_opposite(fact, other))?]));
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
    /// Any of the variable's twins may be the one that the filter reads next.
    fn share_ellipses(&mut self, variable: Variable) {
        if self.about(variable).any(|fact| matches!(fact.shape, Shape::Ellipse(_))) {
            let is_two_sided = |fact: &&Fact| self.about(variable).any(|other| are_opposite(fact, other));
            let uppers = self.about(variable).filter(|fact| fact.shape.coefficient(variable) > Some(0.0));
            let twins: Vec<Variable> = uppers.filter(is_two_sided).filter_map(|fact| twin(fact, variable)).collect();
            twins.into_iter().for_each(|twin| self.copy_ellipses(variable, twin));
        }
    }

    /// By substitution where an equation has the variable, and else as by Fourier and Motzkin.
    pub fn eliminate(&mut self, variable: Variable, range: Range) {
        if variable.reading == Reading::Real {
            self.share_ellipses(variable);
        }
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
