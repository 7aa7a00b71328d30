//! Races as C11 defines them: conflicting accesses of which neither happens before the other.
//!
//! A relaxed flag keeps two accesses from ever meeting in an interleaving, and yet orders nothing. Vector clocks would
//! keep the explorer from merging states, so this follows random schedules.

use rustc_hash::FxHashMap;

use super::ast::{Atomic, Order};
use super::code::{Code, Op};
use super::machine::{Access, Machine};
use super::state::{MOST_THREADS, State, Status, Value};
use crate::behaviour::Behaviour;
use crate::dice::Dice;

const SCHEDULES: usize = 100;
const LONGEST_SCHEDULE: usize = 400;
/// The chances, in percent, that a thread loses the processor after a step. Each schedule has one of them.
const SWITCHES: [usize; 3] = [5, 20, 60];

/// For each thread, how many of its accesses are known to be over.
type Clock = [u16; MOST_THREADS];

fn advance(clock: &mut Clock, to: Clock) {
    clock.iter_mut().zip(to).for_each(|(own, its)| *own = its.max(*own));
}

/// What an acquisition of a mutex or an atomic object learns.
#[derive(Default)]
struct Released {
    clock: Clock,
    /// The threads whose release sequences are still going on.
    heads: [bool; MOST_THREADS],
}

#[derive(Default)]
struct History {
    clocks: [Clock; MOST_THREADS],
    released: FxHashMap<Value, Released>,
    /// Each with its thread, and that thread's time.
    accesses: Vec<(Access, usize, u16)>,
}

pub fn sample(code: &Code, dice: &Dice) -> Behaviour {
    let mut machine = Machine::new(code);
    // With locks alone, some interleaving brings any two racing accesses together.
    let has_atomics = code.instructions.iter().any(|instruction| matches!(instruction.op, Op::Atomic(..)));
    // The clocks know nothing of steps that a cancellation replaces.
    if has_atomics && !code.has_cancellation {
        (0..SCHEDULES).for_each(|_| follow_schedule(&mut machine, code.start.clone(), dice));
    }
    machine.behaviour
}

fn follow_schedule(machine: &mut Machine, mut state: State, dice: &Dice) {
    let (mut history, mut id, switches) = (History::default(), 0, dice.pick(&SWITCHES));
    for _ in 0..LONGEST_SCHEDULE {
        let mut successors = Vec::new();
        if state.threads[id].status == Status::Ready {
            machine.step(&state, id, &mut successors);
        }
        if successors.is_empty() {
            id = dice.below(state.threads.len());
            continue;
        }
        let next = successors.swap_remove(dice.below(successors.len()));
        history.note_step(machine, &state, id);
        state = next;
        if dice.percent(switches) {
            id = dice.below(state.threads.len());
        }
    }
}

impl History {
    /// The thread has taken its next step from this state.
    fn note_step(&mut self, machine: &mut Machine, state: &State, id: usize) {
        let thread = &state.threads[id];
        let (op, access) = (machine.next(thread).op, machine.access(&state.memory, thread));
        let Some(&target) = thread.stack.last() else { return };
        let (acquires, releases) = match op {
            Op::Lock => (true, false),
            Op::TryLock => (state.memory.load(target) == Ok(Value::Int(0)), false),
            Op::Unlock => (false, true),
            // More order than these give only hides a race.
            Op::Primitive(_) | Op::Leave | Op::BeginOnce | Op::EndOnce => (true, true),
            Op::Atomic(operation, order) => (
                matches!(order, Order::Acquire | Order::Sequential) && !matches!(operation, Atomic::Store(_)),
                matches!(order, Order::Release | Order::Sequential) && access.is_some_and(|access| access.writes),
            ),
            _ => (false, false),
        };
        let is_store = matches!(op, Op::Store | Op::Atomic(Atomic::Store(_), _));
        if is_store && self.released.get(&target).is_some_and(|released| !released.heads[id]) {
            self.released.remove(&target);
        }
        if let Some(released) = self.released.get(&target).filter(|_| acquires) {
            advance(&mut self.clocks[id], released.clock);
        }
        if let Some(access) = access {
            self.note_access(machine, access, id);
        }
        if releases {
            let released = self.released.entry(target).or_default();
            advance(&mut released.clock, self.clocks[id]);
            released.heads[id] = true;
        }
        match (op, target) {
            (Op::Create, _) => self.clocks[state.threads.len()] = self.clocks[id],
            (Op::Join, Value::Thread(child)) => {
                let last = self.clocks[usize::from(child)];
                advance(&mut self.clocks[id], last);
            }
            _ => {}
        }
    }

    fn note_access(&mut self, machine: &mut Machine, access: Access, id: usize) {
        let clock = &mut self.clocks[id];
        for (earlier, ..) in self.accesses.iter().filter(|(_, thread, time)| clock[*thread] < *time) {
            machine.note_race(access, *earlier);
        }
        clock[id] += 1;
        self.accesses.push((access, id, clock[id]));
    }
}
