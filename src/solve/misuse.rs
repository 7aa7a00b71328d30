//! Misuses of synchronization objects and of threads that show only where two threads, or two places, are compared.

use std::collections::{BTreeMap, BTreeSet};

use super::rounds::Solution;
use super::wording::Wording;
use crate::domain::Value;
use crate::finding::{Finding, Related, Rule, Severity};
use crate::ir::Loc;
use crate::summary::{AccessKind, Awaited, CallPath, Claim, EventKind};
use crate::sync::{Config, Mode, Mutex, ThreadId, rules};

/// A thread at one place, and what it does there.
#[derive(Clone, Copy)]
struct Step<'a, T> {
    thread: ThreadId,
    loc: Loc,
    config: &'a Config,
    path: &'a CallPath,
    what: T,
}

struct Review<'a> {
    wording: &'a Wording<'a>,
    solution: &'a Solution,
    /// Each in the order of their places.
    events: Vec<Step<'a, &'a EventKind>>,
    waits: Vec<Step<'a, &'a Awaited>>,
    findings: BTreeMap<(Rule, Loc), Finding>,
}

/// One finding for each place and rule. `explained` are the writes and destructions that a finding already shows.
pub(super) fn find<'a>(
    wording: &'a Wording<'a>,
    solution: &'a Solution,
    explained: &BTreeSet<Loc>,
) -> BTreeMap<(Rule, Loc), Finding> {
    let (mut events, mut waits) = (Vec::new(), Vec::new());
    for (&thread, summary) in &solution.summaries {
        for (event, path) in summary.events.iter().filter(|(event, _)| event.kind != EventKind::Runs) {
            events.push(Step { thread, loc: event.loc, config: &event.config, path, what: &event.kind });
        }
        for (wait, path) in &summary.waits {
            waits.push(Step { thread, loc: wait.loc, config: &wait.config, path, what: &wait.awaited });
        }
    }
    events.sort_by_key(|step| (step.loc, step.thread));
    waits.sort_by_key(|step| (step.loc, step.thread));
    let mut review = Review { wording, solution, events, waits, findings: BTreeMap::new() };
    for event in review.events.clone() {
        review.judge(event, explained);
    }
    review.judge_writes(explained);
    review.findings
}

impl<'a> Review<'a> {
    fn judge(&mut self, event: Step<'a, &'a EventKind>, explained: &BTreeSet<Loc>) -> Option<()> {
        let name = |mutex| self.wording.mutex(mutex);
        let (rule, message, other) = match event.what {
            EventKind::OverwritesHeld(mutex) if self.is_lock(mutex) => {
                (Rule::LockMisuse, format!("{} may be overwritten or initialized while it is held", name(mutex)), None)
            }
            EventKind::FreesHeld(mutex) if self.is_lock(mutex) => {
                (Rule::LockMisuse, format!("{} may be freed while it is held", name(mutex)), None)
            }
            EventKind::Destroys(mutex) if !explained.contains(&event.loc) => {
                let (holder, _) = self.holder_beside(&event, |held| held.may_alias(mutex))?;
                let message = format!("{} may be destroyed while another thread holds it", name(mutex));
                (Rule::LockMisuse, message, Some((holder, "holds it")))
            }
            EventKind::UsesCopy(mutex) => {
                let copy = self.events.iter().find(|other| *other.what == EventKind::CopiesObject)?;
                let message = format!("{} may be a copy of a synchronization object", name(mutex));
                (Rule::LockMisuse, message, Some((copy.place(), "copies one")))
            }
            EventKind::WaitsWith { condition, mutex } => {
                let is_rival = |other: &&Step<&EventKind>| {
                    matches!(other.what, EventKind::WaitsWith { condition: same, mutex: its }
                        if same.may_alias(condition) && !its.may_alias(mutex))
                        && self.are_concurrent(&event, other)
                };
                let message = format!("threads may wait on {} with different mutexes at once", name(condition));
                (Rule::LockMisuse, message, Some((self.events.iter().find(is_rival)?.place(), "waits with another")))
            }
            EventKind::ReadsBehindWriters(mutex) => {
                let is_writer = |wait: &&Step<&Awaited>| {
                    matches!(wait.what, Awaited::Mutex(its, Mode::Exclusive) if its.may_alias(mutex))
                        && self.are_concurrent(&event, wait)
                };
                let message = format!("a second read lock of {} may wait behind a writer for ever", name(mutex));
                (Rule::Deadlock, message, Some((self.waits.iter().find(is_writer)?.place(), "waits to write")))
            }
            EventKind::Claims(claim) => {
                let (rival, its) = self.rival_claim(&event, claim)?;
                let (thread, verb) =
                    (self.wording.thread(claim.thread), if claim.is_join { "joined" } else { "detached" });
                let message = format!("thread `{thread}` may be {verb} after it is detached or joined");
                (Rule::LockMisuse, message, Some((rival, if its.is_join { "joins it" } else { "detaches it" })))
            }
            EventKind::RefersTo(thread) if *thread != event.thread && self.may_end_by_itself(*thread) => {
                let detachment = self.detachment_before(&event, *thread)?;
                let name = self.wording.thread(*thread);
                let message = format!("the handle of the detached thread `{name}` may be used after that has ended");
                (Rule::LockMisuse, message, Some((detachment, "detaches it")))
            }
            _ => return None,
        };
        self.report(rule, message, event.place(), other);
        Some(())
    }

    /// A write that does not race with the holder's operations, since a second lock orders it between them.
    fn judge_writes(&mut self, explained: &BTreeSet<Loc>) {
        let (solution, mut writes) = (self.solution, Vec::new());
        for (&thread, summary) in &solution.summaries {
            for (access, accessed) in summary.accesses.iter().filter(|(access, _)| access.kind == AccessKind::Write) {
                let mut first_bytes = solution.environment.facts.objects.first_bytes_in(access.object);
                if !explained.contains(&access.loc) && first_bytes.any(|byte| accessed.spans.overlaps(byte)) {
                    let what = (access.object, &accessed.spans);
                    writes.push(Step { thread, loc: access.loc, config: &access.config, path: &accessed.path, what });
                }
            }
        }
        writes.sort_by_key(|write| (write.loc, write.thread, write.what.0));
        for write in writes {
            let (object, spans) = write.what;
            let is_hit = |held: &Mutex| spans.iter().any(|span| held.may_start_in(object, span));
            if let Some((holder, mutex)) = self.holder_beside(&write, is_hit) {
                let name = self.wording.mutex(mutex);
                let message = format!("{name} may be overwritten or initialized while another thread holds it");
                self.report(Rule::LockMisuse, message, write.place(), Some((holder, "holds it")));
            }
        }
    }

    /// A semaphore may end its life at any count.
    fn is_lock(&self, mutex: &Mutex) -> bool {
        let facts = &self.solution.environment.facts;
        facts.objects.includes(mutex) && !facts.semaphores.contains(mutex)
    }

    fn are_concurrent<T, U>(&self, own: &Step<T>, its: &Step<U>) -> bool {
        rules::are_concurrent(&self.solution.environment.threads, (own.thread, own.config), (its.thread, its.config))
    }

    /// A thread that may hold such a lock during the step, where it waits for something else or has ended.
    fn holder_beside<T>(&self, step: &Step<T>, is_meant: impl Fn(&Mutex) -> bool) -> Option<(Step<'a, ()>, &'a Mutex)> {
        self.waits.iter().find_map(|wait| {
            let owned = wait.config.holds.iter().filter(|hold| hold.is_owned()).map(|hold| &hold.mutex);
            let mut held = owned.chain(wait.config.maybe_held.iter().map(|(mutex, _)| mutex));
            let mutex = held.find(|held| is_meant(held) && self.is_lock(held))?;
            let has_ended = *wait.what == Awaited::Nothing
                && self.solution.environment.threads.covers(&step.config.joined, wait.thread);
            (has_ended || self.are_concurrent(step, wait)).then_some((wait.place(), mutex))
        })
    }

    /// Another thread's claim on the same instance. Of a join and a detachment, the join is the one to blame.
    fn rival_claim(&self, event: &Step<&EventKind>, own: &Claim) -> Option<(Step<'a, ()>, &'a Claim)> {
        self.events.iter().find_map(|other| {
            let EventKind::Claims(its) = other.what else { return None };
            let is_other = other.thread != event.thread || self.solution.environment.is_multiple(event.thread);
            let clashes = if own.is_join == its.is_join { own.is_exact && its.is_exact } else { own.is_join };
            (its.thread == own.thread && is_other && clashes).then_some((other.place(), its))
        })
    }

    /// A thread that is cancelled yields -1.
    fn may_end_by_itself(&self, thread: ThreadId) -> bool {
        let environment = &self.solution.environment;
        environment.exits.get(&thread).is_some_and(|exit| {
            !environment.facts.may_be_cancelled(thread) || exit.result != Value::constant(exit.result.bits(), u128::MAX)
        })
    }

    fn detachment_before<T>(&self, step: &Step<T>, thread: ThreadId) -> Option<Step<'a, ()>> {
        let is_earlier = |other: &&Step<&EventKind>| {
            matches!(other.what, EventKind::Claims(claim) if claim.thread == thread && !claim.is_join)
                && (other.thread != step.thread || step.config.detached.contains(thread))
        };
        self.events.iter().find(is_earlier).map(Step::place)
    }

    fn report(&mut self, rule: Rule, message: String, step: Step<()>, other: Option<(Step<()>, &str)>) {
        let wording = self.wording;
        let related = |(other, action): &(Step<()>, &str)| Related {
            place: wording.place(other.loc),
            label: format!("thread `{}` {action} here", wording.thread(other.thread)),
        };
        let steps = [step].into_iter().chain(other.map(|(other, _)| other));
        self.findings.entry((rule, step.loc)).or_insert_with(|| Finding {
            rule,
            severity: Severity::Warning,
            message,
            place: wording.place(step.loc),
            label: format!("in thread `{}`, {}", wording.thread(step.thread), wording.holds(step.config)),
            related: other.iter().map(related).collect(),
            traces: steps.map(|step| wording.trace(step.thread, step.path, step.loc)).collect(),
            notes: Vec::new(),
            race: None,
        });
    }
}

impl<'a, T> Step<'a, T> {
    fn place(&self) -> Step<'a, ()> {
        Step { thread: self.thread, loc: self.loc, config: self.config, path: self.path, what: () }
    }
}
