//! Rounds over all threads, until what each assumes of the others covers what they do.

mod coarsening;
mod growth;
mod staleness;
mod withdrawal;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

pub(super) use self::coarsening::Coarsening;
use self::growth::Part;
use super::sharing;
use crate::certificate::Certificate;
use crate::code::Prepared;
use crate::domain::{Hints, ObjectId};
use crate::engine::{self, Budget, Budgets, Controls, Memo, Run};
use crate::finding::Precision;
use crate::summary::ThreadSummary;
use crate::sync::Creation;
use crate::sync::{Aspect, Environment, Key, KeySet, Pace, ThreadId, Topic, Users};

const LOGGED_NEWS: usize = 12;
const MOST_ROUNDS: usize = 20_000;
/// The rounds that narrowed interferences get to prove stable.
const NARROWING_ROUNDS: usize = 3;

pub(super) struct Solution {
    pub environment: Environment,
    /// Of the threads that can start, each from its run against the final environment.
    pub summaries: BTreeMap<ThreadId, Arc<ThreadSummary>>,
    pub certificates: BTreeMap<ThreadId, Certificate>,
    pub coarsening: Coarsening,
    pub rounds: usize,
    pub repeated_effort: u64,
    pub budget: Budget,
    /// Why it is no fixpoint.
    pub failure: Option<&'static str>,
}

/// What stays the same in all rounds.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub prepared: &'a Prepared<'a>,
    pub stop: &'a AtomicBool,
    pub certifies: bool,
    pub observes: bool,
    /// There is a solution already, so one that would need coarser functions is not wanted.
    pub is_optional: bool,
}

struct Solver<'a> {
    task: Task<'a>,
    coarsening: Coarsening,
    budgets: Budgets,
    environment: Environment,
    summaries: BTreeMap<ThreadId, Arc<ThreadSummary>>,
    certificates: BTreeMap<ThreadId, Certificate>,
    stale: BTreeSet<ThreadId>,
    memos: BTreeMap<ThreadId, Memo>,
    hints: Hints,
    growths: FxHashMap<Part, u32>,
    /// The hubs. Their growth waits until all else is stable, and then takes as few rounds as it can.
    paces: FxHashMap<ObjectId, Pace>,
    rounds: usize,
    has_widened: bool,
    effort: u64,
    /// Of the runs after each thread's first. They reuse the calls that read nothing shared, so those count for nothing.
    repeated_effort: u64,
    has_given_up: bool,
}

pub(super) fn solve(task: Task, environment: Environment, coarsening: Coarsening) -> Solution {
    let mut solver = Solver::new(task, environment, coarsening);
    let mut failure =
        (!solver.stabilize(MOST_ROUNDS)).then_some("the interferences between threads do not become stable");
    if failure.is_none()
        && solver.has_widened
        && solver.repeated_effort <= solver.budgets.usual.rounds.narrowing
        && solver.environment.pool.members.is_empty()
    {
        solver.narrow();
    }
    if task.stop.load(Ordering::Relaxed) {
        failure = Some("the analysis was stopped before its end");
    }
    Solution {
        summaries: solver.live_summaries(),
        certificates: solver.certificates,
        environment: solver.environment,
        coarsening: solver.coarsening,
        rounds: solver.rounds,
        repeated_effort: solver.repeated_effort,
        budget: solver.budgets.usual,
        failure,
    }
}

impl<'a> Solver<'a> {
    fn new(task: Task<'a>, environment: Environment, coarsening: Coarsening) -> Self {
        let (summaries, certificates, memos, hints, growths, paces, rounds, has_widened, effort, has_given_up) =
            Default::default();
        let (budgets, stale) = (coarsening.budgets(), [ThreadId::MAIN].into());
        Self {
            task,
            coarsening,
            budgets,
            environment,
            summaries,
            certificates,
            stale,
            memos,
            hints,
            growths,
            paces,
            rounds,
            has_widened,
            effort,
            repeated_effort: 0,
            has_given_up,
        }
    }

    fn must_stop(&self) -> bool {
        self.has_given_up || self.task.stop.load(Ordering::Relaxed)
    }

    /// Whether it became stable within so many rounds.
    fn stabilize(&mut self, rounds: usize) -> bool {
        for _ in 0..rounds {
            if self.due().is_empty() || self.must_stop() {
                break;
            }
            let runs = self.run_round();
            self.take_in(runs);
            if self.due().is_empty() {
                self.release_hubs();
            }
        }
        self.due().is_empty() && !self.must_stop()
    }

    /// A thread that nothing starts any longer stays stale, and runs again only if something does.
    fn due(&self) -> Vec<ThreadId> {
        let live = self.summaries.contains_key(&ThreadId::MAIN).then(|| self.live_threads());
        let has_start = |thread: &ThreadId| *thread == ThreadId::MAIN || self.environment.starts.contains_key(thread);
        self.stale
            .iter()
            .copied()
            .filter(has_start)
            .filter(|thread| live.as_ref().is_none_or(|live| live.contains(thread)))
            .collect()
    }

    /// Every thread of a round sees the same environment, so the result does not depend on how many run at once.
    fn run_round(&mut self) -> Vec<(ThreadId, Run)> {
        self.rounds += 1;
        let earlier: Vec<_> = self.due().into_iter().map(|thread| (thread, self.take_memo(thread))).collect();
        let kept_calls: usize = earlier.iter().map(|(_, (_, memo))| memo.kept_calls()).sum();
        let Task { prepared, stop, certifies, observes, .. } = self.task;
        let analyse = |(thread, earlier): (ThreadId, _)| {
            let function =
                self.environment.threads.creation(thread).map_or(prepared.program.entry, |creation| creation.function);
            tracing::info!("round {}, thread `{}`", self.rounds, prepared.program.functions[function].name);
            let controls = Controls {
                stop,
                certifies,
                observes,
                divisor: self.coarsening.divisor_of(thread),
                budgets: &self.budgets,
            };
            (thread, engine::thread(prepared, &self.environment, thread, controls, earlier))
        };
        let runs: Vec<_> = earlier.into_par_iter().with_max_len(1).map(analyse).collect();
        let effort: u64 = runs.iter().map(|(_, run)| run.summary.effort).sum();
        let (hubs, pooled) = (self.paces.len(), self.environment.pool.members.len());
        tracing::info!(round = self.rounds, threads = runs.len(), effort, kept_calls, hubs, pooled, "analysed");
        self.effort += effort;
        let repeated = runs.iter().filter(|(thread, _)| self.certificates.contains_key(thread));
        self.repeated_effort += repeated.map(|(_, run)| run.summary.effort).sum::<u64>();
        runs
    }

    /// Yields the threads in which functions are now coarser.
    fn keep_to_budget(&mut self, runs: &[(ThreadId, Run)]) -> BTreeSet<ThreadId> {
        self.coarsening.begin_round();
        runs.iter().for_each(|(thread, run)| self.coarsening.charge(*thread, &run.summary));
        let checks = || runs.iter().flat_map(|(_, run)| run.summary.checks.values());
        let score = (checks().filter(|verdict| verdict.failure.is_some()).count(), checks().count());
        let is_over_budget = self.coarsening.is_over_budget(self.task.prepared.instructions, score);
        self.has_given_up |= is_over_budget && self.task.is_optional;
        let mut coarsened = BTreeSet::new();
        if is_over_budget && !self.must_stop() {
            coarsened = self.coarsening.lower();
            self.budgets = self.coarsening.budgets();
            let coarse = self.coarsening.lowered().filter(|(_, level, _)| *level == Precision::Coarse);
            let coarse: Vec<_> =
                coarse.map(|(function, ..)| &self.task.prepared.program.functions[function].name).collect();
            tracing::info!(lowered = self.coarsening.lowered().count(), ?coarse, "over budget");
        }
        coarsened
    }

    fn take_in(&mut self, runs: Vec<(ThreadId, Run)>) {
        let coarsened = self.keep_to_budget(&runs);
        if self.must_stop() {
            // What a thread found before it was cut short is worth showing only if there is nothing better.
            for (thread, run) in runs {
                self.summaries.entry(thread).or_insert(Arc::new(run.summary));
            }
            return;
        }
        let (known_threads, adoptions) = (self.environment.threads.len(), self.environment.threads.adoptions());
        let mut fresh = Vec::new();
        for (thread, Run { mut summary, memo, certificate }) in runs {
            // Another thread of this round may have taken the numbers that it gave its new threads.
            if !summary.is_over_budget && self.add_threads(&std::mem::take(&mut summary.created)) {
                self.stale.remove(&thread);
                self.memos.insert(thread, memo);
                self.certificates.insert(thread, certificate);
                self.hints.extend(&summary.hints);
                fresh.push((thread, Arc::new(summary)));
            }
        }
        if !coarsened.is_empty() {
            // A certificate has one table of limits, which its calls must all have had.
            self.memos.values_mut().for_each(Memo::forget_calls);
        }
        let (mut grown, mut has_widened) = (KeySet::default(), false);
        for (thread, summary) in fresh {
            has_widened |= self.absorb(thread, &summary, &mut grown);
            self.summaries.insert(thread, summary);
        }
        self.has_widened |= has_widened;
        if self.environment.threads.adoptions() > adoptions {
            // A thread with a new ancestor may overlap with itself.
            self.environment.threads.ids().for_each(|thread| grown.insert(Key::Of(thread.object(), Aspect::Instances)));
            grown.insert(Key::Whole(Topic::Ancestry));
        }
        if self.effort > self.budgets.usual.rounds.worth_holding_back && !self.holds_back() {
            self.paces = self.hubs().map(|hub| (hub, Pace::HeldBack)).collect();
        }
        if self.environment.threads.len() > known_threads {
            let guessed = sharing::guess(self.task.prepared.program, &self.environment).into_iter();
            guessed.for_each(|object| self.environment.sharing.add(object, Users::Several, &mut grown));
            grown.insert(Key::Whole(Topic::Threads));
        }
        self.note_users(&mut grown);
        self.note_reset_controls(&mut grown);
        let names = || {
            grown.objects_with(Aspect::Writes).take(LOGGED_NEWS).map(|object| self.task.prepared.object_name(object))
        };
        tracing::debug!(objects = grown.objects.len(), topics = grown.topics, such_as = ?names().collect::<Vec<_>>(), "have grown");
        self.mark_stale(&grown);
        if !coarsened.is_empty() {
            self.withdraw(coarsened);
        }
    }

    /// Whether they all got the numbers that the summary knows them by.
    fn add_threads(&mut self, created: &[(ThreadId, Creation)]) -> bool {
        let threads = &mut self.environment.threads;
        let mut is_consistent = true;
        for (expected, creation) in created {
            is_consistent &= threads.len() < ObjectId::MAX_THREADS && threads.add(*creation) == *expected;
        }
        is_consistent
    }

    fn take_memo(&mut self, thread: ThreadId) -> (ThreadSummary, Memo) {
        let mut memo = self.memos.remove(&thread).unwrap_or_default();
        // A lock may look broken only while the environment is incomplete, and a summary that is added to would keep that.
        let is_kept =
            memo.needs_summary() && self.summaries.get(&thread).is_some_and(|own| own.broken_locks.is_empty());
        let summary = is_kept.then(|| Arc::into_inner(self.summaries.remove(&thread)?)).flatten();
        if summary.is_none() {
            memo.forget_calls();
        }
        (summary.unwrap_or_default(), memo)
    }

    /// An early round may have started a thread that the last one does not.
    fn live_threads(&self) -> BTreeSet<ThreadId> {
        let (mut waiting, mut live) = (vec![ThreadId::MAIN], BTreeSet::new());
        while let Some(thread) = waiting.pop() {
            if let (true, Some(summary)) = (live.insert(thread), self.summaries.get(&thread)) {
                waiting.extend(summary.starts.keys());
            }
        }
        live
    }

    fn live_summaries(&self) -> BTreeMap<ThreadId, Arc<ThreadSummary>> {
        self.live_threads()
            .into_iter()
            .filter_map(|thread| Some((thread, self.summaries.get(&thread)?.clone())))
            .collect()
    }

    /// Starts again from what the threads did under the widened interferences, and keeps that if it proves stable.
    fn narrow(&mut self) {
        let Environment { scheduler, threads, facts, idioms, sharing, .. } = &self.environment;
        let environment = Environment {
            scheduler: *scheduler,
            threads: threads.clone(),
            facts: facts.clone(),
            idioms: idioms.clone(),
            sharing: sharing.clone(),
            ..Environment::default()
        };
        let mut narrower = Self {
            hints: self.hints.clone(),
            ..Self::new(
                Task { is_optional: true, ..self.task },
                environment,
                self.coarsening.clone().with_new_allowance(),
            )
        };
        for (thread, summary) in self.live_summaries() {
            narrower.absorb(thread, &summary, &mut KeySet::default());
            narrower.growths.clear();
            narrower.stale.insert(thread);
        }
        let is_stable = narrower.stabilize(NARROWING_ROUNDS);
        self.rounds += narrower.rounds;
        if is_stable {
            *self = Self { rounds: self.rounds, effort: self.effort + narrower.effort, task: self.task, ..narrower };
        }
    }
}
