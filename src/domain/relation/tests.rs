//! Each operation against concrete points.

use proptest::prelude::*;

use super::*;
use crate::domain::{Hints, Merge};

const VARIABLES: usize = 5;

type Point = [i32; VARIABLES];

/// Some points, with facts that hold in all of them.
#[derive(Debug)]
struct Sample {
    points: Vec<Point>,
    constraints: Constraints,
}

fn variable(index: usize) -> Variable {
    let cell = Place::Cell { object: ObjectId::fixed(index as u32 / 2), offset: index as u64, bytes: 1 };
    if index < 3 { cell } else { Place::Slot(index as u32) }.read_as(Reading::Signed)
}

fn index_of(wanted: Variable) -> usize {
    (0..VARIABLES).find(|index| variable(*index) == wanted).unwrap()
}

fn value(terms: &[(Variable, f64)], point: &Point) -> f64 {
    terms.iter().map(|(variable, factor)| factor * f64::from(point[index_of(*variable)])).sum()
}

impl Ranges for Vec<Point> {
    fn range(&self, variable: Variable) -> Range {
        let values = || self.iter().map(|point| i128::from(point[index_of(variable)]));
        Range::of_integers(values().min().unwrap(), values().max().unwrap())
    }
}

fn form() -> impl Strategy<Value = Form> {
    prop::collection::vec((0..VARIABLES, prop::sample::select(vec![-3.0, -1.0, -1.0, 1.0, 1.0, 2.0])), 1..4).prop_map(
        |terms| {
            let add = |sum: Form, (index, factor)| sum.plus(&variable(index).into(), factor).unwrap();
            terms.into_iter().fold(Range::ZERO.into(), add)
        },
    )
}

fn sample() -> impl Strategy<Value = Sample> {
    (prop::collection::vec(prop::array::uniform5(-6..7), 1..4), prop::collection::vec(form(), 0..8)).prop_map(
        |(points, forms)| {
            let mut constraints = Constraints::default();
            for form in forms.iter().flat_map(|form| [form.clone(), form.negated()]) {
                let bound = points.iter().map(|point| value(&form.terms, point)).fold(f64::MIN, f64::max);
                constraints.add(Fact::at_most_zero(form.shifted(Range::point(-bound))));
            }
            Sample { points, constraints }
        },
    )
}

fn holds(constraints: &Constraints, points: &[Point]) -> bool {
    let mut facts = constraints.by_object.iter().flat_map(|(_, facts)| facts.iter()).chain(constraints.list(None));
    facts.all(|fact| points.iter().all(|point| value(fact.shape.terms(), point) <= fact.bound))
}

proptest! {
    #[test]
    fn bounds_hold_every_point(sample in sample(), form in form(), index in 0..VARIABLES) {
        let bounds = sample.constraints.bounds(&form, &sample.points);
        prop_assert!(sample.points.iter().all(|point| Range::point(value(&form.terms, point)).is_within(bounds)));
        let confined = sample.constraints.confine(variable(index), &sample.points);
        prop_assert!(sample.points.range(variable(index)).is_within(confined));
    }

    #[test]
    fn what_is_left_of_a_variable_holds(mut sample in sample(), index in 0..VARIABLES) {
        sample.constraints.eliminate(variable(index), sample.points.range(variable(index)));
        sample.points.iter_mut().for_each(|point| point[index] = 1_000);
        prop_assert!(holds(&sample.constraints, &sample.points));
        prop_assert!(!sample.constraints.mentions(variable(index)));
    }

    #[test]
    fn a_merge_covers_both(left in sample(), right in sample(), widens in any::<bool>()) {
        let (all, hints) = ([&left.points[..], &right.points].concat(), Hints::default());
        let how = if widens { Merge::Widen(&hints) } else { Merge::Join };
        let merged = left.constraints.merge(&right.constraints, how, [&left.points, &right.points, &all]);
        prop_assert!(holds(&merged, &all));
        prop_assert!(left.constraints.implies(&left.points, &merged));
        prop_assert!(right.constraints.implies(&right.points, &merged));
    }

    #[test]
    fn what_is_implied_holds(left in sample(), right in sample()) {
        prop_assert!(!left.constraints.implies(&left.points, &right.constraints) || holds(&right.constraints, &left.points));
    }

    #[test]
    fn a_filter_stays_in_its_ellipse(
        (a, b) in (-1.9..1.9f64, -0.99..-0.01f64),
        inputs in prop::collection::vec(-1.0..1.0f64, 1..60),
    ) {
        let Some(ellipse) = Ellipse::new((variable(0), a), (variable(1), b)) else { return Ok(()) };
        let (mut x, mut y, mut bound) = (0.0, 0.0, 0.0);
        for input in inputs {
            (x, y, bound) = (a * x + b * y + input, x, ellipse.step(bound, Range::point(input * 1.001)));
            prop_assert!(Range::point(x).is_within(ellipse.range_of(variable(0), bound)));
            prop_assert!(Range::point(y).is_within(ellipse.range_of(variable(1), bound)));
            prop_assert!(bound <= ellipse.steady_bound(Range::point(1.01)));
        }
    }
}
