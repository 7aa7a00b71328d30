//! What a thread does to keep interrupts out: masks, a threshold, and disabled lines. Each is a hold, so that states
//! are kept apart by it, and a value that is saved and restored stays exact.

use super::holds;
use super::schedule::levels;
use crate::domain::Int;
use crate::state::State;
use crate::sync::{Hold, Level, Lock, Mode, Mutex, PriorityProtocol};
use crate::transfer::context::Context;
use crate::transfer::storage::sections;

fn mask(lock: Lock, protocol: PriorityProtocol) -> Hold {
    Hold { protocol, ..Hold::new(Mutex::One(lock), Mode::Shared, false) }
}

fn up_to(level: Level) -> PriorityProtocol {
    PriorityProtocol { ceiling: Some((level, level)), ..PriorityProtocol::default() }
}

/// Masks interrupts or locks preemption, or ends that. Where it is not known which, it ends.
pub fn set_mask(cx: &mut Context, state: &mut State, lock: Lock, is_on: &Int) {
    if !cx.has_priorities() {
        return;
    }
    let nests = lock == Lock::PREEMPTION;
    match (is_on.may_be_zero(), state.config.hold_on(lock).cloned()) {
        (true, Some(hold)) => holds::release_level(cx, state, &hold),
        (false, Some(_)) if !nests => {}
        (true, None) => {}
        (false, _) => {
            holds::add_hold(cx, state, mask(lock, up_to(if nests { Level::PreemptionLocked } else { Level::Masked })))
        }
    }
    if !nests {
        settle_doubt(cx, state, lock, is_on.may_be_zero() && is_on.may_be_nonzero());
    }
}

fn settle_doubt(cx: &mut Context, state: &mut State, lock: Lock, may_be_on: bool) {
    sections::change_config(cx, state, |settings| match may_be_on {
        true => settings.may_hold(&Mutex::One(lock), false),
        false => settings.maybe_held.retain(|(mutex, _)| mutex.lock() != Some(lock)),
    });
}

/// One bit. Masks are not tracked on several processors.
pub fn is_masked(cx: &Context, state: &State, lock: Lock) -> Int {
    let is_certain = state.config.hold_on(lock).is_some();
    let is_possible = state.config.maybe_held.iter().any(|(mutex, _)| mutex.lock() == Some(lock));
    Int::boolean(!is_certain, is_certain || is_possible || !cx.has_priorities())
}

/// `None` clears it. Of a range, only the least priority is certainly masked.
pub fn set_threshold(cx: &mut Context, state: &mut State, priority: Option<&Int>, only_raises: bool) {
    let old = state.config.hold_on(Lock::THRESHOLD).and_then(|hold| Some(hold.protocol.ceiling?.0));
    let new = priority.map(|priority| levels(priority, Level::Interrupt).0);
    // A handler is not preempted by those up to its own level anyway.
    let new = new.filter(|level| *level > state.config.priority.low || state.config.priority.sliced);
    let new = if only_raises { new.max(old) } else { new };
    if !cx.has_priorities() {
        return;
    }
    match new {
        Some(level) if old.is_some_and(|old| old <= level) => sections::change_config(cx, state, |settings| {
            let own = settings.holds.iter_mut().filter(|hold| hold.mutex.lock() == Some(Lock::THRESHOLD));
            own.for_each(|hold| hold.protocol = up_to(level));
        }),
        _ => {
            holds::remove_holds(cx, state, |hold| hold.mutex.lock() == Some(Lock::THRESHOLD));
            new.into_iter().for_each(|level| holds::add_hold(cx, state, mask(Lock::THRESHOLD, up_to(level))));
        }
    }
    settle_doubt(cx, state, Lock::THRESHOLD, priority.is_some() && new.is_none());
}

pub fn mask_line(cx: &mut Context, state: &mut State, line: u16, handler: u16) {
    if cx.has_priorities() && state.config.hold_on(Lock::line(line)).is_none() {
        holds::add_hold(
            cx,
            state,
            mask(Lock::line(line), PriorityProtocol { masked_handler: Some(handler), ..PriorityProtocol::default() }),
        );
    }
}
