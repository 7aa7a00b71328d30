//! Explores the states of the machine.

use std::hash::Hash;

use super::code::Code;
use super::deadlock;
use super::machine::Machine;
use super::state::{State, Status};
use crate::behaviour::Behaviour;
use crate::search::visit_all;

pub fn search<S: Hash>(
    code: &Code,
    start: S,
    bound: usize,
    expand: impl Fn(&mut Machine, &S, &mut Vec<S>),
) -> Behaviour {
    let mut machine = Machine::new(code);
    let is_complete = visit_all(start, bound, |state, successors| expand(&mut machine, state, successors));
    machine.behaviour.exhaustive &= is_complete;
    machine.behaviour
}

/// Any thread may take the next step.
pub fn in_parallel(code: &Code, bound: usize) -> Behaviour {
    search(code, code.start.clone(), bound, |machine, state: &State, successors| {
        let ready = || state.threads.iter().enumerate().filter(|(_, thread)| thread.status == Status::Ready);
        // A step that nobody can observe may as well come first.
        if let Some((id, _)) = ready().find(|(_, thread)| !machine.next(thread).op.is_shared()) {
            return machine.step(state, id, successors);
        }
        deadlock::note_all(machine, state, |_| true);
        let mut accesses = smallvec::SmallVec::<[_; 8]>::new();
        for (id, thread) in state.threads.iter().enumerate() {
            // A signal may come in the middle of an access.
            if matches!(thread.status, Status::Ready | Status::Interrupted(_))
                && let Some(access) = machine.access(&state.memory, thread)
            {
                accesses.iter().for_each(|&other| machine.note_race(access, other));
                accesses.push(access);
            }
            if thread.status == Status::Ready {
                machine.step(state, id, successors);
                successors.extend(machine.interrupt(state, id));
            }
        }
    })
}
