//! Taking and releasing mutexes.

use super::schedule::levels;
use crate::domain::{Int, ObjectId, Value};
use crate::interpret::state::{Endings, State};
use crate::interpret::{Awaited, EventKind, Interpreter, Wait};
use crate::memory::{Rename, Span};
use crate::sync::{Contender, Gate, Handoff, Hold, Level, Lock, Mode, Mutex, Protocol, Settings, Tenure, ThreadId};

const INHERITANCE: u128 = 1;
const CEILING: u128 = 2;
const LASTING_INHERITANCE: u128 = 3;

pub(in crate::interpret) struct Taking {
    pub mode: Mode,
    /// It is neither a try nor a timed lock.
    pub may_wait: bool,
    pub is_first: bool,
    pub protocol: Int,
    pub ceiling: Int,
    pub tenure: Tenure,
}

impl Interpreter<'_> {
    pub(in crate::interpret) fn change_config(&mut self, state: &mut State, change: impl FnOnce(&mut Settings)) {
        let config = state.config.with(|settings| {
            change(settings);
            // A signal that was steady may now be set by another thread.
            if settings.running != state.config.running
                || !state.config.holds.iter().all(|hold| settings.holds.contains(hold))
            {
                settings.stage.before = 0;
            }
        });
        if config != state.config {
            state.config = config;
            // What could preempt the thread before may now be kept out, and must then be imported.
            if self.has_priorities() {
                self.open_section(state, Gate::Processor);
                self.record_event(state, EventKind::Runs);
            }
        }
    }

    pub(in crate::interpret) fn record_wait(&mut self, state: &State, awaited: Awaited) {
        if self.recording {
            let wait = Wait { loc: self.here.loc, awaited, config: state.config.clone() };
            self.summary.waits.entry(wait).or_insert_with(|| self.calls.path());
        }
    }

    /// The instances of a multiple thread each have their own objects under one name.
    pub(in crate::interpret) fn is_one_object(&self, object: ObjectId) -> bool {
        object.is_single() && (!object.is_dynamic() || !self.environment.is_multiple(ThreadId(object.thread())))
    }

    fn protects(&self, mutex: &Mutex) -> bool {
        mutex.lock().is_some_and(|lock| self.is_one_object(lock.object))
    }

    pub(super) fn consult_contenders(&mut self) {
        self.footprint.read(ObjectId::CONTENDERS);
        self.summary.consulted.insert(ObjectId::CONTENDERS);
    }

    fn rivals<'s>(&'s self, mutex: &'s Mutex) -> impl Iterator<Item = &'s Contender> {
        let is_rival =
            |rival: &&Contender| (rival.thread != self.thread || self.is_multiple) && rival.mutex.may_alias(mutex);
        self.environment.facts.contenders.iter().filter(is_rival)
    }

    pub(in crate::interpret) fn add_hold(&mut self, state: &mut State, hold: Hold) {
        let known = state.config.holds.iter().position(|known| known.mutex == hold.mutex);
        if let (None, Some(lock)) = (known, hold.protection()) {
            self.open_section(state, Gate::Mutex(lock));
        }
        if known.is_some_and(|index| hold.mode == Mode::Exclusive && state.config.holds[index].mode == Mode::Shared) {
            self.forget_held(state, &hold);
        }
        let most_levels = self.budget().limits.lock_levels;
        self.change_config(state, |settings| match known {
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
    pub(super) fn remove_holds(&mut self, state: &mut State, is_removed: impl Fn(&Hold) -> bool) {
        let before = state.config.clone();
        if !before.holds.iter().any(&is_removed) {
            return;
        }
        let ends_free_sections =
            before.holds.iter().any(|hold| is_removed(hold) && hold.protocol != Protocol::default());
        let is_removed = |hold: &Hold| is_removed(hold) || ends_free_sections && hold.mode == Mode::Free;
        for hold in before.holds.iter().filter(|hold| is_removed(hold)) {
            // Of a recursive mutex, an outer level may remain.
            if hold.is_owned() && !before.maybe_held.iter().any(|(held, _)| *held == hold.mutex) {
                self.footprint.release(&hold.mutex);
            }
            match (hold.protection(), hold.mutex.lock().and_then(Lock::as_opening)) {
                (Some(lock), _) => self.close_section(state, Gate::Mutex(lock)),
                (_, Some(rank)) => self.hand_off(state, Handoff::Opening(rank)),
                _ => self.forget_held(state, hold),
            }
        }
        self.change_config(state, |settings| {
            settings.holds.retain(|hold| !is_removed(hold));
            if ends_free_sections {
                settings.priority = settings.priority.lowered(&before.holds, &settings.holds);
            }
        });
        if ends_free_sections {
            self.leave_processor(state);
        }
        if before.hold_on(Lock::INTERRUPT_MASK).is_some_and(is_removed) {
            self.start_pending_handlers(state);
        }
    }

    /// The holds no longer protect, though the thread may still have them.
    pub(in crate::interpret) fn forget_holds(&mut self, state: &mut State, is_forgotten: impl Fn(&Hold) -> bool) {
        let before = state.config.clone();
        self.remove_holds(state, &is_forgotten);
        self.change_config(state, |settings| {
            for hold in before.holds.iter().filter(|hold| hold.is_owned() && is_forgotten(hold)) {
                settings.may_hold(&hold.mutex, hold.count > 1);
                // It may still run at the ceiling, or with a priority that a waiter lends it.
                let highest = hold.protocol.ceiling.map(|(_, high)| high).max(hold.protocol.lent);
                highest.into_iter().for_each(|high| settings.priority = settings.priority.reaching(high));
            }
        });
    }

    pub(in crate::interpret) fn rename_holds(&mut self, state: &mut State, rename: &Rename) {
        let bits = self.pointer_bits;
        let is_affected = |hold: &Hold| hold.mutex.address(bits).targets.get(rename.from).is_some();
        let affected: Vec<Hold> = state.config.holds.iter().filter(|hold| is_affected(hold)).cloned().collect();
        self.remove_holds(state, is_affected);
        for hold in affected.into_iter().filter(Hold::is_owned) {
            let address = rename.apply(&hold.mutex.address(bits));
            if address.targets.has_addresses() {
                let renamed = Hold { mutex: Mutex::named_by(&address), protects: false, ..hold };
                (0..hold.count).for_each(|_| self.add_hold(state, Hold { count: 1, ..renamed.clone() }));
            }
        }
    }

    pub(in crate::interpret) fn lock(&mut self, state: &mut State, address: &Value, taking: &Taking) {
        let mutex = Mutex::named_by(address);
        let is_held =
            mutex.lock().is_some() && state.config.holds.iter().any(|hold| hold.mutex == mutex && hold.is_owned());
        let mut protocol = Protocol::default();
        if !is_held && taking.may_wait {
            self.record_wait(state, Awaited::Mutex(mutex.clone(), taking.mode));
        }
        if !is_held && self.has_priorities() {
            self.consult_contenders();
            if self.recording {
                let holds = &state.config.holds;
                let lent = holds.iter().filter_map(|hold| hold.protocol.lent).max();
                let priority = state.config.priority.effective(holds).1.max(lent.unwrap_or(Level::LOWEST_TASK));
                self.summary.facts.contenders.insert(Contender {
                    thread: self.thread,
                    mutex: mutex.clone(),
                    reach: state.config.reach(),
                    priority,
                });
            }
            if taking.may_wait && !matches!(taking.protocol.as_unsigned(), Some(INHERITANCE | LASTING_INHERITANCE)) {
                self.record_event(state, EventKind::WaitsWithoutLending(mutex.clone(), taking.mode));
            }
            protocol = self.protocol_of(&mutex, taking);
        }
        self.remove_holds(state, |hold| hold.mutex == mutex && !hold.is_owned());
        let may_block = !is_held && self.has_priorities() && self.rivals(&mutex).next().is_some();
        if may_block && taking.may_wait {
            self.wait(state);
        }
        let protects = self.protects(&mutex);
        let Taking { mode, is_first, tenure, .. } = *taking;
        self.add_hold(state, Hold { is_first, protocol, tenure, ..Hold::new(mutex, mode, protects) });
        if may_block {
            // A thread that is handed the mutex wakes at its ceiling.
            self.change_config(state, |settings| {
                settings.priority = settings.priority.join(settings.priority.woken(&settings.holds))
            });
        }
    }

    fn protocol_of(&self, mutex: &Mutex, taking: &Taking) -> Protocol {
        let (low, high) = levels(&taking.ceiling, Level::Task);
        let is_certain = taking.protocol.as_unsigned() == Some(CEILING);
        let ceiling = (if is_certain { low } else { Level::LOWEST_TASK }, high);
        let lasts = taking.protocol.contains(LASTING_INHERITANCE);
        Protocol {
            ceiling: taking.protocol.contains(CEILING).then_some(ceiling),
            lent: self
                .rivals(mutex)
                .map(|rival| rival.priority)
                .max()
                .filter(|_| lasts || taking.protocol.contains(INHERITANCE)),
            lasts,
            masked_handler: None,
        }
    }

    /// An unlock releases everything that it may name.
    pub(in crate::interpret) fn unlock(&mut self, state: &mut State, address: &Value) {
        let mutex = Mutex::named_by(address);
        let config = state.config.clone();
        let named: Vec<&Hold> =
            config.holds.iter().filter(|hold| hold.is_owned() && hold.mutex.may_alias(&mutex)).collect();
        let certain = named.iter().find(|hold| mutex.lock().is_some() && hold.mutex == mutex);
        let is_only = !config.maybe_held.iter().any(|(other, _)| other.may_alias(&mutex));
        if named.is_empty() {
            self.footprint.release(&mutex);
        }
        match (certain, &named[..]) {
            (Some(hold), _) => self.release_level(state, hold),
            // Were it any other mutex, the unlock would be a misuse, which is reported.
            (None, [hold]) if is_only => self.release_level(state, hold),
            (None, []) => self.change_config(state, |settings| {
                settings.maybe_held.retain(|(other, deep)| *deep || other != &mutex || mutex.lock().is_none())
            }),
            (None, _) if is_only && named.iter().all(|hold| hold.protocol == Protocol::default()) => {
                self.release_one_of(state, &named)
            }
            (None, _) => self.forget_holds(state, |hold| named.contains(&hold)),
        }
        self.after_waking_others(state);
    }

    /// The others stay held under one name, so that as many further unlocks leave none.
    fn release_one_of(&mut self, state: &mut State, holds: &[&Hold]) {
        let bits = self.pointer_bits;
        let address = holds.iter().fold(Value::empty(bits), |all, hold| all.join(&hold.mutex.address(bits)));
        let mode = if holds.iter().all(|hold| hold.mode == Mode::Shared) { Mode::Shared } else { Mode::Exclusive };
        let rest = Hold::new(Mutex::named_by(&address), mode, false);
        self.remove_holds(state, |hold| holds.contains(&hold));
        (1..holds.iter().map(|hold| hold.count).sum()).for_each(|_: u16| self.add_hold(state, rest.clone()));
    }

    pub(super) fn release_level(&mut self, state: &mut State, hold: &Hold) {
        if hold.count == 1 {
            if hold.protocol.lasts {
                self.change_config(state, |settings| {
                    let heirs = settings.holds.iter_mut().filter(|other| other.protocol.lasts && *other != hold);
                    heirs.for_each(|other| other.protocol.lent = other.protocol.lent.max(hold.protocol.lent));
                });
            }
            return self.remove_holds(state, |known| known == hold);
        }
        self.forget_held(state, hold);
        self.change_config(state, |settings| {
            settings.holds.iter_mut().filter(|known| *known == hold).for_each(|known| known.count -= 1)
        });
    }

    /// One bit.
    pub(in crate::interpret) fn holds(&self, state: &State, address: &Value) -> Int {
        self.has_hold(state, address, Hold::is_owned)
    }

    pub(in crate::interpret) fn holds_exclusively(&self, state: &State, address: &Value) -> Int {
        self.has_hold(state, address, |hold| hold.mode == Mode::Exclusive)
    }

    /// One bit: whether an unlock leaves it held.
    pub(in crate::interpret) fn holds_twice(&self, state: &State, address: &Value) -> Int {
        let (mutex, config) = (Mutex::named_by(address), &state.config);
        let owned = config.holds.iter().filter(|hold| hold.is_owned()).map(|hold| (&hold.mutex, hold.count));
        let is_certain = mutex.lock().is_some() && owned.clone().any(|(held, count)| *held == mutex && count > 1);
        let levels = owned.chain(config.maybe_held.iter().map(|(held, deep)| (held, 1 + u16::from(*deep))));
        let most: u16 = levels.filter(|(held, _)| held.may_alias(&mutex)).map(|(_, count)| count).sum();
        Int::boolean(!is_certain, most > 1)
    }

    fn has_hold(&self, state: &State, address: &Value, counts: fn(&Hold) -> bool) -> Int {
        let (mutex, config) = (Mutex::named_by(address), &state.config);
        let mut owned = config.holds.iter().filter(|hold| counts(hold)).map(|hold| &hold.mutex);
        let is_certain = mutex.lock().is_some() && owned.clone().any(|held| *held == mutex);
        let is_possible = owned.any(|held| held.may_alias(&mutex))
            || config.maybe_held.iter().any(|(held, _)| held.may_alias(&mutex));
        Int::boolean(!is_certain, is_possible)
    }

    /// The paper's `islocked`: a mutex that is free stays so while no thread that locks it can preempt this one.
    pub(in crate::interpret) fn is_locked(&mut self, mut state: State, address: &Value) -> Endings {
        let (mutex, held) = (Mutex::named_by(address), self.holds(&state, address));
        if !held.may_be_zero() || !self.has_priorities() {
            return Endings::returning(state, Value::from(Int::boolean(held.may_be_zero(), true)));
        }
        self.consult_contenders();
        let is_known_free = state.config.holds.iter().any(|hold| hold.mutex == mutex && hold.mode == Mode::Free);
        let may_be_held = held.may_be_nonzero() || !is_known_free && self.rivals(&mutex).next().is_some();
        let mut endings =
            if may_be_held { Endings::returning(state.clone(), Value::constant(1, 1)) } else { Endings::default() };
        let is_unheld = !state.config.holds.iter().any(|hold| hold.mutex == mutex);
        if is_unheld && self.protects(&mutex) && self.rivals(&mutex).all(|rival| rival.reach <= state.config.floor()) {
            self.add_hold(&mut state, Hold::new(mutex, Mode::Free, true));
        }
        endings.append(Endings::returning(state, Value::constant(1, 0)));
        endings
    }

    fn may_be_reset(&self, control: &Mutex) -> bool {
        control.lock().is_some_and(|lock| self.environment.facts.reset_controls.contains(&lock))
    }

    /// For a one-time initialization. An earlier run of it has left writes only if it was cut short, or is run again.
    pub(in crate::interpret) fn lock_first(&mut self, state: &mut State, address: &Value, taking: Taking) {
        let control = Mutex::named_by(address);
        self.summary.facts.objects.once_controls.extend(control.lock().filter(|_| self.recording));
        let is_first = !self.may_be_reset(&control) && !self.may_be_abandoned(address);
        self.lock(state, address, &Taking { is_first, tenure: Tenure::UntilUnwinding, ..taking });
    }

    pub(in crate::interpret) fn pass(&mut self, state: &mut State, address: &Value) {
        let mutex = Mutex::named_by(address);
        if self.protects(&mutex)
            && !self.may_be_reset(&mutex)
            && !state.config.holds.iter().any(|hold| hold.mutex == mutex)
        {
            self.add_hold(state, Hold::new(mutex, Mode::Passed, true));
        }
    }

    /// A one-time initialization that is overwritten, or starts a new life, may run again.
    pub(in crate::interpret) fn reset_passed(&mut self, state: &mut State, object: ObjectId, span: &Span) {
        let is_reset = |lock: Lock| lock.object == object && span.overlaps(&Span::at(lock.offset, 1));
        if state.config.holds.iter().any(|hold| hold.mode == Mode::Passed) {
            self.remove_holds(state, |hold| hold.mode == Mode::Passed && hold.mutex.lock().is_some_and(is_reset));
        }
    }

    pub(in crate::interpret) fn has_passed(&self, state: &State, address: &Value) -> bool {
        Mutex::named_by(address).lock().and_then(|lock| state.config.protection(lock)) == Some(Mode::Passed)
    }
}
