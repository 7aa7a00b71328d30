//! Telling from a function's text that an unlock names the mutex that it locked, however imprecise the pointer is.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::interpret::Interpreter;
use crate::interpret::calls::Invocation;
use crate::interpret::code::Code;
use crate::interpret::state::State;
use crate::ir::{
    Block, BlockId, Call, Constant, Contract, Definer, Definition, Expr, Op, Operand, Predicate, Primitive, Step,
    Terminator,
};

#[derive(PartialEq)]
enum Use {
    Lock,
    Try,
    Unlock,
}

/// The primitives that the steps apply to a variable, each with the variable's number.
fn collect_uses(steps: &[Step], uses: &mut Vec<(Primitive, usize)>) {
    for step in steps {
        match step {
            Step::Do(Expr::Primitive(primitive, arguments)) => {
                if let Some(Expr::Variable(variable)) = arguments.first() {
                    uses.push((*primitive, *variable));
                }
            }
            Step::If(_, if_true, if_false) => [if_true, if_false].iter().for_each(|steps| collect_uses(steps, uses)),
            Step::Repeat(steps) => collect_uses(steps, uses),
            _ => {}
        }
    }
}

/// How a model locks one of its parameters.
#[derive(Clone, Copy)]
pub(in crate::interpret) struct Locking {
    /// It unlocks it first, as a wait on a condition does.
    pub releases_first: bool,
    pub may_share: bool,
}

/// As `locked_argument`, by position.
pub(in crate::interpret) fn locked_parameter(contract: &Contract) -> Option<(usize, Locking)> {
    let mut uses = Vec::new();
    collect_uses(&contract.steps, &mut uses);
    let takes = |primitive: &Primitive| {
        matches!(primitive, Primitive::Lock | Primitive::LockShared | Primitive::Take | Primitive::TakeShared)
    };
    let (first, (_, position)) = uses.iter().enumerate().find(|(_, (primitive, _))| takes(primitive))?;
    let is_only = uses.iter().all(|(primitive, other)| !takes(primitive) || other == position);
    let locking = Locking {
        releases_first: uses[..first].contains(&(Primitive::Unlock, *position)),
        may_share: uses.iter().any(|(primitive, _)| matches!(primitive, Primitive::LockShared | Primitive::TakeShared)),
    };
    (is_only && *position < contract.parameters.len()).then_some((*position, locking))
}

impl Interpreter<'_> {
    /// The last thing that the call's model may do to the mutex, or `None` if the call does not name it so.
    fn last_use(&self, code: &Code, call: &Call, mutex: Operand) -> Option<Use> {
        let Definition::Model(contract) = &self.program.functions[self.program.callee_of(call)?].definition else {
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
    pub(in crate::interpret) fn locked_argument(&self, call: &Call) -> Option<(Operand, Locking)> {
        let function = self.program.callee_of(call)?;
        let (position, locking) = self.prepared.locked_parameters[function]?;
        Some((call.arguments.get(position)?.value, locking))
    }

    /// Whether the edge is taken only if a try lock of the mutex, right before it, has returned 0.
    fn follows_success(&self, code: &Code, (from, to): (BlockId, BlockId), mutex: Operand) -> Option<bool> {
        let Terminator::Branch { condition, if_true, if_false } = &code.body.blocks[from].terminator else {
            return None;
        };
        let &Op::Compare { predicate, left: Operand::Value(result), right: Operand::Constant(zero) } =
            code.definition(*condition)?
        else {
            return None;
        };
        let otherwise = match (predicate, &self.program.constants[zero]) {
            (Predicate::Equal, Constant::Int { value: 0, .. }) => if_false,
            (Predicate::NotEqual, Constant::Int { value: 0, .. }) => if_true,
            _ => return None,
        };
        let Definer::Call(caller) = code.flow.definitions[result] else { return None };
        let Terminator::Call(call) = &code.body.blocks[caller].terminator else { return None };
        Some(call.next == from && otherwise.target != to && self.last_use(code, call, mutex)? == Use::Try)
    }

    /// A register is defined before all its uses, so a path that gives one a new value between the two calls could
    /// also come from the entry, and is refused for that.
    pub(in crate::interpret) fn is_paired(&self, state: &State, invocation: &Invocation, position: usize) -> bool {
        let (Some(call), Some(code)) = (invocation.call, self.prepared.code(self.here.function)) else { return false };
        let Some((mutex, address)) = call.arguments.get(position).zip(invocation.arguments.get(position)) else {
            return false;
        };
        let held = self.holds(state, &address.scalar());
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
                if self.follows_success(code, (earlier, block), mutex.value) == Some(true) || !seen.insert(earlier) {
                    continue;
                }
                let last_use = match &code.body.blocks[earlier].terminator {
                    Terminator::Call(call) => self.last_use(code, call, mutex.value),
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
}
