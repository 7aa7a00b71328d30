//! Rounds over all threads, until what each assumes of the others covers what they do.

mod growth;
mod staleness;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use self::growth::Part;
use super::sharing;
use crate::certificate::Certificate;
use crate::code::Prepared;
use crate::domain::{Hints, ObjectId};
use crate::engine::{self, Budget, Controls, Leftovers};
use crate::summary::ThreadSummary;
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
    pub rounds: usize,
    pub effort: u64,
    pub budget: Budget,
    /// Why it is no fixpoint.
    pub failure: Option<&'static str>,
}

struct Solver<'a> {
    prepared: &'a Prepared<'a>,
    controls: Controls<'a>,
    environment: Environment,
    summaries: BTreeMap<ThreadId, Arc<ThreadSummary>>,
    certificates: BTreeMap<ThreadId, Certificate>,
    stale: BTreeSet<ThreadId>,
    leftovers: BTreeMap<ThreadId, Leftovers>,
    hints: Hints,
    growths: FxHashMap<Part, u32>,
    /// The hubs. Their growth waits until all else is stable, and then takes as few rounds as it can.
    paces: FxHashMap<ObjectId, Pace>,
    rounds: usize,
    has_widened: bool,
    effort: u64,
    is_over_budget: bool,
}

/// `None` if the budget does not suffice.
pub(super) fn solve(prepared: &Prepared, environment: Environment, controls: Controls) -> Option<Solution> {
    let mut solver = Solver::new(prepared, controls, environment);
    let mut failure =
        (!solver.stabilize(MOST_ROUNDS)).then_some("the interferences between threads do not become stable");
    if solver.is_over_budget && !controls.stop.load(Ordering::Relaxed) {
        return None;
    }
    if failure.is_none() && solver.has_widened && solver.effort <= controls.budgets.usual.rounds.narrowing {
        solver.narrow();
    }
    if controls.stop.load(Ordering::Relaxed) {
        failure = Some("the analysis was stopped before its end");
    }
    Some(Solution {
        summaries: solver.live_summaries(),
        certificates: solver.certificates,
        environment: solver.environment,
        rounds: solver.rounds,
        effort: solver.effort,
        budget: controls.budgets.usual,
        failure,
    })
}

impl<'a> Solver<'a> {
    fn new(prepared: &'a Prepared<'a>, controls: Controls<'a>, environment: Environment) -> Self {
        let (summaries, leftovers, hints, growths) = Default::default();
        Self {
            prepared,
            controls,
            environment,
            summaries,
            leftovers,
            certificates: BTreeMap::new(),
            stale: [ThreadId::MAIN].into(),
            hints,
            growths,
            paces: FxHashMap::default(),
            rounds: 0,
            has_widened: false,
            effort: 0,
            is_over_budget: false,
        }
    }

    fn must_stop(&self) -> bool {
        self.is_over_budget || self.controls.stop.load(Ordering::Relaxed)
    }

    /// Whether it became stable within so many rounds.
    fn stabilize(&mut self, rounds: usize) -> bool {
        for _ in 0..rounds {
            if self.stale.is_empty() || self.must_stop() {
                break;
            }
            self.run_round();
            if self.stale.is_empty() {
                self.release_hubs();
            }
        }
        self.stale.is_empty()
    }

    /// Every thread of a round sees the same environment, so the result does not depend on how many run at once.
    fn run_round(&mut self) {
        self.rounds += 1;
        let due: Vec<ThreadId> = std::mem::take(&mut self.stale).into_iter().collect();
        let earlier: Vec<_> = due.iter().map(|thread| (thread, self.take_leftovers(*thread))).collect();
        let kept_calls: usize = earlier.iter().map(|(_, (_, leftovers))| leftovers.kept_calls()).sum();
        let analyse = |(thread, earlier): (&ThreadId, _)| {
            let program = self.prepared.program;
            let function =
                self.environment.threads.creation(*thread).map_or(program.entry, |creation| creation.function);
            tracing::info!("round {}, thread `{}`", self.rounds, program.functions[function].name);
            engine::thread(self.prepared, &self.environment, *thread, self.controls, earlier)
        };
        let runs = earlier.into_par_iter().with_max_len(1).map(analyse);
        let (results, (leftovers, certificates)): (Vec<ThreadSummary>, (Vec<_>, Vec<_>)) =
            runs.map(|(summary, leftovers, certificate)| (summary, (leftovers, certificate))).unzip();
        self.certificates.extend(due.iter().copied().zip(certificates));
        self.leftovers.extend(due.iter().copied().zip(leftovers));
        let effort: u64 = results.iter().map(|summary| summary.effort).sum();
        tracing::info!(
            round = self.rounds,
            threads = due.len(),
            effort,
            kept_calls,
            hubs = self.paces.len(),
            "analysed"
        );
        self.effort += effort;
        let checks = || results.iter().flat_map(|summary| summary.checks.values());
        let score = (checks().filter(|verdict| verdict.failure.is_some()).count(), checks().count());
        self.is_over_budget |= self.effort
            > self.controls.budgets.usual.rounds.for_all_runs(self.prepared.instructions, score)
            || results.iter().any(|summary| summary.is_over_budget);
        if self.must_stop() {
            // What a thread found before it was cut short is worth showing only if there is nothing better.
            for (thread, summary) in due.into_iter().zip(results) {
                self.summaries.entry(thread).or_insert(Arc::new(summary));
            }
            return;
        }
        let (known_threads, adoptions) = (self.environment.threads.len(), self.environment.threads.adoptions());
        let mut fresh = Vec::new();
        for (thread, summary) in due.into_iter().zip(results) {
            if !self.add_threads(&summary) {
                // Another thread of this round took the numbers that it gave its new threads.
                self.stale.insert(thread);
                self.leftovers.remove(&thread);
                continue;
            }
            self.hints.extend(&summary.hints);
            fresh.push((thread, Arc::new(summary)));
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
        if self.effort > self.controls.budgets.usual.rounds.worth_holding_back && !self.holds_back() {
            self.paces = self.hubs().map(|hub| (hub, Pace::HeldBack)).collect();
        }
        if self.environment.threads.len() > known_threads {
            let guessed = sharing::guess(self.prepared.program, &self.environment).into_iter();
            guessed.for_each(|object| self.environment.sharing.add(object, Users::Several, &mut grown));
            grown.insert(Key::Whole(Topic::Threads));
        }
        self.note_users(&mut grown);
        self.note_reset_controls(&mut grown);
        let names =
            || grown.objects_with(Aspect::Writes).take(LOGGED_NEWS).map(|object| self.prepared.object_name(object));
        tracing::debug!(objects = grown.objects.len(), topics = grown.topics, such_as = ?names().collect::<Vec<_>>(), "have grown");
        self.mark_stale(&grown);
    }

    /// Whether they all got the numbers that the summary knows them by.
    fn add_threads(&mut self, summary: &ThreadSummary) -> bool {
        let threads = &mut self.environment.threads;
        let mut is_consistent = true;
        for (expected, creation) in &summary.created {
            is_consistent &= threads.len() < ObjectId::MAX_THREADS && threads.add(*creation) == *expected;
        }
        is_consistent
    }

    fn take_leftovers(&mut self, thread: ThreadId) -> (ThreadSummary, Leftovers) {
        let mut leftovers = self.leftovers.remove(&thread).unwrap_or_default();
        let summary = leftovers.needs_summary().then(|| Arc::into_inner(self.summaries.remove(&thread)?)).flatten();
        if summary.is_none() {
            leftovers.forget_calls();
        }
        (summary.unwrap_or_default(), leftovers)
    }

    /// An early round may have started a thread that the last one does not.
    fn live_summaries(&self) -> BTreeMap<ThreadId, Arc<ThreadSummary>> {
        let (mut waiting, mut seen) = (vec![ThreadId::MAIN], FxHashSet::default());
        let mut live = BTreeMap::new();
        while let Some(thread) = waiting.pop() {
            if let Some(summary) = self.summaries.get(&thread).filter(|_| seen.insert(thread)) {
                waiting.extend(summary.starts.keys());
                live.insert(thread, summary.clone());
            }
        }
        live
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
        let mut narrower = Self { hints: self.hints.clone(), ..Self::new(self.prepared, self.controls, environment) };
        for (thread, summary) in self.live_summaries() {
            narrower.absorb(thread, &summary, &mut KeySet::default());
            narrower.growths.clear();
            narrower.stale.insert(thread);
        }
        let is_stable = narrower.stabilize(NARROWING_ROUNDS) && !narrower.must_stop();
        self.rounds += narrower.rounds;
        if is_stable {
            *self = Self { rounds: self.rounds, effort: self.effort + narrower.effort, ..narrower };
        }
    }
}
