//! With a pool, a summarized function sees none of its callers' memory, so that one summary serves them all cheaply.

use std::sync::Arc;

use super::publish;
use crate::domain::{ObjectId, Storage};
use crate::memory::Block;
use crate::state::{Path, State};
use crate::transfer::context::Context;

/// A variable that only the calls in progress can name.
fn is_callers_variable(cx: &Context, state: &State, object: ObjectId) -> bool {
    object.storage() == Storage::Stack
        && object.is_single()
        && !state.frame.contains(&object)
        && !cx.thread_locals.values().any(|own| *own == object)
}

/// Moves all private heap blocks to the pool, and each variable that the other side of the call can reach.
pub fn pool_what_crosses(cx: &mut Context, path: &mut Path) {
    let mut crossing = Vec::new();
    for (object, block) in path.state.memory.whole(cx.tracker).iter() {
        if object.storage() == Storage::Heap || block.exposed {
            crossing.push(object);
        } else if !is_callers_variable(cx, &path.state, object) {
            crossing.extend(block.contents.targets().objects());
        }
    }
    path.values.iter().for_each(|datum| datum.for_each_value(|value| crossing.extend(value.targets.objects())));
    publish::publish(cx, &mut path.state, crossing.into_iter());
    path.settle();
}

/// Takes out the callers' variables, once all that the callee can reach is in the pool.
pub fn set_aside_variables(cx: &Context, state: &mut State) -> Vec<(ObjectId, Arc<Block>)> {
    let variables = state.memory.whole(cx.tracker).iter().filter(|(object, _)| is_callers_variable(cx, state, *object));
    let variables: Vec<_> = variables.map(|(object, block)| (object, block.clone())).collect();
    variables.iter().for_each(|(object, _)| drop(state.memory.remove(cx.tracker, *object)));
    variables
}
