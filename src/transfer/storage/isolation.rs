//! What a call of a summarized function leaves behind, so that one summary serves many callers.
//!
//! Under a coarse function, it sees none of its callers' memory.

use std::sync::Arc;

use super::links;
use super::publish;
use crate::domain::relation::Constraints;
use crate::domain::{ObjectId, Storage};
use crate::memory::Block;
use crate::memory::Renames;
use crate::state::{CallEffect, Endings};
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

pub struct Isolation {
    renames: Renames,
    constraints: Constraints,
    variables: Vec<(ObjectId, Arc<Block>)>,
}

impl Isolation {
    pub fn begin(cx: &mut Context, call: &mut Path) -> Self {
        let mut variables = Vec::new();
        if cx.here.is_isolated {
            pool_what_crosses(cx, call);
            let all = call.state.memory.whole(cx.tracker).iter().map(|(object, _)| object);
            variables.extend(all.filter(|object| is_callers_variable(cx, &call.state, *object)));
        }
        let (renames, constraints) =
            (std::mem::take(&mut call.state.renames), std::mem::take(&mut call.state.constraints));
        let mut isolation = Self { renames, constraints, variables: Vec::new() };
        variables.into_iter().for_each(|object| isolation.take_out(cx, call, object));
        isolation
    }

    fn take_out(&mut self, cx: &Context, call: &mut Path, object: ObjectId) {
        self.variables.extend(call.state.memory.remove(cx.tracker, object).map(|block| (object, block)));
    }

    /// Takes out those of the variables that the callee cannot reach, so that it can use their names.
    pub fn set_aside(&mut self, cx: &Context, call: &mut Path, variables: &[ObjectId]) {
        let mut passed = Vec::new();
        call.values.iter().for_each(|datum| datum.for_each_value(|value| passed.extend(value.targets.objects())));
        let is_private = |block: &Arc<Block>| block.holders.is_empty() && !block.shared.yes && !block.exposed;
        for &object in variables.iter().filter(|object| object.storage() == Storage::Stack && object.is_single()) {
            if !passed.contains(&object) && call.state.memory.get(cx.tracker, object).is_some_and(is_private) {
                self.take_out(cx, call, object);
            }
        }
    }

    /// The endings of the call, whose state the summary's input covers.
    pub fn end(self, cx: &mut Context, mut state: State, summary: &CallEffect) -> Endings {
        state.constraints = self.constraints;
        self.variables.iter().for_each(|(object, _)| state.constraints.forget(Some(*object)));
        let mut endings = summary.apply(&state, true);
        cx.tracker.include(&summary.footprint);
        cx.tracker.feed_recursion();
        for Path { state, .. } in endings.paths_mut() {
            // The callee has renamed its own variables of those names.
            state.renames.retain(|from| self.variables.iter().all(|(object, _)| *object != from));
            for (object, block) in &self.variables {
                let contents = block.contents.map(|value| state.renames.apply(value));
                links::link(cx, state, *object, &contents.targets());
                state.memory.insert(cx.tracker, *object, Block { contents, ..Block::clone(block) });
            }
            state.renames = self.renames.then(&state.renames);
        }
        endings
    }
}
