//! Runs a firmware under every schedule. An interrupt or a tick may come before each step that others can observe.

use super::code::{Access, Code, Context, Op, Storage};
use super::kernel::{Kernel, Progress};
use super::processor::Processor;
use crate::behaviour::{Behaviour, Error, Number};
use crate::search::visit_all;

const MOST_VARIABLES: usize = 8;

#[derive(Clone, Hash)]
struct State {
    memory: [u8; MOST_VARIABLES],
    processor: Processor,
    kernel: Kernel,
}

impl State {
    fn running(&mut self) -> Option<&mut Context> {
        match self.processor.frames.last_mut() {
            Some(frame) => Some(&mut frame.context),
            None if self.kernel.current_is_ready() => Some(&mut self.kernel.tasks[self.kernel.current].context),
            None => None,
        }
    }

    /// The threads that have lost the processor at a point that they did not choose.
    fn cut_off(&self) -> impl Iterator<Item = &Context> {
        let handlers = self.processor.frames.iter().rev().skip(1).map(|frame| &frame.context);
        handlers.chain(self.kernel.tasks.iter().filter(|task| task.is_cut_off).map(|task| &task.context))
    }

    fn interrupt_task(&mut self) {
        self.kernel.tasks[self.kernel.current].is_cut_off = self.kernel.current_is_ready();
    }
}

struct Explorer<'a> {
    code: &'a Code,
    behaviour: Behaviour,
}

pub fn every_schedule(code: &Code, bound: usize) -> Behaviour {
    let start =
        State { memory: [0; MOST_VARIABLES], processor: Processor::at_reset(&code.board), kernel: Kernel::new(code) };
    let mut explorer = Explorer { code, behaviour: Behaviour::default() };
    let exhaustive = visit_all(start, bound, |state, successors| explorer.expand(state, successors));
    Behaviour { exhaustive, ..explorer.behaviour }
}

impl Explorer<'_> {
    fn expand(&mut self, state: &State, successors: &mut Vec<State>) {
        let (code, board) = (self.code, &self.code.board);
        self.step(state.clone(), successors);
        for handler in (0..board.vectors.len()).filter(|&handler| state.processor.can_take(board, handler)) {
            let mut next = state.clone();
            next.interrupt_task();
            next.processor.take(board, handler, code.handlers[handler]);
            self.run_unobserved(next, successors);
        }
        for kernel in state.kernel.ticks(board, &state.processor) {
            let mut next = State { kernel, ..state.clone() };
            next.kernel.tasks[next.kernel.current].is_cut_off = state.kernel.current_is_ready();
            self.dispatch(next, successors);
        }
        for task in state.kernel.deadlocked(board) {
            if let Op::Kernel(_, line) = code.ops[task.context.next] {
                self.behaviour.errors.insert((line, Error::Deadlock));
            }
        }
    }

    fn step(&mut self, mut state: State, successors: &mut Vec<State>) {
        let board = &self.code.board;
        let Some(mut context) = state.running().copied() else { return };
        let op = self.code.ops[context.next];
        context.next += 1;
        match op {
            Op::Load(access) => {
                self.note_races(&state, access, false);
                context.push(state.memory[access.variable]);
            }
            Op::Store(access) => {
                self.note_races(&state, access, true);
                let value = context.pop();
                // No program looks at the value of a register.
                if board.variables[access.variable] != Storage::Device {
                    state.memory[access.variable] = value;
                }
            }
            Op::Read(register) => context.push(state.processor.read(register)),
            Op::Write(register) => state.processor.write(board, register, context.pop()),
            Op::Enable(handler) => state.processor.enabled[handler] = true,
            Op::Disable(handler) => state.processor.enabled[handler] = false,
            Op::SetPriority { handler, priority } => state.processor.set_priority(board, handler, priority),
            Op::SetGrouping(grouping) => state.processor.grouping = grouping,
            Op::Kernel(call, line) => match state.kernel.call(board, &mut state.processor, &mut context, call) {
                Progress::Returned => {}
                Progress::Waits => context.next -= 1,
                Progress::Misuse => {
                    // Two stated limits apply: a handler's urgency is checked only against a known limit, and a
                    // task's call only against its own critical sections.
                    let is_checked = match state.processor.frames.is_empty() {
                        true => !state.kernel.has_leaked_critical_section,
                        false => board.kernel.is_some_and(|kernel| kernel.is_shown),
                    };
                    if is_checked {
                        self.behaviour.errors.insert((line, Error::Assertion));
                    }
                    return;
                }
            },
            Op::ReturnFromHandler => {
                state.processor.return_from_handler(board);
                return self.dispatch(state, successors);
            }
            Op::Idle => return,
            // Only the first state can stand before an instruction that nobody observes.
            _ => return self.run_unobserved(state, successors),
        }
        match state.processor.frames.last_mut() {
            Some(frame) => frame.context = context,
            None => state.kernel.tasks[state.kernel.current].context = context,
        }
        self.dispatch(state, successors);
    }

    /// Switches tasks if that is due.
    fn dispatch(&mut self, mut state: State, successors: &mut Vec<State>) {
        let candidates = state.kernel.take_switch(&state.processor);
        let Some((&last, others)) = candidates.split_last() else { return self.run_unobserved(state, successors) };
        for &task in others {
            state.kernel.current = task;
            self.run_unobserved(state.clone(), successors);
        }
        state.kernel.current = last;
        self.run_unobserved(state, successors);
    }

    /// Takes the running thread to its next step that others can observe.
    fn run_unobserved(&mut self, mut state: State, successors: &mut Vec<State>) {
        if state.processor.frames.is_empty() {
            state.kernel.tasks[state.kernel.current].is_cut_off = false;
        }
        while let Some(context) = state.running() {
            let op = self.code.ops[context.next];
            context.next += 1;
            match op {
                Op::Push(value) => context.push(value),
                Op::Duplicate => context.push(context.top()),
                Op::Drop => drop(context.pop()),
                Op::Not => {
                    let is_zero = context.pop() == 0;
                    context.push(is_zero.into());
                }
                Op::Add { amount, mask } => {
                    let sum = context.pop().wrapping_add(amount);
                    context.push(sum & mask);
                }
                Op::Probe(line) => self.behaviour.see(line, Number::Integer(context.pop().into())),
                Op::SkipUnless { value, distance } => context.next += if context.pop() == value { 0 } else { distance },
                Op::JumpBack(distance) => context.next -= distance + 1,
                Op::Choose => {
                    let mut other = *context;
                    other.push(1);
                    context.push(0);
                    let mut fork = state.clone();
                    *fork.running().expect("the same thread runs") = other;
                    self.run_unobserved(fork, successors);
                }
                _ => {
                    context.next -= 1;
                    break;
                }
            }
        }
        successors.push(state);
    }

    /// An access races with the one before which another thread was cut off.
    fn note_races(&mut self, state: &State, access: Access, writes: bool) {
        let storage = self.code.board.variables[access.variable];
        for context in state.cut_off() {
            let mut note = |other: Access, error| {
                if other.variable == access.variable {
                    self.behaviour.errors.extend([(access.line, error), (other.line, error)]);
                }
            };
            // A write right after the load of an update, or right before its store, is lost.
            if writes
                && let Some(Op::Load(load)) = self.code.ops[..context.next].last()
                && load.in_update
            {
                note(*load, Error::DataRace);
            }
            let (other, other_writes) = match self.code.ops[context.next] {
                Op::Load(other) if writes => (other, false),
                Op::Store(other) => (other, true),
                _ => continue,
            };
            let both_write = writes && other_writes;
            match storage {
                Storage::Plain | Storage::Wide => note(other, Error::DataRace),
                Storage::Word if both_write && (access.in_update || other.in_update) => note(other, Error::DataRace),
                Storage::Word => note(other, Error::WordRace),
                Storage::Device if both_write && other.in_update => note(other, Error::DataRace),
                Storage::Device => {}
            }
        }
    }
}
