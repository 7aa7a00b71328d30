//! Passing a state from one block to the next.

use cranelift_entity::EntityRef;

use crate::code::Code;
use crate::ir::{BlockId, Edge};
use crate::state::Datum;
use crate::state::{Path, State};
use crate::transfer::context::Context;
use crate::transfer::driver::Walk;
use crate::transfer::partition;
use crate::transfer::relate::slots;

/// The registers that are live into the block. The result of the call that leads to it is not there yet.
pub fn live_values(cx: &Context, code: &Code, block: BlockId) -> impl Iterator<Item = Datum> {
    code.flow.live_in[block].iter().map(|value| cx.registers.get(*value).cloned().unwrap_or_else(Datum::nothing))
}

pub fn follow<'a>(cx: &mut Context<'a>, walk: &mut Walk<'a>, edge: &Edge, mut state: State) {
    slots::send_relations(cx, walk.code, &mut state, &edge.arguments, &walk.code.flow.live_in[edge.target]);
    let arguments = edge.arguments.iter().map(|argument| cx.datum(*argument));
    let values = arguments.chain(live_values(cx, walk.code, edge.target)).collect();
    deliver(cx, walk, edge.target, Path { state, values });
}

pub fn deliver<'a>(cx: &mut Context<'a>, walk: &mut Walk<'a>, target: BlockId, path: Path) {
    if walk.is_inside(target) {
        let (keep_apart, pending) = (walk.tells_apart(target), &mut walk.pending[target.index()]);
        if walk.code.lookups.contains(target) && pending.len() < cx.limits.table_rows {
            return pending.push(path);
        }
        partition::add_path(cx, pending, path, keep_apart);
    } else {
        walk.scope.exits.push((target, path));
    }
}
