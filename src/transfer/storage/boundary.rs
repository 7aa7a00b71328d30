//! The call of a coarse function from a precise one. All that the callee cannot reach waits outside, and stays precise.

use std::sync::Arc;

use super::{links, pool, publish};
use crate::domain::relation::Constraints;
use crate::domain::{ObjectId, Storage};
use crate::memory::{Block, Memory, Renames};
use crate::state::Path;
use crate::transfer::context::Context;

pub struct Boundary {
    outside: Memory,
    constraints: Constraints,
    renames: Renames,
}

/// The thread's own variables, the threads' arguments and `argv` are in every state, since any function can name them.
pub fn is_ambient(cx: &Context, object: ObjectId) -> bool {
    object.storage() == Storage::Thread
        || [ObjectId::ARGUMENT_VECTOR, ObjectId::ARGUMENT_STRINGS].contains(&object)
        || object.storage() == Storage::Stack && cx.thread_locals.values().any(|own| *own == object)
}

impl Boundary {
    /// Pools what the callee can reach, and takes all else out of the state.
    pub fn enter(cx: &mut Context, call: &mut Path) -> Self {
        let mut crossing = Vec::new();
        for (object, block) in call.state.memory.whole(cx.tracker).iter() {
            if is_ambient(cx, object) {
                crossing.extend(block.contents.targets().objects());
            } else if object.storage() == Storage::Stack && object.thread() == cx.thread.0 && block.shared.yes {
                // The callee may end the thread, and with it these variables.
                crossing.push(object);
            }
        }
        call.values.iter().for_each(|datum| datum.for_each_value(|value| crossing.extend(value.targets.objects())));
        pool::adopt_reachable(cx, &call.state, crossing.iter().copied());
        publish::publish(cx, &mut call.state, crossing.into_iter());
        call.settle();
        let mut outside = call.state.memory.replace(cx.tracker, Memory::default());
        let ambient: Vec<ObjectId> =
            outside.iter().map(|(object, _)| object).filter(|object| is_ambient(cx, *object)).collect();
        let mut constraints = std::mem::take(&mut call.state.constraints);
        for object in ambient {
            outside.remove(object).into_iter().for_each(|block| call.state.memory.insert(cx.tracker, object, block));
            constraints.forget(Some(object));
        }
        // The callee may release a mutex, or draw a number.
        [None, Some(ObjectId::SCHEDULER), Some(ObjectId::DRAWS)].into_iter().for_each(|home| constraints.forget(home));
        pool::show_pool(cx, &mut call.state);
        Self { outside, constraints, renames: std::mem::take(&mut call.state.renames) }
    }

    /// The callee has pooled all that it hands back.
    pub fn leave(&self, cx: &mut Context, Path { state, .. }: &mut Path) {
        // The callee has renamed its own objects of those names.
        state.renames.retain(|from| self.outside.get(from).is_none());
        let inside = state.memory.replace(cx.tracker, self.outside.clone());
        for (object, block) in
            inside.iter().filter(|(object, _)| !object.is_single() || self.outside.get(*object).is_none())
        {
            state.memory.absorb(cx.tracker, object, block);
        }
        for (object, block) in self.outside.iter().take(if state.renames.is_empty() { 0 } else { usize::MAX }) {
            if block.contents.targets().objects().any(|target| state.renames.mentions(target)) {
                let contents = block.contents.map(|value| state.renames.apply(value));
                links::link(cx, state, object, &contents.targets());
                state.memory.insert(cx.tracker, object, Arc::new(Block { contents, ..Block::clone(block) }));
            }
        }
        state.constraints = self.constraints.clone();
        state.renames = self.renames.then(&state.renames);
        pool::show_pool(cx, state);
    }
}
