//! Recursion: unrolled while that is cheap, and else summarized by one input and its endings for each function.
//!
//! All summaries under one outermost call are sought together, and each function runs once in a step. A fixpoint for
//! each, nested in the others', would cost the product of their steps.

use std::sync::Arc;

use super::Footprint;
use super::reuse::Transfer;
use crate::domain::{Merge, ObjectId, Storage};
use crate::interpret::Interpreter;
use crate::interpret::code::Code;
use crate::interpret::control::{Ascent, SLOW_STEPS};
use crate::interpret::state::{Endings, Path};
use crate::ir::FunctionId;
use crate::memory::Block;

const JOINS_BEFORE_WIDENING: u32 = 2;
const MOST_STEPS: u32 = 500;

pub(super) struct Recursion {
    /// How many calls on the stack enclose all that rely on it.
    enclosing: usize,
    start_effort: u64,
    /// Unique to this step of this recursion.
    step: u64,
    steps: u32,
    /// Something that this step relied on has grown since.
    is_stale: bool,
    /// This step runs only the summaries that are due.
    is_selective: bool,
    /// The innermost summary whose body is running.
    current: Option<usize>,
    summaries: Vec<Summary>,
}

pub(super) struct Summary {
    function: FunctionId,
    /// Covers the input of every call seen so far, and what each is assumed to do.
    assumed: Transfer,
    ascents: [Ascent; 2],
    /// The last step that ran the body, and whether it was recorded.
    last_run: (u64, bool),
    /// The last step that used `assumed`.
    last_use: u64,
    /// The place on the stack of the call that is running the body.
    running_at: Option<usize>,
    /// Its input, or a summary that it uses, has grown since its last run. A hint: only a full step shows stability.
    is_due: bool,
    users: Vec<usize>,
}

impl<'a> Interpreter<'a> {
    pub(super) fn must_summarize(&self, function: FunctionId) -> bool {
        let depth = self.calls.occurrences(function);
        let first = || self.calls.activations.iter().find(|outer| outer.function == function);
        let is_costly =
            || first().is_some_and(|first| self.effort - first.effort_at_entry > self.budget().recursive_unrolling);
        self.reuse.summarized.contains(&function)
            || depth > self.budget().limits.recursion_depth
            || depth > 1 && (self.reuse.recursion.is_some() || is_costly())
    }

    /// The step of the recursion in progress; 0 for none.
    pub(in crate::interpret) fn recursion_step(&self) -> u64 {
        self.reuse.recursion.as_ref().map_or(0, |recursion| recursion.step)
    }

    /// The calls above the outermost one now depend on a result that is still being sought.
    pub(super) fn rely_on_recursion(&mut self) {
        self.reuse.recursion.iter().for_each(|recursion| self.calls.rely_on(recursion.enclosing));
    }

    fn recursion(&mut self) -> &mut Recursion {
        self.reuse.recursion.as_mut().expect("the outermost call keeps its recursion until it returns")
    }

    fn summary_for(&mut self, function: FunctionId, call: &Path) -> usize {
        let summaries = &mut self.recursion().summaries;
        let stands_for = |known: &Summary| {
            let input = &known.assumed.input;
            known.function == function && input.same_partition(call) && input.values.len() == call.values.len()
        };
        summaries.iter().position(stands_for).unwrap_or_else(|| {
            let assumed =
                Transfer { input: call.clone(), footprint: Footprint::default(), endings: Endings::default() };
            let (ascents, last_run, last_use, running_at, users) = Default::default();
            summaries.push(Summary { function, assumed, ascents, last_run, last_use, running_at, is_due: true, users });
            summaries.len() - 1
        })
    }

    /// A function has a summary for each set of mutexes that it is called with, within a bound.
    fn limit_partitions(&mut self, function: FunctionId, call: &mut Path) {
        let most = self.budget().recursive_locksets;
        let own = || {
            self.reuse
                .recursion
                .iter()
                .flat_map(|recursion| &recursion.summaries)
                .filter(|known| known.function == function)
        };
        if own().count() >= most && !own().any(|known| known.assumed.input.same_partition(call)) {
            self.forget_holds(&mut call.state, |_| true);
        }
    }

    /// A call under the outermost one.
    pub(super) fn call_summarized(&mut self, code: &'a Code<'a>, mut call: Path) -> Endings {
        self.rely_on_recursion();
        self.limit_partitions(code.function, &mut call);
        if self.pooling.is_some() {
            self.pool_what_crosses(&mut call);
        }
        let renames = std::mem::take(&mut call.state.renames);
        let constraints = std::mem::take(&mut call.state.constraints);
        let isolated = self.pooling.is_some().then(|| self.set_aside_variables(&mut call.state));
        let index = self.summary_for(code.function, &call);
        let unreachable = isolated.unwrap_or_else(|| self.set_aside_frames(index, &mut call));
        if let Some(recursion) = self.reuse.recursion.as_ref().filter(|recursion| recursion.steps >= SLOW_STEPS) {
            self.log_growth(&call, &recursion.summaries[index].assumed.input);
        }
        let (hints, recording, budget) = (&self.summary.hints, self.recording, self.budget());
        let Some(recursion) = &mut self.reuse.recursion else { return Endings::default() };
        let summary = &mut recursion.summaries[index];
        let has_run = summary.running_at.is_some() || summary.last_run >= (recursion.step, recording);
        if !call.leq(&summary.assumed.input) {
            let how = Merge::after(recursion.steps, JOINS_BEFORE_WIDENING, budget.thresholds.0.max(2), hints);
            summary.assumed.input.merge(&call, how);
            recursion.is_stale |= has_run;
            summary.is_due = true;
        }
        let has_run = has_run || recursion.is_selective && !summary.is_due;
        if let Some(outer) =
            summary.running_at.filter(|_| self.effort - recursion.start_effort > budget.recursive_unrolling)
        {
            self.reuse.summarized.extend(self.calls.activations[outer..].iter().map(|between| between.function));
        }
        if !has_run {
            self.run_summary(code, index);
        }
        let Some(recursion) = &mut self.reuse.recursion else { return Endings::default() };
        let summary = &mut recursion.summaries[index];
        summary.last_use = recursion.step;
        summary.users.extend(recursion.current.filter(|user| !summary.users.contains(user)));
        call.state.constraints = constraints;
        unreachable.iter().for_each(|(object, _)| call.state.constraints.forget(Some(*object)));
        let mut endings = summary.assumed.apply(&call.state, true);
        self.footprint.include(&summary.assumed.footprint);
        // The summary's input took in all of this state, so no call in between is the same in another one.
        self.footprint.reads_all = true;
        for path in endings.paths_mut() {
            // The callee has renamed its own variables of those names.
            path.state.renames.retain(|from| unreachable.iter().all(|(object, _)| *object != from));
            for (object, block) in &unreachable {
                let contents = block.contents.map(|value| path.state.renames.apply(value));
                self.link(&mut path.state, *object, &contents.targets());
                self.footprint.write(*object);
                path.state.memory.insert(*object, Block { contents, ..Block::clone(block) });
            }
            path.state.renames = renames.then(&path.state.renames);
        }
        endings
    }

    /// Takes out the variables of the calls in between that the callee cannot reach, so that it can use their names.
    fn set_aside_frames(&mut self, index: usize, call: &mut Path) -> Vec<(ObjectId, Arc<Block>)> {
        let mut passed = Vec::new();
        call.values.iter().for_each(|datum| datum.for_each_value(|value| passed.extend(value.targets.objects())));
        let mut unreachable = Vec::new();
        call.state.memory.for_each_missing_from(
            &self.recursion().summaries[index].assumed.input.state.memory,
            |object, block| {
                let is_private = block.holders.is_empty() && !block.shared.yes && !block.exposed;
                if object.storage() == Storage::Stack && object.is_single() && is_private && !passed.contains(&object) {
                    unreachable.push((object, block.clone()));
                }
            },
        );
        unreachable.iter().for_each(|(object, _)| drop(call.state.memory.remove(*object)));
        unreachable
    }

    /// Runs the body on the summary's input, and makes the summary cover what comes of it.
    fn run_summary(&mut self, code: &'a Code<'a>, index: usize) -> Endings {
        let (place, recording) = (self.calls.mark_as_summarized(), self.recording);
        let recursion = self.recursion();
        let (step, start) = (recursion.step, recursion.start_effort);
        let (user, summary) = (recursion.current.replace(index), &mut recursion.summaries[index]);
        (summary.running_at, summary.last_run, summary.is_due) = (Some(place), (step, recording), false);
        let (mut input, mut ascents) = (summary.assumed.input.clone(), std::mem::take(&mut summary.ascents));
        self.show_pool(&mut input.state);

        let outer = std::mem::take(&mut self.footprint);
        let mut endings = self.run_body(code, input.clone(), false);
        if self.pooling.is_some() {
            endings.paths_mut().for_each(|path| self.pool_what_crosses(path));
        }
        endings.forget_inner_renames(&input.state);
        let mut grew = self.ascend(&mut ascents[0], &mut endings.returns, self.effort - start);
        grew |= self.ascend(&mut ascents[1], &mut endings.thread_exits, self.effort - start);
        self.drop_pooled_from_footprint();
        let footprint = std::mem::replace(&mut self.footprint, outer);

        let recursion = self.recursion();
        let summary = &mut recursion.summaries[index];
        summary.assumed.endings = Endings { returns: ascents[0].paths.clone(), thread_exits: ascents[1].paths.clone() };
        grew |= summary.assumed.footprint.absorb(&Footprint { spawns: footprint.spawns.min(1), ..footprint });
        (summary.ascents, summary.running_at) = (ascents, None);
        recursion.is_stale |= grew && summary.last_use == step;
        recursion.current = user;
        for user in if grew { summary.users.clone() } else { Vec::new() } {
            recursion.summaries[user].is_due = true;
        }
        endings
    }

    /// Brings the summaries near their end at less cost than full steps do. It needs calls to have no context.
    fn run_due_summaries(&mut self) {
        let recording = std::mem::replace(&mut self.recording, false);
        self.recursion().is_selective = true;
        while self.recursion().summaries.iter().any(|summary| summary.is_due) && self.begin_step() {
            for index in 0..self.recursion().summaries.len() {
                let (step, prepared) = (self.recursion_step(), self.prepared);
                let Summary { function, is_due, last_run, .. } = self.recursion().summaries[index];
                if let Some(code) = prepared.code(function).filter(|_| is_due && last_run.0 < step) {
                    self.calls.push(function, self.here.loc, true, self.effort);
                    self.here.function = function;
                    self.run_summary(code, index);
                    self.calls.pop();
                }
            }
            self.recursion().steps += 1;
        }
        (self.recursion().is_selective, self.recording) = (false, recording);
    }

    /// Whether it may go on.
    fn begin_step(&mut self) -> bool {
        self.reuse.recursion_steps += 1;
        (self.recursion().step, self.recursion().is_stale) = (self.reuse.recursion_steps, false);
        if self.recursion().steps > MOST_STEPS {
            self.give_up("a recursion does not become stable");
        }
        self.recursion().steps <= MOST_STEPS && !self.must_stop()
    }

    /// Whether the summaries were stable throughout it.
    fn end_step(&mut self) -> bool {
        let (effort, Recursion { steps, summaries, start_effort, is_stale, .. }) = (self.effort, self.recursion());
        *steps += 1;
        tracing::debug!(steps, summaries = summaries.len(), effort = effort - *start_effort, "a recursion");
        !*is_stale
    }

    fn begin_recursion(&mut self) {
        let (enclosing, start_effort) = (self.calls.activations.len(), self.effort);
        let summaries = std::mem::take(&mut self.reuse.recursions.1);
        let steps = if summaries.is_empty() { 0 } else { JOINS_BEFORE_WIDENING };
        let (step, is_stale, is_selective, current) = Default::default();
        self.reuse.recursion =
            Some(Recursion { enclosing, start_effort, step, steps, is_stale, is_selective, current, summaries });
    }

    /// Yields what it has cost.
    fn end_recursion(&mut self) -> u64 {
        let Some(Recursion { summaries, start_effort, .. }) = self.reuse.recursion.take() else { return 0 };
        // Any summaries are a sound start, and costly ones are worth their loss of context.
        let effort = self.reuse.recursions.0 + self.effort - start_effort;
        self.reuse.recursions = (effort, if effort > self.budget().merge_alike.1 { summaries } else { Vec::new() });
        self.effort - start_effort
    }

    /// Yields an input that covers `input` and every recursive call under it, with its endings.
    pub(super) fn summarize_recursion(&mut self, code: &'a Code<'a>, input: Path) -> (Path, Endings) {
        self.begin_recursion();
        let index = self.summary_for(code.function, &input);
        let known = &mut self.recursion().summaries[index].assumed.input;
        if !input.leq(known) {
            known.merge(&input, Merge::Join);
        }
        let (recording, mut endings) = (std::mem::replace(&mut self.recording, false), Endings::default());
        while self.begin_step() {
            endings = self.run_summary(code, index);
            let is_stable = self.end_step();
            if is_stable && self.recording == recording {
                break;
            }
            self.recording |= is_stable;
        }
        self.recording = recording;
        let Transfer { input, footprint, .. } = &self.recursion().summaries[index].assumed;
        let (input, footprint) = (input.clone(), Footprint { reads_all: false, ..footprint.clone() });
        self.footprint.absorb(&footprint);
        if self.end_recursion() > self.budget().recursive_unrolling {
            self.reuse.summarized.insert(code.function);
        }
        (input, endings)
    }

    /// Runs the thread as one recursion, so that any function can have one summary for all its calls.
    pub(in crate::interpret) fn summarize_thread(&mut self) {
        self.begin_recursion();
        while self.begin_step() {
            self.run_thread();
            if self.end_step() {
                break;
            }
            self.run_due_summaries();
        }
        self.end_recursion();
    }
}
