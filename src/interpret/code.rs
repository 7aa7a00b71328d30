//! What is worked out once for the whole analysis, and shared by every thread and round.

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use rayon::prelude::*;

use super::statics::Statics;
use crate::ir::{
    BinaryOp, BlockId, Body, Component, Definer, Definition, Flow, FunctionId, Names, Op, Operand, Program, Terminator,
    ValueId,
};

/// A block may be run once for each incoming state if it has at most this many instructions.
const SMALL_BLOCK: usize = 12;

/// A function that only validates its arguments has no more instructions than this.
const SMALL_FUNCTION: usize = 40;

pub struct Prepared<'a> {
    pub program: &'a Program,
    pub(super) statics: Statics,
    /// How many the program has.
    pub instructions: u64,
    functions: Vec<Option<Code<'a>>>,
}

pub(super) struct Code<'a> {
    pub function: FunctionId,
    pub body: &'a Body,
    pub flow: Flow,
    names: Names<'a>,
    /// Each block's place in the weak topological order, and for a loop's head the place after the loop.
    pub extents: SecondaryMap<BlockId, (u32, u32)>,
    /// Blocks that test something which tells their incoming states apart, so that those are not joined first.
    pub discriminating: EntitySet<BlockId>,
    /// Values that are used other than as the address of an access, which makes its own check.
    pub kept_addresses: EntitySet<ValueId>,
    /// The parameters that a small function tests, by position. They live to its end, where they tell the caller why it
    /// returned.
    pub tested_parameters: Vec<(usize, ValueId)>,
}

impl<'a> Prepared<'a> {
    pub fn new(program: &'a Program) -> Self {
        let code = |index| match &program.functions[FunctionId::new(index)].definition {
            Definition::Body(body) => Some(Code::new(program, FunctionId::new(index), body)),
            _ => None,
        };
        let (statics, functions): (_, Vec<_>) =
            rayon::join(|| Statics::new(program), || (0..program.functions.len()).into_par_iter().map(code).collect());
        let instructions = functions.iter().flatten().map(Code::instructions).sum();
        Self { program, statics, instructions, functions }
    }

    pub fn names(&self, function: FunctionId) -> Option<&Names<'a>> {
        self.code(function).map(|code| &code.names)
    }

    pub(super) fn code(&self, function: FunctionId) -> Option<&Code<'a>> {
        self.functions[function.index()].as_ref()
    }
}

impl<'a> Code<'a> {
    fn new(program: &'a Program, function: FunctionId, body: &'a Body) -> Self {
        let tested_parameters = tested_parameters(body);
        let kept: Vec<ValueId> = tested_parameters.iter().map(|(_, value)| *value).collect();
        let (flow, names, kept_addresses) =
            (Flow::new(body, &kept), Names::new(program, function), kept_addresses(body));
        let (extents, discriminating) = Default::default();
        let mut code = Self { function, body, flow, names, extents, discriminating, kept_addresses, tested_parameters };
        let mut order = Vec::new();
        number_blocks(&code.flow.order, &mut order, &mut code.extents);
        let mut after_calls = EntitySet::new();
        for block in body.blocks.values() {
            if let Terminator::Call(call) = &block.terminator {
                after_calls.insert(call.next);
            }
        }
        for id in order.into_iter().rev() {
            let (block, is_head) = (&body.blocks[id], code.extents[id].1 != 0);
            let tells_apart = match &block.terminator {
                Terminator::Branch { condition: tested, .. } | Terminator::Switch { value: tested, .. } => {
                    code.is_outcome(*tested, after_calls.contains(id), 6)
                }
                Terminator::Jump(edge) => code.discriminating.contains(edge.target),
                _ => false,
            };
            if tells_apart && !is_head && block.instructions.len() <= SMALL_BLOCK {
                code.discriminating.insert(id);
            }
        }
        code
    }

    pub fn instructions(&self) -> u64 {
        self.body.blocks.values().map(|block| block.instructions.len() as u64 + 1).sum()
    }

    pub fn definition(&self, operand: Operand) -> Option<&'a Op> {
        let Operand::Value(value) = operand else { return None };
        let Definer::Instruction(block, index) = self.flow.definitions[value] else { return None };
        Some(&self.body.blocks[block].instructions[index as usize].op)
    }

    /// The pointer that an address was computed from.
    pub fn root(&self, mut address: Operand) -> Operand {
        while let Some(Op::Address { base, .. }) = self.definition(address) {
            address = *base;
        }
        address
    }

    /// The address lies in one of this function's own variables, which is alive wherever C can name it.
    pub fn is_own_variable(&self, address: Operand) -> bool {
        matches!(self.definition(self.root(address)), Some(Op::Alloca { .. }))
    }

    pub fn is_small_return(&self, block: BlockId) -> bool {
        let block = &self.body.blocks[block];
        matches!(block.terminator, Terminator::Return(_)) && block.instructions.len() <= SMALL_BLOCK
    }

    /// The operand tells which way an earlier choice went: it is a merged value, or the result or status of a call.
    fn is_outcome(&self, operand: Operand, follows_call: bool, depth: u32) -> bool {
        let inner = |operand: &Operand| depth > 0 && self.is_outcome(*operand, follows_call, depth - 1);
        match self.definition(operand) {
            None => matches!(operand, Operand::Value(_)),
            Some(Op::Cast { operand, .. } | Op::Extract { aggregate: operand, .. }) => inner(operand),
            Some(
                Op::Compare { left, right, .. } | Op::Binary { op: BinaryOp::Xor | BinaryOp::And, left, right, .. },
            ) => inner(left) || inner(right),
            Some(Op::Load { .. }) => follows_call,
            Some(_) => false,
        }
    }
}

fn number_blocks(components: &[Component], order: &mut Vec<BlockId>, extents: &mut SecondaryMap<BlockId, (u32, u32)>) {
    for component in components {
        let first = order.len() as u32;
        match component {
            Component::Block(block) => {
                order.push(*block);
                extents[*block] = (first, 0);
            }
            Component::Loop(inner) => {
                order.push(inner.head);
                number_blocks(&inner.body, order, extents);
                extents[inner.head] = (first, order.len() as u32);
            }
        }
    }
}

fn kept_addresses(body: &Body) -> EntitySet<ValueId> {
    let mut kept = EntitySet::new();
    let mut keep = |operand| {
        if let Operand::Value(value) = operand {
            kept.insert(value);
        }
    };
    for block in body.blocks.values() {
        for instruction in &block.instructions {
            match &instruction.op {
                Op::Load { .. } | Op::Address { .. } | Op::Copy { .. } | Op::Fill { .. } => {}
                Op::Store { value, .. } | Op::Update { value, .. } => keep(*value),
                op => op.for_each_operand(&mut keep),
            }
        }
        block.terminator.for_each_operand(&mut keep);
    }
    kept
}

fn tested_parameters(body: &Body) -> Vec<(usize, ValueId)> {
    if body.blocks.values().map(|block| block.instructions.len() + 1).sum::<usize>() > SMALL_FUNCTION {
        return Vec::new();
    }
    let mut tested = Vec::new();
    for block in body.blocks.values().rev() {
        if let Terminator::Branch { condition: operand, .. } | Terminator::Switch { value: operand, .. } =
            block.terminator
        {
            tested.push(operand);
        }
        for instruction in block.instructions.iter().rev() {
            let is_tested = instruction.result.is_some_and(|result| tested.contains(&Operand::Value(result)));
            match instruction.op {
                Op::Compare { .. } | Op::FloatCompare { .. } => {
                    instruction.op.for_each_operand(|operand| tested.push(operand))
                }
                Op::Cast { operand, .. } if is_tested => tested.push(operand),
                _ => {}
            }
        }
    }
    let parameters = body.blocks[BlockId::new(0)].parameters.iter().copied().enumerate();
    parameters.filter(|(_, value)| tested.contains(&Operand::Value(*value))).collect()
}
