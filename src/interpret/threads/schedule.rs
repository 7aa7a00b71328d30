//! Blocking points and changes of priority. None of it matters on several processors.

use super::threads_named_by;
use crate::domain::{Int, Value};
use crate::interpret::Interpreter;
use crate::interpret::state::{Endings, State};
use crate::sync::{Gate, Hold, Level, Lock, Mode, Mutex, Priority, Protocol, ThreadId};

/// The least and the greatest level of one kind that the number may stand for.
pub(super) fn levels(priority: &Int, kind: fn(i32) -> Level) -> (Level, Level) {
    let level = |priority: i128| kind(priority.clamp(i32::MIN.into(), i32::MAX.into()) as i32);
    let (low, high) = priority.signed_bounds().unwrap_or((i128::MIN, i128::MAX));
    (level(low), level(high))
}

impl Interpreter<'_> {
    /// Without priorities, all threads have the same.
    pub(in crate::interpret) fn priority_of(
        &self,
        priority: &Int,
        kind: fn(i32) -> Level,
        is_sliced: bool,
    ) -> Priority {
        let (low, high) = levels(priority, kind);
        if self.has_priorities() { Priority::new(low, high, is_sliced) } else { Priority::UNKNOWN }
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
        if state.config.hold_on(Lock::INTERRUPT_MASK).is_some() {
            self.wait(state);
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

    pub(in crate::interpret) fn borrow_priority(&mut self, state: &mut State, priority: &Int) {
        if self.has_priorities() {
            let (_, highest) = levels(priority, Level::Task);
            let lent = Some(if highest == Level::HIGHEST_TASK { Level::Masked } else { highest });
            let mark = Hold::new(Mutex::One(Lock::BORROWED_PRIORITY), Mode::Marked, false);
            self.add_hold(state, Hold { protocol: Protocol { lent, ..Protocol::default() }, ..mark });
        }
    }

    pub(in crate::interpret) fn return_priority(&mut self, state: &mut State) {
        self.remove_holds(state, |hold| hold.mutex.lock() == Some(Lock::BORROWED_PRIORITY));
        self.wait(state);
    }

    /// Each ending has the handle of one.
    pub(in crate::interpret) fn note_signal_handlers(&mut self, started: &Endings) {
        if self.recording {
            let handlers = started.returns.iter().filter_map(|path| threads_named_by(&path.values[0].scalar()));
            self.summary.facts.signal_handlers.extend(handlers.flatten());
        }
    }

    pub(in crate::interpret) fn forbid_return(&mut self, handle: &Value) {
        if self.recording {
            self.summary.facts.endless.extend(threads_named_by(handle).into_iter().flatten());
        }
    }

    pub(in crate::interpret) fn slice(&mut self, handle: &Value) {
        if self.has_priorities() {
            self.steer(threads_named_by(handle), Priority::SLICED);
        }
    }

    pub(in crate::interpret) fn suspend(&mut self, handle: &Value) {
        if self.has_priorities() {
            self.steer(threads_named_by(handle), Priority::SUSPENDED);
        }
    }
}
