//! Telling from a function's text that an unlock names the mutex that it locked, however imprecise the pointer is.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::holds;
use crate::code::Code;
use crate::code::contracts::{Locking, collect_uses};
use crate::ir::{Block, BlockId, Call, Constant, Definer, Definition, Op, Operand, Predicate, Primitive, Terminator};
use crate::state::State;
use crate::transfer::context::Context;
use crate::transfer::driver::Invocation;

#[derive(PartialEq)]
enum Use {
    Lock,
    Try,
    Unlock,
}

/// The last thing that the call's model may do to the mutex, or `None` if the call does not name it so.
fn last_use(cx: &Context, code: &Code, call: &Call, mutex: Operand) -> Option<Use> {
    let Definition::Model(contract) = &cx.program.functions[cx.program.callee_of(call)?].definition else {
        return None;
    };
    let is_mutex = |position: usize| {
        let argument = call.arguments.get(position).filter(|_| position < contract.parameters.len());
        argument.is_some_and(|argument| code.are_same(argument.value, mutex))
    };
    let mut uses = Vec::new();
    collect_uses(&contract.steps, &mut uses);
    uses.iter().rev().filter(|(_, position)| is_mutex(*position)).find_map(|(primitive, _)| match primitive {
        Primitive::Lock | Primitive::LockShared => Some(Use::Lock),
        Primitive::Take | Primitive::TakeShared => Some(Use::Try),
        Primitive::Unlock => Some(Use::Unlock),
        _ => None,
    })
}

/// The one argument that the call's model may lock.
pub fn locked_argument(cx: &Context, call: &Call) -> Option<(Operand, Locking)> {
    let function = cx.program.callee_of(call)?;
    let (position, locking) = cx.prepared.locked_parameters[function]?;
    Some((call.arguments.get(position)?.value, locking))
}

/// Whether the edge is taken only if a try lock of the mutex, right before it, has returned 0.
fn follows_success(cx: &Context, code: &Code, (from, to): (BlockId, BlockId), mutex: Operand) -> Option<bool> {
    let Terminator::Branch { condition, if_true, if_false } = &code.body.blocks[from].terminator else {
        return None;
    };
    let &Op::Compare { predicate, left: Operand::Value(result), right: Operand::Constant(zero) } =
        code.definition(*condition)?
    else {
        return None;
    };
    let otherwise = match (predicate, &cx.program.constants[zero]) {
        (Predicate::Equal, Constant::Int { value: 0, .. }) => if_false,
        (Predicate::NotEqual, Constant::Int { value: 0, .. }) => if_true,
        _ => return None,
    };
    let Definer::Call(caller) = code.flow.definitions[result] else { return None };
    let Terminator::Call(call) = &code.body.blocks[caller].terminator else { return None };
    Some(call.next == from && otherwise.target != to && last_use(cx, code, call, mutex)? == Use::Try)
}

/// A register is defined before all its uses, so a path that gives one a new value between the two calls could
/// also come from the entry, and is refused for that.
pub fn is_paired(cx: &Context, state: &State, invocation: &Invocation, position: usize) -> bool {
    let (Some(call), Some(code)) = (invocation.call, cx.prepared.code(cx.here.function)) else { return false };
    let Some((mutex, address)) = call.arguments.get(position).zip(invocation.arguments.get(position)) else {
        return false;
    };
    let held = holds::holds(state, &address.scalar());
    if !held.may_be_zero() || !held.may_be_nonzero() {
        return held.may_be_nonzero();
    }
    let mut predecessors: SecondaryMap<BlockId, Vec<BlockId>> = SecondaryMap::new();
    for (id, block) in &code.body.blocks {
        block.terminator.successors().into_iter().for_each(|next| predecessors[next].push(id));
    }
    let is_call = |block: &Block| matches!(&block.terminator, Terminator::Call(own) if std::ptr::eq(&**own, call));
    let Some((start, _)) = code.body.blocks.iter().find(|(_, block)| is_call(block)) else { return false };
    let (mut waiting, mut seen) = (vec![start], EntitySet::new());
    while let Some(block) = waiting.pop() {
        if predecessors[block].is_empty() {
            return false;
        }
        for &earlier in &predecessors[block] {
            if follows_success(cx, code, (earlier, block), mutex.value) == Some(true) || !seen.insert(earlier) {
                continue;
            }
            let last_use = match &code.body.blocks[earlier].terminator {
                Terminator::Call(call) => self::last_use(cx, code, call, mutex.value),
                _ => None,
            };
            match last_use {
                Some(Use::Lock) => {}
                Some(Use::Try | Use::Unlock) => return false,
                None => waiting.push(earlier),
            }
        }
    }
    true
}
