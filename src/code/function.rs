//! One function, with what its text says about how to interpret it.

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;

use super::feedback::Feedbacks;
use super::repeats::Repeats;
use crate::ir::{
    BinaryOp, BlockId, Body, CastOp, Component, Definer, FloatOp, Flow, FunctionId, Instruction, Loop, Names, Op,
    Operand, Program, Selection, Terminator, ValueId,
};

/// A block may be run once for each incoming state if it has at most this many instructions.
const SMALL_BLOCK: usize = 12;

const MOST_JUMPS_TO_RETURN: usize = 2;

const LONGEST_LOOKUP: usize = 100;

/// A function that only validates its arguments has no more instructions than this.
const SMALL_FUNCTION: usize = 40;

/// How deep two computations of an address are compared.
const DEEPEST_EXPRESSION: u32 = 8;

pub struct Code<'a> {
    pub function: FunctionId,
    pub body: &'a Body,
    pub flow: Flow,
    pub names: Names<'a>,
    /// Each block's place in the weak topological order, and for a loop's head the place after the loop.
    pub extents: SecondaryMap<BlockId, (u32, u32)>,
    /// Blocks that test something which tells their incoming states apart, so that those are not joined first.
    pub discriminating: EntitySet<BlockId>,
    /// Blocks that follow a loop and read several elements at its counter, as an interpolation does.
    pub lookups: EntitySet<BlockId>,
    /// Values that are used other than as the address of an access, which makes its own check.
    pub kept_addresses: EntitySet<ValueId>,
    /// The parameters that a small function tests, by position. They live to its end, where they tell the caller why it
    /// returned.
    pub tested_parameters: Vec<(usize, ValueId)>,
    pub feedbacks: Feedbacks,
    pub repeats: Repeats,
    /// It takes the difference of two floats that are not constants, so their order may matter.
    pub subtracts_floats: bool,
    /// The same for integers, whose copies may then matter.
    pub subtracts_integers: bool,
    /// It subtracts an integer from a float, as an interpolation does to find its place between two rows.
    pub takes_fractions: bool,
}

impl<'a> Code<'a> {
    pub fn new(program: &'a Program, function: FunctionId, body: &'a Body) -> Self {
        let tested_parameters = tested_parameters(body);
        let repeats = Repeats::new(body);
        let kept: Vec<ValueId> = tested_parameters.iter().map(|(_, value)| *value).collect();
        let wanted = [&repeats.uses[..], &member_indices(body)].concat();
        let (flow, names, kept_addresses) =
            (Flow::new(body, &kept, &wanted), Names::new(program, function), kept_addresses(body));
        let (extents, discriminating, lookups, feedbacks) = Default::default();
        let operations =
            || body.blocks.values().flat_map(|block| &block.instructions).map(|instruction| &instruction.op);
        let subtracts_floats = operations().any(|op| {
            matches!(op, Op::FloatBinary { op: FloatOp::Sub, left: Operand::Value(_), right: Operand::Value(_) })
        });
        let subtracts_integers = operations().any(|op| {
            matches!(op, Op::Binary { op: BinaryOp::Sub, left: Operand::Value(_), right: Operand::Value(_), .. })
        });
        let mut code = Self {
            function,
            body,
            flow,
            names,
            extents,
            discriminating,
            lookups,
            kept_addresses,
            tested_parameters,
            feedbacks,
            repeats,
            subtracts_floats,
            subtracts_integers,
            takes_fractions: false,
        };
        code.takes_fractions = operations().any(|op| {
            matches!(op, Op::FloatBinary { op: FloatOp::Sub, left: Operand::Value(_), right }
                if matches!(code.definition(*right), Some(Op::Cast { op: CastOp::IntToFloat { .. }, .. })))
        });
        let mut order = Vec::new();
        number_blocks(&code.flow.order, &mut order, &mut code.extents);
        code.lookups = lookups_of(&code);
        let mut after_calls = EntitySet::new();
        for block in body.blocks.values() {
            if let Terminator::Call(call) = &block.terminator {
                after_calls.insert(call.next);
            }
        }
        for id in order.into_iter().rev() {
            let (block, is_head) = (&body.blocks[id], code.is_loop_head(id));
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

    /// The integer before a change of its width.
    pub fn uncast(&self, operand: Operand) -> Operand {
        match self.definition(operand) {
            Some(Op::Cast { op: CastOp::Resize | CastOp::SignExtend, operand }) => *operand,
            _ => operand,
        }
    }

    /// The pointer that an address was computed from.
    pub fn root(&self, mut address: Operand) -> Operand {
        while let Some(Op::Address { base, .. }) = self.definition(address) {
            address = *base;
        }
        address
    }

    /// The loop's one block copies elements of an array onto others, as a shift register does.
    pub fn shifts_array(&self, looped: &Loop) -> bool {
        let blocks =
            looped.body.iter().filter_map(|part| if let Component::Block(block) = part { Some(*block) } else { None });
        let is_shift = |instruction: &Instruction| match instruction.op {
            Op::Store { address: to, value, .. } => {
                matches!(self.definition(value), Some(Op::Load { address: from, .. })
                if self.is_indexed(to) && !self.are_same(to, *from) && self.root(to) == self.root(*from))
            }
            _ => false,
        };
        looped.body.len() <= 2 && blocks.flat_map(|block| &self.body.blocks[block].instructions).any(is_shift)
    }

    /// The address has an index that is no constant, or is a loop's variable.
    pub fn is_indexed(&self, address: Operand) -> bool {
        match (self.definition(address), address) {
            (Some(Op::Address { base, indices, .. }), _) => !indices.is_empty() || self.is_indexed(*base),
            (None, Operand::Value(value)) => {
                self.flow.definitions[value] == Definer::Parameter
                    && !self.body.blocks[BlockId::new(0)].parameters.contains(&value)
            }
            _ => false,
        }
    }

    /// The address lies in a variable that this function names, which is alive wherever C can name it.
    pub fn is_own_variable(&self, address: Operand) -> bool {
        let root = self.root(address);
        matches!(root, Operand::Constant(_)) || matches!(self.definition(root), Some(Op::Alloca { .. }))
    }

    /// Whether both are computed in the same way from the same registers.
    pub fn are_same(&self, first: Operand, second: Operand) -> bool {
        are_same(self, first, second, DEEPEST_EXPRESSION)
    }

    pub fn is_loop_head(&self, block: BlockId) -> bool {
        self.extents[block].1 != 0
    }

    /// The block returns after a few instructions, or jumps to one that does.
    pub fn is_small_return(&self, block: BlockId) -> bool {
        let small = |block: BlockId| {
            let block = &self.body.blocks[block];
            (block.instructions.len() <= SMALL_BLOCK).then_some(&block.terminator)
        };
        let jumps = std::iter::successors(small(block), |last| match last {
            Terminator::Jump(edge) => small(edge.target),
            _ => None,
        });
        jumps.take(MOST_JUMPS_TO_RETURN + 1).any(|last| matches!(last, Terminator::Return(_)))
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

fn lookups_of(code: &Code) -> EntitySet<BlockId> {
    let mut heads: SecondaryMap<ValueId, Option<BlockId>> = SecondaryMap::new();
    for (id, block) in code.body.blocks.iter().filter(|(id, _)| code.is_loop_head(*id)) {
        block.parameters.iter().for_each(|parameter| heads[*parameter] = Some(id));
    }
    let counter = |index: Operand| match (code.uncast(index), code.definition(code.uncast(index))) {
        (_, Some(Op::Binary { left: Operand::Value(value), right: Operand::Constant(_), .. })) => heads[*value],
        (Operand::Value(value), _) => heads[value],
        _ => None,
    };
    let mut lookups = EntitySet::new();
    for (id, block) in code
        .body
        .blocks
        .iter()
        .filter(|(id, block)| block.instructions.len() <= LONGEST_LOOKUP && !code.is_loop_head(*id))
    {
        let is_past = |head: BlockId| code.extents[id].0 >= code.extents[head].1;
        let reads = block.instructions.iter().filter(|instruction| {
            matches!(&instruction.op, Op::Address { indices, .. } if indices.iter().any(|(index, _)| counter(*index).is_some_and(is_past)))
        });
        if reads.count() > 2 {
            lookups.insert(id);
        }
    }
    lookups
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

fn are_same(code: &Code, first: Operand, second: Operand, depth: u32) -> bool {
    if first == second || depth == 0 {
        return first == second;
    }
    let same = |first: &Operand, second: &Operand| are_same(code, *first, *second, depth - 1);
    let type_of = |operand| if let Operand::Value(value) = operand { Some(code.body.values[value].ty) } else { None };
    type_of(first) == type_of(second)
        && match (code.definition(first), code.definition(second)) {
            (
                Some(Op::Address { base, offset, indices, .. }),
                Some(Op::Address { base: its_base, offset: its_offset, indices: its_indices, .. }),
            ) => {
                (offset, indices.len()) == (its_offset, its_indices.len())
                    && same(base, its_base)
                    && indices.iter().zip(its_indices).all(|(own, its)| own.1 == its.1 && same(&own.0, &its.0))
            }
            (Some(Op::Cast { op, operand }), Some(Op::Cast { op: its_op, operand: its_operand })) => {
                op == its_op && same(operand, its_operand)
            }
            (
                Some(Op::Binary { op, left, right, .. }),
                Some(Op::Binary { op: its_op, left: its_left, right: its_right, .. }),
            ) => op == its_op && same(left, its_left) && same(right, its_right),
            _ => false,
        }
}

/// What the address of an element of an array member is computed from, with each later block that uses the address. A
/// test of the index may come between the two, and then shows that the access stays in the member.
fn member_indices(body: &Body) -> Vec<(ValueId, BlockId)> {
    let instructions =
        || body.blocks.iter().flat_map(|(id, block)| block.instructions.iter().map(move |one| (id, one)));
    let is_bounding = |op: &Op| matches!(op, Op::Address { step: Selection::Member { array_bytes: 1.., .. }, .. });
    if !instructions().any(|(_, one)| is_bounding(&one.op)) {
        return Vec::new();
    }
    let definitions: FxHashMap<Operand, (BlockId, &Op)> =
        instructions().filter_map(|(id, one)| Some((Operand::Value(one.result?), (id, &one.op)))).collect();
    let mut wanted = Vec::new();
    for (user, instruction) in instructions() {
        let (Op::Address { base: address, .. } | Op::Load { address, .. } | Op::Store { address, .. }) =
            &instruction.op
        else {
            continue;
        };
        let Some((home, Op::Address { base, indices, .. })) = definitions.get(address) else { continue };
        if let [(index, _)] = indices[..]
            && *home != user
            && definitions.get(base).is_some_and(|(_, op)| is_bounding(op))
        {
            let source =
                if let Some((_, Op::Cast { operand, .. })) = definitions.get(&index) { *operand } else { index };
            for operand in [*base, index, source] {
                if let Operand::Value(value) = operand {
                    wanted.push((value, user));
                }
            }
        }
    }
    wanted
}
