//! From the threads' summaries to the outcome of the run.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::coverage::Coverage;
use super::origins::{Explanation, Origins};
use super::races;
use super::rounds::Solution;
use super::wording::Wording;
use super::{deadlocks, destroyed, interrupts, inversions, misuse, stages};
use crate::code::Prepared;
use crate::finding::{Assumption, AssumptionKind, Checks, Finding, Gap, Outcome, Place, Rule, Severity, Thread};
use crate::finding::{CoarseFunction, Coarsened};
use crate::ir::Function;
use crate::ir::{Fault, Loc};
use crate::summary::{CallPath, Complaint, Manner, ThreadSummary};
use crate::sync::ThreadId;

/// One check, over all threads.
#[derive(Default)]
struct Judged<'a> {
    may_pass: bool,
    failures: Vec<(ThreadId, &'a Complaint, &'a CallPath)>,
}

pub(super) fn assemble(prepared: &Prepared, solution: &Solution) -> Outcome {
    let (wording, program) = (Wording::new(prepared, solution), prepared.program);
    let summaries = || solution.summaries.iter();
    let touches = races::touches_by_object(solution);
    let (mut findings, racing) = races::find(&wording, solution, &touches);
    let ((cycles, mut stuck), stages) = (deadlocks::find(&wording, solution), stages::gather(solution));
    let in_handlers = interrupts::find(&wording, solution, &stages);
    stuck.extend(in_handlers.keys());
    findings.extend(cycles.into_iter().chain(in_handlers.into_values()));
    let ((stale, stale_uses), (inverted, lock_waits)) =
        (destroyed::find(&wording, solution), inversions::find(&wording, solution, &stages));
    let explained = racing.iter().map(|(_, loc)| *loc).chain(destroyed::early_ends(solution)).collect();
    let (misused, misuses): (Vec<_>, Vec<_>) = misuse::find(&wording, solution, &explained).into_iter().unzip();
    findings.extend(stale.into_iter().chain(inverted).chain(misuses));

    let mut judged: BTreeMap<(Loc, Rule), Judged> = BTreeMap::new();
    for (thread, summary) in summaries() {
        for (key, verdict) in &summary.checks {
            let check = judged.entry(*key).or_default();
            check.may_pass |= verdict.may_pass;
            check.failures.extend(verdict.failure.as_deref().map(|(complaint, path)| (*thread, complaint, path)));
        }
    }
    let origins = Origins::new(&wording, solution, &touches);
    findings.extend(judged.iter().filter_map(|(key, check)| run_time_error(&wording, &origins, *key, check)));
    findings.extend(
        program.initializer_overflows.iter().map(|(loc, fault)| initializer_error(wording.place(*loc), *fault)),
    );
    findings.sort_by(|own, its| (&own.place, own.rule, &own.message).cmp(&(&its.place, its.rule, &its.message)));
    findings.dedup_by(|later, first| {
        let is_repeated = first.place.line > 0
            && (&later.place, later.rule, &later.message) == (&first.place, first.rule, &first.message)
            && (first.rule != Rule::Deadlock || later.label == first.label);
        if is_repeated && let Some((first, later)) = first.race.as_mut().zip(later.race.as_mut()) {
            first.rivals.append(&mut later.rivals);
        }
        is_repeated
    });

    let mut is_proved: BTreeMap<(Rule, Loc), bool> =
        judged.iter().map(|((loc, rule), check)| ((*rule, *loc), check.failures.is_empty())).collect();
    is_proved
        .extend(program.initializer_overflows.iter().map(|(loc, fault)| ((initializer_rule(*fault).0, *loc), false)));
    is_proved.extend(
        touches
            .values()
            .flatten()
            .map(|touch| ((Rule::DataRace, touch.access.loc), !racing.contains(&(Rule::DataRace, touch.access.loc)))),
    );
    let words = touches.values().flatten().filter(|touch| touch.access.manner == Manner::Word);
    is_proved
        .extend(words.map(|touch| (Rule::VolatileRace, touch.access.loc)).map(|key| (key, !racing.contains(&key))));
    for wait in summaries().flat_map(|(_, summary)| summary.waits.keys()).filter(|wait| !wait.awaited.is_final()) {
        *is_proved.entry((Rule::Deadlock, wait.loc)).or_insert(true) &= !stuck.contains(&wait.loc);
    }
    is_proved.extend(stale_uses.into_iter().map(|loc| ((Rule::LockMisuse, loc), false)));
    is_proved.extend(misused.into_iter().map(|key| (key, false)));
    is_proved.extend(lock_waits.into_iter().map(|(loc, is_bounded)| ((Rule::PriorityInversion, loc), is_bounded)));

    let coverage = Coverage::new(&wording, solution);
    let unentered = if solution.failure.is_none() { coverage.gaps() } else { Vec::new() };
    let gaps = summaries()
        .flat_map(|(_, summary)| &summary.gaps)
        .map(|(reason, loc)| Gap { reason: reason.clone(), place: Some(wording.place(*loc)) });
    let gaps: BTreeSet<Gap> = gaps
        .chain(unentered)
        .chain(solution.failure.map(|reason| Gap { reason: reason.to_owned(), place: None }))
        .collect();
    let thread = |thread: &ThreadId| Thread {
        name: wording.thread(*thread).to_owned(),
        created_at: solution.environment.threads.creation(*thread).map(|creation| wording.place(creation.loc)),
        multiple: solution.environment.is_multiple(*thread),
    };
    let mut assumptions = assumptions(&wording, solution);
    assumptions.extend(coverage.assumption());
    assumptions.extend(findings.iter().find(|finding| finding.rule == Rule::VolatileRace).map(|word| Assumption {
        kind: AssumptionKind::Model,
        subject: "an aligned volatile word is read or written in one instruction, which nothing interrupts".into(),
        place: Some(word.place.clone()),
    }));
    Outcome {
        findings,
        checks: count(&is_proved),
        threads: solution.summaries.keys().map(thread).collect(),
        scheduler: solution.environment.scheduler,
        defined_functions: coverage.defined(),
        unreached_functions: coverage.unreached(),
        unreferenced_functions: coverage.unreferenced(),
        never_enabled_handlers: coverage.never_enabled(),
        assumptions,
        gaps: gaps.into_iter().collect(),
        rounds: solution.rounds,
        precision: solution.coarsening.lowest(),
        coarsened: coarsened(&wording, solution),
        partitions: summaries().map(|(_, summary)| partitions(summary)).sum(),
        insight: super::insight::gather(&wording, solution, &is_proved, &touches),
        ..Outcome::default()
    }
}

fn coarsened(wording: &Wording, solution: &Solution) -> Coarsened {
    let program = wording.prepared.program;
    let function = |(id, level, steps)| {
        let function: &Function = &program.functions[id];
        CoarseFunction { place: Place { function: function.name.clone(), ..wording.place(function.loc) }, level, steps }
    };
    let mut functions: Vec<_> = solution.coarsening.lowered().map(function).collect();
    functions.sort_by_key(|function| (function.level, std::cmp::Reverse(function.steps)));
    let pooled = solution.environment.pool.members.iter().map(|object| wording.prepared.object_name(*object));
    Coarsened { functions, objects: pooled.collect::<BTreeSet<_>>().into_iter().collect() }
}

fn partitions(summary: &ThreadSummary) -> usize {
    summary.accesses.keys().map(|access| &access.config.holds).collect::<FxHashSet<_>>().len()
}

fn count(is_proved: &BTreeMap<(Rule, Loc), bool>) -> Vec<Checks> {
    let mut checks = Rule::ALL.map(|rule| Checks { rule, proved: 0, total: 0 });
    for ((rule, _), is_proved) in is_proved {
        checks[*rule as usize].total += 1;
        checks[*rule as usize].proved += usize::from(*is_proved);
    }
    checks.into_iter().filter(|checks| checks.total > 0).collect()
}

fn assumptions(wording: &Wording, solution: &Solution) -> Vec<Assumption> {
    let mut first_uses: BTreeMap<(AssumptionKind, String), Option<Place>> = BTreeMap::new();
    for (assumption, loc) in solution.summaries.values().flat_map(|summary| &summary.assumptions) {
        let place = Some(wording.place(*loc));
        let first = first_uses.entry(assumption.clone()).or_insert(place.clone());
        *first = place.min(first.take());
    }
    first_uses.extend(
        wording.prepared.program.hidden_checks.iter().map(|check| ((AssumptionKind::HiddenCheck, check.clone()), None)),
    );
    first_uses.into_iter().map(|((kind, subject), place)| Assumption { kind, subject, place }).collect()
}

fn initializer_rule(fault: Fault) -> (Rule, &'static str) {
    match fault {
        Fault::Shift => (Rule::InvalidShift, "shifts by an invalid count"),
        Fault::DivisionByZero => (Rule::DivisionByZero, "divides by zero"),
        Fault::Conversion => (Rule::InvalidConversion, "converts a float that does not fit"),
        _ => (Rule::IntegerOverflow, "overflows a signed integer"),
    }
}

fn initializer_error(place: Place, fault: Fault) -> Finding {
    let (label, related, traces, notes) = Default::default();
    let (rule, deed) = initializer_rule(fault);
    let message = format!("this initializer {deed}");
    Finding { rule, severity: Severity::Error, message, place, label, related, traces, notes, race: None }
}

fn run_time_error(wording: &Wording, origins: &Origins, (loc, rule): (Loc, Rule), check: &Judged) -> Option<Finding> {
    let (thread, complaint, path) = check.failures.first()?;
    let Explanation { related, mut notes } = origins.explain(complaint.origin);
    let others: Vec<ThreadId> = check.failures[1..].iter().map(|(thread, ..)| *thread).collect();
    notes.extend((!others.is_empty()).then(|| format!("also in {}", wording.threads(&others))));
    Some(Finding {
        rule,
        severity: if check.may_pass { Severity::Warning } else { Severity::Error },
        message: if check.may_pass { &complaint.may } else { &complaint.does }.clone(),
        place: wording.place(loc),
        label: complaint.label.clone(),
        related,
        traces: vec![wording.trace(*thread, path, loc)],
        notes,
        race: None,
    })
}
