//! The handlers of the vector table: when their lines let them start, and how each run of one begins and ends.

use crate::domain::{Int, ObjectId, Value};
use crate::interpret::Interpreter;
use crate::interpret::state::{Path, State};
use crate::sync::{Activation, Creation, Enabler, Level, Lock, Priority, ThreadId, ThreadSet, include};

/// Lines by their bits, as an interrupt controller's register has them.
pub(in crate::interpret) struct LineBits {
    pub first: Int,
    pub bits: Int,
}

impl LineBits {
    /// One bit.
    fn has(&self, line: u16) -> Int {
        let Some(first) = self.first.as_signed() else {
            return Int::boolean(true, self.bits.may_be_nonzero());
        };
        match u32::try_from(i128::from(line) - first).ok().filter(|position| *position < self.bits.bits()) {
            Some(position) => {
                let bit = self.bits.and(&Int::constant(self.bits.bits(), 1 << position));
                Int::boolean(bit.may_be_zero(), bit.may_be_nonzero())
            }
            None => Int::constant(1, 0),
        }
    }
}

impl<'a> Interpreter<'a> {
    /// Each handler's index with one of its lines, and the other if it needs two.
    fn handler_lines(&self) -> impl Iterator<Item = (u16, Option<u16>, Option<u16>)> + use<'a> {
        let program = self.program;
        (0..).zip(&program.handlers).flat_map(move |(index, handler)| {
            let mut second_lines = program.hardware.second_lines.iter();
            let second = second_lines.find(|(function, _)| *function == handler.function).map(|(_, line)| *line);
            [(index, handler.line, second)].into_iter().chain(second.map(|_| (index, second, handler.line)))
        })
    }

    /// With no lines, it starts the handlers whose line is not known.
    pub(in crate::interpret) fn start_handlers(&mut self, state: &mut State, lines: Option<&LineBits>) {
        for (handler, line, other) in self.handler_lines() {
            if !line.zip(lines).map_or(line.is_none() && lines.is_none(), |(line, all)| all.has(line).may_be_nonzero())
            {
                continue;
            }
            let is_let_through = other.is_none_or(|other| {
                state.config.lines.enabled.contains(&other) || self.may_be_enabled_by_another(state, other, None)
            });
            self.change_config(state, |settings| {
                line.filter(|_| other.is_some()).into_iter().for_each(|own| include(&mut settings.lines.enabled, own));
                if is_let_through && !settings.lines.started.contains(&handler) {
                    include(&mut settings.lines.pending, handler);
                }
            });
        }
        // Start-up code often prepares everything with interrupts masked, and the handlers should see the result.
        if self.thread != ThreadId::MAIN
            || state.config.hold_on(Lock::INTERRUPT_MASK).is_none()
            || self.has_tasks(state)
        {
            self.start_pending_handlers(state);
        }
    }

    fn has_tasks(&self, state: &State) -> bool {
        state.config.running.iter().any(|thread| !self.threads.is_vectored(thread))
    }

    pub(super) fn start_pending_handlers(&mut self, state: &mut State) {
        let pending = state.config.lines.pending.clone();
        if pending.is_empty() {
            return;
        }
        self.change_config(state, |settings| {
            settings.lines.pending.clear();
            pending.iter().for_each(|handler| include(&mut settings.lines.started, *handler));
        });
        let identify = |index: u16| {
            let function = self.program.handlers[usize::from(index)].function;
            let (loc, activation) = (self.program.functions[function].loc, Activation::Vector(index));
            self.identify(Creation { parent: self.thread, context: 0, loc, function, activation })
        };
        let (all, me): (ThreadSet, _) = (pending.into_iter().filter_map(identify).collect(), self.thread);
        let all: ThreadSet = all.iter().filter(|thread| *thread != me).collect();
        let priority = if self.has_priorities() { Priority::UNKNOWN_HANDLER } else { Priority::UNKNOWN };
        for thread in all.iter() {
            self.start_thread(state, thread, priority, &all.iter().filter(|other| *other != thread).collect());
        }
        all.iter().for_each(|thread| self.run_alongside(state, thread));
    }

    pub(in crate::interpret) fn enable_lines(&mut self, state: &mut State, lines: &LineBits) {
        let used = self.handler_lines().filter_map(|(_, line, _)| line);
        for line in used.filter(|line| lines.has(*line).may_be_nonzero()) {
            self.remove_holds(state, |hold| hold.mutex.lock() == Some(Lock::line(line)));
            let enabler = Enabler { line, thread: self.thread, running: state.config.running.clone() };
            self.summary.facts.enablers.extend(self.recording.then_some(enabler));
        }
        self.start_handlers(state, Some(lines));
    }

    pub(in crate::interpret) fn disable_lines(&mut self, state: &mut State, lines: &LineBits) {
        for (handler, line, _) in self.handler_lines() {
            if let Some(line) = line.filter(|line| !lines.has(*line).may_be_zero())
                && !self.may_be_enabled_by_another(state, line, Some(handler))
            {
                self.mask_line(state, line, handler);
            }
        }
    }

    /// By a thread that runs now, or that this one may create. A masked handler cannot enable its own line.
    fn may_be_enabled_by_another(&mut self, state: &State, line: u16, masked: Option<u16>) -> bool {
        self.consult_contenders();
        let (threads, me) = (&self.environment.threads, self.thread);
        self.environment.facts.enablers.iter().filter(|enabler| enabler.line == line).any(|enabler| {
            let vector = threads.creation(enabler.thread).and_then(|creation| creation.activation.vector());
            (masked.is_none() || vector != masked)
                && (enabler.thread != me && threads.descends_from(enabler.thread, me)
                    || threads.overlap((me, &state.config.running), (enabler.thread, &enabler.running)))
        })
    }

    pub(in crate::interpret) fn is_handler(&self) -> bool {
        self.environment.threads.creation(self.thread).is_some_and(|creation| creation.activation.is_interrupt())
    }

    /// The processor's model gives the run its priority and its masks.
    pub(super) fn begin_activation(&mut self, mut paths: Vec<Path>, activation: Activation) -> Vec<Path> {
        let Some(handler) = activation.vector().map(|index| self.program.handlers[usize::from(index)]) else {
            return paths;
        };
        let arguments = [handler.line.map_or(u32::MAX, u32::from), handler.starts_unmasked.into()];
        let arguments = arguments.map(|argument| Value::constant(32, argument.into()).into());
        for contract in &self.program.hardware.handler_start {
            paths = paths.into_iter().flat_map(|path| self.run_hook_with(contract, path, &arguments)).collect();
        }
        paths
    }

    pub(in crate::interpret) fn enter_handler(&mut self, state: &mut State, priority: &Int, kind: &Int) {
        let (nests, level) = (kind.contains(1), if kind.contains(2) { Level::NonMaskable } else { Level::Interrupt });
        let priority = self.priority_of(priority, level, nests);
        self.change_config(state, |settings| settings.priority = priority);
        if nests && !self.has_priorities() {
            self.let_handler_nest(state);
        }
    }

    /// Interrupts have been unmasked.
    pub(in crate::interpret) fn after_unmasking(&mut self, state: &mut State) {
        if state.config.priority.is_of_handler() && state.config.priority.sliced {
            self.let_handler_nest(state);
        }
    }

    /// A second instance of this handler may start in the middle of the first.
    fn let_handler_nest(&mut self, state: &mut State) {
        let (me, priority) =
            (self.thread, self.environment.starts.get(&self.thread).map(|start| start.config.priority));
        self.footprint.spawns = self.footprint.spawns.saturating_add(u32::from(!self.is_multiple));
        if let Some(priority) = priority.filter(|_| !self.is_multiple) {
            self.start_thread(state, me, priority, &[me].into_iter().collect());
        }
        self.change_config(state, |settings| settings.running.insert(me));
    }

    /// The next run starts with the masks of whatever it interrupts, and these let it in.
    pub(super) fn end_activation(&mut self, state: &mut State, activation: Activation, first: Priority) {
        if activation.is_interrupt() {
            let is_mask = |lock: Lock| lock.object == ObjectId::SCHEDULER && lock != Lock::PREEMPTION;
            self.remove_holds(state, |hold| hold.mutex.lock().is_some_and(is_mask));
            self.change_config(state, |settings| {
                settings.maybe_held.retain(|(mutex, _)| !mutex.lock().is_some_and(is_mask))
            });
        }
        self.wait(state);
        if activation.vector().is_some() {
            self.change_config(state, |settings| settings.priority = first);
        }
    }
}
