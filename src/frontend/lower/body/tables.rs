//! Tables of pointers that the optimizer has turned into offsets from the table itself.

use super::Builder;
use crate::frontend::llvm::{Opcode, Value, ValueKind};
use crate::ir::{Edge, Fault, Operand, Terminator, Type};

const ENTRY_BYTES: u128 = 4;

/// The `p` of each `(i32)(p - table)`.
fn pointers_in(table: Value<'_>) -> Option<Vec<Value<'_>>> {
    let is_table = table.kind() == ValueKind::LLVMGlobalVariableValueKind && table.is_constant_global();
    let entries = is_table.then(|| table.initializer())??;
    let pointer = |index| {
        let entry = entries.aggregate_element(index)?;
        let difference = if entry.is(Opcode::LLVMTrunc) { entry.operand(0) } else { entry };
        let side = |index| Some(difference.operand(index)).filter(|side| side.is(Opcode::LLVMPtrToInt));
        (difference.is(Opcode::LLVMSub) && side(1)?.operand(0).uncast() == table).then(|| Some(side(0)?.operand(0)))?
    };
    (0..entries.ty().array()?.1).map(pointer).collect()
}

impl<'m> Builder<'_, 'm> {
    /// `llvm.load.relative`, as a choice among the table's pointers.
    pub(super) fn load_relative(&mut self, call: Value<'m>) -> Operand {
        let Some(pointers) = pointers_in(call.operand(0).uncast()) else {
            return self.unsupported("a relative pointer outside a constant table", call);
        };
        let (value, after, outside) = (self.operand(call.operand(1)), self.new_block(), self.new_block());
        let case =
            |(index, pointer)| (index * ENTRY_BYTES, Edge { target: after, arguments: vec![self.operand(pointer)] });
        let cases = (0u128..).zip(pointers).map(case).collect();
        self.end_block(Terminator::Switch { value, cases, default: Edge { target: outside, arguments: Vec::new() } });
        self.current = outside;
        self.fail(Fault::Bounds);
        let result = self.new_value(Type::Pointer);
        self.current = after;
        self.draft.body.blocks[after].parameters.push(result);
        Operand::Value(result)
    }
}
