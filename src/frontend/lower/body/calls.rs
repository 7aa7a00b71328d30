//! Calls.

use super::Builder;
use crate::frontend::llvm::{Value, ValueKind};
use crate::ir::{Argument, Call, Operand, Terminator, Type};

impl<'m> Builder<'_, 'm> {
    pub(super) fn lower_call(&mut self, call: Value<'m>) -> Option<Operand> {
        let callee = call.callee();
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
        let describe = |(index, argument): (u32, Value<'m>)| Argument {
            value: self.operand_of(call, argument),
            ty: self.type_of(argument),
            must_be_initialized: call.has_attribute(Some(index), "noundef"),
            by_value: call.type_attribute(index, "byval").map(|ty| {
                (layout.size(ty), call.number_attribute(Some(index), "align").unwrap_or(layout.alignment(ty)))
            }),
        };
        let arguments = (0..).zip(call.arguments()).map(describe).collect();
        let result = Some(self.type_of(call)).filter(|ty| *ty != Type::Void).map(|ty| self.new_value(ty));
        let is_direct = !callee.is_instruction();
        let (callee, next) = (self.operand(callee), self.new_block());
        self.end_block(Terminator::Call(Box::new(Call { callee, is_direct, arguments, result, next })));
        self.current = next;
        result.map(Operand::Value)
    }
}
