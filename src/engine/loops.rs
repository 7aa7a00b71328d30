//! Loops: unrolled while that is cheap and will soon end, and else brought to a fixpoint.

use std::hash::BuildHasher;

use cranelift_entity::EntityRef;
use rustc_hash::FxBuildHasher;

use super::Engine;
use super::forecast::{Forecast, constant_parameters};
use crate::certificate::{Claim, Invariant, Iteration};
use crate::domain::Merge;
use crate::ir::Loop;
use crate::state::Path;
use crate::transfer::context::Context;
use crate::transfer::control::stalls::record_stalls;
use crate::transfer::control::walk::{leave_iteration, pack_exits, run_iteration};
use crate::transfer::driver::{Driver, Scope, Walk};
use crate::transfer::relate::counters::pack_counters;

impl<'a> Engine<'a> {
    pub fn solve_loop(&mut self, cx: &mut Context<'a>, walk: &mut Walk<'a>, looped: &'a Loop) {
        // Work on memory that is still to be counted is not the loop's.
        Driver::spend(self, 0);
        let (id, start) = ((walk.code.function, looped.head), self.policy.effort());
        let mut entry = std::mem::take(&mut walk.pending[looped.head.index()]);
        let has_side_entry = walk.has_pending(&looped.body);
        if entry.is_empty() && !has_side_entry {
            return;
        }
        let is_costly = self.policy.is_costly_to_solve(id);
        // Unrolled, a shift would move a value by one element in each pass of the loop around it.
        let mut is_smeared = !cx.sink.is_recording() && walk.code.shifts_array(looped);
        if is_smeared && !is_costly && !has_side_entry && walk.code.body.blocks[looped.head].parameters.len() > 1 {
            // What it sums up on the way is bounded only by the number of its iterations.
            self.smear_memory(cx, walk, looped, &mut entry);
            is_smeared = false;
        }
        let mut unrolled = Vec::new();
        if !is_costly && !is_smeared || has_side_entry || is_costly && self.invariants.may_initialize(id) {
            let is_peeled = is_costly || self.policy.is_costly_to_unroll(id);
            let before = entry.first().map(|path| path.state.memory.untracked(self.oversight).clone());
            (entry, unrolled) = self.unroll(cx, walk, looped, entry, is_peeled);
            if let Some((before, after)) = before.zip(entry.first()).filter(|_| !is_costly) {
                self.invariants.note_initialization(id, &before, after.state.memory.untracked(self.oversight));
            }
            self.policy.note_unrolling(id, self.policy.effort() - start);
        }
        let invariant = (!entry.is_empty()).then(|| self.solve_rest(cx, walk, looped, entry, (is_costly, start)));
        self.notary.claim(cx, || Claim::Loop(unrolled, invariant));
    }

    /// The iterations that are not unrolled. The loop was entered at the effort `start`.
    fn solve_rest(
        &mut self,
        cx: &mut Context<'a>,
        walk: &mut Walk<'a>,
        looped: &'a Loop,
        entry: Vec<Path>,
        (is_costly, start): (bool, u64),
    ) -> Invariant {
        let (id, mut is_first) = ((walk.code.function, looped.head), true);
        let pass = &mut |this: &mut Self, cx: &mut Context<'a>, paths| match std::mem::take(&mut is_first) {
            true => this.run_first_iteration(cx, walk, looped, paths),
            false => run_iteration(cx, this, walk, looped, paths),
        };
        let (invariant, scope) = if is_costly {
            let mut guess = entry.clone();
            self.invariants.add_last_invariant(id, &mut guess, (cx.tracker, self.oversight));
            self.stabilize_roughly(cx, &entry, guess, pass)
        } else {
            let key = (id, cx.calls.context(u32::MAX));
            let is_lasting = cx.sink.is_recording() && cx.guide.heads.is_empty();
            let warm = is_lasting.then(|| self.invariants.earlier.remove(&key)).flatten();
            let (invariant, scope) = self.stabilize(cx, &entry, warm.as_deref(), pass);
            if is_lasting
                && (warm.is_some() || self.policy.effort() - start > self.policy.budget().loops.worth_resuming)
            {
                self.invariants.latest.insert(key, invariant.paths.clone());
            }
            (invariant, scope)
        };
        if cx.sink.is_recording() && !walk.code.body.in_model {
            record_stalls(cx, self, walk, looped, &invariant.paths, &scope);
        }
        leave_iteration(cx, walk, scope);
        self.policy.note_fixpoint(id, self.policy.effort() - start);
        if self.policy.is_costly_to_solve(id) {
            let parameters = walk.code.body.blocks[looped.head].parameters.len();
            self.invariants.remember_invariant(id, (parameters, self.oversight), &entry, &invariant.paths);
        }
        invariant
    }

    /// Adds to the entry all that the loop may do to memory.
    fn smear_memory(&mut self, cx: &mut Context<'a>, walk: &mut Walk<'a>, looped: &'a Loop, entry: &mut [Path]) {
        let pass = &mut |this: &mut Self, cx: &mut Context<'a>, paths| run_iteration(cx, this, walk, looped, paths);
        let (invariant, _) = self.stabilize(cx, entry, None, pass);
        for path in entry {
            if let Some(smeared) = invariant.paths.iter().find(|known| known.same_partition(path)) {
                let memory = path.state.memory.untracked_mut(self.oversight);
                *memory = memory.merge(smeared.state.memory.untracked(self.oversight), Merge::Join);
            }
        }
    }

    /// Runs the first iterations one by one, or only the first, and yields the paths that go round again.
    fn unroll(
        &mut self,
        cx: &mut Context<'a>,
        walk: &mut Walk<'a>,
        looped: &'a Loop,
        mut entry: Vec<Path>,
        only_first: bool,
    ) -> (Vec<Path>, Vec<Iteration>) {
        let parameters = walk.code.body.blocks[looped.head].parameters.len();
        let mut forecast =
            Forecast::new(&self.policy.budget().loops, constant_parameters(&entry, parameters), self.policy.effort());
        let (outer_iteration, mut first_exit) = (cx.calls.iteration, None);
        let mut unrolled = Vec::new();
        let outer_counted = std::mem::take(&mut cx.counted);
        // The first pass also takes the edges that enter an irreducible loop past its head.
        loop {
            let spawns = cx.tracker.spawns();
            let outer = self.notary.open();
            let (again, mut scope) = run_iteration(cx, self, walk, looped, entry);
            let claims = self.notary.close(outer);
            if self.notary.is_writing(cx) {
                unrolled.push(Iteration { tag: cx.calls.iteration, counted: cx.counted.clone(), claims });
            }
            pack_exits(cx, &mut scope, &mut first_exit, (forecast.iterations, again.is_empty()));
            let has_spawned = cx.tracker.spawns() != spawns;
            let goes_on =
                forecast.goes_on(&scope, constant_parameters(&again, parameters), self.policy.effort(), has_spawned);
            leave_iteration(cx, walk, scope);
            entry = again;
            cx.calls.iteration = outer_iteration;
            if entry.is_empty() || !goes_on || only_first && !forecast.is_short {
                cx.counted = outer_counted;
                return (entry, unrolled);
            }
            if forecast.is_short {
                cx.calls.iteration = FxBuildHasher.hash_one((outer_iteration, looped.head, forecast.iterations));
            }
        }
    }

    /// As `run_iteration`, and packs the variables that it advances.
    fn run_first_iteration(
        &mut self,
        cx: &mut Context<'a>,
        walk: &mut Walk<'a>,
        looped: &'a Loop,
        entry: Vec<Path>,
    ) -> (Vec<Path>, Scope) {
        let outer = std::mem::take(&mut cx.counted);
        let (mut again, scope) = run_iteration(cx, self, walk, looped, entry.clone());
        for after in &mut again {
            if let Some(before) = entry.iter().find(|before| before.same_partition(after)) {
                pack_counters(cx, walk.code.body.blocks[looped.head].parameters.len(), before, after);
            }
        }
        cx.counted = outer;
        (again, scope)
    }
}
