//! The waits for a lock that can never end.
//!
//! A wait for a semaphore, a barrier or a condition has no holder, so it is no deadlock, and neither is a wait behind it.

use super::ast::{Api, Primitive};
use super::code::Op;
use super::machine::Machine;
use super::primitives::rivals;
use super::state::{MOST_THREADS, State, Status, Value};
use crate::behaviour::Error;

/// The threads that this one waits for, as a set of bits.
fn awaited(machine: &Machine, state: &State, id: usize) -> u8 {
    let thread = &state.threads[id];
    match (thread.status, machine.next(thread).op) {
        (Status::Interrupted(handler), _) => 1 << handler,
        (Status::Ready, Op::Lock) if machine.code.api == Api::Primitives => {
            machine.awaited(state, id).map_or(0, |holder| 1 << holder)
        }
        (Status::Ready, Op::Primitive(Primitive::TryReadLock | Primitive::TryWriteLock)) => 0,
        (Status::Ready, op @ (Op::Lock | Op::BeginOnce | Op::Primitive(_))) => {
            state.memory.load(thread.top()).map_or(0, |lock| rivals(op, lock, id))
        }
        (Status::Ready, Op::Join) if !machine.code.has_cancellation => match thread.top() {
            Value::Thread(child) => 1 << child,
            _ => 0,
        },
        _ => 0,
    }
}

fn members(set: u8) -> impl Iterator<Item = usize> {
    (0..MOST_THREADS).filter(move |id| set >> id & 1 == 1)
}

/// Notes the lock of each thread that waits for itself through any number of others, or for a holder that is gone.
pub fn note_all(machine: &mut Machine, state: &State, may_wait: impl Fn(usize) -> bool) {
    let mut waits = [0; MOST_THREADS];
    (0..state.threads.len()).filter(|&id| may_wait(id)).for_each(|id| waits[id] = awaited(machine, state, id));
    for (id, thread) in state.threads.iter().enumerate().filter(|&(id, _)| waits[id] != 0) {
        let next = machine.next(thread);
        // A spin is the program's own loop, and a join names no lock: the other waits of their cycle are required.
        if thread.status != Status::Ready || matches!(next.op, Op::Join | Op::Primitive(Primitive::Spin)) {
            continue;
        }
        let is_gone = |holder: usize| match state.threads[holder].status {
            Status::Finished | Status::Joined => true,
            Status::Ready => machine.next(&state.threads[holder]).op == Op::Hang && !machine.code.has_cancellation,
            Status::Stuck | Status::Interrupted(_) => false,
        };
        // A cycle through an interrupted thread has one cause, and so one finding: the handler's wait.
        let is_handler = state.threads.iter().any(|host| host.status == Status::Interrupted(id as u8));
        let passes_on = |&other: &usize| is_handler || state.threads[other].status == Status::Ready;
        let widen = |reached: u8, _| members(reached).filter(passes_on).fold(reached, |all, other| all | waits[other]);
        if (0..state.threads.len()).fold(waits[id], widen) >> id & 1 == 1 || members(waits[id]).any(is_gone) {
            machine.behaviour.errors.insert((next.line, Error::Deadlock));
        }
    }
}
