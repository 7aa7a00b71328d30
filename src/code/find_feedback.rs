//! Finding the feedback in a function's text.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::feedback::{Feedback, Feedbacks};
use super::function::Code;
use crate::ir::{Block, BlockId, CastOp, Definer, FloatOp, Op, Operand, Terminator, ValueId};

const DEEPEST: u32 = 10;

const MOST_LEAVES: usize = 24;

/// The operands that an operation is linear in, for fixed values of the others.
fn linear_operands(op: &Op) -> SmallVec<[Operand; 2]> {
    match op {
        Op::FloatBinary { op: FloatOp::Div, left: operand, .. }
        | Op::FloatNegate(operand)
        | Op::Cast { op: CastOp::FloatResize, operand } => [*operand].into_iter().collect(),
        Op::FloatBinary { left, right, .. } => [*left, *right].into(),
        _ => SmallVec::new(),
    }
}

fn collect_leaves(code: &Code, operand: Operand, depth: u32, leaves: &mut Vec<ValueId>) {
    let inner = code.definition(operand).map(linear_operands).unwrap_or_default();
    match operand {
        _ if leaves.len() == MOST_LEAVES => {}
        Operand::Value(value) if inner.is_empty() || depth == 0 => leaves.push(value),
        _ => inner.into_iter().for_each(|operand| collect_leaves(code, operand, depth - 1, leaves)),
    }
}

/// Where each value is stored, or which loop variable it becomes.
type Destinations = FxHashMap<Operand, SmallVec<[Operand; 1]>>;

pub fn find_feedbacks(code: &Code) -> Feedbacks {
    let (mut destinations, mut returned, mut roots) = (Destinations::default(), FxHashSet::default(), Vec::new());
    let is_float = |operand| matches!(operand, Operand::Value(value) if matches!(code.body.values[value].ty, crate::ir::Type::Float(_)));
    let mut flows = |value: Operand, to: Operand| {
        if is_float(value) {
            destinations.entry(value).or_default().push(to);
        }
    };
    let mut inner = FxHashSet::default();
    for block in code.body.blocks.values() {
        for instruction in &block.instructions {
            if let Op::Store { address, value, .. } = instruction.op {
                flows(value, address);
            }
            let operands = linear_operands(&instruction.op);
            roots.extend(instruction.result.filter(|_| !operands.is_empty()));
            inner.extend(operands);
        }
        for edge in block.terminator.edges() {
            let parameters = code.body.blocks[edge.target].parameters.iter().map(|value| Operand::Value(*value));
            edge.arguments.iter().zip(parameters).for_each(|(argument, parameter)| flows(*argument, parameter));
        }
        if let Terminator::Return(Some(result)) = block.terminator {
            returned.insert(result);
        }
    }
    let is_root = |root: &ValueId| code.flow.use_counts[*root] > 1 || !inner.contains(&Operand::Value(*root));
    let feedback =
        |root| Some((root, feedback_of(code, root, &destinations, returned.contains(&Operand::Value(root)))?));
    let by_result: FxHashMap<_, _> = roots.into_iter().filter(is_root).filter_map(feedback).collect();
    Feedbacks { resets: resets_of(code, &by_result), by_result }
}

fn resets_of(code: &Code, feedbacks: &FxHashMap<ValueId, Feedback>) -> FxHashSet<BlockId> {
    let mut near = FxHashSet::default();
    for (result, _) in feedbacks.iter().filter(|(_, feedback)| feedback.delayed.is_some()) {
        if let Definer::Instruction(block, _) = code.flow.definitions[*result] {
            near.extend(code.body.blocks[block].terminator.successors().into_iter().chain([block]));
        }
    }
    let is_reset = |block: &Block| {
        matches!(&block.terminator, Terminator::Jump(edge) if near.contains(&edge.target))
            && !block.instructions.iter().any(|instruction| matches!(instruction.op, Op::FloatBinary { .. }))
    };
    code.body.blocks.iter().filter(|(_, block)| is_reset(block)).map(|(id, _)| id).collect()
}

fn feedback_of(code: &Code, root: ValueId, destinations: &Destinations, is_returned: bool) -> Option<Feedback> {
    let mut leaves = Vec::new();
    collect_leaves(code, Operand::Value(root), DEEPEST, &mut leaves);
    let source = |leaf: ValueId| match code.definition(Operand::Value(leaf)) {
        Some(Op::Load { address, .. }) => *address,
        _ => Operand::Value(leaf),
    };
    let are_same = |own: ValueId, its: ValueId| code.are_same(source(own), source(its));
    let becomes = |value: ValueId, leaf: ValueId| {
        let first = destinations.get(&Operand::Value(value)).into_iter().flatten();
        // A result may be limited on its way.
        let second = first.clone().flat_map(|merged| destinations.get(merged).into_iter().flatten());
        first.chain(second).any(|to| code.are_same(*to, source(leaf)))
    };
    let is_parameter = |leaf: &ValueId| code.body.blocks[BlockId::from_u32(0)].parameters.contains(leaf);
    let is_repeated = |leaf: &ValueId| leaves.iter().filter(|other| are_same(*leaf, **other)).count() > 1;
    let mut states: SmallVec<_> = leaves.iter().copied().filter(|leaf| becomes(root, *leaf)).collect();
    let delayed = states.first().and_then(|state| {
        let copies =
            || destinations.keys().filter_map(|copy| if let Operand::Value(copy) = copy { Some(*copy) } else { None });
        leaves.iter().copied().find(|leaf| {
            leaves.len() > 2
                && !states.contains(leaf)
                && copies().any(|copy| are_same(copy, *state) && becomes(copy, *leaf))
                || leaves.len() == 2 && !states.contains(leaf) && becomes(*state, *leaf)
        })
    });
    if states.is_empty() && is_returned && leaves.len() > 1 {
        states.extend(leaves.iter().copied().filter(is_parameter));
    }
    (!states.is_empty() || leaves.iter().any(is_repeated)).then_some(Feedback { states, delayed })
}
