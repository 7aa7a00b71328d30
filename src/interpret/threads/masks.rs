//! What a thread does to keep interrupts out: masks, a threshold, and disabled lines. Each is a hold, so that states
//! are kept apart by it, and a value that is saved and restored stays exact.

use super::schedule::levels;
use crate::domain::Int;
use crate::interpret::Interpreter;
use crate::interpret::state::State;
use crate::sync::{Hold, Level, Lock, Mode, Mutex, Protocol};

fn mask(lock: Lock, protocol: Protocol) -> Hold {
    Hold { protocol, ..Hold::new(Mutex::One(lock), Mode::Shared, false) }
}

fn up_to(level: Level) -> Protocol {
    Protocol { ceiling: Some((level, level)), ..Protocol::default() }
}

impl Interpreter<'_> {
    /// Masks interrupts or locks preemption, or ends that. Where it is not known which, it ends.
    pub(in crate::interpret) fn set_mask(&mut self, state: &mut State, lock: Lock, is_on: &Int) {
        if !self.has_priorities() {
            return;
        }
        let nests = lock == Lock::PREEMPTION;
        match (is_on.may_be_zero(), state.config.hold_on(lock).cloned()) {
            (true, Some(hold)) => self.release_level(state, &hold),
            (false, Some(_)) if !nests => {}
            (true, None) => {}
            (false, _) => {
                self.add_hold(state, mask(lock, up_to(if nests { Level::PreemptionLocked } else { Level::Masked })))
            }
        }
        if !nests {
            self.settle_doubt(state, lock, is_on.may_be_zero() && is_on.may_be_nonzero());
        }
    }

    fn settle_doubt(&mut self, state: &mut State, lock: Lock, may_be_on: bool) {
        self.change_config(state, |settings| match may_be_on {
            true => settings.may_hold(&Mutex::One(lock), false),
            false => settings.maybe_held.retain(|(mutex, _)| mutex.lock() != Some(lock)),
        });
    }

    /// One bit. Masks are not tracked on several processors.
    pub(in crate::interpret) fn is_masked(&self, state: &State, lock: Lock) -> Int {
        let is_certain = state.config.hold_on(lock).is_some();
        let is_possible = state.config.maybe_held.iter().any(|(mutex, _)| mutex.lock() == Some(lock));
        Int::boolean(!is_certain, is_certain || is_possible || !self.has_priorities())
    }

    /// `None` clears it. Of a range, only the least priority is certainly masked.
    pub(in crate::interpret) fn set_threshold(&mut self, state: &mut State, priority: Option<&Int>, only_raises: bool) {
        let old = state.config.hold_on(Lock::THRESHOLD).and_then(|hold| Some(hold.protocol.ceiling?.0));
        let new = priority.map(|priority| levels(priority, Level::Interrupt).0);
        // A handler is not preempted by those up to its own level anyway.
        let new = new.filter(|level| *level > state.config.priority.low || state.config.priority.sliced);
        let new = if only_raises { new.max(old) } else { new };
        if !self.has_priorities() {
            return;
        }
        match new {
            Some(level) if old.is_some_and(|old| old <= level) => self.change_config(state, |settings| {
                let own = settings.holds.iter_mut().filter(|hold| hold.mutex.lock() == Some(Lock::THRESHOLD));
                own.for_each(|hold| hold.protocol = up_to(level));
            }),
            _ => {
                self.remove_holds(state, |hold| hold.mutex.lock() == Some(Lock::THRESHOLD));
                new.into_iter().for_each(|level| self.add_hold(state, mask(Lock::THRESHOLD, up_to(level))));
            }
        }
        self.settle_doubt(state, Lock::THRESHOLD, priority.is_some() && new.is_none());
    }

    pub(super) fn mask_line(&mut self, state: &mut State, line: u16, handler: u16) {
        if self.has_priorities() && state.config.hold_on(Lock::line(line)).is_none() {
            self.add_hold(
                state,
                mask(Lock::line(line), Protocol { masked_handler: Some(handler), ..Protocol::default() }),
            );
        }
    }
}
