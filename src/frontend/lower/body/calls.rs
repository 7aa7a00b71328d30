//! Calls.

use super::Builder;
use crate::frontend::llvm::{Slot, Value, ValueKind};
use crate::ir::{Argument, Call, Check, Op, Operand, Terminator, Type};

impl<'m> Builder<'_, 'm> {
    pub(super) fn lower_call(&mut self, call: Value<'m>) -> Option<Operand> {
        let callee = call.callee();
        self.review_call(call);
        if let Some(name) = call.intrinsic() {
            return self.lower_intrinsic(call, name);
        }
        self.is_instrumentation = false;
        if callee.kind() == ValueKind::LLVMInlineAsmValueKind {
            return self.lower_assembly(call);
        }
        let returns_twice = call.has_attribute(None, "returns_twice")
            || callee.is_function() && callee.has_attribute(None, "returns_twice");
        // glibc's `pthread_cleanup_push` is made of this one, so its model decides.
        if returns_twice && callee.name() != b"__sigsetjmp" {
            let name = String::from_utf8_lossy(callee.name());
            return Some(self.unsupported(&format!("`{}`, which returns twice,", name.trim_start_matches('_')), call));
        }
        let layout = self.lowering.layout;
        // A declaration with no prototype has no parameters, and no `...` either.
        let fixed = callee.is_function().then(|| callee.parameters().count() as u32).filter(|count| *count > 0);
        let describe = |(index, argument): (u32, Value<'m>)| Argument {
            value: match fixed.is_some_and(|count| index >= count) {
                true => self.variadic_operand(call, argument),
                false => self.operand_of(call, argument),
            },
            ty: self.type_of(argument),
            must_be_initialized: call.has_attribute(Some(index), "noundef"),
            by_value: call.type_attribute(index, "byval").map(|ty| {
                (layout.size(ty), call.number_attribute(Some(index), "align").unwrap_or(layout.alignment(ty)))
            }),
        };
        let arguments = (0..).zip(call.arguments()).map(describe).collect();
        let result = Some(self.type_of(call)).filter(|ty| *ty != Type::Void).map(|ty| self.new_value(ty));
        let owners = if callee.is_function() { &[call, callee][..] } else { &[call] };
        for (index, argument) in (0..).zip(call.arguments()) {
            self.check_pointer(owners, Slot::Parameter(index), argument);
        }
        let is_direct = !callee.is_instruction();
        let (callee, next) = (self.operand(callee), self.new_block());
        self.end_block(Terminator::Call(Box::new(Call { callee, is_direct, arguments, result, next })));
        self.current = next;
        // clang states the alignment of a result only where it is called.
        let promised = call.number_in(Slot::Result, "align").filter(|_| self.lowering.is_defined(call.callee()));
        if let Some((pointer, bytes)) = result.map(Operand::Value).zip(promised).filter(|_| !self.draft.is_optimized) {
            let alignment = self.integer(Type::Pointer, bytes.into());
            self.effect(Op::Check(Check::Aligned { pointer, alignment }));
        }
        result.map(Operand::Value)
    }
}
