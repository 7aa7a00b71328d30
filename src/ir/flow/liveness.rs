//! Definitions, uses and liveness of SSA values.

use cranelift_entity::SecondaryMap;

use super::Definer;
use crate::ir::{BlockId, Body, Operand, Terminator, ValueId};

#[derive(Default)]
pub(super) struct Values {
    pub definitions: SecondaryMap<ValueId, Definer>,
    pub use_counts: SecondaryMap<ValueId, u32>,
    defined_in: SecondaryMap<ValueId, Option<BlockId>>,
    /// Each value with each block that uses it, sorted.
    uses: Vec<(ValueId, BlockId)>,
}

impl Values {
    pub fn new(body: &Body, kept: &[ValueId], wanted: &[(ValueId, BlockId)]) -> Self {
        let mut values = Self { uses: wanted.into(), ..Self::default() };
        for (id, block) in &body.blocks {
            let mut define = |value: Option<ValueId>, definer| {
                if let Some(value) = value {
                    values.definitions[value] = definer;
                    values.defined_in[value] = Some(id);
                }
            };
            let mut note_use = |operand| {
                if let Operand::Value(value) = operand {
                    values.use_counts[value] += 1;
                    values.uses.push((value, id));
                }
            };
            block.parameters.iter().for_each(|&parameter| define(Some(parameter), Definer::Parameter));
            for (index, instruction) in (0..).zip(&block.instructions) {
                define(instruction.result, Definer::Instruction(id, index));
                instruction.op.for_each_operand(&mut note_use);
            }
            if let Terminator::Call(call) = &block.terminator {
                define(call.result, Definer::Call(id));
            }
            if let Terminator::Return(_) = block.terminator {
                kept.iter().for_each(|value| note_use(Operand::Value(*value)));
            }
            block.terminator.for_each_operand(note_use);
        }
        values.uses.sort_unstable();
        values
    }

    /// Walks back from each use to the definition, which dominates it. That costs about as much as the result is large.
    pub fn live_in(&self, body: &Body) -> SecondaryMap<BlockId, Vec<ValueId>> {
        let mut predecessors: SecondaryMap<BlockId, Vec<BlockId>> = SecondaryMap::new();
        for (id, block) in &body.blocks {
            block.terminator.successors().into_iter().for_each(|successor| predecessors[successor].push(id));
        }
        let mut live_in: SecondaryMap<BlockId, Vec<ValueId>> = SecondaryMap::new();
        let mut pending = Vec::new();
        for &(value, user) in &self.uses {
            pending.push(user);
            while let Some(block) = pending.pop() {
                // Values come in order, so a block that has this one has it last.
                if self.defined_in[value] != Some(block) && live_in[block].last() != Some(&value) {
                    live_in[block].push(value);
                    pending.extend(&predecessors[block]);
                }
            }
        }
        live_in
    }
}
