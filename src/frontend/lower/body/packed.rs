//! The optimizer moves a small structure as one integer, and takes it apart with shifts. Taken apart by bytes, each
//! member keeps its own range.

use super::Builder;
use crate::frontend::llvm::{Opcode, Value};
use crate::ir::{CastOp, Op, Operand, Type};

/// The operand of this kind of shift and the count, if it shifts by whole bytes.
fn byte_shift(shift: Value<'_>, kind: Opcode) -> Option<(Value<'_>, u32)> {
    let count = shift.is(kind).then(|| shift.operand(1).integer())??;
    let bits = shift.ty().integer_bits()?;
    (count % 8 == 0 && (1..bits.into()).contains(&count)).then(|| (shift.operand(0), count as u32))
}

/// The width of an integer that comes whole from elsewhere, and is cut at a byte.
fn packed_bits(value: Value) -> Option<u32> {
    use Opcode::*;
    let is_moved = value.integer().is_none() && matches!(value.opcode(), None | Some(LLVMLoad | LLVMCall | LLVMPHI));
    let bits = value.ty().integer_bits().filter(|bits| is_moved && matches!(bits, 16 | 32 | 64 | 128))?;
    value.users().any(|user| byte_shift(user, LLVMLShr).or(byte_shift(user, LLVMAShr)).is_some()).then_some(bits)
}

/// The integer that the instruction takes bits from, the lowest of them, and how many at most.
fn bits_taken(value: Value<'_>, width: u32) -> Option<(Value<'_>, u32, u32)> {
    let (shifted, kept) = match value.opcode()? {
        Opcode::LLVMTrunc => (value.operand(0), width),
        Opcode::LLVMLShr => (value, width),
        Opcode::LLVMAnd => {
            let mask = value.operand(1).integer().filter(|mask| mask.count_ones() == mask.trailing_ones())?;
            (value.operand(0), mask.count_ones())
        }
        _ => {
            let (raised, down) = byte_shift(value, Opcode::LLVMAShr)?;
            let (whole, up) = byte_shift(raised, Opcode::LLVMShl).unwrap_or((raised, 0));
            return Some((whole, down.checked_sub(up)?, width - down));
        }
    };
    let (whole, low) = byte_shift(shifted, Opcode::LLVMLShr).unwrap_or((shifted, 0));
    Some((whole, low, kept))
}

impl<'m> Builder<'_, 'm> {
    /// `None` unless the instruction yields some bytes of such an integer.
    pub(super) fn unpack_member(&mut self, value: Value<'m>) -> Option<Operand> {
        let width = value.ty().integer_bits().filter(|_| self.draft.is_optimized && value.is_instruction())?;
        // A left shift that must not overflow is a check, which has to stay.
        let is_checked = |raised: Value| raised.is(Opcode::LLVMShl) && raised.has_no_signed_wrap();
        let (whole, low, kept) = bits_taken(value, width).filter(|_| !is_checked(value.operand(0)))?;
        let bits = packed_bits(whole)?;
        let kept = Some(kept.min(bits - low)).filter(|kept| kept % 8 == 0 && (1..bits).contains(kept))?;
        let offset = if self.lowering.program.target.big_endian { bits - low - kept } else { low } / 8;
        let aggregate = self.operand(whole);
        let operand = self.emit(Op::Extract { aggregate, offset: offset.into() }, Type::Int(kept));
        let op = if value.is(Opcode::LLVMAShr) { CastOp::SignExtend } else { CastOp::Resize };
        Some(if kept == width { operand } else { self.emit(Op::Cast { op, operand }, Type::Int(width)) })
    }
}
