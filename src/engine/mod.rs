//! Seeks the invariants and summaries of one thread: it iterates, widens and caches.

mod ascent;
mod bill;
mod budget;
mod cache;
mod calls;
mod fixpoint;
mod forecast;
mod invariants;
mod levels;
mod loops;
mod memo;
mod minimum;
mod notary;
mod policy;
mod recursion;

use std::sync::atomic::AtomicBool;

pub use self::budget::{Budget, WideningBudget};
use self::cache::Cache;
use self::invariants::Invariants;
pub use self::levels::Budgets;
pub use self::memo::Memo;
pub use self::minimum::Minimum;
use self::notary::Notary;
use self::policy::Policy;
use self::recursion::Recursions;
use crate::certificate::{Certificate, Claim, Invariant};
use crate::code::{Code, Prepared};
use crate::ir::{FunctionId, Loop};
use crate::state::{Endings, Path, State};
use crate::summary::{Awaited, ThreadSummary};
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
    /// The run is cut short if it exceeds this fraction of its budget. `None` lets it cost anything.
    pub divisor: Option<u64>,
    pub budgets: &'a Budgets,
}

pub struct Run {
    pub summary: ThreadSummary,
    pub memo: Memo,
    pub certificate: Certificate,
}

/// A pure function of its arguments, so threads can be analysed in any order, or at once.
pub fn thread(
    prepared: &Prepared,
    environment: &Environment,
    thread: ThreadId,
    controls: Controls,
    (summary, memo): (ThreadSummary, Memo),
) -> Run {
    let (is_resumed, Controls { budgets, observes, .. }) = (memo.needs_summary(), controls);
    let Memo { invariants, recursions, lessons, cache } = memo;
    crate::memory::take_work();
    let (tracker, oversight) = Tracker::new();
    let setting = Setting { prepared, protocols: protocols::ALL, limits: &budgets.limits, observes };
    let mut cx = Context::new(setting, (environment, &tracker), thread, summary);
    let (policy, notary) =
        (Policy::new(budgets, controls.stop, lessons, controls.divisor), Notary::new(controls.certifies));
    let mut engine = Engine {
        policy,
        cache: cache.unwrap_or_default(),
        recursions,
        invariants,
        frames: Vec::new(),
        notary,
        oversight,
    };
    entry::run_thread(&mut cx, &mut engine);

    let Engine { mut policy, mut cache, recursions, invariants, mut notary, .. } = engine;
    policy.log_costs(prepared.program, thread.0);
    let mut summary = ThreadSummary { effort: policy.effort(), ..cx.finish(oversight) };
    let bill = policy.bill();
    (summary.billed, summary.costs, summary.is_over_budget) = (bill.total(), bill.costs(), bill.is_over_budget());
    cache.keep_final();
    let mut memo = Memo {
        invariants: invariants.for_next_run(),
        recursions: recursions.for_next_run(),
        lessons: policy.into_lessons(),
        cache: Some(cache),
    };
    // Unlike all else in a summary, a wait that never ends may cease to be one once other threads do more.
    let may_shrink = summary.waits.keys().any(|wait| wait.awaited == Awaited::Never);
    if may_shrink || !is_resumed && summary.effort <= budgets.usual.calls.worth_keeping {
        memo.forget_calls();
    }
    Run { summary, memo, certificate: Certificate { claims: notary.open(), limits: budgets.limits.clone() } }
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
        let outer = self.policy.enter(cx.here.function, cx.here.is_isolated);
        let billed = self.policy.bill().total();
        let endings = self.solve_call(cx, code, call, splits_result);
        if !code.body.in_model && cx.calls.occurrences(code.function) == 1 {
            self.policy.bill().note_call(code.function, billed);
        }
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
        if !cx.here.is_isolated {
            return self.repeat(cx, entry, pass);
        }
        let (invariant, endings) =
            self.stabilize_roughly(cx, &entry, entry.clone(), &mut |this: &mut Self, cx: &mut Context<'a>, paths| {
                pass(cx, this, paths)
            });
        (self.claim_repeat(cx, invariant), endings)
    }
}
