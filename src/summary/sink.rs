//! Takes what transfer functions find. It drops all that comes while an invariant is still being sought.

use std::collections::hash_map::Entry;

use super::records::{Access, Accessed, CallPath, Complaint, Event, Subject, Wait};
use super::thread::ThreadSummary;
use crate::domain::{Merge, ObjectId, Origin, Value};
use crate::finding::{AssumptionKind, Rule};
use crate::ir::{BlockId, FunctionId, Loc, Sign};
use crate::sync::{
    Birth, Config, Creation, Discovery, Effect, Exit, Facts, Handoff, Source, Start, ThreadId, ThreadSet, Word,
};

pub struct Sink {
    summary: ThreadSummary,
    is_recording: bool,
}

impl Sink {
    /// It adds to `summary`.
    pub fn new(summary: ThreadSummary) -> Self {
        Self { summary, is_recording: true }
    }

    pub fn finish(self) -> ThreadSummary {
        self.summary
    }

    /// A caller may ask, to spare the work of what would be dropped.
    pub fn is_recording(&self) -> bool {
        self.is_recording
    }

    /// Yields the setting before.
    pub fn set_recording(&mut self, is_recording: bool) -> bool {
        std::mem::replace(&mut self.is_recording, is_recording)
    }

    fn record(&mut self, add: impl FnOnce(&mut ThreadSummary)) {
        if self.is_recording {
            add(&mut self.summary);
        }
    }

    /// Whether this is the check's first failure, which `fail` must then describe.
    pub fn check(&mut self, check: (Loc, Rule), may_pass: bool, may_fail: bool) -> bool {
        self.is_recording && {
            let verdict = self.summary.checks.entry(check).or_default();
            verdict.may_pass |= may_pass;
            may_fail && verdict.failure.is_none()
        }
    }

    pub fn fail(&mut self, check: (Loc, Rule), complaint: Complaint, path: CallPath) {
        self.record(|summary| summary.checks.entry(check).or_default().failure = Some(Box::new((complaint, path))));
    }

    pub fn assume(&mut self, kind: AssumptionKind, subject: &str, loc: Loc) {
        self.record(|summary| _ = summary.assumptions.entry((kind, subject.to_owned())).or_insert(loc));
    }

    /// A gap counts at any time, since it may be why no invariant is found.
    pub fn give_up(&mut self, reason: &str, loc: Loc) {
        self.summary.gaps.insert((reason.to_owned(), loc));
    }

    pub fn access(&mut self, access: Access, more: Accessed) {
        self.record(|summary| match summary.accesses.entry(access) {
            Entry::Occupied(known) => known.into_mut().absorb(more),
            Entry::Vacant(place) => _ = place.insert(more),
        });
    }

    pub fn wait(&mut self, wait: Wait, path: CallPath) {
        self.record(|summary| _ = summary.waits.entry(wait).or_insert(path));
    }

    pub fn event(&mut self, event: Event, path: CallPath) {
        self.record(|summary| _ = summary.events.entry(event).or_insert(path));
    }

    pub fn interfere(&mut self, object: ObjectId, source: Source, effect: Effect) {
        self.record(|summary| summary.interferences.add(object, source, effect));
    }

    /// Where a value that is written to shared memory came from.
    pub fn written(&mut self, loc: Loc, origin: Origin) {
        self.record(|summary| _ = summary.written.entry(loc).or_insert(origin));
    }

    pub fn emit(&mut self, discovery: Discovery) {
        self.record(|summary| summary.facts.add(discovery));
    }

    pub fn emit_all(&mut self, discoveries: impl IntoIterator<Item = Discovery>) {
        self.record(|summary| discoveries.into_iter().for_each(|discovery| summary.facts.add(discovery)));
    }

    /// Those that this thread has emitted so far.
    pub fn facts(&self) -> &Facts {
        &self.summary.facts
    }

    pub fn birth(&mut self, object: ObjectId, birth: &Birth) {
        self.record(|summary| summary.births.add(object, birth, Merge::Join));
    }

    /// A thread keeps its number once it has one, so this counts at any time.
    pub fn create(&mut self, thread: ThreadId, creation: Creation) {
        self.summary.created.push((thread, creation));
    }

    pub fn start(&mut self, thread: ThreadId, start: Start) {
        let join = |known: &mut Start| *known = known.merge(&start, Merge::Join);
        self.record(|summary| _ = summary.starts.entry(thread).and_modify(join).or_insert_with(|| start.clone()));
    }

    pub fn hand_off(&mut self, handoff: Handoff, start: Start) {
        let join = |known: &mut Start| *known = known.merge(&start, Merge::Join);
        self.record(|summary| _ = summary.handoffs.entry(handoff).and_modify(join).or_insert_with(|| start.clone()));
    }

    pub fn exit(&mut self, exit: Exit) {
        let join = |known: Exit| known.merge(&exit, Merge::Join);
        self.record(|summary| summary.exit = Some(summary.exit.take().map_or_else(|| exit.clone(), join)));
    }

    /// The declared threads start in this configuration.
    pub fn launch(&mut self, config: &Config) {
        self.record(|summary| _ = summary.launches.insert(config.clone()));
    }

    pub fn break_lock(&mut self, flag: Word) {
        self.record(|summary| _ = summary.broken_locks.insert(flag));
    }

    pub fn join(&mut self, threads: impl IntoIterator<Item = ThreadId>) {
        self.record(|summary| threads.into_iter().for_each(|thread| summary.joined.insert(thread)));
    }

    pub fn joined(&self) -> &ThreadSet {
        &self.summary.joined
    }

    pub fn reach(&mut self, function: FunctionId) {
        self.record(|summary| _ = summary.reached.insert(function));
    }

    pub fn escape(&mut self, sign: Sign, loc: Loc) {
        self.record(|summary| _ = summary.escapes.entry(sign).or_insert(loc));
    }

    pub fn observe_block(&mut self, function: FunctionId, block: BlockId) {
        self.record(|summary| _ = summary.observations.blocks.insert((function, block)));
    }

    pub fn observe(&mut self, subject: (Loc, FunctionId, Subject), value: Value) {
        self.record(|summary| {
            let known = summary.observations.values.entry(subject).or_insert_with(|| value.clone());
            *known = if known.bits() == value.bits() { known.join(&value) } else { Value::any(value.bits()) };
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assertion() -> (Loc, Rule) {
        (Loc::from_u32(3), Rule::Assertion)
    }

    #[test]
    fn only_gaps_are_kept_while_an_invariant_is_sought() {
        let mut sink = Sink::new(ThreadSummary::default());
        sink.set_recording(false);
        assert!(!sink.check(assertion(), true, true));
        sink.emit(Discovery::Repeated(ThreadId(1)));
        sink.give_up("too deep", assertion().0);
        let summary = sink.finish();
        assert_eq!((summary.checks.len(), summary.facts.repeated.len(), summary.gaps.len()), (0, 0, 1));
    }

    #[test]
    fn a_check_is_described_once_and_may_pass_if_it_does_in_any_context() {
        let mut sink = Sink::new(ThreadSummary::default());
        assert!(sink.check(assertion(), false, true));
        sink.fail(assertion(), Complaint::plain("first"), CallPath::default());
        assert!(!sink.check(assertion(), true, true));
        let verdict = &sink.finish().checks[&assertion()];
        assert!(verdict.may_pass && verdict.failure.is_some());
    }
}
