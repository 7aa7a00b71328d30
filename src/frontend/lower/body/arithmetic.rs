//! Instructions that compute a scalar from scalars.

use super::Builder;
use super::idioms::{absolute_value_of, is_bit_field_step, is_pointer_difference};
use crate::frontend::llvm::{IntPredicate, Opcode, Value};
use crate::ir::{BinaryMode, BinaryOp, CastOp, FloatOp, FloatRelations, Op, Operand, Predicate, Selection, Type};

fn binary_op(opcode: Opcode) -> Option<BinaryOp> {
    Some(match opcode {
        Opcode::LLVMAdd => BinaryOp::Add,
        Opcode::LLVMSub => BinaryOp::Sub,
        Opcode::LLVMMul => BinaryOp::Mul,
        Opcode::LLVMSDiv => BinaryOp::SignedDiv,
        Opcode::LLVMUDiv => BinaryOp::UnsignedDiv,
        Opcode::LLVMSRem => BinaryOp::SignedRem,
        Opcode::LLVMURem => BinaryOp::UnsignedRem,
        Opcode::LLVMShl => BinaryOp::Shl,
        Opcode::LLVMLShr => BinaryOp::LogicalShr,
        Opcode::LLVMAShr => BinaryOp::ArithmeticShr,
        Opcode::LLVMAnd => BinaryOp::And,
        Opcode::LLVMOr => BinaryOp::Or,
        Opcode::LLVMXor => BinaryOp::Xor,
        _ => return None,
    })
}

fn float_op(opcode: Opcode) -> Option<FloatOp> {
    Some(match opcode {
        Opcode::LLVMFAdd => FloatOp::Add,
        Opcode::LLVMFSub => FloatOp::Sub,
        Opcode::LLVMFMul => FloatOp::Mul,
        Opcode::LLVMFDiv => FloatOp::Div,
        _ => return None,
    })
}

fn cast_op(opcode: Opcode) -> Option<CastOp> {
    use Opcode::*;
    Some(match opcode {
        LLVMTrunc | LLVMZExt | LLVMPtrToInt | LLVMPtrToAddr | LLVMIntToPtr | LLVMAddrSpaceCast => CastOp::Resize,
        LLVMSExt => CastOp::SignExtend,
        LLVMFPTrunc | LLVMFPExt => CastOp::FloatResize,
        LLVMFPToSI | LLVMFPToUI => CastOp::FloatToInt { signed: opcode == LLVMFPToSI },
        LLVMSIToFP | LLVMUIToFP => CastOp::IntToFloat { signed: opcode == LLVMSIToFP },
        _ => return None,
    })
}

/// With whether the sides change places.
fn predicate_of(predicate: IntPredicate) -> (Predicate, bool) {
    use IntPredicate::*;
    let lowered = match predicate {
        LLVMIntEQ => Predicate::Equal,
        LLVMIntNE => Predicate::NotEqual,
        LLVMIntSLT | LLVMIntSGT => Predicate::SignedLess,
        LLVMIntSLE | LLVMIntSGE => Predicate::SignedLessOrEqual,
        LLVMIntULT | LLVMIntUGT => Predicate::UnsignedLess,
        LLVMIntULE | LLVMIntUGE => Predicate::UnsignedLessOrEqual,
    };
    (lowered, matches!(predicate, LLVMIntSGT | LLVMIntSGE | LLVMIntUGT | LLVMIntUGE))
}

/// From the bits of LLVM's predicate.
pub fn float_relations(bits: u32) -> FloatRelations {
    FloatRelations { equal: bits & 1 != 0, greater: bits & 2 != 0, less: bits & 4 != 0, unordered: bits & 8 != 0 }
}

impl<'m> Builder<'_, 'm> {
    /// `operands` and `ty` are those of one lane, where the instruction is on vectors.
    pub(super) fn compute(&mut self, value: Value<'m>, operands: &[Operand], ty: Type) -> Option<Operand> {
        if let Some(member) = self.unpack_member(value) {
            return Some(member);
        }
        let opcode = value.opcode()?;
        let op = match (opcode, operands) {
            (Opcode::LLVMFreeze, &[operand]) => Op::Freeze(operand),
            (Opcode::LLVMSelect, &[condition, if_true, if_false]) => match absolute_value_of(value) {
                Some(_) if matches!(ty, Type::Int(_)) => {
                    return Some(self.absolute(if_false, ty, BinaryMode::Wrapping));
                }
                // A branch, under which what only one side needs can sink.
                _ if self.draft.is_optimized
                    && value.operands().skip(1).any(may_be_speculated)
                    && value.ty().vector().is_none() =>
                {
                    return Some(self.select_by_branch(value, condition));
                }
                _ => Op::Select { condition, if_true, if_false },
            },
            _ if value.operands().chain([value]).any(is_too_wide) => return None,
            (Opcode::LLVMGetElementPtr, &[base, ..]) => {
                let displacement = self.lowering.displacement(value)?;
                let step = self.step_of(value);
                let is_bounding = matches!(step, Selection::Member { array_bytes: 1.., .. });
                if displacement.offset == 0 && displacement.indices.is_empty() && !is_bounding {
                    return Some(base);
                }
                let indices =
                    displacement.indices.iter().map(|(position, scale)| (operands[*position as usize], *scale));
                Op::Address {
                    base,
                    offset: displacement.offset,
                    indices: indices.collect(),
                    in_bounds: value.is_in_bounds(),
                    step,
                }
            }
            (Opcode::LLVMICmp, &[left, right]) => match predicate_of(value.int_predicate()) {
                (predicate, false) => Op::Compare { predicate, left, right },
                (predicate, true) => Op::Compare { predicate, left: right, right: left },
            },
            (Opcode::LLVMFCmp, &[left, right]) => {
                Op::FloatCompare { holds_if: float_relations(value.float_predicate()), left, right }
            }
            (Opcode::LLVMFNeg, &[operand]) => Op::FloatNegate(operand),
            (Opcode::LLVMFRem, _) => Op::Math { name: "fmod", arguments: operands.into() },
            (_, &[operand]) => Op::Cast { op: cast_op(opcode)?, operand },
            (Opcode::LLVMOr, &[left, right]) if value.is_disjoint() => {
                Op::Binary { op: BinaryOp::Add, left, right, mode: BinaryMode::Wrapping }
            }
            // Unlike C's shift, this one is a product, whose factor may be negative.
            (Opcode::LLVMShl, &[left, right]) if value.has_no_signed_wrap() && self.draft.is_optimized => {
                match self.known_integer(right).filter(|count| count + 1 < self.bits_of(ty).into()) {
                    Some(count) => Op::Binary {
                        op: BinaryOp::Mul,
                        left,
                        right: self.integer(ty, 1 << count),
                        mode: self.mode_of(value, BinaryOp::Mul),
                    },
                    None => Op::Binary { op: BinaryOp::Shl, left, right, mode: BinaryMode::Wrapping },
                }
            }
            (_, &[left, right]) => match binary_op(opcode) {
                Some(op) => Op::Binary { op, left, right, mode: self.mode_of(value, op) },
                None => Op::FloatBinary { op: float_op(opcode)?, left, right },
            },
            _ => return None,
        };
        Some(self.emit(op, ty))
    }

    fn mode_of(&self, value: Value<'m>, op: BinaryOp) -> BinaryMode {
        let may_be_signed = matches!(op, BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Shl);
        let is_frozen = || self.draft.is_optimized && value.users().all(|user| user.is(Opcode::LLVMFreeze));
        let moves_bits = matches!(op, BinaryOp::And | BinaryOp::Or)
            || matches!(op, BinaryOp::Shl | BinaryOp::LogicalShr | BinaryOp::ArithmeticShr)
                && value
                    .operand(1)
                    .integer()
                    .zip(value.ty().integer_bits())
                    .is_some_and(|(count, bits)| count < bits.into());
        if may_be_signed && value.has_no_signed_wrap() && !is_frozen() || self.signed_shifts.contains(&value) {
            BinaryMode::Signed
        } else if self.draft.is_optimized && moves_bits || is_bit_field_step(value) {
            BinaryMode::BitField
        } else if op == BinaryOp::Sub && !self.draft.is_optimized && is_pointer_difference(self.lowering, value) {
            BinaryMode::PointerDifference
        } else {
            BinaryMode::Wrapping
        }
    }

    pub(super) fn wrapping(&mut self, op: BinaryOp, left: Operand, right: Operand, ty: Type) -> Operand {
        self.emit(Op::Binary { op, left, right, mode: BinaryMode::Wrapping }, ty)
    }

    pub(super) fn compare(&mut self, predicate: Predicate, left: Operand, right: Operand) -> Operand {
        self.emit(Op::Compare { predicate, left, right }, Type::Int(1))
    }

    pub(super) fn select(&mut self, condition: Operand, if_true: Operand, if_false: Operand, ty: Type) -> Operand {
        self.emit(Op::Select { condition, if_true, if_false }, ty)
    }

    pub(super) fn absolute(&mut self, value: Operand, ty: Type, mode: BinaryMode) -> Operand {
        let zero = self.integer(ty, 0);
        let is_negative = self.compare(Predicate::SignedLess, value, zero);
        self.choose(is_negative, ty, |this, is_negative| match is_negative {
            true => this.emit(Op::Binary { op: BinaryOp::Sub, left: zero, right: value, mode }, ty),
            false => value,
        })
    }
}

fn may_be_speculated(value: Value) -> bool {
    value.is_instruction() && !value.is(Opcode::LLVMPHI) && !value.is(Opcode::LLVMCall)
}

pub fn is_too_wide(value: Value) -> bool {
    let ty = value.ty();
    ty.vector().map_or(ty, |(lane, _)| lane).integer_bits().is_some_and(|bits| bits > 128)
}
