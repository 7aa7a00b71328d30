//! The loads and stores of Arm's vector unit.

use super::Builder;
use crate::frontend::llvm::{Ty, TypeKind, Value};
use crate::ir::{Access, Op, Operand, Type};

impl<'m> Builder<'_, 'm> {
    /// `None` for any other intrinsic. Where lanes are interleaved, each has any value.
    pub(super) fn neon_access(&mut self, call: Value<'m>, name: &str) -> Option<Option<Operand>> {
        let stem = name.strip_prefix("arm.neon.v").or(name.strip_prefix("aarch64.neon."))?.split('.').next()?;
        let (is_load, form) =
            stem.strip_prefix("ld").map(|form| (true, form)).or(stem.strip_prefix("st").map(|form| (false, form)))?;
        let form = form.strip_prefix(['1', '2', '3', '4'])?;
        let vectors: Vec<Value> = call.arguments().filter(|argument| argument.ty().vector().is_some()).collect();
        let types: Vec<Ty> = match call.ty().field_count() {
            Some(count) => (0..count).map(|index| call.ty().field(index)).collect(),
            None if is_load => vec![call.ty()],
            None => vectors.iter().map(|vector| vector.ty()).collect(),
        };
        let moved = |ty: &Ty<'m>| match form {
            "lane" | "dup" | "r" => Some(self.lowering.layout.stored_size(ty.vector()?.0)),
            "" | "x2" | "x3" | "x4" => Some(self.lowering.layout.stored_size(*ty)),
            _ => None,
        };
        let (bytes, is_plain) = (Type::Bytes(types.iter().map(moved).sum::<Option<u64>>()?), stem.ends_with('1'));
        let pointer = call.arguments().find(|argument| argument.ty().kind() == TypeKind::LLVMPointerTypeKind)?;
        let (address, access) = (self.operand_of(call, pointer), Access::PLAIN);
        let inputs: Vec<Operand> = vectors.into_iter().map(|vector| self.operand(vector)).collect();
        self.is_instrumentation = false;
        if !is_load {
            let value = if is_plain { *inputs.first()? } else { self.emit(Op::Any(inputs), bytes) };
            self.effect(Op::Store { address, value, access });
            return Some(None);
        }
        let loaded = self.emit(Op::Load { address, access }, bytes);
        Some(Some(if is_plain { loaded } else { self.emit(Op::Any(vec![loaded]), self.type_of(call)) }))
    }
}
