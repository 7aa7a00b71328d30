//! Whether a loop will soon end, so that it is worth unrolling.

use super::budget::LoopBudget;
use crate::ir::BlockId;
use crate::state::Path;
use crate::transfer::control::branch::position_of;
use crate::transfer::driver::{Distance, Scope};

/// What is known of how long the loop goes on.
pub struct Forecast<'a> {
    pub iterations: u32,
    start_effort: u64,
    budget: &'a LoopBudget,
    parameters: Vec<Option<i128>>,
    tests: Vec<(BlockId, Option<Distance>)>,
    /// Each iteration gets its own threads and heap blocks.
    pub is_short: bool,
}

pub fn constant_parameters(paths: &[Path], count: usize) -> Vec<Option<i128>> {
    let values = paths.first().map_or(&[][..], |path| &path.values[..count]);
    values.iter().map(|datum| position_of(datum)?.as_signed()).collect()
}

impl<'a> Forecast<'a> {
    pub fn new(budget: &'a LoopBudget, parameters: Vec<Option<i128>>, start_effort: u64) -> Self {
        Self { iterations: 0, start_effort, budget, parameters, tests: Vec::new(), is_short: false }
    }

    /// How many more iterations there are at most, by the tests that come nearer to their end.
    fn remaining(&self, tests: &[(BlockId, Option<Distance>)], parameters: &[Option<i128>]) -> Option<u128> {
        let steps = self.parameters.iter().zip(parameters).filter_map(|(old, new)| Some((*old)?.abs_diff((*new)?)));
        let first_step = steps.filter(|step| *step > 0).min().unwrap_or(1);
        let estimate =
            |(test, distance): &(BlockId, Option<Distance>)| match self.tests.iter().find(|(known, _)| known == test) {
                None if self.iterations == 1 => {
                    distance.filter(|distance| distance.is_exact).map(|distance| distance.most / first_step)
                }
                None => None,
                Some((_, earlier)) => distance.zip(*earlier).and_then(|(now, earlier)| {
                    now.most
                        .checked_div(earlier.most.checked_sub(now.most)?)
                        .filter(|remaining| now.is_exact || *remaining <= 1)
                }),
            };
        tests.iter().filter_map(estimate).min()
    }

    /// Counts an iteration, and tells whether to unroll one more.
    pub fn goes_on(&mut self, scope: &Scope, parameters: Vec<Option<i128>>, effort: u64, has_spawned: bool) -> bool {
        self.iterations += 1;
        let spent = effort - self.start_effort;
        let done = u128::from(self.iterations);
        let goes_on = match self.remaining(&scope.tests, &parameters) {
            Some(remaining) => {
                let total = remaining.saturating_add(done);
                self.is_short = total <= self.budget.named_iterations + 1;
                let is_affordable = total <= self.budget.iterations + 1
                    && total * u128::from(spent) / done <= self.budget.unrolling.into();
                let is_halved = |(old, new): (&Option<i128>, &Option<i128>)| {
                    old.zip(*new).is_some_and(|(old, new)| new != 0 && new.unsigned_abs() <= old.unsigned_abs() / 2)
                };
                let shrinks =
                    self.parameters.iter().zip(&parameters).any(is_halved) && spent < self.budget.blind_unrolling;
                if has_spawned { self.is_short } else { is_affordable || shrinks }
            }
            None => {
                self.is_short = false;
                let is_decided = scope.exits.is_empty() && !scope.tests.is_empty();
                // A second iteration tells whether a range shrinks towards the end, as a number's digits do.
                let may_shrink = self.iterations == 1
                    && spent < self.budget.cheap_iteration
                    && scope.tests.iter().any(|(_, distance)| distance.is_some());
                (is_decided || may_shrink)
                    && !has_spawned
                    && self.iterations < self.budget.blind_iterations
                    && spent < self.budget.blind_unrolling
            }
        };
        (self.parameters, self.tests) = (parameters, scope.tests.clone());
        goes_on
    }
}
