//! Recursion: unrolled while that is cheap, and else summarized by one input and its endings for each function.
//!
//! All summaries under one outermost call are sought together, and each function runs once in a step. A fixpoint for
//! each, nested in the others', would cost the product of their steps.

use std::sync::Arc;

use super::ascent::{Ascent, SLOW_STEPS, log_growth};
use super::{Engine, Frame};
use crate::code::Code;
use crate::domain::{Merge, ObjectId, Storage};
use crate::ir::FunctionId;
use crate::memory::Block;
use crate::state::CallEffect;
use crate::state::{Endings, Path};
use crate::track::Footprint;
use crate::transfer::context::Context;
use crate::transfer::control::body::run_body;
use crate::transfer::control::entry::run_thread;
use crate::transfer::storage::isolation::{pool_what_crosses, set_aside_variables};
use crate::transfer::storage::links::link;
use crate::transfer::storage::pool::{drop_pooled_from, show_pool};
use crate::transfer::threads::holds::forget_holds;

const JOINS_BEFORE_WIDENING: u32 = 2;
const MOST_STEPS: u32 = 500;

struct Recursion {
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

struct Summary {
    function: FunctionId,
    /// Covers the input of every call seen so far, and what each is assumed to do.
    assumed: CallEffect,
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

#[derive(Default)]
pub struct Recursions {
    current: Option<Recursion>,
    steps: u64,
    /// What all have cost, and the summaries that the next one starts from.
    past: (u64, Vec<Summary>),
}

impl Recursions {
    pub fn is_in_progress(&self) -> bool {
        self.current.is_some()
    }

    /// The step of the recursion in progress; 0 for none.
    pub fn step(&self) -> u64 {
        self.current.as_ref().map_or(0, |recursion| recursion.step)
    }
}

impl<'a> Engine<'a> {
    pub fn must_summarize(&self, cx: &Context<'a>, function: FunctionId) -> bool {
        let depth = cx.calls.occurrences(function);
        let first = || self.frames.iter().find(|outer| outer.function == function);
        let is_costly = || {
            first().is_some_and(|first| {
                self.policy.effort() - first.effort_at_entry > self.policy.budget().calls.recursive_unrolling
            })
        };
        self.policy.is_summarized(function)
            || depth > self.policy.budget().calls.recursion_depth
            || depth > 1 && (self.recursions.current.is_some() || is_costly())
    }

    /// The calls above the outermost one now depend on a result that is still being sought.
    pub fn rely_on_recursion(&mut self) {
        let Some(recursion) = &self.recursions.current else { return };
        let inner = self.frames[recursion.enclosing..].iter_mut().rev();
        inner.take_while(|call| !call.is_provisional).for_each(|call| call.is_provisional = true);
    }

    fn recursion(&mut self) -> &mut Recursion {
        self.recursions.current.as_mut().expect("the outermost call keeps its recursion until it returns")
    }

    fn summary_for(&mut self, function: FunctionId, call: &Path) -> usize {
        let summaries = &mut self.recursion().summaries;
        let stands_for = |known: &Summary| {
            let input = &known.assumed.input;
            known.function == function && input.same_partition(call) && input.values.len() == call.values.len()
        };
        summaries.iter().position(stands_for).unwrap_or_else(|| {
            let assumed =
                CallEffect { input: call.clone(), footprint: Footprint::default(), endings: Endings::default() };
            let (ascents, last_run, last_use, running_at, users) = Default::default();
            summaries.push(Summary { function, assumed, ascents, last_run, last_use, running_at, is_due: true, users });
            summaries.len() - 1
        })
    }

    /// A function has a summary for each set of mutexes that it is called with, within a bound.
    fn limit_partitions(&mut self, cx: &mut Context<'a>, function: FunctionId, call: &mut Path) {
        let most = self.policy.budget().calls.recursive_locksets;
        let own = || {
            self.recursions
                .current
                .iter()
                .flat_map(|recursion| &recursion.summaries)
                .filter(|known| known.function == function)
        };
        if own().count() >= most && !own().any(|known| known.assumed.input.same_partition(call)) {
            forget_holds(cx, &mut call.state, |_| true);
        }
    }

    /// A call under the outermost one.
    pub fn call_summarized(&mut self, cx: &mut Context<'a>, code: &'a Code<'a>, mut call: Path) -> Endings {
        self.rely_on_recursion();
        self.limit_partitions(cx, code.function, &mut call);
        if cx.pooling.is_some() {
            pool_what_crosses(cx, &mut call);
        }
        let renames = std::mem::take(&mut call.state.renames);
        let constraints = std::mem::take(&mut call.state.constraints);
        let isolated = cx.pooling.is_some().then(|| set_aside_variables(cx, &mut call.state));
        let index = self.summary_for(code.function, &call);
        let unreachable = isolated.unwrap_or_else(|| self.set_aside_frames(index, &mut call));
        if let Some(recursion) = self.recursions.current.as_ref().filter(|recursion| recursion.steps >= SLOW_STEPS) {
            log_growth(cx, self.oversight, &call, &recursion.summaries[index].assumed.input);
        }
        let (hints, recording, budget) = (&cx.guide.hints, cx.sink.is_recording(), self.policy.budget());
        let Some(recursion) = &mut self.recursions.current else { return Endings::default() };
        let summary = &mut recursion.summaries[index];
        let has_run = summary.running_at.is_some() || summary.last_run >= (recursion.step, recording);
        if !call.leq(&summary.assumed.input) {
            let how = Merge::after(recursion.steps, JOINS_BEFORE_WIDENING, budget.widening.thresholds.0.max(2), hints);
            summary.assumed.input.merge(&call, how);
            recursion.is_stale |= has_run;
            summary.is_due = true;
        }
        let has_run = has_run || recursion.is_selective && !summary.is_due;
        if let Some(outer) = summary
            .running_at
            .filter(|_| self.policy.effort() - recursion.start_effort > budget.calls.recursive_unrolling)
        {
            self.frames[outer..].iter().for_each(|between| self.policy.summarize(between.function));
        }
        if !has_run {
            self.run_summary(cx, code, index);
        }
        let Some(recursion) = &mut self.recursions.current else { return Endings::default() };
        let summary = &mut recursion.summaries[index];
        summary.last_use = recursion.step;
        summary.users.extend(recursion.current.filter(|user| !summary.users.contains(user)));
        call.state.constraints = constraints;
        unreachable.iter().for_each(|(object, _)| call.state.constraints.forget(Some(*object)));
        let mut endings = summary.assumed.apply(&call.state, true);
        cx.tracker.include(&summary.assumed.footprint);
        cx.tracker.feed_recursion();
        for path in endings.paths_mut() {
            // The callee has renamed its own variables of those names.
            path.state.renames.retain(|from| unreachable.iter().all(|(object, _)| *object != from));
            for (object, block) in &unreachable {
                let contents = block.contents.map(|value| path.state.renames.apply(value));
                link(cx, &mut path.state, *object, &contents.targets());

                path.state.memory.insert(cx.tracker, *object, Block { contents, ..Block::clone(block) });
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
        let oversight = self.oversight;
        call.state.memory.untracked(oversight).for_each_missing_from(
            self.recursion().summaries[index].assumed.input.state.memory.untracked(oversight),
            |object, block| {
                let is_private = block.holders.is_empty() && !block.shared.yes && !block.exposed;
                if object.storage() == Storage::Stack && object.is_single() && is_private && !passed.contains(&object) {
                    unreachable.push((object, block.clone()));
                }
            },
        );
        unreachable.iter().for_each(|(object, _)| drop(call.state.memory.untracked_mut(oversight).remove(*object)));
        unreachable
    }

    /// Runs the body on the summary's input, and makes the summary cover what comes of it.
    fn run_summary(&mut self, cx: &mut Context<'a>, code: &'a Code<'a>, index: usize) -> Endings {
        let (place, recording) = (cx.calls.mark_as_summarized(), cx.sink.is_recording());
        let recursion = self.recursion();
        let (step, start) = (recursion.step, recursion.start_effort);
        let (user, summary) = (recursion.current.replace(index), &mut recursion.summaries[index]);
        (summary.running_at, summary.last_run, summary.is_due) = (Some(place), (step, recording), false);
        let (mut input, mut ascents) = (summary.assumed.input.clone(), std::mem::take(&mut summary.ascents));
        show_pool(cx, &mut input.state);

        let outer = cx.tracker.switch(self.oversight, Footprint::default());
        let mut endings = run_body(cx, self, code, input.clone(), false);
        if cx.pooling.is_some() {
            endings.paths_mut().for_each(|path| pool_what_crosses(cx, path));
        }
        endings.forget_inner_renames(&input.state);
        let mut grew =
            ascents[0].ascend(cx, (&self.policy, self.oversight), &mut endings.returns, self.policy.effort() - start);
        grew |= ascents[1].ascend(
            cx,
            (&self.policy, self.oversight),
            &mut endings.thread_exits,
            self.policy.effort() - start,
        );
        let mut footprint = cx.tracker.switch(self.oversight, outer);
        drop_pooled_from(cx, &mut footprint);
        footprint.spawns = footprint.spawns.min(1);

        let recursion = self.recursion();
        let summary = &mut recursion.summaries[index];
        summary.assumed.endings = Endings { returns: ascents[0].paths.clone(), thread_exits: ascents[1].paths.clone() };
        grew |= summary.assumed.footprint.absorb(&footprint);
        (summary.ascents, summary.running_at) = (ascents, None);
        recursion.is_stale |= grew && summary.last_use == step;
        recursion.current = user;
        for user in if grew { summary.users.clone() } else { Vec::new() } {
            recursion.summaries[user].is_due = true;
        }
        endings
    }

    /// Brings the summaries near their end at less cost than full steps do. It needs calls to have no context.
    fn run_due_summaries(&mut self, cx: &mut Context<'a>) {
        let recording = cx.sink.set_recording(false);
        self.recursion().is_selective = true;
        while self.recursion().summaries.iter().any(|summary| summary.is_due) && self.begin_step(cx) {
            for index in 0..self.recursion().summaries.len() {
                let (step, prepared) = (self.recursions.step(), cx.prepared);
                let Summary { function, is_due, last_run, .. } = self.recursion().summaries[index];
                if let Some(code) = prepared.code(function).filter(|_| is_due && last_run.0 < step) {
                    cx.calls.push(function, cx.here.loc, true);
                    self.frames.push(Frame::new(function, self.policy.effort()));
                    cx.here.function = function;
                    self.run_summary(cx, code, index);
                    self.frames.pop();
                    cx.calls.pop();
                }
            }
            self.recursion().steps += 1;
        }
        self.recursion().is_selective = false;
        cx.sink.set_recording(recording);
    }

    /// Whether it may go on.
    fn begin_step(&mut self, cx: &mut Context<'a>) -> bool {
        self.recursions.steps += 1;
        (self.recursion().step, self.recursion().is_stale) = (self.recursions.steps, false);
        if self.recursion().steps > MOST_STEPS {
            cx.give_up("a recursion does not become stable");
        }
        self.recursion().steps <= MOST_STEPS && !self.policy.must_stop()
    }

    /// Whether the summaries were stable throughout it.
    fn end_step(&mut self) -> bool {
        let (effort, Recursion { steps, summaries, start_effort, is_stale, .. }) =
            (self.policy.effort(), self.recursion());
        *steps += 1;
        tracing::debug!(steps, summaries = summaries.len(), effort = effort - *start_effort, "a recursion");
        !*is_stale
    }

    fn begin_recursion(&mut self, cx: &mut Context<'a>) {
        cx.calls.is_summarizing = true;
        let (enclosing, start_effort) = (cx.calls.activations.len(), self.policy.effort());
        let summaries = std::mem::take(&mut self.recursions.past.1);
        let steps = if summaries.is_empty() { 0 } else { JOINS_BEFORE_WIDENING };
        let (step, is_stale, is_selective, current) = Default::default();
        self.recursions.current =
            Some(Recursion { enclosing, start_effort, step, steps, is_stale, is_selective, current, summaries });
    }

    /// Yields what it has cost.
    fn end_recursion(&mut self, cx: &mut Context<'a>) -> u64 {
        let Some(Recursion { summaries, start_effort, .. }) = self.recursions.current.take() else { return 0 };
        cx.calls.is_summarizing = false;
        // Any summaries are a sound start, and costly ones are worth their loss of context.
        let effort = self.recursions.past.0 + self.policy.effort() - start_effort;
        self.recursions.past =
            (effort, if effort > self.policy.budget().calls.merge_alike.1 { summaries } else { Vec::new() });
        self.policy.effort() - start_effort
    }

    /// Yields an input that covers `input` and every recursive call under it, with its endings.
    pub fn summarize_recursion(&mut self, cx: &mut Context<'a>, code: &'a Code<'a>, input: Path) -> (Path, Endings) {
        self.begin_recursion(cx);
        let index = self.summary_for(code.function, &input);
        let known = &mut self.recursion().summaries[index].assumed.input;
        if !input.leq(known) {
            known.merge(&input, Merge::Join);
        }
        let (recording, mut endings) = (cx.sink.set_recording(false), Endings::default());
        while self.begin_step(cx) {
            endings = self.run_summary(cx, code, index);
            let is_stable = self.end_step();
            if is_stable && cx.sink.is_recording() == recording {
                break;
            }
            cx.sink.set_recording(cx.sink.is_recording() || is_stable);
        }
        cx.sink.set_recording(recording);
        let CallEffect { input, footprint, .. } = &self.recursion().summaries[index].assumed;
        let (input, mut footprint) = (input.clone(), footprint.clone());
        footprint.feeds_recursion = false;
        cx.tracker.absorb(&footprint);
        if self.end_recursion(cx) > self.policy.budget().calls.recursive_unrolling {
            self.policy.summarize(code.function);
        }
        (input, endings)
    }

    /// Runs the thread as one recursion, so that any function can have one summary for all its calls.
    pub fn summarize_thread(&mut self, cx: &mut Context<'a>) {
        self.begin_recursion(cx);
        while self.begin_step(cx) {
            run_thread(cx, self);
            if self.end_step() {
                break;
            }
            self.run_due_summaries(cx);
        }
        self.end_recursion(cx);
    }
}
