//! One pass over a thread, which takes each loop's invariant and each call's summary from the certificate.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use super::Rejection;
use crate::certificate::{Body, Certificate, Claim, Invariant, Iteration, Members, Summary, Use};
use crate::code::Code;
use crate::domain::ObjectId;
use crate::ir::{FunctionId, Loop};
use crate::state::{ByEnding, CallEffect, Ending, Endings, Path, State, all_covered};
use crate::summary::ThreadSummary;
use crate::sync::{Environment, ThreadId};
use crate::track::{Footprint, Oversight, Tracker};
use crate::transfer::context::{Context, Here, Setting};
use crate::transfer::control::{body, dispatch, entry, walk};
use crate::transfer::driver::{Driver, Invocation, Pass, Walk};
use crate::transfer::partition::keep_common_holds;
use crate::transfer::storage::isolation::{Isolation, pool_what_crosses};
use crate::transfer::storage::pool;
use crate::transfer::threads::holds::forget_holds;

const MISFIT: &str = "the stored invariants and summaries do not fit the code that is reached";

/// Yields all that the thread may do, if the certificate holds.
pub fn thread(
    setting: Setting,
    environment: &Environment,
    thread: ThreadId,
    certificate: &Certificate,
    stop: &AtomicBool,
) -> Result<ThreadSummary, Rejection> {
    let (tracker, oversight) = Tracker::new();
    let mut cx = Context::new(setting, (environment, &tracker), thread, ThreadSummary::default());
    let (checked, in_recursion) = Default::default();
    let mut replay = Replay {
        claims: &certificate.claims,
        members: &Members::new(),
        checked,
        in_recursion,
        rejection: None,
        stop,
        oversight,
    };
    entry::run_thread(&mut cx, &mut replay);
    replay.rejection.map_or_else(|| Ok(cx.finish(oversight)), Err)
}

struct Replay<'c> {
    /// Those that are left of the innermost list.
    claims: &'c [Claim],
    members: &'c Members,
    /// The summaries that are checked, or being checked, each with the context that it was made for.
    checked: FxHashMap<*const Summary, u64>,
    /// All that the members of the innermost recursion have touched.
    in_recursion: Footprint,
    rejection: Option<Rejection>,
    stop: &'c AtomicBool,
    oversight: Oversight,
}

/// Where `by` is collapsed, the paths first forget the mutexes that it does not hold.
fn are_covered(cx: &mut Context, mut paths: Vec<Path>, by: &[Path], is_collapsed: bool) -> bool {
    if is_collapsed {
        keep_common_holds(cx, &mut [&mut by.to_vec(), &mut paths]);
    }
    all_covered(&paths, by)
}

impl<'c> Replay<'c> {
    fn require(&mut self, cx: &Context, holds: bool, reason: &'static str) {
        if !holds && self.rejection.is_none() {
            self.rejection = Some(Rejection { reason, loc: Some(cx.here.loc) });
        }
    }

    fn reject<T: Default>(&mut self, cx: &Context, reason: &'static str) -> T {
        self.require(cx, false, reason);
        T::default()
    }

    fn with_claims<T>(&mut self, claims: &'c [Claim], run: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.claims, claims);
        let outcome = run(self);
        self.claims = outer;
        outcome
    }

    /// It must cover the entry, and what one pass makes of it.
    fn check_invariant<'a, T>(
        &mut self,
        cx: &mut Context<'a>,
        entry: Vec<Path>,
        invariant: &'c Invariant,
        pass: impl FnOnce(&mut Self, &mut Context<'a>, Vec<Path>) -> (Vec<Path>, T),
    ) -> T {
        let Invariant { paths, is_collapsed, claims } = invariant;
        let (mut next, outcome) = self.with_claims(claims, |this| pass(this, cx, paths.clone()));
        next.extend(entry.into_iter().filter(|path| !paths.iter().any(|known| path.leq(known))));
        let holds = are_covered(cx, next, paths, *is_collapsed);
        self.require(cx, holds, "an invariant does not cover all iterations of its loop");
        outcome
    }

    /// Yields the paths that go round again.
    fn unroll<'a>(
        &mut self,
        cx: &mut Context<'a>,
        walk: &mut Walk<'a>,
        looped: &'a Loop,
        mut entry: Vec<Path>,
        unrolled: &'c [Iteration],
    ) -> Vec<Path> {
        let (outer, mut first_exit) = (cx.calls.iteration, None);
        for (number, Iteration { tag, counted, claims }) in (0..).zip(unrolled) {
            cx.calls.iteration = *tag;
            let (again, mut scope) =
                self.with_claims(claims, |this| walk::run_iteration(cx, this, walk, looped, entry));
            cx.counted.clone_from(counted);
            walk::pack_exits(cx, &mut scope, &mut first_exit, (number, again.is_empty()));
            walk::leave_iteration(cx, walk, scope);
            entry = again;
        }
        cx.calls.iteration = outer;
        entry
    }

    /// Runs the body on the summary's input, once for all its uses. Yields the context that the summary was made for.
    fn check_summary(&mut self, cx: &mut Context, summary: &'c Summary) -> u64 {
        match self.checked.get(&std::ptr::from_ref(summary)) {
            Some(context) => *context,
            None => self.run_summary(cx, summary).1,
        }
    }

    /// Also yields the endings that the body really has.
    fn run_summary(&mut self, cx: &mut Context, summary: &'c Summary) -> (Endings, u64) {
        let Summary { effect, site, body } = summary;
        let (here, calls, counts) =
            (cx.here, cx.calls.replace(site.calls.clone()), std::mem::take(&mut cx.last_counts));
        cx.move_to(Here {
            function: site.function,
            loc: site.loc,
            op: None,
            library: site.library,
            is_isolated: site.is_isolated,
        });
        let context = cx.calls.context(effect.footprint.context);
        self.checked.insert(summary, context);
        let outer = cx.tracker.switch(self.oversight, Footprint::default());
        let (endings, is_collapsed) = self.run_body(cx, summary);
        for kind in Ending::ALL {
            let holds = are_covered(cx, endings[kind].clone(), &effect.endings[kind], is_collapsed[kind]);
            self.require(cx, holds, "a summary does not cover all ways in which its call ends");
        }
        let footprint = cx.end_footprint(self.oversight, outer);
        // Within a recursion a summary is used only for states that it covers whole, so what it reads counts later.
        let is_whole = matches!(body, Body::Member { .. }) || effect.footprint.feeds_recursion;
        if is_whole {
            self.in_recursion.absorb(&footprint);
        }
        let holds = footprint.changes_no_more_than(&effect.footprint)
            && (is_whole || footprint.reads_no_more_than(&effect.footprint));
        self.require(cx, holds, "a call touches more than its summary says");
        cx.calls.replace(calls);
        cx.move_to(here);
        cx.last_counts = counts;
        (endings, context)
    }

    /// Also yields which endings are collapsed.
    fn run_body(&mut self, cx: &mut Context, Summary { effect, site, body }: &'c Summary) -> (Endings, ByEnding<bool>) {
        let Some(code) = cx.prepared.code(site.callee) else { return self.reject(cx, MISFIT) };
        let mut input = effect.input.clone();
        let (mut endings, is_collapsed) = match body {
            Body::Plain { splits_result, claims } => (
                self.with_claims(claims, |this| body::run_body(cx, this, code, input, *splits_result)),
                ByEnding::default(),
            ),
            Body::Member { is_collapsed, claims } => {
                pool::show_pool(cx, &mut input.state);
                let mut endings = self.with_claims(claims, |this| body::run_body(cx, this, code, input, false));
                if cx.here.is_isolated {
                    endings.paths_mut().for_each(|path| pool_what_crosses(cx, path));
                }
                (endings, *is_collapsed)
            }
            Body::Recursion { root, members } => {
                let Some(Some(root)) = members.get(*root) else { return self.reject(cx, MISFIT) };
                let outer = (std::mem::replace(&mut self.members, members), std::mem::take(&mut self.in_recursion));
                self.require(cx, root.site.callee == site.callee && input.leq(&root.effect.input), MISFIT);
                let (endings, _) = self.run_summary(cx, root);
                self.in_recursion.feeds_recursion = false;
                cx.tracker.absorb(&self.in_recursion);
                (self.members, self.in_recursion) = outer;
                // The summary has them as they are after the root's were collapsed.
                (
                    endings,
                    if let Body::Member { is_collapsed, .. } = root.body { is_collapsed } else { ByEnding::default() },
                )
            }
        };
        endings.forget_inner_renames(&effect.input.state);
        (endings, is_collapsed)
    }

    fn use_summary(&mut self, cx: &mut Context, call: Path, summary: &'c Summary, how: Use) -> Endings {
        let effect: &CallEffect = &summary.effect;
        let is_in_context = self.check_summary(cx, summary) == cx.calls.context(effect.footprint.context);
        let applies = match how {
            Use::Whole | Use::Recursion => call.leq(&effect.input),
            Use::Framed => effect.applies_to(&call, false),
        };
        self.require(cx, applies && is_in_context, "a summary is used for a call that its input does not cover");
        cx.tracker.include(&effect.footprint);
        match how {
            Use::Whole => effect.endings.clone(),
            Use::Framed => effect.apply(&call.state, false),
            Use::Recursion => effect.apply(&call.state, true),
        }
    }

    fn use_member(
        &mut self,
        cx: &mut Context,
        mut call: Path,
        member: &'c Arc<Summary>,
        set_aside: &[ObjectId],
    ) -> Endings {
        let mut isolation = Isolation::begin(cx, &mut call);
        isolation.set_aside(cx, &mut call, set_aside);
        self.require(cx, call.leq(&member.effect.input), "the input of a recursion does not cover a recursive call");
        self.check_summary(cx, member);
        isolation.end(cx, call.state, &member.effect)
    }
}

impl<'a> Driver<'a> for Replay<'_> {
    fn spend(&mut self, _: usize) {}

    fn must_stop(&self) -> bool {
        self.rejection.is_some() || self.stop.load(Ordering::Relaxed)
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

    fn call_body(&mut self, cx: &mut Context<'a>, code: &'a Code<'a>, mut call: Path, splits_result: bool) -> Endings {
        let Here { is_isolated, loc, .. } = cx.here;
        let is_callee = |summary: &&Arc<Summary>| {
            summary.site.callee == code.function
                && summary.site.is_isolated == is_isolated
                && (!code.body.in_model || summary.site.loc == loc)
        };
        match self.claims.split_off_first() {
            Some(Claim::Inline) => cx.tracker.inline(|| body::run_body(cx, self, code, call, splits_result)),
            Some(Claim::Call(summary, how)) if is_callee(&summary) => self.use_summary(cx, call, summary, *how),
            Some(Claim::Recursive { member, forgets_holds, set_aside }) => {
                let Some(member) = self.members.get(*member).and_then(Option::as_ref).filter(is_callee) else {
                    return self.reject(cx, MISFIT);
                };
                if *forgets_holds {
                    forget_holds(cx, &mut call.state, |_| true);
                }
                self.use_member(cx, call, member, set_aside)
            }
            _ => self.reject(cx, MISFIT),
        }
    }

    fn run_loop(&mut self, cx: &mut Context<'a>, walk: &mut Walk<'a>, looped: &'a Loop) {
        let entry = std::mem::take(&mut walk.pending[looped.head.index()]);
        if entry.is_empty() && !walk.has_pending(&looped.body) {
            return;
        }
        let Some(Claim::Loop(unrolled, invariant)) = self.claims.split_off_first() else {
            return self.reject(cx, MISFIT);
        };
        let entry = self.unroll(cx, walk, looped, entry, unrolled);
        match invariant {
            Some(invariant) => {
                let scope = self.check_invariant(cx, entry, invariant, |this, cx, paths| {
                    walk::run_iteration(cx, this, walk, looped, paths)
                });
                walk::leave_iteration(cx, walk, scope);
            }
            None => self.require(
                cx,
                entry.is_empty() && !walk.has_pending(&looped.body),
                "a loop goes on past the iterations that were analysed",
            ),
        }
    }

    fn repeat(&mut self, cx: &mut Context<'a>, entry: Vec<Path>, pass: &mut Pass<'_, 'a>) -> (Vec<Path>, Endings) {
        let Some(Claim::Repeat(invariant)) = self.claims.split_off_first() else { return self.reject(cx, MISFIT) };
        let endings = self.check_invariant(cx, entry, invariant, |this, cx, paths| pass(cx, this, paths));
        (invariant.paths.clone(), endings)
    }
}
