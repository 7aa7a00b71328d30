//! Notes the blocks that run and the values that each line sees, for reports that show them.

use crate::code::Code;
use crate::code::statics::stored_bytes;
use crate::ir::{Block, BlockId, Definer, Instruction, Loc, Op, Operand, Terminator, Type};
use crate::summary::Subject;
use crate::transfer::context::Context;

/// Whether the block's instructions are to be observed too.
pub fn observe_block(cx: &mut Context, code: &Code, id: BlockId) -> bool {
    if !cx.observes || !cx.sink.is_recording() || code.body.in_model {
        return false;
    }
    cx.sink.observe_block(code.function, id);
    for value in &code.flow.live_in[id] {
        if let Definer::Call(caller) = code.flow.definitions[*value]
            && let block = &code.body.blocks[caller]
            && matches!(&block.terminator, Terminator::Call(call) if call.next == id)
        {
            observe_register(cx, code, block.terminator_loc, Operand::Value(*value));
        }
    }
    true
}

/// Before the instruction, whose checks narrow its operands.
pub fn observe_operands(cx: &mut Context, code: &Code, Instruction { op, loc, .. }: &Instruction) {
    op.for_each_operand(|operand| observe_register(cx, code, *loc, operand));
    if let Op::Store { address, value, .. } = *op {
        observe_memory(cx, code, *loc, address, value);
    }
}

pub fn observe_result(cx: &mut Context, code: &Code, Instruction { op, loc, result }: &Instruction) {
    let Some(result) = result.map(Operand::Value) else { return };
    if let Op::Load { address, .. } = *op {
        observe_memory(cx, code, *loc, address, result);
    }
    observe_register(cx, code, *loc, result);
}

/// What an edge passes on is not used at this line.
pub fn observe_terminator(cx: &mut Context, code: &Code, block: &Block) {
    if matches!(block.terminator, Terminator::Call(_) | Terminator::Return(_)) {
        block.terminator.for_each_operand(|operand| observe_register(cx, code, block.terminator_loc, operand));
    } else if let Terminator::Switch { value, .. } = block.terminator {
        observe_register(cx, code, block.terminator_loc, value);
    }
}

fn observe_register(cx: &mut Context, code: &Code, loc: Loc, operand: Operand) {
    if let Operand::Value(id) = operand {
        observe(cx, code, loc, Subject::Register(id), operand);
    }
}

fn observe_memory(cx: &mut Context, code: &Code, loc: Loc, address: Operand, value: Operand) {
    let bytes = stored_bytes(cx.program, cx.type_of(code, value));
    observe(cx, code, loc, Subject::Memory(address, bytes), value);
}

fn observe(cx: &mut Context, code: &Code, loc: Loc, subject: Subject, operand: Operand) {
    let is_scalar = !matches!(cx.type_of(code, operand), Type::Bytes(_));
    let Some(value) = cx.peek(operand).filter(|_| is_scalar).map(|datum| datum.scalar()) else { return };
    cx.sink.observe((loc, code.function, subject), value);
}
