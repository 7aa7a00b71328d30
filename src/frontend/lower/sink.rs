//! Undoes the optimizer's speculation, by moving each computation down to where its value is used.
//!
//! The optimizer hoists arithmetic above its guard, since poison harms only where it is used, and loads of globals,
//! since a race on them harms only there too. Back under the guard, each is checked as the source's was.

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::ir::{
    BinaryOp, BlockId, Body, Constant, Dominators, Instruction, Op, Operand, Program, SiteKind, Terminator, Type,
    ValueId,
};

/// In optimized code it fails only where its value is used.
pub fn is_speculative(op: &Op) -> bool {
    use BinaryOp::*;
    match op {
        Op::Binary { op, .. } => !matches!(op, SignedDiv | UnsignedDiv | SignedRem | UnsignedRem),
        Op::Overflows { .. }
        | Op::Bits { .. }
        | Op::FloatBinary { .. }
        | Op::FloatNegate(_)
        | Op::Math { .. }
        | Op::Compare { .. }
        | Op::FloatCompare { .. }
        | Op::Cast { .. }
        | Op::Select { .. }
        | Op::Freeze(_)
        | Op::Extract { .. }
        | Op::Insert { .. }
        | Op::Address { .. } => true,
        _ => false,
    }
}

fn is_plain_load(op: &Op) -> bool {
    matches!(op, Op::Load { access, .. } if !access.volatile && access.atomic.is_none())
}

fn may_change_memory(instruction: &Instruction) -> bool {
    !is_speculative(&instruction.op) && !is_plain_load(&instruction.op) && !matches!(instruction.op, Op::Assume(_))
}

/// Such a load cannot fail, so it loses no check where it is left out.
fn is_inside_global(program: &Program, address: Operand, ty: Type) -> bool {
    let Operand::Constant(address) = address else { return false };
    let Constant::Address { site, offset: offset @ 0.. } = program.constants[address] else { return false };
    let is_present = matches!(&program.sites[site].kind, SiteKind::Global(global) if !global.maybe_absent);
    is_present && program.sites[site].bytes.is_some_and(|bytes| offset as u64 + program.target.size_of(ty) <= bytes)
}

/// Within a block, each computation comes right before the first effect that needs it, and so after any assumption.
fn sink_within(instructions: &mut Vec<Instruction>) {
    let mut needed_at: FxHashMap<Operand, usize> = FxHashMap::default();
    let (end, mut placed) = (instructions.len(), Vec::new());
    for (index, instruction) in std::mem::take(instructions).into_iter().enumerate().rev() {
        let result = instruction.result.filter(|_| is_speculative(&instruction.op));
        let place = result.map_or(index, |result| needed_at.get(&Operand::Value(result)).copied().unwrap_or(end));
        instruction.op.for_each_operand(|operand| {
            needed_at.entry(operand).and_modify(|known| *known = place.min(*known)).or_insert(place);
        });
        placed.push(((place, index), instruction));
    }
    placed.sort_by_key(|(key, _)| *key);
    instructions.extend(placed.into_iter().map(|(_, instruction)| instruction));
}

pub fn sink(body: &mut Body, program: &Program) {
    let dominators = Dominators::new(body);
    let mut changes_memory: SecondaryMap<BlockId, bool> = SecondaryMap::new();
    let mut entries: SecondaryMap<BlockId, u32> = SecondaryMap::new();
    for (id, block) in &body.blocks {
        changes_memory[id] =
            matches!(block.terminator, Terminator::Call(_)) || block.instructions.iter().any(may_change_memory);
        block.terminator.successors().into_iter().for_each(|next| entries[next] += 1);
    }
    // The last block that dominates every use seen so far. Going backwards, a value's uses come before it.
    let mut needed_in: SecondaryMap<ValueId, Option<BlockId>> = SecondaryMap::new();
    let note_use = |needed_in: &mut SecondaryMap<ValueId, Option<BlockId>>, operand, block| {
        if let Operand::Value(value) = operand {
            needed_in[value] = Some(needed_in[value].map_or(block, |other| dominators.common(other, block)));
        }
    };
    let mut arrivals: Vec<Vec<Instruction>> = body.blocks.keys().map(|_| Vec::new()).collect();
    for &id in dominators.postorder() {
        body.blocks[id].terminator.for_each_operand(|operand| note_use(&mut needed_in, operand, id));
        let (mut kept, mut is_overwritten) = (Vec::new(), matches!(body.blocks[id].terminator, Terminator::Call(_)));
        for instruction in std::mem::take(&mut body.blocks[id].instructions).into_iter().rev() {
            let wanted = instruction.result.and_then(|result| needed_in[result]).unwrap_or(id);
            let target = match (&instruction.op, instruction.result) {
                (op, _) if is_speculative(op) => wanted,
                (op @ Op::Load { address, .. }, Some(result))
                    if is_plain_load(op)
                        && !is_overwritten
                        && is_inside_global(program, *address, body.values[result].ty) =>
                {
                    // As far as memory stays the same, along blocks that nothing else enters.
                    let mut below: Vec<_> = dominators.chain(wanted).take_while(|block| *block != id).collect();
                    let mut reached = id;
                    while let Some(next) =
                        below.pop().filter(|next| entries[*next] == 1 && (reached == id || !changes_memory[reached]))
                    {
                        reached = next;
                    }
                    reached
                }
                _ => id,
            };
            is_overwritten |= may_change_memory(&instruction);
            instruction.op.for_each_operand(|operand| note_use(&mut needed_in, operand, target));
            if target == id { &mut kept } else { &mut arrivals[target.index()] }.push(instruction);
        }
        body.blocks[id].instructions = kept;
    }
    for (block, mut arrived) in body.blocks.values_mut().zip(arrivals) {
        block.instructions.append(&mut arrived);
        block.instructions.reverse();
        sink_within(&mut block.instructions);
    }
}
