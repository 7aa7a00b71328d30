//! Blocking points and changes of priority. None of it matters on several processors.

use super::join::threads_named_by;
use crate::domain::{Int, Value};
use crate::interpret::Interpreter;
use crate::interpret::state::{Endings, State};
use crate::sync::{Gate, Hold, Lock, Mode, Mutex, Priority, Protocol, ThreadId};

fn priority_range(priority: &Int) -> (i64, i64) {
    let clamp = |priority: i128| priority.clamp(i32::MIN.into(), i32::MAX.into()) as i64;
    priority.signed_bounds().map_or((i32::MIN.into(), i32::MAX.into()), |(low, high)| (clamp(low), clamp(high)))
}

impl Interpreter<'_> {
    pub(in crate::interpret) fn priority_of(&self, priority: &Int, fifo: &Int) -> Priority {
        let (low, high) = priority_range(priority);
        if self.has_priorities() { Priority::new(low, high, fifo.may_be_zero()) } else { Priority::UNKNOWN }
    }

    pub(in crate::interpret) fn handler_priority(&self, priority: &Int) -> Priority {
        let (low, high) = priority_range(priority);
        if self.has_priorities() {
            Priority::new(Priority::INTERRUPT + low, Priority::INTERRUPT + high, false)
        } else {
            Priority::UNKNOWN
        }
    }

    /// Other threads may run now, and see what this one has written since they last could.
    pub(super) fn leave_processor(&mut self, state: &mut State) {
        if self.has_priorities() {
            self.close_section(state, Gate::Processor);
            self.open_section(state, Gate::Processor);
        }
    }

    /// A blocking point.
    pub(in crate::interpret) fn wait(&mut self, state: &mut State) {
        if self.has_priorities() {
            self.remove_holds(state, |hold| {
                hold.mode == Mode::Free || hold.mutex.lock().and_then(Lock::as_opening).is_some()
            });
            self.leave_processor(state);
            self.change_config(state, |settings| settings.priority = settings.priority.woken(&settings.holds));
        }
    }

    /// Some kernels switch to a thread that is woken at once, even while interrupts are masked.
    pub(super) fn after_waking_others(&mut self, state: &mut State) {
        if state.config.holds.iter().any(|hold| hold.mutex.lock() == Some(Lock::INTERRUPT_MASK)) {
            self.wait(state);
        }
    }

    /// Masks interrupts or locks preemption, or ends that. Where it is not known which, it ends.
    pub(in crate::interpret) fn set_boost(&mut self, state: &mut State, lock: Lock, is_on: &Int) {
        if !self.has_priorities() {
            return;
        }
        let (mutex, nests) = (Mutex::One(lock), lock == Lock::PREEMPTION);
        let held = state.config.holds.iter().find(|hold| hold.mutex == mutex).cloned();
        let level = if nests { Priority::PREEMPTION_LOCKED } else { Priority::INTERRUPTS_MASKED };
        match (is_on.may_be_zero(), held) {
            (true, Some(hold)) => self.release_level(state, &hold),
            (true, None) => {}
            (false, Some(_)) if !nests => {}
            (false, _) => {
                let protocol = Protocol { ceiling: Some((level, level)), lent: None };
                self.add_hold(state, Hold { protocol, ..Hold::new(mutex, Mode::Shared, false) });
            }
        }
    }

    fn steer(&mut self, threads: Option<Vec<ThreadId>>, priority: Priority) {
        if self.recording {
            let threads = threads.map_or(vec![None], |threads| threads.into_iter().map(Some).collect());
            self.summary.facts.steered.extend(threads.into_iter().map(|thread| (thread, priority)));
        }
    }

    pub(in crate::interpret) fn set_priority(&mut self, state: &mut State, handle: &Value, priority: Priority) {
        if !self.has_priorities() {
            return;
        }
        let threads = threads_named_by(handle);
        if threads.as_deref() == Some(&[self.thread]) && !self.is_multiple {
            let steered = self.environment.facts.steer(self.thread, priority);
            self.change_config(state, |settings| settings.priority = steered);
            self.wait(state);
            // It stays in the middle of any step that it had preempted, unless it falls below that thread.
            self.change_config(state, |settings| settings.priority = settings.priority.ahead_of_equals());
        } else {
            // A thread whose priority is set goes to the back of its queue, wherever it is.
            self.steer(threads, Priority::new(priority.low, priority.high, true));
            self.wait(state);
        }
    }

    /// Each ending has the handle of one.
    pub(in crate::interpret) fn note_signal_handlers(&mut self, started: &Endings) {
        if self.recording {
            let handlers = started.returns.iter().filter_map(|path| threads_named_by(&path.values[0].scalar()));
            self.summary.facts.signal_handlers.extend(handlers.flatten());
        }
    }

    pub(in crate::interpret) fn suspend(&mut self, handle: &Value) {
        if self.has_priorities() {
            self.steer(threads_named_by(handle), Priority::SUSPENDED);
        }
    }
}
