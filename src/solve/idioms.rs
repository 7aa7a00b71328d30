//! Finding the idioms that may explain a solution's findings, and solving again with them.

use std::collections::{BTreeMap, BTreeSet};

use super::outcome;
use super::races::{self, Touch};
use super::rounds::{self, Solution, Task};
use crate::code::Prepared;
use crate::domain::{ObjectId, Storage};
use crate::finding::{Rule, Scheduler};
use crate::memory::Span;
use crate::summary::{AccessKind, Awaited, Need};
use crate::sync::{Activation, Channel, Environment, Handoff, Idioms, Lock, Role, ThreadId, Word};

/// One idiom can rest on another, as a counter under a spin lock does.
const MOST_ATTEMPTS: usize = 5;

/// A longer span is an array, whose elements are not told apart.
const MOST_WORDS_IN_SPAN: usize = 4;

/// Yields a solution that is at least as good as the given one.
pub(super) fn improve(task: Task, mut best: Solution) -> Solution {
    let mut broken = BTreeSet::new();
    // Idioms rest on interferences, which a pooled object does not have.
    for _ in 0..if best.environment.pool.members.is_empty() { MOST_ATTEMPTS } else { 0 } {
        let Some(idioms) = find(task.prepared, &best, &broken).filter(|idioms| *idioms != best.environment.idioms)
        else {
            break;
        };
        tracing::info!(
            locks = idioms.flag_locks.len(),
            signals = idioms.signals.len(),
            dispensers = idioms.dispensers.len(),
            leaders = idioms.leaders.len(),
            "trying idioms"
        );
        let Environment { scheduler, threads, sharing, .. } = &best.environment;
        let environment = Environment {
            scheduler: *scheduler,
            threads: threads.clone(),
            sharing: sharing.clone(),
            idioms,
            ..Environment::default()
        };
        let next = rounds::solve(
            Task { is_optional: true, ..task },
            environment,
            best.coarsening.clone().with_new_allowance(),
        );
        if next.failure.is_some() || !next.environment.pool.members.is_empty() {
            break;
        }
        let known = broken.len();
        broken.extend(next.summaries.values().flat_map(|summary| &summary.broken_locks));
        if !all_leaders_wait(&next.environment) {
            break;
        }
        if broken.len() == known {
            // Widening may take another course with idioms. Only a spin lock shows findings that are hidden without it.
            let has_new_spin_lock = next.environment.idioms.spin_locks != best.environment.idioms.spin_locks;
            if !has_new_spin_lock && findings(task.prepared, &next) > findings(task.prepared, &best) {
                break;
            }
            best = Solution { rounds: best.rounds + next.rounds, ..next };
        }
    }
    best
}

fn findings(prepared: &Prepared, solution: &Solution) -> usize {
    outcome::assemble(prepared, solution).findings.iter().filter(|finding| finding.rule != Rule::Deadlock).count()
}

/// A leader that never waits keeps the others from running, but their findings are still worth having.
fn all_leaders_wait(environment: &Environment) -> bool {
    (0..environment.idioms.leaders.len() as u16).all(|rank| environment.handoffs.contains_key(&Handoff::Opening(rank)))
}

/// `None` if trying is not worth the effort.
fn find(prepared: &Prepared, solution: &Solution, broken: &BTreeSet<Word>) -> Option<Idioms> {
    let (environment, is_cheap) =
        (&solution.environment, solution.repeated_effort < solution.budget.rounds.trying_idioms);
    let most_words = solution.budget.rounds.idiom_words;
    let is_atomic = |kind: AccessKind| kind == AccessKind::AtomicWrite;
    let mut accesses = solution.summaries.values().flat_map(|summary| summary.accesses.keys());
    if solution.failure.is_some()
        || solution.summaries.len() < 2
        || !is_cheap && !accesses.any(|access| is_atomic(access.kind))
    {
        return None;
    }
    let touches = races::touches_by_object(solution);
    let has_races = races::exist(environment, &touches);
    let may_fail =
        solution.summaries.values().flat_map(|summary| summary.checks.values()).any(|check| check.failure.is_some());
    let mut idioms = environment.idioms.clone();
    // A later idiom may have shown a use that breaks an earlier lock.
    idioms.broken_locks = idioms.flag_locks.iter().copied().filter(|flag| broken.contains(flag)).collect();
    if is_cheap && (has_races || may_fail) && idioms.turns.is_empty() {
        (idioms.leaders, idioms.turns) = opening_order(solution).unwrap_or_default();
    }
    let spun_on: BTreeSet<Lock> = (solution.summaries.values().flat_map(|summary| summary.waits.keys()))
        .filter_map(|wait| if let Awaited::Others(word, Need::Release) = &wait.awaited { word.lock() } else { None })
        .collect();
    let has_wild_writes = environment.interferences.on(ObjectId::ANYWHERE).next().is_some();
    let has_inputs =
        |object| prepared.has_configured_inputs(object) || environment.facts.device_buffers_in(object).next().is_some();
    for (word, writes) in written_words(&touches).filter(|(word, _)| !has_wild_writes && !has_inputs(word.object)) {
        let is_atomic = writes.iter().any(|touch| is_atomic(touch.access.kind));
        // A deadlock on a spin lock can only be judged once its holder is known.
        let is_awaited = spun_on.contains(&word.lock());
        if !(has_races && (is_cheap || is_atomic) || may_fail && is_cheap || is_awaited) || is_used(&idioms, word) {
            continue;
        }
        let role = writes.iter().map(|touch| touch.accessed.role).reduce(Role::join).unwrap_or_default();
        let is_guarded = |touch: &Touch| writes.iter().all(|other| touch.access.config.excludes(&other.access.config));
        match role {
            Role::Counts(step)
                if has_races && idioms.dispensers.len() < most_words && writes.iter().all(is_guarded) =>
            {
                idioms.dispensers.push((word, step));
            }
            _ if is_signal(environment, word) => {
                let has_readers = touches[&word.object]
                    .iter()
                    .any(|touch| !touch.access.kind.writes() && touch.accessed.spans.overlaps(&word.span));
                let is_flag = writes.iter().all(|touch| !matches!(touch.accessed.role, Role::Counts(_)));
                idioms.signals.extend(
                    (has_readers && is_flag && idioms.signals.len() < most_words.min(Idioms::MOST_SIGNALS))
                        .then_some(word),
                );
            }
            Role::Takes
                if (has_races && !broken.contains(&word) && may_be_lock(environment, word, &writes) || is_awaited)
                    && idioms.flag_locks.len() < most_words =>
            {
                idioms.broken_locks.extend(broken.get(&word));
                idioms.flag_locks.push(word);
                idioms.spin_locks.extend(is_atomic.then_some(word));
            }
            _ => {}
        }
    }
    Some(idioms)
}

fn is_used(idioms: &Idioms, word: Word) -> bool {
    idioms
        .flag_locks
        .iter()
        .chain(&idioms.signals)
        .chain(idioms.dispensers.iter().map(|(word, _)| word))
        .any(|used| *used == word)
}

/// One atomic operation in a wrapper may reach several words, which its accesses record as one span.
fn written_spans(touch: &Touch) -> Vec<Span> {
    let words = |span: &Span| {
        let width =
            touch.accessed.width.filter(|width| touch.access.kind.is_atomic() && span.bytes.is_multiple_of(*width))?;
        let rows = (span.first..=span.last).step_by(span.stride.max(1) as usize);
        let starts = rows.flat_map(|row| (row..row + span.bytes).step_by(width as usize));
        let words: Vec<Span> = starts.take(MOST_WORDS_IN_SPAN + 1).map(|start| Span::at(start, width)).collect();
        (words.len() <= MOST_WORDS_IN_SPAN).then_some(words)
    };
    touch.accessed.spans.iter().flat_map(|span| words(span).unwrap_or_else(|| vec![*span])).collect()
}

/// The words of globals that are only ever written whole, each with all its writes.
fn written_words<'a>(touches: &BTreeMap<ObjectId, Vec<Touch<'a>>>) -> impl Iterator<Item = (Word, Vec<Touch<'a>>)> {
    touches.iter().filter(|(object, _)| object.storage() == Storage::Static && object.is_single()).flat_map(
        |(object, touches)| {
            let writes = || touches.iter().filter(|touch| touch.access.kind.writes());
            let spans: BTreeSet<_> = writes().flat_map(written_spans).collect();
            let is_whole = |span: &&_| spans.iter().all(|other| other == *span || !other.overlaps(span));
            let words = spans.iter().filter(|span| span.is_single() && span.bytes <= 8).filter(is_whole);
            let with_writes = |span: &_| {
                (
                    Word { object: *object, span: *span },
                    writes().filter(|touch| touch.accessed.spans.overlaps(span)).copied().collect(),
                )
            };
            words.map(with_writes).collect::<Vec<_>>()
        },
    )
}

/// Several threads take it, and no other thread clears it. Each attempt is a whole analysis, so this is asked first.
fn may_be_lock(environment: &Environment, word: Word, writes: &[Touch]) -> bool {
    let takers: BTreeSet<ThreadId> =
        writes.iter().filter(|touch| touch.accessed.role == Role::Takes).map(|touch| touch.thread).collect();
    let mut clearings = environment.interferences.on(word.object).filter(|(source, effect)| {
        !matches!(source.channel, Channel::Leaving(_))
            && effect.spans.overlaps(&word.span)
            && effect.contents.read(word.span).value.is_none_or(|value| value.as_int().may_be_zero())
    });
    (takers.len() > 1 || takers.iter().any(|thread| environment.is_multiple(*thread)))
        && clearings.all(|(source, _)| takers.contains(&source.thread))
}

/// It is written once in the source's terms: always the same value, or the same objects, and never zero.
fn is_signal(environment: &Environment, word: Word) -> bool {
    let mut writes = environment
        .interferences
        .on(word.object)
        .filter(|(source, effect)| !matches!(source.channel, Channel::Leaving(_)) && effect.spans.overlaps(&word.span));
    writes.all(|(source, effect)| {
        let is_ordered = source.channel == Channel::Release
            || source.config.holds.iter().any(|hold| hold.is_owned() && hold.protects);
        let value =
            effect.contents.read(word.span).value.filter(|value| value.unset == 0 && !value.as_int().may_be_zero());
        is_ordered && value.is_some_and(|value| value.number_bits().count() <= 1)
    })
}

/// The declared threads that each outrank all after them, and every declared thread's turn.
fn opening_order(solution: &Solution) -> Option<(Vec<ThreadId>, BTreeMap<ThreadId, u16>)> {
    let (environment, main) = (&solution.environment, solution.summaries.get(&ThreadId::MAIN)?);
    let facts = &environment.facts;
    let declared = &main.launches.iter().next()?.declared;
    let is_plain = environment.scheduler == Scheduler::Priority
        && facts.steered.is_empty()
        && facts.cancelled.is_empty()
        && facts.restarted.is_empty()
        && solution.summaries.iter().all(|(thread, summary)| *thread == ThreadId::MAIN || summary.launches.is_empty())
        && main
            .launches
            .iter()
            .all(|launch| launch.running.is_empty() && launch.declared == *declared && launch.punctual == *declared);
    let is_handler = |thread: &ThreadId| {
        environment.threads.creation(*thread).is_some_and(|creation| creation.activation != Activation::Once)
    };
    let mut waiting: Vec<_> = declared
        .iter()
        .filter(|thread| is_plain && !is_handler(thread))
        .map(|thread| Some((thread, environment.starts.get(&thread)?.config.priority)))
        .collect::<Option<_>>()?;
    waiting.sort_by_key(|(_, priority)| priority.high);
    let mut leaders = Vec::new();
    while let [.., (_, next), (thread, priority)] = waiting[..]
        && priority.low > next.high
        && !environment.is_multiple(thread)
    {
        leaders.push(thread);
        waiting.pop();
    }
    let rest = waiting.iter().map(|(thread, _)| (*thread, leaders.len() as u16));
    let turns = leaders.iter().copied().zip(0..).chain(rest).collect();
    (!leaders.is_empty()).then_some((leaders, turns))
}
