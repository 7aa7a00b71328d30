//! Visits every state that a program can reach, up to a bound on their number.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::compile::Code;
use super::machine::Machine;
use super::state::{State, Status};
use crate::behaviour::Behaviour;

/// Depth first, so that a search which meets the bound has still followed some executions to their end.
///
/// Only a hash of each state is kept. A collision could hide a behaviour, but never invent one.
pub fn search<S: Hash>(
    code: &Code,
    start: S,
    bound: usize,
    expand: impl Fn(&mut Machine, &S, &mut Vec<S>),
) -> Behaviour {
    let mut machine = Machine::new(code);
    let (mut visited, mut pending, mut successors) = (FxHashSet::default(), vec![start], Vec::new());
    while let Some(state) = pending.pop() {
        if visited.len() > bound {
            machine.behaviour.exhaustive = false;
            break;
        }
        expand(&mut machine, &state, &mut successors);
        // Varies the thread that goes first, so that a search cut short is not all about one.
        let turn = visited.len() % successors.len().max(1);
        successors.rotate_left(turn);
        pending.extend(successors.drain(..).filter(|successor| visited.insert(FxBuildHasher.hash_one(successor))));
    }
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
        machine.note_deadlocks(state, |_| true);
        let mut accesses = smallvec::SmallVec::<[_; 8]>::new();
        for (id, thread) in ready() {
            if let Some(access) = machine.access(&state.memory, thread) {
                accesses.iter().for_each(|&other| machine.note_race(access, other));
                accesses.push(access);
            }
            machine.step(state, id, successors);
        }
    })
}
