//! Priority inversions: a thread waits for a mutex while a third, of a priority in between, keeps its holder from running.

use std::collections::BTreeMap;

use super::rounds::Solution;
use super::stages::Stage;
use super::wording::Wording;
use crate::finding::{Finding, Related, Rule, Severity};
use crate::ir::Loc;
use crate::summary::EventKind;
use crate::sync::{Environment, Level, Mode, Mutex};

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
            let least = third.lowest().max(holder.lowest().above());
            least <= third.highest() && least < waiter.highest() && third.coexists(holder, environment)
        };
        Some([holder, below().find(is_between)?])
    })
}

/// The findings, and for each wait that could be inverted whether it is not.
pub(super) fn find(wording: &Wording, solution: &Solution, stages: &[Stage]) -> (Vec<Finding>, BTreeMap<Loc, bool>) {
    let mut waits = Vec::new();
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
            && let Some([holder, third]) = culprits(&solution.environment, stages, &waiter, (mutex, mode))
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
            (Level::LOWEST_TASK, _) => "of unknown priority".to_owned(),
            (_, high) if high > Level::HIGHEST_TASK => "above all threads".to_owned(),
            (low, high) if low == high => format!("of priority {}", low.number()),
            (low, high) => format!("of a priority in [{}, {}]", low.number(), high.number()),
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
        race: None,
    }
}
