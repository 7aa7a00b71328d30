//! Taking and releasing mutexes.

use super::holds;
use super::schedule::levels;
use crate::domain::{Int, Value};
use crate::state::{Endings, State};
use crate::summary::{Awaited, EventKind};
use crate::sync::{Contender, Discovery, Hold, Level, Mode, Mutex, PriorityProtocol, Tenure};
use crate::transfer::context::Context;
use crate::transfer::objects;
use crate::transfer::storage::sections;

const INHERITANCE: u128 = 1;

const CEILING: u128 = 2;

const LASTING_INHERITANCE: u128 = 3;

pub struct Taking {
    pub mode: Mode,
    /// It is neither a try nor a timed lock.
    pub may_wait: bool,
    pub is_first: bool,
    pub protocol: Int,
    pub ceiling: Int,
    pub tenure: Tenure,
}

/// The thread has come to the end of this tenure.
pub fn abandon_holds(cx: &mut Context, state: &mut State, tenure: Tenure) {
    let is_left = |hold: &&Hold| hold.is_owned() && (hold.tenure == tenure || tenure == Tenure::UntilEnd);
    if cx.sink.is_recording() {
        let certain = state.config.holds.iter().filter(is_left).map(|hold| &hold.mutex);
        let uncertain = state.config.maybe_held.iter().map(|(mutex, _)| mutex);
        let is_lock = |mutex: &&Mutex| !mutex.is_of_scheduler();
        cx.sink.emit_all(certain.chain(uncertain).filter(is_lock).cloned().map(Discovery::Abandoned));
    }
    holds::remove_holds(cx, state, |hold| hold.tenure == tenure);
}

pub fn may_be_abandoned(cx: &mut Context, address: &Value) -> bool {
    let mutex = Mutex::named_by(address);
    cx.others.facts().abandoned().iter().any(|abandoned| abandoned.may_be_same(&mutex))
}

pub fn protects(cx: &Context, mutex: &Mutex) -> bool {
    mutex.lock().is_some_and(|lock| objects::is_one_object(cx, lock.object))
}

fn rivals<'s>(cx: &'s Context, mutex: &'s Mutex) -> impl Iterator<Item = &'s Contender> {
    let is_rival = |rival: &&Contender| (rival.thread != cx.thread || cx.is_multiple()) && rival.mutex.may_alias(mutex);
    cx.others.facts().contenders().iter().filter(is_rival)
}

pub fn lock(cx: &mut Context, state: &mut State, address: &Value, taking: &Taking) {
    let mutex = Mutex::named_by(address);
    let is_held =
        mutex.lock().is_some() && state.config.holds.iter().any(|hold| hold.mutex == mutex && hold.is_owned());
    let mut protocol = PriorityProtocol::default();
    if !is_held && taking.may_wait {
        cx.record_wait(state, Awaited::Mutex(mutex.clone(), taking.mode));
    }
    if !is_held && cx.has_priorities() {
        if cx.sink.is_recording() {
            let holds = &state.config.holds;
            let lent = holds.iter().filter_map(|hold| hold.protocol.lent).max();
            let priority = state.config.priority.effective(holds).1.max(lent.unwrap_or(Level::LOWEST_TASK));
            cx.sink.emit(Discovery::Contender(Contender {
                thread: cx.thread,
                mutex: mutex.clone(),
                reach: state.config.reach(),
                priority,
            }));
        }
        if taking.may_wait && !matches!(taking.protocol.as_unsigned(), Some(INHERITANCE | LASTING_INHERITANCE)) {
            cx.record_event(state, EventKind::WaitsWithoutLending(mutex.clone(), taking.mode));
        }
        protocol = protocol_of(cx, &mutex, taking);
    }
    holds::remove_holds(cx, state, |hold| hold.mutex == mutex && !hold.is_owned());
    let may_block = !is_held && cx.has_priorities() && rivals(cx, &mutex).next().is_some();
    if may_block && taking.may_wait {
        holds::wait(cx, state);
    }
    let protects = self::protects(cx, &mutex);
    let Taking { mode, is_first, tenure, .. } = *taking;
    holds::add_hold(cx, state, Hold { is_first, protocol, tenure, ..Hold::new(mutex, mode, protects) });
    if may_block {
        // A thread that is handed the mutex wakes at its ceiling.
        sections::change_config(cx, state, |settings| {
            settings.priority = settings.priority.join(settings.priority.woken(&settings.holds))
        });
    }
}

fn protocol_of(cx: &Context, mutex: &Mutex, taking: &Taking) -> PriorityProtocol {
    let (low, high) = levels(&taking.ceiling, Level::Task);
    let is_certain = taking.protocol.as_unsigned() == Some(CEILING);
    let ceiling = (if is_certain { low } else { Level::LOWEST_TASK }, high);
    let lasts = taking.protocol.contains(LASTING_INHERITANCE);
    PriorityProtocol {
        ceiling: taking.protocol.contains(CEILING).then_some(ceiling),
        lent: rivals(cx, mutex)
            .map(|rival| rival.priority)
            .max()
            .filter(|_| lasts || taking.protocol.contains(INHERITANCE)),
        lasts,
        masked_handler: None,
    }
}

/// An unlock releases everything that it may name.
pub fn unlock(cx: &mut Context, state: &mut State, address: &Value) {
    let mutex = Mutex::named_by(address);
    let config = state.config.clone();
    let named: Vec<&Hold> =
        config.holds.iter().filter(|hold| hold.is_owned() && hold.mutex.may_alias(&mutex)).collect();
    let certain = named.iter().find(|hold| mutex.lock().is_some() && hold.mutex == mutex);
    let is_only = !config.maybe_held.iter().any(|(other, _)| other.may_alias(&mutex));
    if named.is_empty() {
        cx.tracker.release(&mutex);
    }
    match (certain, &named[..]) {
        (Some(hold), _) => holds::release_level(cx, state, hold),
        // Were it any other mutex, the unlock would be a misuse, which is reported.
        (None, [hold]) if is_only => holds::release_level(cx, state, hold),
        (None, []) => sections::change_config(cx, state, |settings| {
            settings.maybe_held.retain(|(other, deep)| *deep || other != &mutex || mutex.lock().is_none())
        }),
        (None, _) if is_only && named.iter().all(|hold| hold.protocol == PriorityProtocol::default()) => {
            release_one_of(cx, state, &named)
        }
        (None, _) => holds::forget_holds(cx, state, |hold| named.contains(&hold)),
    }
    holds::after_waking_others(cx, state);
}

/// The others stay held under one name, so that as many further unlocks leave none.
fn release_one_of(cx: &mut Context, state: &mut State, holds: &[&Hold]) {
    let bits = cx.pointer_bits;
    let address = holds.iter().fold(Value::empty(bits), |all, hold| all.join(&hold.mutex.address(bits)));
    let mode = if holds.iter().all(|hold| hold.mode == Mode::Shared) { Mode::Shared } else { Mode::Exclusive };
    let rest = Hold::new(Mutex::named_by(&address), mode, false);
    holds::remove_holds(cx, state, |hold| holds.contains(&hold));
    (1..holds.iter().map(|hold| hold.count).sum()).for_each(|_: u16| holds::add_hold(cx, state, rest.clone()));
}

/// The paper's `islocked`: a mutex that is free stays so while no thread that locks it can preempt this one.
pub fn is_locked(cx: &mut Context, mut state: State, address: &Value) -> Endings {
    let (mutex, held) = (Mutex::named_by(address), holds::holds(&state, address));
    if !held.may_be_zero() || !cx.has_priorities() {
        return Endings::returning(state, Value::from(Int::boolean(held.may_be_zero(), true)));
    }
    let is_known_free = state.config.holds.iter().any(|hold| hold.mutex == mutex && hold.mode == Mode::Free);
    let may_be_held = held.may_be_nonzero() || !is_known_free && rivals(cx, &mutex).next().is_some();
    let mut endings =
        if may_be_held { Endings::returning(state.clone(), Value::constant(1, 1)) } else { Endings::default() };
    let is_unheld = !state.config.holds.iter().any(|hold| hold.mutex == mutex);
    if is_unheld && protects(cx, &mutex) && rivals(cx, &mutex).all(|rival| rival.reach <= state.config.floor()) {
        holds::add_hold(cx, &mut state, Hold::new(mutex, Mode::Free, true));
    }
    endings.append(Endings::returning(state, Value::constant(1, 0)));
    endings
}
