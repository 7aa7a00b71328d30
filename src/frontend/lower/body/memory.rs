//! Loads, stores and atomic operations.

use super::Builder;
use super::idioms::{is_scalar_result, required_alignment};
use super::vectors::has_packed_lanes;
use crate::frontend::llvm::{AtomicOp, AtomicOrdering, Opcode, Value};
use crate::ir::{Access, BinaryOp, Check, Mention, Op, Operand, Ordering, Type, UpdateOp};

fn ordering_of(instruction: Value) -> Option<Ordering> {
    use AtomicOrdering::*;
    Some(match instruction.ordering() {
        LLVMAtomicOrderingNotAtomic => return None,
        LLVMAtomicOrderingUnordered | LLVMAtomicOrderingMonotonic => Ordering::Relaxed,
        LLVMAtomicOrderingAcquire => Ordering::Acquire,
        LLVMAtomicOrderingRelease => Ordering::Release,
        LLVMAtomicOrderingAcquireRelease | LLVMAtomicOrderingSequentiallyConsistent => Ordering::AcquireRelease,
    })
}

fn update_op(op: AtomicOp) -> UpdateOp {
    UpdateOp::Binary(match op {
        AtomicOp::LLVMAtomicRMWBinOpXchg => return UpdateOp::Exchange,
        AtomicOp::LLVMAtomicRMWBinOpAdd => BinaryOp::Add,
        AtomicOp::LLVMAtomicRMWBinOpSub => BinaryOp::Sub,
        AtomicOp::LLVMAtomicRMWBinOpAnd => BinaryOp::And,
        AtomicOp::LLVMAtomicRMWBinOpOr => BinaryOp::Or,
        AtomicOp::LLVMAtomicRMWBinOpXor => BinaryOp::Xor,
        _ => return UpdateOp::Other,
    })
}

impl<'m> Builder<'_, 'm> {
    pub(super) fn lower_access(&mut self, instruction: Value<'m>) -> Option<Operand> {
        let opcode = instruction.opcode()?;
        let (place, moved) = match opcode {
            // The analysis takes no order from a fence, which is the weaker claim.
            Opcode::LLVMFence => return None,
            Opcode::LLVMVAArg => return Some(self.next_argument(instruction)),
            Opcode::LLVMLoad => (instruction.operand(0), instruction),
            Opcode::LLVMStore => (instruction.operand(1), instruction.operand(0)),
            _ => (instruction.operand(0), instruction.operand(1)),
        };
        if let Some(&variable) = self.promoted.get(&place) {
            if opcode == Opcode::LLVMLoad {
                let value = self.draft.read(self.current, variable);
                self.draft.body.mentions.push(Mention { loc: self.loc, variable, value: Some(value) });
                return Some(value);
            }
            let value = self.operand_of(instruction, moved);
            if Some(place) == self.result_slot
                && is_scalar_result(self.function, moved)
                && matches!(value, Operand::Value(_))
            {
                self.effect(Op::Check(Check::Initialized(value)));
            }
            self.draft.body.mentions.push(Mention { loc: self.loc, variable, value: Some(value) });
            self.assign(variable, value);
            return None;
        }
        if has_packed_lanes(moved.ty()) || !moved.ty().is_sized() {
            return Some(self.unsupported("a vector of bits, or a scalable one, in memory", instruction));
        }
        let alignment = match self.draft.is_optimized {
            true => instruction.alignment(),
            false => required_alignment(self.lowering.layout, instruction, place, moved.ty()),
        };
        let (volatile, in_flash) = (instruction.is_volatile(), self.lowering.is_in_flash(place));
        let access = Access { alignment, volatile, atomic: ordering_of(instruction), in_flash };
        let address = self.operand_of(instruction, place);
        let op = match opcode {
            Opcode::LLVMLoad => Op::Load { address, access },
            Opcode::LLVMStore => {
                let value = self.operand_of(instruction, moved);
                self.effect(Op::Store { address, value, access });
                return None;
            }
            Opcode::LLVMAtomicRMW => {
                Op::Update { op: update_op(instruction.atomic_op()), address, value: self.operand(moved), access }
            }
            _ => {
                let (expected, replacement) = (self.operand(moved), self.operand(instruction.operand(2)));
                let (weak, acquires_on_failure) = (instruction.is_weak_exchange(), instruction.acquires_on_failure());
                Op::CompareExchange { address, expected, replacement, weak, acquires_on_failure, access }
            }
        };
        self.is_instrumentation = false;
        let result = self.emit(op, self.type_of(instruction));
        self.check_loaded(instruction, result);
        Some(result)
    }

    /// `va_arg`, on the targets for which clang does not spell it out.
    fn next_argument(&mut self, instruction: Value<'m>) -> Operand {
        let (layout, target) = (self.lowering.layout, &self.lowering.program.target);
        let (bytes, big_endian) = (layout.stored_size(instruction.ty()), target.big_endian);
        let Some(list) = target.va_list.clone().filter(|list| list.bytes == u64::from(target.pointer_bytes)) else {
            return self.unsupported("`va_arg` on this target", instruction);
        };
        let moved = |this: &mut Self, base, offset: u64| this.displaced(base, offset as i64);
        let address = self.operand(instruction.operand(0));
        let mut start = self.emit(Op::Load { address, access: Access::PLAIN }, Type::Pointer);
        let alignment = bytes.next_power_of_two().min(list.max_alignment);
        if alignment > list.slot_bytes {
            let (beyond, mask) =
                (moved(self, start, alignment - 1), self.integer(Type::Pointer, -i128::from(alignment)));
            start = self.wrapping(BinaryOp::And, beyond, mask, Type::Pointer);
        }
        let value = moved(self, start, bytes.next_multiple_of(list.slot_bytes));
        self.effect(Op::Store { address, value, access: Access::PLAIN });
        let address = moved(self, start, if big_endian { list.slot_bytes.saturating_sub(bytes) } else { 0 });
        self.emit(Op::Load { address, access: Access::PLAIN }, self.type_of(instruction))
    }
}
