//! Notes the blocks that run and the values that each line sees, for reports that show them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::code::Code;
use super::state::Datum;
use super::statics::stored_bytes;
use super::{Interpreter, Prepared};
use crate::domain::Value;
use crate::ir::{
    Block, BlockId, ConstantId, Definer, FunctionId, Instruction, Loc, Op, Operand, Terminator, Type, ValueId,
};

#[derive(Default)]
pub struct Observations {
    pub blocks: FxHashSet<(FunctionId, BlockId)>,
    pub values: FxHashMap<(Loc, FunctionId, Subject), Value>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Subject {
    Register(ValueId),
    /// So many bytes at this address, as they are read or written.
    Memory(Operand, u64),
}

impl Prepared<'_> {
    pub fn scalar_constant(&self, constant: ConstantId) -> Option<Value> {
        if let Some(Datum::Scalar(value)) = &self.statics.constants[constant] { Some(value.clone()) } else { None }
    }
}

impl Interpreter<'_> {
    /// Whether the block's instructions are to be observed too.
    pub(super) fn observe_block(&mut self, code: &Code, id: BlockId) -> bool {
        if !self.controls.observes || !self.recording || code.body.in_model {
            return false;
        }
        self.summary.observations.blocks.insert((code.function, id));
        for value in &code.flow.live_in[id] {
            if let Definer::Call(caller) = code.flow.definitions[*value]
                && let block = &code.body.blocks[caller]
                && matches!(&block.terminator, Terminator::Call(call) if call.next == id)
            {
                self.observe_register(code, block.terminator_loc, Operand::Value(*value));
            }
        }
        true
    }

    /// Before the instruction, whose checks narrow its operands.
    pub(super) fn observe_operands(&mut self, code: &Code, Instruction { op, loc, .. }: &Instruction) {
        op.for_each_operand(|operand| self.observe_register(code, *loc, operand));
        if let Op::Store { address, value, .. } = *op {
            self.observe_memory(code, *loc, address, value);
        }
    }

    pub(super) fn observe_result(&mut self, code: &Code, Instruction { op, loc, result }: &Instruction) {
        let Some(result) = result.map(Operand::Value) else { return };
        if let Op::Load { address, .. } = *op {
            self.observe_memory(code, *loc, address, result);
        }
        self.observe_register(code, *loc, result);
    }

    /// What an edge passes on is not used at this line.
    pub(super) fn observe_terminator(&mut self, code: &Code, block: &Block) {
        if matches!(block.terminator, Terminator::Call(_) | Terminator::Return(_)) {
            block.terminator.for_each_operand(|operand| self.observe_register(code, block.terminator_loc, operand));
        } else if let Terminator::Switch { value, .. } = block.terminator {
            self.observe_register(code, block.terminator_loc, value);
        }
    }

    fn observe_register(&mut self, code: &Code, loc: Loc, operand: Operand) {
        if let Operand::Value(id) = operand {
            self.observe(code, loc, Subject::Register(id), operand);
        }
    }

    fn observe_memory(&mut self, code: &Code, loc: Loc, address: Operand, value: Operand) {
        let bytes = stored_bytes(self.program, self.type_of(code, value));
        self.observe(code, loc, Subject::Memory(address, bytes), value);
    }

    fn observe(&mut self, code: &Code, loc: Loc, subject: Subject, operand: Operand) {
        let is_scalar = !matches!(self.type_of(code, operand), Type::Bytes(_));
        let Some(value) = self.peek(operand).filter(|_| is_scalar).map(|datum| datum.scalar()) else { return };
        let known =
            self.summary.observations.values.entry((loc, code.function, subject)).or_insert_with(|| value.clone());
        *known = if known.bits() == value.bits() { known.join(&value) } else { Value::any(value.bits()) };
    }
}
