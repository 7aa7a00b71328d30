//! Loops as waits: one that polls what other threads write, and one that keeps a mutex for ever.
//!
//! Termination is not checked, so a loop that can release a mutex or end is taken to do so in time.

use rustc_hash::FxHashSet;

use super::walk;
use crate::code::polls::deciding_values;
use crate::domain::Value;
use crate::finding::Rule;
use crate::ir::{Loop, ValueId};
use crate::state::Path;
use crate::summary::{Awaited, Complaint, Need, Wait};
use crate::sync::{Config, Mode, Mutex};
use crate::transfer::context::Context;
use crate::transfer::driver::{Driver, Scope, Walk};
use crate::transfer::polling::{Poll, Polling};

fn has_exit(scope: &Scope) -> bool {
    !scope.exits.is_empty() || !scope.endings.is_empty()
}

/// What other threads may wait for. Masks are none of that.
fn held_mutexes(config: &Config) -> impl Iterator<Item = &Mutex> {
    let certain = config.holds.iter().filter(|hold| hold.is_owned()).map(|hold| &hold.mutex);
    certain.chain(config.maybe_held.iter().map(|(mutex, _)| mutex)).filter(|mutex| !mutex.is_of_scheduler())
}

/// Leaves the mutexes that are held throughout, where these are released on the way.
fn without(config: &Config, released: &[Mutex]) -> Config {
    let is_released = |held: &Mutex| released.iter().any(|mutex| mutex.may_alias(held));
    config.with(|settings| {
        settings.holds.retain(|hold| !is_released(&hold.mutex));
        settings.maybe_held.retain(|(held, is_deep)| *is_deep || !is_released(held));
    })
}

/// `scope` is what came of an iteration from the invariant.
pub fn record_stalls<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    walk: &mut Walk<'a>,
    looped: &'a Loop,
    invariant: &[Path],
    scope: &Scope,
) {
    if invariant.iter().all(|path| cx.is_alone(&path.state)) {
        return;
    }
    let here = cx.here;
    if let Some(deciding) = deciding_values(cx.prepared, walk.code, looped) {
        record_polls(cx, driver, walk, looped, invariant, deciding);
    }
    if invariant.len() > 1 || !has_exit(scope) {
        let mut held: Vec<&Mutex> = Vec::new();
        for mutex in invariant.iter().flat_map(|path| held_mutexes(&path.state.config)) {
            held.extend(Some(mutex).filter(|mutex| !held.contains(mutex)));
        }
        held.into_iter().for_each(|mutex| record_if_kept(cx, driver, walk, looped, invariant, mutex));
    }
    cx.here = here;
}

/// One more iteration, which records nothing. Yields what comes of it, and the mutexes that it may release.
fn try_iteration<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    walk: &mut Walk<'a>,
    looped: &'a Loop,
    paths: Vec<Path>,
) -> (Scope, Vec<Mutex>) {
    let (tracker, counted) = (cx.tracker, std::mem::take(&mut cx.counted));
    cx.sink.set_recording(false);
    let ((_, scope), released) = tracker.watch_releases(|| walk::run_iteration(cx, driver, walk, looped, paths));
    cx.sink.set_recording(true);
    cx.counted = counted;
    (scope, released)
}

fn record_if_kept<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    walk: &mut Walk<'a>,
    looped: &'a Loop,
    invariant: &[Path],
    mutex: &Mutex,
) {
    // With interrupts or preemption off for ever, the system has been stopped on purpose.
    let is_holder = |path: &&Path| {
        held_mutexes(&path.state.config).any(|held| held == mutex) && !path.state.config.stops_other_threads()
    };
    let holders: Vec<Path> = invariant.iter().filter(is_holder).cloned().collect();
    let (scope, released) = try_iteration(cx, driver, walk, looped, holders.clone());
    for Path { state, .. } in holders.into_iter().filter(|_| !has_exit(&scope)) {
        let config = without(&state.config, &released);
        if held_mutexes(&config).any(|held| held == mutex) {
            let loc = walk.code.body.blocks[looped.head].terminator_loc;
            cx.sink.wait(Wait { loc, awaited: Awaited::Never, config }, cx.calls.path());
        }
    }
}

fn record_polls<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    walk: &mut Walk<'a>,
    looped: &'a Loop,
    invariant: &[Path],
    deciding: FxHashSet<ValueId>,
) {
    let (polls, written) = Default::default();
    cx.polling = Some(Polling { function: walk.code.function, deciding, polls, written, needs_no_thread: false });
    let (_, released) = try_iteration(cx, driver, walk, looped, invariant.to_vec());
    let Some(polling) = cx.polling.take().filter(|done| !done.needs_no_thread && !done.makes_progress()) else {
        return;
    };
    for (awaited, poll) in awaited_by(cx, &polling.polls) {
        for Path { state, .. } in invariant {
            let config = without(&state.config, &released);
            if let Awaited::Mutex(mutex, _) = &awaited
                && held_mutexes(&config).any(|held| held == mutex)
            {
                cx.here.loc = poll.loc;
                cx.check(Rule::Deadlock, true, true, |_| {
                    Complaint::plain("a thread may wait for a lock that it holds itself")
                });
            }
            let wait = Wait { loc: poll.loc, awaited: awaited.clone(), config };
            cx.sink.wait(wait, poll.path.clone());
        }
    }
}

/// A loop that polls locks waits for each of them. Any other waits for a write to anything that it polls.
fn awaited_by<'p>(cx: &Context, polls: &'p [Poll]) -> Vec<(Awaited, &'p Poll)> {
    let lock = |poll: &'p Poll| {
        let word = Mutex::named_by(&poll.address);
        match cx.others.idioms().flag_locks.iter().any(|flag| word.lock() == Some(flag.lock())) {
            true => Some((Awaited::Mutex(word, Mode::Exclusive), poll)),
            false => poll.takes.then_some((Awaited::Others(word, Need::Release), poll)),
        }
    };
    let locks: Vec<_> = polls.iter().filter_map(lock).collect();
    let Some(last) = polls.last().filter(|_| locks.is_empty()) else { return locks };
    let all = polls.iter().fold(Value::empty(cx.pointer_bits), |all, poll| all.join(&poll.address));
    vec![(Awaited::Others(Mutex::named_by(&all), Need::Write), last)]
}
