//! Seeks the invariants and summaries of one thread: it iterates, widens and caches.

mod ascent;
mod budget;
mod cache;
mod calls;
mod fixpoint;
mod forecast;
mod invariants;
mod loops;
mod memo;
mod minimum;
mod notary;
mod policy;
mod recursion;

use std::sync::atomic::AtomicBool;

pub use self::budget::{Budget, Budgets};
use self::cache::Cache;
use self::invariants::Invariants;
pub use self::memo::Leftovers;
pub use self::minimum::Minimum;
use self::notary::Notary;
use self::policy::Policy;
use self::recursion::Recursions;
use crate::certificate::{Certificate, Claim, Invariant};
use crate::code::{Code, Prepared};
use crate::ir::{FunctionId, Loop};
use crate::state::{Endings, Path, State};
use crate::summary::ThreadSummary;
use crate::sync::{Environment, ThreadId};
use crate::track::{Oversight, Tracker};
use crate::transfer::context::{Context, Setting};
use crate::transfer::control::{dispatch, entry};
use crate::transfer::driver::{Driver, Invocation, Pass, Walk};
use crate::transfer::protocols;

#[derive(Clone, Copy)]
pub struct Controls<'a> {
    pub stop: &'a AtomicBool,
    /// A certificate is wanted.
    pub certifies: bool,
    /// The values at each line are wanted.
    pub observes: bool,
    pub budgets: &'a Budgets,
}

impl<'a> Controls<'a> {
    pub fn setting(self, prepared: &'a Prepared<'a>) -> Setting<'a> {
        Setting { prepared, protocols: protocols::ALL, limits: &self.budgets.limits, observes: self.observes }
    }
}

/// A pure function of its arguments, so threads can be analysed in any order, or at once.
pub fn thread(
    prepared: &Prepared,
    environment: &Environment,
    thread: ThreadId,
    controls: Controls,
    (summary, leftovers): (ThreadSummary, Leftovers),
) -> (ThreadSummary, Leftovers, Certificate) {
    let is_resumed = leftovers.needs_summary();
    let memo::Calls { cache, recursions, lessons } = leftovers.calls.or(leftovers.summaries).unwrap_or_default();
    crate::memory::take_work();
    let (tracker, oversight) = Tracker::new();
    let mut cx = Context::new(controls.setting(prepared), (environment, &tracker), thread, summary);
    let policy = Policy::new(controls.budgets, controls.stop, lessons);
    let mut engine = Engine {
        policy,
        cache,
        recursions,
        invariants: leftovers.invariants,
        frames: Vec::new(),
        notary: Notary::new(controls.certifies),
        oversight,
    };
    let mut members = Vec::new();
    match environment.pool {
        Some(_) => members = engine.summarize_thread(&mut cx),
        None => entry::run_thread(&mut cx, &mut engine),
    }
    let certificate = Certificate { claims: engine.notary.open(), members };
    let Engine { policy, cache, recursions, invariants, .. } = engine;
    policy.log_costs(prepared.program, thread.0);
    let mut summary = cx.finish(oversight);
    (summary.effort, summary.is_over_budget) = (policy.effort(), policy.is_over_budget());
    let is_worth_keeping = is_resumed || summary.effort > controls.budgets.usual.calls.worth_keeping;
    let calls = memo::Calls { cache, recursions, lessons: policy.into_lessons() };
    let leftovers = Leftovers::new(invariants, calls, &summary, is_worth_keeping);
    (summary, leftovers, certificate)
}

/// A call in progress.
struct Frame {
    function: FunctionId,
    effort_at_entry: u64,
    /// It has used a summary of a recursion that is not stable yet.
    is_provisional: bool,
}

impl Frame {
    fn new(function: FunctionId, effort_at_entry: u64) -> Self {
        Self { function, effort_at_entry, is_provisional: false }
    }
}

struct Engine<'a> {
    policy: Policy<'a>,
    cache: Cache,
    recursions: Recursions,
    invariants: Invariants,
    frames: Vec<Frame>,
    notary: Notary,
    oversight: Oversight,
}

impl Engine<'_> {
    fn claim_repeat(&mut self, cx: &Context, invariant: Invariant) -> Vec<Path> {
        self.notary.claim(cx, || Claim::Repeat(invariant.clone()));
        invariant.paths
    }
}

impl<'a> Driver<'a> for Engine<'a> {
    fn spend(&mut self, steps: usize) {
        self.policy.spend(steps as u64 + crate::memory::take_work());
    }

    fn must_stop(&self) -> bool {
        self.policy.must_stop()
    }

    fn call(
        &mut self,
        cx: &mut Context<'a>,
        state: State,
        function: FunctionId,
        invocation: &Invocation<'a>,
    ) -> Endings {
        dispatch::call_function(cx, self, state, function, invocation)
    }

    fn call_body(&mut self, cx: &mut Context<'a>, code: &'a Code<'a>, call: Path, splits_result: bool) -> Endings {
        self.frames.push(Frame::new(code.function, self.policy.effort()));
        let outer = self.policy.enter(cx.here.function);
        let endings = self.solve_call(cx, code, call, splits_result);
        self.policy.leave(outer);
        self.frames.pop();
        endings
    }

    fn run_loop(&mut self, cx: &mut Context<'a>, walk: &mut Walk<'a>, looped: &'a Loop) {
        self.solve_loop(cx, walk, looped);
    }

    fn repeat(&mut self, cx: &mut Context<'a>, entry: Vec<Path>, pass: &mut Pass<'_, 'a>) -> (Vec<Path>, Endings) {
        let (invariant, endings) =
            self.stabilize(cx, &entry, None, &mut |this: &mut Self, cx: &mut Context<'a>, paths| pass(cx, this, paths));
        (self.claim_repeat(cx, invariant), endings)
    }

    fn repeat_call_backs(
        &mut self,
        cx: &mut Context<'a>,
        entry: Vec<Path>,
        pass: &mut Pass<'_, 'a>,
    ) -> (Vec<Path>, Endings) {
        if cx.pooling.is_none() {
            return self.repeat(cx, entry, pass);
        }
        let (invariant, endings) =
            self.stabilize_roughly(cx, &entry, entry.clone(), &mut |this: &mut Self, cx: &mut Context<'a>, paths| {
                pass(cx, this, paths)
            });
        (self.claim_repeat(cx, invariant), endings)
    }
}
