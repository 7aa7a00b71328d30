//! Calls: each is analysed in its context, and reused where the part of the state that it touches is the same.

use std::sync::Arc;

use super::cache::{Entry, Key, hash_of_pointers};
use super::{Engine, Frame};
use crate::certificate::{Body, Claim, Summary, Use};
use crate::code::Code;
use crate::state::CallEffect;
use crate::state::{Endings, Path};
use crate::track::Footprint;
use crate::transfer::context::Context;
use crate::transfer::control::body::run_body;

impl<'a> Engine<'a> {
    pub(super) fn solve_call(
        &mut self,
        cx: &mut Context<'a>,
        code: &'a Code<'a>,
        call: Path,
        splits_result: bool,
    ) -> Endings {
        self.policy.reach(code);
        let is_recursive = self.must_summarize(cx, code.function);
        if is_recursive && self.recursions.is_in_progress() {
            return self.call_summarized(cx, code, call);
        }
        let (start, is_recording) = (self.policy.effort(), cx.sink.is_recording());
        // A result that is reused would not tell what the call polls.
        let is_polled = cx.polling.is_some() && !code.body.in_model;
        if (self.policy.is_cheap(code.function) || is_polled) && !is_recursive {
            self.notary.claim(cx, || Claim::Inline);
            let endings = cx.tracker.inline(|| run_body(cx, self, code, call, splits_result));
            self.policy.note_cheap_call(code.function, is_recording, self.policy.effort() - start);
            return endings;
        }
        let merges_all = self.policy.merges_all(code.function, is_recording);
        let key = Key {
            function: code.function,
            splits_result,
            is_isolated: cx.here.is_isolated,
            blamed: code.body.in_model.then_some(cx.here.loc),
            pointers: if merges_all { 0 } else { hash_of_pointers(&call) },
        };
        if let Some(endings) = self.recall(cx, key, &call) {
            return endings;
        }
        let widenings = self.policy.budget().widening.thresholds.0.max(2);
        let merges = merges_all || self.policy.merges_alike(key, is_recording);
        let general =
            merges.then(|| self.cache.generalize(key, &call, (&cx.guide.hints, widenings), self.oversight)).flatten();
        let endings = self.run_and_remember(cx, code, (key, call), general, is_recursive);
        self.policy.note_call(key, (cx.calls.context(u32::MAX), is_recording), self.policy.effort() - start);
        if cx.here.is_isolated && !code.body.in_model && self.policy.is_worth_summarizing(code.function, is_recording) {
            self.policy.summarize(code.function, true);
        }
        endings
    }

    fn claim_call(&mut self, cx: &Context, summary: Option<&Arc<Summary>>, how: Use) {
        if let Some(summary) = summary {
            self.notary.claim(cx, || Claim::Call(summary.clone(), how));
        }
    }

    fn recall(&mut self, cx: &mut Context<'a>, key: Key, call: &Path) -> Option<Endings> {
        let is_recording = cx.sink.is_recording();
        let known = self.cache.find(key, |known| {
            (known.is_recorded || !is_recording)
                && known.relies_on.is_none_or(|step| step == self.recursions.step())
                && known.context == cx.calls.context(known.effect.footprint.context)
                && known.effect.applies_to(call, known.generality == 0)
        })?;
        if known.relies_on.is_some() {
            self.rely_on_recursion();
        }
        self.policy.spend(known.effect.footprint.objects().len() as u64 / 4);
        cx.tracker.include(&known.effect.footprint);

        self.claim_call(cx, known.summary.as_ref(), Use::Framed);
        Some(known.effect.apply(&call.state, false))
    }

    fn run_and_remember(
        &mut self,
        cx: &mut Context<'a>,
        code: &'a Code<'a>,
        (key, call): (Key, Path),
        general: Option<(Path, u32)>,
        is_recursive: bool,
    ) -> Endings {
        let (outer, start) = (cx.tracker.switch(self.oversight, Footprint::default()), self.policy.effort());
        let (input, generality) = general.unwrap_or_else(|| (call.clone(), is_recursive.into()));
        let (input, mut endings, body) = if is_recursive {
            if cx.here.is_isolated {
                self.policy.bill().begin_coarse_run(code.function);
            }
            let summarized = self.summarize_recursion(cx, code, input.without_constraints());
            self.policy.bill().end_coarse_run();
            summarized
        } else {
            let outer = self.notary.open();
            let endings = run_body(cx, self, code, input.clone(), key.splits_result);
            (input, endings, Body::Plain { splits_result: key.splits_result, claims: self.notary.close(outer) })
        };
        endings.forget_inner_renames(&input.state);
        let mut footprint = cx.end_footprint(self.oversight, outer);
        footprint.include_related(&input.state.constraints);

        let effect = Arc::new(CallEffect { input, footprint, endings });
        let summary = self.notary.summary(cx, code.function, &effect, body);
        let how = if is_recursive {
            Use::Recursion
        } else if generality > 0 {
            Use::Framed
        } else {
            Use::Whole
        };
        self.claim_call(cx, summary.as_ref(), how);
        cx.tracker.include(&effect.footprint);
        let endings = if generality > 0 { effect.apply(&call.state, is_recursive) } else { effect.endings.clone() };
        let budget = &self.policy.budget().calls;
        if self.policy.effort() - start >= budget.worth_remembering && !self.policy.must_stop() {
            let is_provisional = self.frames.last().is_some_and(|own: &Frame| own.is_provisional);
            let (relies_on, context) =
                (is_provisional.then(|| self.recursions.step()), cx.calls.context(effect.footprint.context));
            let entry = Entry { effect, summary, context, is_recorded: cx.sink.is_recording(), generality, relies_on };
            self.cache.insert(key, entry, budget.remembered);
        }
        endings
    }
}
