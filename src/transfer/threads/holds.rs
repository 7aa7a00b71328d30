//! The lockset: adding and ending holds, and the blocking points that end some.

use crate::domain::{Int, Value};
use crate::memory::Rename;
use crate::state::State;
use crate::sync::{Gate, Hold, Lock, Mode, Mutex, PriorityProtocol};
use crate::transfer::context::Context;
use crate::transfer::storage::sections;

pub fn add_hold(cx: &mut Context, state: &mut State, hold: Hold) {
    let known = state.config.holds.iter().position(|known| known.mutex == hold.mutex);
    if let (None, Some(lock)) = (known, hold.protection()) {
        sections::open_section(cx, state, Gate::Mutex(lock));
    }
    if known.is_some_and(|index| hold.mode == Mode::Exclusive && state.config.holds[index].mode == Mode::Shared) {
        weaken(cx, state, &hold);
    }
    let most_levels = cx.limits.lock_levels;
    sections::change_config(cx, state, |settings| match known {
        Some(index) if settings.holds[index].count == most_levels => settings.may_hold(&hold.mutex, true),
        Some(index) => {
            let known = &mut settings.holds[index];
            known.count += 1;
            // It may be another mutex under the same uncertain name.
            if hold.mode == Mode::Exclusive && !known.protects {
                known.mode = Mode::Exclusive;
            }
        }
        None => settings.holds.push(hold),
    });
}

/// Publishes the sections of the holds, and ends them.
pub fn remove_holds(cx: &mut Context, state: &mut State, is_removed: impl Fn(&Hold) -> bool) {
    let before = state.config.clone();
    if !before.holds.iter().any(&is_removed) {
        return;
    }
    let ends_free_sections =
        before.holds.iter().any(|hold| is_removed(hold) && hold.protocol != PriorityProtocol::default());
    let is_removed = |hold: &Hold| is_removed(hold) || ends_free_sections && hold.mode == Mode::Free;
    for hold in before.holds.iter().filter(|hold| is_removed(hold)) {
        // Of a recursive mutex, an outer level may remain.
        if hold.is_owned() && !before.maybe_held.iter().any(|(held, _)| *held == hold.mutex) {
            cx.tracker.release(&hold.mutex);
        }
        match hold.protection() {
            Some(lock) => sections::close_section(cx, state, Gate::Mutex(lock)),
            None => weaken(cx, state, hold),
        }
    }
    sections::change_config(cx, state, |settings| {
        settings.holds.retain(|hold| !is_removed(hold));
        if ends_free_sections {
            settings.priority = settings.priority.lowered(&before.holds, &settings.holds);
        }
    });
    if ends_free_sections {
        leave_processor(cx, state);
    }
    for hold in before.holds.iter().filter(|hold| is_removed(hold)) {
        for protocol in cx.protocols {
            protocol.after_release(cx, state, hold);
        }
    }
}

fn weaken(cx: &mut Context, state: &mut State, hold: &Hold) {
    for protocol in cx.protocols {
        protocol.weaken(cx, state, hold);
    }
}

/// The holds no longer protect, though the thread may still have them.
pub fn forget_holds(cx: &mut Context, state: &mut State, is_forgotten: impl Fn(&Hold) -> bool) {
    let before = state.config.clone();
    remove_holds(cx, state, &is_forgotten);
    sections::change_config(cx, state, |settings| {
        for hold in before.holds.iter().filter(|hold| hold.is_owned() && is_forgotten(hold)) {
            settings.may_hold(&hold.mutex, hold.count > 1);
            // It may still run at the ceiling, or with a priority that a waiter lends it.
            let highest = hold.protocol.ceiling.map(|(_, high)| high).max(hold.protocol.lent);
            highest.into_iter().for_each(|high| settings.priority = settings.priority.reaching(high));
        }
    });
}

pub fn rename_holds(cx: &mut Context, state: &mut State, rename: &Rename) {
    let bits = cx.pointer_bits;
    let is_affected = |hold: &Hold| hold.mutex.address(bits).targets.get(rename.from).is_some();
    let affected: Vec<Hold> = state.config.holds.iter().filter(|hold| is_affected(hold)).cloned().collect();
    remove_holds(cx, state, is_affected);
    for hold in affected.into_iter().filter(Hold::is_owned) {
        let address = rename.apply(&hold.mutex.address(bits));
        if address.targets.has_addresses() {
            let renamed = Hold { mutex: Mutex::named_by(&address), protects: false, ..hold };
            (0..hold.count).for_each(|_| add_hold(cx, state, Hold { count: 1, ..renamed.clone() }));
        }
    }
}

pub fn release_level(cx: &mut Context, state: &mut State, hold: &Hold) {
    if hold.count == 1 {
        if hold.protocol.lasts {
            sections::change_config(cx, state, |settings| {
                let heirs = settings.holds.iter_mut().filter(|other| other.protocol.lasts && *other != hold);
                heirs.for_each(|other| other.protocol.lent = other.protocol.lent.max(hold.protocol.lent));
            });
        }
        return remove_holds(cx, state, |known| known == hold);
    }
    weaken(cx, state, hold);
    sections::change_config(cx, state, |settings| {
        settings.holds.iter_mut().filter(|known| *known == hold).for_each(|known| known.count -= 1)
    });
}

/// One bit.
pub fn holds(state: &State, address: &Value) -> Int {
    has_hold(state, address, Hold::is_owned)
}

pub fn holds_exclusively(state: &State, address: &Value) -> Int {
    has_hold(state, address, |hold| hold.mode == Mode::Exclusive)
}

/// One bit: whether an unlock leaves it held.
pub fn holds_twice(state: &State, address: &Value) -> Int {
    let (mutex, config) = (Mutex::named_by(address), &state.config);
    let owned = config.holds.iter().filter(|hold| hold.is_owned()).map(|hold| (&hold.mutex, hold.count));
    let is_certain = mutex.lock().is_some() && owned.clone().any(|(held, count)| *held == mutex && count > 1);
    let levels = owned.chain(config.maybe_held.iter().map(|(held, deep)| (held, 1 + u16::from(*deep))));
    let most: u16 = levels.filter(|(held, _)| held.may_alias(&mutex)).map(|(_, count)| count).sum();
    Int::boolean(!is_certain, most > 1)
}

fn has_hold(state: &State, address: &Value, counts: fn(&Hold) -> bool) -> Int {
    let (mutex, config) = (Mutex::named_by(address), &state.config);
    let mut owned = config.holds.iter().filter(|hold| counts(hold)).map(|hold| &hold.mutex);
    let is_certain = mutex.lock().is_some() && owned.clone().any(|held| *held == mutex);
    let is_possible =
        owned.any(|held| held.may_alias(&mutex)) || config.maybe_held.iter().any(|(held, _)| held.may_alias(&mutex));
    Int::boolean(!is_certain, is_possible)
}

/// Other threads may run now, and see what this one has written since they last could.
fn leave_processor(cx: &mut Context, state: &mut State) {
    if cx.has_priorities() {
        sections::close_section(cx, state, Gate::Processor);
        sections::open_section(cx, state, Gate::Processor);
    }
}

/// A blocking point.
pub fn wait(cx: &mut Context, state: &mut State) {
    if cx.has_priorities() {
        remove_holds(cx, state, |hold| {
            hold.mode == Mode::Free || hold.mutex.lock().and_then(Lock::as_opening).is_some()
        });
        leave_processor(cx, state);
        sections::change_config(cx, state, |settings| settings.priority = settings.priority.woken(&settings.holds));
    }
}

/// Some kernels switch to a thread that is woken at once, even while interrupts are masked.
pub fn after_waking_others(cx: &mut Context, state: &mut State) {
    if state.config.hold_on(Lock::INTERRUPT_MASK).is_some() {
        wait(cx, state);
    }
}
