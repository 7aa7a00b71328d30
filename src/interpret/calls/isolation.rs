//! With a pool, a summarized function sees none of its callers' memory, so that one summary serves them all cheaply.

use std::sync::Arc;

use crate::domain::{ObjectId, Storage};
use crate::interpret::Interpreter;
use crate::interpret::state::{Path, State};
use crate::memory::Block;

impl Interpreter<'_> {
    /// A variable that only the calls in progress can name.
    fn is_callers_variable(&self, state: &State, object: ObjectId) -> bool {
        object.storage() == Storage::Stack
            && object.is_single()
            && !state.frame.contains(&object)
            && !self.thread_locals.values().any(|own| *own == object)
    }

    /// Moves all private heap blocks to the pool, and each variable that the other side of the call can reach.
    pub(in crate::interpret) fn pool_what_crosses(&mut self, path: &mut Path) {
        let mut crossing = Vec::new();
        for (object, block) in path.state.memory.iter() {
            if object.storage() == Storage::Heap || block.exposed {
                crossing.push(object);
            } else if !self.is_callers_variable(&path.state, object) {
                crossing.extend(block.contents.targets().objects());
            }
        }
        path.values.iter().for_each(|datum| datum.for_each_value(|value| crossing.extend(value.targets.objects())));
        self.publish(&mut path.state, crossing.into_iter());
        path.settle();
    }

    /// Takes out the callers' variables, once all that the callee can reach is in the pool.
    pub(super) fn set_aside_variables(&self, state: &mut State) -> Vec<(ObjectId, Arc<Block>)> {
        let variables = state.memory.iter().filter(|(object, _)| self.is_callers_variable(state, *object));
        let variables: Vec<_> = variables.map(|(object, block)| (object, block.clone())).collect();
        variables.iter().for_each(|(object, _)| drop(state.memory.remove(*object)));
        variables
    }
}
