//! Loops: unrolled while that is cheap and will soon end, and else brought to a fixpoint.

use std::hash::BuildHasher;

use cranelift_entity::EntityRef;
use rustc_hash::FxBuildHasher;

use super::walk::{Distance, Scope, Walk};
use crate::domain::{Home, Int, Merge, Origin};
use crate::interpret::Interpreter;
use crate::interpret::budget::Budget;
use crate::interpret::state::{Datum, Path};
use crate::ir::{BlockId, Component, Loop};

/// What is known of how long the loop goes on.
struct Forecast<'a> {
    iterations: u32,
    start_effort: u64,
    budget: &'a Budget,
    parameters: Vec<Option<i128>>,
    tests: Vec<(BlockId, Option<Distance>)>,
    is_short: bool,
}

/// The integer, or the offset of the pointer.
pub(super) fn position_of(datum: &Datum) -> Option<&Int> {
    let Datum::Scalar(value) = datum else { return None };
    value.plain().or_else(|| value.only_address().map(|(_, offsets)| offsets))
}

fn constant_parameters(paths: &[Path], count: usize) -> Vec<Option<i128>> {
    let values = paths.first().map_or(&[][..], |path| &path.values[..count]);
    values.iter().map(|datum| position_of(datum)?.as_signed()).collect()
}

fn has_pending(walk: &Walk, components: &[Component]) -> bool {
    components.iter().any(|component| match component {
        Component::Block(block) => !walk.pending[block.index()].is_empty(),
        Component::Loop(inner) => !walk.pending[inner.head.index()].is_empty() || has_pending(walk, &inner.body),
    })
}

impl Forecast<'_> {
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

    fn goes_on(&mut self, scope: &Scope, parameters: Vec<Option<i128>>, effort: u64, has_spawned: bool) -> bool {
        self.iterations += 1;
        let spent = effort - self.start_effort;
        let done = u128::from(self.iterations);
        let goes_on = match self.remaining(&scope.tests, &parameters) {
            Some(remaining) => {
                let total = remaining.saturating_add(done);
                self.is_short = total <= self.budget.limits.named_iterations + 1;
                let is_affordable = total <= self.budget.limits.iterations + 1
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
                    && spent < self.budget.limits.cheap_iteration
                    && scope.tests.iter().any(|(_, distance)| distance.is_some());
                (is_decided || may_shrink)
                    && !has_spawned
                    && self.iterations < self.budget.limits.blind_iterations
                    && spent < self.budget.blind_unrolling
            }
        };
        (self.parameters, self.tests) = (parameters, scope.tests.clone());
        goes_on
    }
}

impl<'a> Interpreter<'a> {
    pub(super) fn run_loop(&mut self, walk: &mut Walk<'a>, looped: &'a Loop) {
        // Work on memory that is still to be counted is not the loop's.
        self.spend(0);
        let (id, start) = ((walk.code.function, looped.head), self.effort);
        let mut entry = std::mem::take(&mut walk.pending[looped.head.index()]);
        let has_side_entry = has_pending(walk, &looped.body);
        if entry.is_empty() && !has_side_entry {
            return;
        }
        let is_costly = self.is_costly(id);
        // Unrolled, a shift would move a value by one element in each pass of the loop around it.
        let mut is_smeared = !self.recording && walk.code.shifts_array(looped);
        if is_smeared && !is_costly && !has_side_entry && walk.code.body.blocks[looped.head].parameters.len() > 1 {
            // What it sums up on the way is bounded only by the number of its iterations.
            self.smear_memory(walk, looped, &mut entry);
            is_smeared = false;
        }
        if !is_costly && !is_smeared || has_side_entry || is_costly && self.may_initialize(id) {
            let is_peeled = is_costly || self.is_costly_to_unroll(id);
            let before = entry.first().map(|path| path.state.memory.clone());
            entry = self.unroll(walk, looped, entry, is_peeled);
            if let Some((before, after)) = before.zip(entry.first()).filter(|_| !is_costly) {
                self.note_initialization(id, &before, &after.state.memory);
            }
            self.count_unrolling(id, self.effort - start);
        }
        if !entry.is_empty() {
            let (mut first, mut is_first) = (entry.clone(), true);
            let pass = |this: &mut Self, paths| match std::mem::take(&mut is_first) {
                true => this.run_first_iteration(walk, looped, paths),
                false => this.run_iteration(walk, looped, paths),
            };
            let (invariant, scope) = if is_costly {
                self.add_last_invariant(id, &mut first);
                self.stabilize_roughly(first, pass)
            } else {
                let key = (id, self.calls.context(u32::MAX));
                let is_lasting = self.recording && self.heads.is_empty();
                let warm = is_lasting.then(|| self.invariants.earlier.remove(&key)).flatten();
                let (invariant, scope) = self.stabilize_from(first, warm.as_deref(), pass);
                if is_lasting && (warm.is_some() || self.effort - start > self.budget().limits.worth_resuming) {
                    self.invariants.latest.insert(key, invariant.clone());
                }
                (invariant, scope)
            };
            if self.recording && !walk.code.body.in_model {
                self.record_stalls(walk, looped, &invariant, &scope);
            }
            self.leave_iteration(walk, scope);
            self.count_run(id, self.effort - start);
            if self.is_costly(id) {
                self.remember_invariant(id, walk.code.body.blocks[looped.head].parameters.len(), &entry, &invariant);
            }
        }
    }

    /// Adds to the entry all that the loop may do to memory.
    fn smear_memory(&mut self, walk: &mut Walk<'a>, looped: &'a Loop, entry: &mut [Path]) {
        let (invariant, _) = self.stabilize(entry.to_vec(), |this, paths| this.run_iteration(walk, looped, paths));
        for path in entry {
            if let Some(smeared) = invariant.iter().find(|known| known.same_partition(path)) {
                path.state.memory = path.state.memory.merge(&smeared.state.memory, Merge::Join);
            }
        }
    }

    /// Runs the first iterations one by one, or only the first, and yields the paths that go round again.
    fn unroll(&mut self, walk: &mut Walk<'a>, looped: &'a Loop, mut entry: Vec<Path>, only_first: bool) -> Vec<Path> {
        let parameters = walk.code.body.blocks[looped.head].parameters.len();
        let mut forecast = Forecast {
            iterations: 0,
            start_effort: self.effort,
            budget: self.budget(),
            parameters: constant_parameters(&entry, parameters),
            tests: Vec::new(),
            is_short: false,
        };
        let (outer_iteration, mut first_exit) = (self.calls.iteration, None);
        let outer_counted = std::mem::take(&mut self.counted);
        // The first pass also takes the edges that enter an irreducible loop past its head.
        loop {
            let spawns = self.footprint.spawns;
            let (again, mut scope) = self.run_iteration(walk, looped, entry);
            self.pack_exits(&mut scope, &mut first_exit, (forecast.iterations, again.is_empty()));
            let has_spawned = self.footprint.spawns != spawns;
            let goes_on = forecast.goes_on(&scope, constant_parameters(&again, parameters), self.effort, has_spawned);
            self.leave_iteration(walk, scope);
            entry = again;
            self.calls.iteration = outer_iteration;
            if entry.is_empty() || !goes_on || only_first && !forecast.is_short {
                self.counted = outer_counted;
                return entry;
            }
            if forecast.is_short {
                self.calls.iteration = FxBuildHasher.hash_one((outer_iteration, looped.head, forecast.iterations));
            }
        }
    }

    /// The exits of successive iterations differ as the iterations do, and their join should know.
    fn pack_exits(
        &self,
        scope: &mut Scope,
        first: &mut Option<(u32, BlockId, Path)>,
        (iteration, is_last): (u32, bool),
    ) {
        match (&first, scope.exits.first_mut()) {
            (None, Some((target, exit))) if !is_last => *first = Some((iteration, *target, exit.clone())),
            (Some((earlier, known, before)), Some((target, exit))) if known == target && iteration == earlier + 1 => {
                self.pack_counters(exit.values.len(), before, exit);
            }
            _ => {}
        }
    }

    /// As `run_iteration`, and packs the variables that it advances.
    fn run_first_iteration(&mut self, walk: &mut Walk<'a>, looped: &'a Loop, entry: Vec<Path>) -> (Vec<Path>, Scope) {
        let outer = std::mem::take(&mut self.counted);
        let (mut again, scope) = self.run_iteration(walk, looped, entry.clone());
        for after in &mut again {
            if let Some(before) = entry.iter().find(|before| before.same_partition(after)) {
                self.pack_counters(walk.code.body.blocks[looped.head].parameters.len(), before, after);
            }
        }
        self.counted = outer;
        (again, scope)
    }

    /// Yields the paths that come back to the head, and those that leave.
    pub(super) fn run_iteration(
        &mut self,
        walk: &mut Walk<'a>,
        looped: &'a Loop,
        mut entry: Vec<Path>,
    ) -> (Vec<Path>, Scope) {
        let (code, head) = (walk.code, looped.head);
        for path in &mut entry {
            for (parameter, datum) in code.body.blocks[head].parameters.iter().zip(&mut path.values) {
                if let Datum::Scalar(value) = datum {
                    value.provenance.home = Some(Home::of((code.function, *parameter)));
                    if value.provenance.origin == Origin::Widened {
                        value.provenance.origin = Origin::Loop(code.body.blocks[head].terminator_loc.as_u32());
                    }
                }
            }
        }
        let (first, end) = code.extents[head];
        let outer = std::mem::replace(&mut walk.scope, Scope { places: first..end, ..Scope::default() });
        walk.pending[head.index()] = entry;
        self.run_pending(walk, head);
        self.run_components(walk, &looped.body);
        (std::mem::take(&mut walk.pending[head.index()]), std::mem::replace(&mut walk.scope, outer))
    }

    fn leave_iteration(&mut self, walk: &mut Walk<'a>, scope: Scope) {
        scope.exits.into_iter().for_each(|(target, path)| self.deliver(walk, target, path));
        for path in scope.endings.thread_exits {
            self.add_path(&mut walk.scope.endings.thread_exits, path, false);
        }
    }
}
