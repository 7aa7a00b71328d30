//! LLVM's types as the IR's.

use super::Lowering;
use crate::frontend::llvm::{Ty, TypeKind, Value};
use crate::ir::{FloatType, Processor, Type};

pub fn float_type(ty: Ty) -> Option<(FloatType, u32)> {
    Some(match ty.kind() {
        TypeKind::LLVMHalfTypeKind => (FloatType::Half, 16),
        TypeKind::LLVMBFloatTypeKind => (FloatType::BFloat, 16),
        TypeKind::LLVMFloatTypeKind => (FloatType::Single, 32),
        TypeKind::LLVMDoubleTypeKind => (FloatType::Double, 64),
        TypeKind::LLVMX86_FP80TypeKind => (FloatType::X87, 80),
        TypeKind::LLVMFP128TypeKind => (FloatType::Quad, 128),
        TypeKind::LLVMPPC_FP128TypeKind => (FloatType::DoubleDouble, 128),
        _ => return None,
    })
}

impl<'m> Lowering<'m> {
    pub(super) fn ty(&self, ty: Ty) -> Type {
        match (ty.integer_bits(), float_type(ty), ty.vector()) {
            (Some(bits @ ..=128), ..) => Type::Int(bits),
            (_, Some((float, _)), _) => Type::Float(float),
            (.., Some((lane, lanes))) => Type::Bytes(self.layout.stored_size(lane) * lanes),
            _ if ty.kind() == TypeKind::LLVMPointerTypeKind => Type::Pointer,
            _ if ty.is_sized() => Type::Bytes(self.layout.stored_size(ty)),
            _ => Type::Void,
        }
    }

    /// On AVR, every address space but the first is program memory.
    pub(super) fn is_in_flash(&self, pointer: Value) -> bool {
        self.program.target.processor.is_some_and(Processor::is_avr) && pointer.ty().address_space() != 0
    }

    pub(super) fn pointer_bits(&self) -> u32 {
        self.program.target.pointer_bytes * 8
    }

    /// The type of a member, element or lane, and its offset.
    pub(super) fn member(&self, aggregate: Ty<'m>, index: u64) -> (Ty<'m>, u64) {
        match (aggregate.array(), aggregate.vector()) {
            (Some((element, _)), _) => (element, index.wrapping_mul(self.layout.size(element))),
            (_, Some((lane, _))) => (lane, index.wrapping_mul(self.layout.stored_size(lane))),
            _ => (aggregate.field(index as u32), self.layout.field_offset(aggregate, index as u32)),
        }
    }
}
