//! Priority inversions: a thread waits for a mutex while a third, of a priority in between, keeps its holder from running.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::rounds::Solution;
use super::wording::Wording;
use crate::finding::{Finding, Related, Rule, Severity};
use crate::interpret::{CallPath, EventKind};
use crate::ir::Loc;
use crate::sync::{Config, Environment, Mode, Mutex, ThreadId};

/// A thread in one configuration.
#[derive(Clone)]
struct Stage {
    thread: ThreadId,
    config: Config,
    loc: Loc,
    path: CallPath,
}

impl Stage {
    fn lowest(&self) -> i64 {
        self.config.priority.effective(&self.config.holds).0
    }

    fn highest(&self) -> i64 {
        let lent = self.config.holds.iter().filter_map(|hold| hold.protocol.lent);
        lent.fold(self.config.priority.effective(&self.config.holds).1, i64::max)
    }

    fn keeps_out(&self, mutex: &Mutex, mode: Mode) -> bool {
        let excludes = |held| held == Mode::Exclusive || held == Mode::Shared && mode == Mode::Exclusive;
        self.config.holds.iter().any(|hold| excludes(hold.mode) && hold.mutex.may_alias(mutex))
            || self.config.maybe_held.iter().any(|(held, _)| held.may_alias(mutex))
    }

    fn coexists(&self, other: &Self, environment: &Environment) -> bool {
        !self.config.excludes(&other.config)
            && environment.threads.overlap((self.thread, &self.config.running), (other.thread, &other.config.running))
    }
}

/// Each configuration of each thread, where the source first has it.
fn stages(solution: &Solution) -> Vec<Stage> {
    let (environment, mut stages) = (&solution.environment, Vec::new());
    for (&thread, summary) in &solution.summaries {
        if let Some((creation, start)) = environment.threads.creation(thread).zip(environment.starts.get(&thread)) {
            let config = start.config.with(|first| first.priority = environment.facts.steer(thread, first.priority));
            stages.push(Stage { thread, config, loc: creation.loc, path: CallPath::default() });
        }
        for (event, path) in summary.events.iter().filter(|(event, _)| event.kind == EventKind::Runs) {
            stages.push(Stage { thread, config: event.config.clone(), loc: event.loc, path: path.clone() });
        }
    }
    stages.sort_by_key(|stage| (stage.thread, stage.config.holds.len(), stage.loc));
    let mut seen = FxHashSet::default();
    stages.retain(|stage| seen.insert((stage.thread, stage.config.clone())));
    stages
}

/// A holder of the mutex, and a thread that can preempt it but not the waiter.
fn culprits<'a>(
    environment: &Environment,
    stages: &'a [Stage],
    waiter: &Stage,
    (mutex, mode): (&Mutex, Mode),
) -> Option<[&'a Stage; 2]> {
    let below =
        || stages.iter().filter(|stage| stage.lowest() < waiter.highest() && stage.coexists(waiter, environment));
    below().filter(|holder| holder.keeps_out(mutex, mode)).find_map(|holder| {
        let is_between = |third: &&Stage| {
            third.lowest().max(holder.lowest() + 1) <= third.highest().min(waiter.highest() - 1)
                && third.coexists(holder, environment)
        };
        Some([holder, below().find(is_between)?])
    })
}

/// The findings, and for each wait that could be inverted whether it is not.
pub(super) fn find(wording: &Wording, solution: &Solution) -> (Vec<Finding>, BTreeMap<Loc, bool>) {
    let (stages, mut waits) = (stages(solution), Vec::new());
    for (&thread, summary) in &solution.summaries {
        for (event, path) in &summary.events {
            if let EventKind::WaitsWithoutLending(mutex, mode) = &event.kind {
                let waiter = Stage { thread, config: event.config.clone(), loc: event.loc, path: path.clone() };
                waits.push((waiter, mutex, *mode));
            }
        }
    }
    waits.sort_by_key(|(waiter, mutex, _)| (waiter.loc, waiter.thread, mutex.lock()));
    let (mut findings, mut is_bounded) = (Vec::new(), BTreeMap::new());
    for (waiter, mutex, mode) in waits {
        if *is_bounded.entry(waiter.loc).or_insert(true)
            && let Some([holder, third]) = culprits(&solution.environment, &stages, &waiter, (mutex, mode))
        {
            is_bounded.insert(waiter.loc, false);
            findings.push(describe(wording, mutex, [&waiter, holder, third]));
        }
    }
    (findings, is_bounded)
}

fn describe(wording: &Wording, mutex: &Mutex, [waiter, holder, third]: [&Stage; 3]) -> Finding {
    let name = |stage: &Stage| {
        let priority = match (stage.lowest(), stage.highest()) {
            (low, _) if low == i64::from(i32::MIN) => "of unknown priority".to_owned(),
            (_, high) if high > i64::from(i32::MAX) => "above all threads".to_owned(),
            (low, high) if low == high => format!("of priority {low}"),
            (low, high) => format!("of a priority in [{low}, {high}]"),
        };
        format!("thread `{}`, {priority},", wording.thread(stage.thread))
    };
    let related =
        |stage: &Stage, deed| Related { place: wording.place(stage.loc), label: format!("{} {deed}", name(stage)) };
    Finding {
        rule: Rule::PriorityInversion,
        severity: Severity::Warning,
        message: format!("a thread may wait for {} while lower priorities run", wording.mutex(mutex)),
        place: wording.place(waiter.loc),
        label: format!("{} waits here", name(waiter)),
        related: vec![related(holder, "may hold the mutex"), related(third, "may preempt the holder")],
        traces: [waiter, holder].map(|stage| wording.trace(stage.thread, &stage.path, stage.loc)).into(),
        notes: Vec::new(),
    }
}
