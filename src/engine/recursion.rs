//! Recursion: unrolled while that is cheap, and else summarized by one input and its endings for each function.
//!
//! All summaries under one outermost call are sought together, and each function runs once in a step. A fixpoint for
//! each, nested in the others', would cost the product of their steps.

use std::sync::Arc;

use super::ascent::{Ascent, SLOW_STEPS, log_growth};
use super::{Engine, Frame};
use crate::certificate::{Body, Claim, Members, Summary};
use crate::code::Code;
use crate::domain::{Merge, ObjectId};
use crate::ir::{FunctionId, Loc};
use crate::state::CallEffect;
use crate::state::{ByEnding, Ending, Endings, Path};
use crate::track::Footprint;
use crate::transfer::context::{Context, Here};
use crate::transfer::control::body::run_body;
use crate::transfer::storage::isolation::{Isolation, pool_what_crosses};
use crate::transfer::storage::pool::show_pool;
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
    summaries: Vec<Member>,
}

struct Member {
    function: FunctionId,
    is_isolated: bool,
    /// A model's findings stand at the user's call, so it has a summary for each.
    blamed: Option<Loc>,
    /// Covers the input of every call seen so far, and what each is assumed to do.
    assumed: Arc<CallEffect>,
    /// Of its last recorded run, where a certificate is being written.
    certified: Option<Arc<Summary>>,
    ascents: ByEnding<Ascent>,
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
    /// What all have cost, and the summaries that the next one starts from: in precise code, and in isolation.
    past: [(u64, Vec<Member>); 2],
}

impl Recursions {
    /// Summaries in isolation are a sound start whatever has changed, and lose no context.
    pub fn for_next_run(self) -> Self {
        let [_, isolated] = self.past;
        Self { current: None, steps: self.steps, past: [Default::default(), isolated] }
    }

    pub fn forget_past(&mut self) {
        self.past = Default::default();
    }

    pub fn is_in_progress(&self) -> bool {
        self.current.is_some()
    }

    /// The step of the recursion in progress; 0 for none.
    pub fn step(&self) -> u64 {
        self.current.as_ref().map_or(0, |recursion| recursion.step)
    }
}

impl<'a> Engine<'a> {
    pub(super) fn must_summarize(&self, cx: &Context<'a>, function: FunctionId) -> bool {
        let depth = cx.calls.occurrences(function);
        let first = || self.frames.iter().find(|outer| outer.function == function);
        let is_costly = || {
            first().is_some_and(|first| {
                self.policy.effort() - first.effort_at_entry > self.policy.budget().calls.recursive_unrolling
            })
        };
        cx.here.is_isolated && self.recursions.current.is_none()
            || self.policy.is_summarized(function, cx.here.is_isolated)
            || depth > self.policy.budget().calls.recursion_depth
            || depth > 1 && (self.recursions.current.is_some() || is_costly())
    }

    /// The calls above the outermost one now depend on a result that is still being sought.
    pub(super) fn rely_on_recursion(&mut self) {
        let Some(recursion) = &self.recursions.current else { return };
        let inner = self.frames[recursion.enclosing..].iter_mut().rev();
        inner.take_while(|call| !call.is_provisional).for_each(|call| call.is_provisional = true);
    }

    fn recursion(&mut self) -> &mut Recursion {
        self.recursions.current.as_mut().expect("the outermost call keeps its recursion until it returns")
    }

    fn summary_for(&mut self, cx: &Context, code: &Code, call: &Path) -> usize {
        let (function, is_isolated, blamed) =
            (code.function, cx.here.is_isolated, code.body.in_model.then_some(cx.here.loc));
        let summaries = &mut self.recursion().summaries;
        let stands_for = |known: &Member| {
            let input = &known.assumed.input;
            (known.function, known.is_isolated, known.blamed) == (function, is_isolated, blamed)
                && input.same_partition(call)
                && input.values.len() == call.values.len()
        };
        summaries.iter().position(stands_for).unwrap_or_else(|| {
            let assumed = Arc::new(CallEffect {
                input: call.clone(),
                footprint: Footprint::default(),
                endings: Endings::default(),
            });
            let (ascents, last_run, last_use, running_at, users) = Default::default();
            summaries.push(Member {
                function,
                is_isolated,
                blamed,
                assumed,
                certified: None,
                ascents,
                last_run,
                last_use,
                running_at,
                is_due: true,
                users,
            });
            summaries.len() - 1
        })
    }

    /// A function has a summary for each set of mutexes that it is called with, within a bound.
    fn has_no_room_for(&self, function: FunctionId, call: &Path) -> bool {
        let most = self.policy.budget().calls.recursive_locksets;
        let own = || {
            self.recursions
                .current
                .iter()
                .flat_map(|recursion| &recursion.summaries)
                .filter(|known| known.function == function)
        };
        own().count() >= most && !own().any(|known| known.assumed.input.same_partition(call))
    }

    /// A call under the outermost one.
    pub(super) fn call_summarized(&mut self, cx: &mut Context<'a>, code: &'a Code<'a>, mut call: Path) -> Endings {
        self.rely_on_recursion();
        let forgets_holds = self.has_no_room_for(code.function, &call);
        if forgets_holds {
            forget_holds(cx, &mut call.state, |_| true);
        }
        let mut isolation = Isolation::begin(cx, &mut call);
        let index = self.summary_for(cx, code, &call);
        let set_aside = if cx.here.is_isolated { Vec::new() } else { self.objects_new_to(index, &call) };
        isolation.set_aside(cx, &mut call, &set_aside);
        self.notary.claim(cx, || Claim::Recursive { member: index, forgets_holds, set_aside });
        if let Some(recursion) = self.recursions.current.as_ref().filter(|recursion| recursion.steps >= SLOW_STEPS) {
            log_growth(cx, self.oversight, &call, &recursion.summaries[index].assumed.input);
        }
        let (hints, recording, budget) = (&cx.guide.hints, cx.sink.is_recording(), self.policy.budget());
        let Some(recursion) = &mut self.recursions.current else { return Endings::default() };
        let summary = &mut recursion.summaries[index];
        let has_run = summary.running_at.is_some() || summary.last_run >= (recursion.step, recording);
        if !call.leq(&summary.assumed.input) {
            let how = Merge::after(recursion.steps, JOINS_BEFORE_WIDENING, budget.widening.thresholds.0.max(2), hints);
            Arc::make_mut(&mut summary.assumed).input.merge(&call, how);
            recursion.is_stale |= has_run;
            summary.is_due = true;
        }
        let has_run = has_run || recursion.is_selective && !summary.is_due;
        if let Some(outer) = summary
            .running_at
            .filter(|_| self.policy.effort() - recursion.start_effort > budget.calls.recursive_unrolling)
        {
            self.frames[outer..]
                .iter()
                .for_each(|between| self.policy.summarize(between.function, cx.here.is_isolated));
        }
        if !has_run {
            self.run_summary(cx, code, index);
        }
        let Some(recursion) = &mut self.recursions.current else { return Endings::default() };
        let summary = &mut recursion.summaries[index];
        summary.last_use = recursion.step;
        summary.users.extend(recursion.current.filter(|user| !summary.users.contains(user)));
        isolation.end(cx, call.state, &summary.assumed)
    }

    /// Among these are the variables of the calls in between.
    fn objects_new_to(&mut self, index: usize, call: &Path) -> Vec<ObjectId> {
        let (oversight, mut objects) = (self.oversight, Vec::new());
        let known = self.recursion().summaries[index].assumed.input.state.memory.untracked(oversight);
        call.state.memory.untracked(oversight).for_each_missing_from(known, |object, _| objects.push(object));
        objects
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
        let outer_claims = self.notary.open();
        let mut endings = run_body(cx, self, code, input.clone(), false);
        let claims = self.notary.close(outer_claims);
        if cx.here.is_isolated {
            endings.paths_mut().for_each(|path| pool_what_crosses(cx, path));
        }
        endings.forget_inner_renames(&input.state);
        let mut grew = false;
        for kind in Ending::ALL {
            let effort = self.policy.effort() - start;
            grew |= ascents[kind].ascend(cx, (&self.policy, self.oversight), &mut endings[kind], effort);
        }
        let mut footprint = cx.end_footprint(self.oversight, outer);
        footprint.spawns = footprint.spawns.min(1);

        let Some(recursion) = &mut self.recursions.current else { return endings };
        let summary = &mut recursion.summaries[index];
        summary.certified = None;
        let assumed = Arc::make_mut(&mut summary.assumed);
        assumed.endings = Endings::from_fn(|kind| ascents[kind].paths.clone());
        grew |= assumed.footprint.absorb(&footprint);
        let body = Body::Member { is_collapsed: ByEnding::from_fn(|kind| ascents[kind].collapsed), claims };
        summary.certified = self.notary.summary(cx, code.function, &summary.assumed, body);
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
        let (recording, here) = (cx.sink.set_recording(false), cx.here);
        self.recursion().is_selective = true;
        while self.recursion().summaries.iter().any(|summary| summary.is_due) && self.begin_step(cx) {
            for index in 0..self.recursion().summaries.len() {
                let (step, prepared) = (self.recursions.step(), cx.prepared);
                let Member { function, is_due, last_run, is_isolated, blamed, .. } = self.recursion().summaries[index];
                if let Some(code) = prepared.code(function) {
                    if !is_due || last_run.0 >= step {
                        continue;
                    }
                    // One that needs its call's place, or its caller's memory, waits for the next full step.
                    if blamed.is_some() || !is_isolated {
                        self.recursion().summaries[index].is_due = false;
                        continue;
                    }
                    cx.calls.push(function, cx.here.loc, true);
                    self.frames.push(Frame::new(function, self.policy.effort()));
                    cx.move_to(Here { function, ..cx.here });
                    self.run_summary(cx, code, index);
                    self.frames.pop();
                    cx.calls.pop();
                }
            }
            self.recursion().steps += 1;
        }
        self.recursion().is_selective = false;
        cx.move_to(here);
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
        let summaries = std::mem::take(&mut self.recursions.past[usize::from(cx.here.is_isolated)].1);
        let steps = if summaries.is_empty() { 0 } else { JOINS_BEFORE_WIDENING };
        let (step, is_stale, is_selective, current) = Default::default();
        self.recursions.current =
            Some(Recursion { enclosing, start_effort, step, steps, is_stale, is_selective, current, summaries });
    }

    /// Yields what it has cost, and the summaries of its members.
    fn end_recursion(&mut self, cx: &mut Context<'a>) -> (u64, Members) {
        let Some(Recursion { mut summaries, start_effort, .. }) = self.recursions.current.take() else {
            return Default::default();
        };
        let members = summaries.iter_mut().map(|summary| summary.certified.take()).collect();
        cx.calls.is_summarizing = false;
        // Any summaries are a sound start, and costly ones are worth their loss of context.
        let past = &mut self.recursions.past[usize::from(cx.here.is_isolated)];
        let effort = past.0 + self.policy.effort() - start_effort;
        *past = (effort, if effort > self.policy.budget().calls.merge_alike.1 { summaries } else { Vec::new() });
        (self.policy.effort() - start_effort, members)
    }

    /// Yields an input that covers `input` and every recursive call under it, with its endings.
    pub(super) fn summarize_recursion(
        &mut self,
        cx: &mut Context<'a>,
        code: &'a Code<'a>,
        input: Path,
    ) -> (Path, Endings, Body) {
        self.begin_recursion(cx);
        let index = self.summary_for(cx, code, &input);
        let known = &mut Arc::make_mut(&mut self.recursion().summaries[index].assumed).input;
        if !input.leq(known) {
            known.merge(&input, Merge::Join);
        }
        // In isolation nothing is narrowed, so the last step covers what the earlier ones record.
        let (recording, mut endings) = (cx.sink.is_recording(), Endings::default());
        cx.sink.set_recording(recording && cx.here.is_isolated);
        while self.begin_step(cx) {
            endings = self.run_summary(cx, code, index);
            let is_stable = self.end_step();
            if is_stable && cx.sink.is_recording() == recording {
                break;
            }
            cx.sink.set_recording(cx.sink.is_recording() || is_stable);
            if cx.here.is_isolated {
                self.run_due_summaries(cx);
            }
        }
        cx.sink.set_recording(recording);
        let CallEffect { input, footprint, .. } = &*self.recursion().summaries[index].assumed;
        let (input, mut footprint) = (input.clone(), footprint.clone());
        footprint.feeds_recursion = false;
        cx.tracker.absorb(&footprint);
        let (effort, members) = self.end_recursion(cx);
        if effort > self.policy.budget().calls.recursive_unrolling {
            self.policy.summarize(code.function, cx.here.is_isolated);
        }
        (input, endings, Body::Recursion { root: index, members })
    }
}
