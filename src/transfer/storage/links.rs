//! Who may point to an object.

use crate::domain::{Age, ObjectId, Targets};
use crate::memory::Block;
use crate::state::State;
use crate::sync::Gate;
use crate::transfer::context::Context;

/// Notes that `holder` may now point to the targets.
pub fn link(cx: &mut Context, state: &mut State, holder: ObjectId, targets: &Targets) {
    let me = cx.thread.0;
    let may_be_renamed =
        |object: &ObjectId| object.is_dynamic() && object.thread() == me && object.age() != Age::Shared;
    for object in targets.objects().filter(may_be_renamed) {
        cx.tracker.write(object);
        if state.memory.get(cx.tracker, object).is_some_and(|block| !block.is_held_by(holder)) {
            state.memory.get_mut(cx.tracker, object).into_iter().for_each(|block| block.add_holders(&[holder]));
        }
    }
}

/// Code that we cannot see has been given these addresses.
pub fn expose(cx: &mut Context, state: &mut State, targets: &Targets) {
    for object in targets.objects().filter(|object| object.is_dynamic()) {
        cx.tracker.write(object);
        if state.memory.get(cx.tracker, object).is_some_and(|block| !block.exposed) {
            mark_as_escaped(cx, state, object, |block| block.exposed = true);
        }
    }
}

/// Earlier writes through unknown pointers could not reach it.
pub fn mark_as_escaped(cx: &mut Context, state: &mut State, object: ObjectId, mark: impl FnOnce(&mut Block)) {
    let Some(block) = cx.block_mut(state, object) else { return };
    let had_escaped = block.exposed || block.shared.yes;
    mark(block);
    if !had_escaped {
        state.sections.mark_imported(Gate::WildWrite, object);
    }
}
