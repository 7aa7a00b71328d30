//! What attributes, flags and metadata promise. Each promise is checked, listed as an assumption, or a gap.

use cranelift_entity::EntityRef;

use super::Builder;
use super::traps::lacks_check;
use crate::frontend::clang::CHECKED_ATTRIBUTE;
use crate::frontend::llvm::{Attribute, Opcode, Slot, TypeKind, Value};
use crate::frontend::lower::reviewed::{FAST_MATH, HARMLESS_BUNDLES, METADATA, RESTRICT, Review};
use crate::frontend::lower::target::has_fused_multiply_add;
use crate::ir::{BlockId, Check, Instruction, Op, Operand, Selection, Type};

const FRESH_RESULT: &str = "a function with the attribute `malloc` returns memory that no other pointer reaches";

fn slots(parameters: usize) -> impl Iterator<Item = Slot> {
    [Slot::Function, Slot::Result].into_iter().chain((0..parameters as u32).map(Slot::Parameter))
}

/// The compiler made the pointer, to pass a structure.
fn is_hidden(owner: Value, slot: Slot) -> bool {
    ["sret", "byval", "byref", "dead_on_return"].iter().any(|name| owner.number_in(slot, name).is_some())
}

impl<'m> Builder<'_, 'm> {
    pub(super) fn review_function(&mut self) {
        let function = self.function;
        for slot in slots(function.parameters().count()) {
            for attribute in function.attributes(slot) {
                // The optimizer derives LLVM's own attributes.
                let is_stated = !self.draft.is_optimized || matches!(attribute, Attribute::Text { .. });
                match attribute.review() {
                    Review::Assumed(_) if !is_stated || is_hidden(function, slot) => {}
                    Review::Assumed(_) if slot == Slot::Result => self.assume(FRESH_RESULT),
                    Review::Assumed(subject) => self.assume(subject),
                    _ => self.refuse_unreviewed(&attribute),
                }
            }
        }
        if self.records.values().any(|record| record.variable.variable_type().is_some_and(|ty| ty.is_restrict())) {
            self.assume(RESTRICT);
        }
        // The checks need each operation apart, but the build's own compiler fuses them where it can.
        let features = function.function_string_attribute("target-features").unwrap_or_default();
        self.draft.body.may_fuse = function.function_string_attribute(CHECKED_ATTRIBUTE).is_some()
            && has_fused_multiply_add(&self.lowering.triple, &String::from_utf8_lossy(features));
        // Whoever calls the entry function keeps its promises.
        if self.id != self.lowering.program.entry {
            for (index, parameter) in (0..).zip(function.parameters()) {
                self.check_pointer(&[function], Slot::Parameter(index), parameter);
            }
        }
    }

    pub(super) fn review_instruction(&mut self, instruction: Value<'m>) {
        let (may_fuse, is_fast) = instruction.fast_math();
        self.draft.body.may_fuse |= may_fuse;
        self.lowering.shared.has_plain_code |= !self.draft.is_optimized && lacks_check(instruction);
        if is_fast {
            self.assume(FAST_MATH);
        }
        if instruction.is(Opcode::LLVMLoad) || instruction.is(Opcode::LLVMStore) {
            let stated = METADATA.into_iter().filter(|(kind, _)| instruction.has_metadata(kind));
            stated.for_each(|(_, subject)| self.assume(subject));
        }
    }

    pub(super) fn review_call(&mut self, call: Value<'m>) {
        let callee = Some(call.callee()).filter(|callee| callee.is_function());
        // A body is reviewed where it starts, and an intrinsic by its name.
        let declaration = callee.filter(|callee| callee.is_declaration() && call.intrinsic().is_none());
        for slot in slots(call.arguments().count()) {
            let attributes = [call].into_iter().chain(declaration).flat_map(|owner| owner.attributes(slot));
            attributes.for_each(|attribute| self.refuse_unreviewed(&attribute));
        }
        for (tag, operands) in call.bundles() {
            match (&*tag, &operands[..]) {
                _ if !call.calls("assume") && HARMLESS_BUNDLES.contains(&&*tag) => {}
                _ if !call.calls("assume") => self.refuse(format!("the operand bundle `{tag}`")),
                ("separate_storage", _) => self.assume(RESTRICT),
                // The optimizer restates attributes so, and the source only these three.
                ("align", &[pointer, alignment, ref offset @ ..]) => {
                    self.check_alignment(call, [pointer, alignment], offset)
                }
                ("dereferenceable", &[pointer, bytes]) if !self.draft.is_optimized => {
                    let (pointer, bytes) = (self.operand_of(call, pointer), self.operand(bytes));
                    self.effect(Op::Check(Check::Points { pointer, bytes, may_be_null: false }));
                }
                ("cold" | "dereferenceable" | "dereferenceable_or_null" | "ignore" | "nonnull" | "noundef", _) => {}
                _ => self.refuse(format!("the assumption `{tag}`")),
            }
        }
    }

    fn check_alignment(&mut self, promise: Value<'m>, [pointer, alignment]: [Value<'m>; 2], offset: &[Value<'m>]) {
        // The promise of a function with no source is its own to keep.
        let is_own_result = pointer.is(Opcode::LLVMCall) && pointer.has_same_location(promise);
        if is_own_result && !self.lowering.is_defined(pointer.callee()) {
            return;
        }
        let (mut pointer, alignment) = (self.operand(pointer), self.operand(alignment));
        if let [offset] = *offset {
            let (indices, step) = (vec![(self.operand(offset), -1)], Selection::Plain);
            pointer =
                self.emit(Op::Address { base: pointer, offset: 0, indices, in_bounds: false, step }, Type::Pointer);
        }
        self.effect(Op::Check(Check::Aligned { pointer, alignment }));
    }

    /// The value is passed or returned in the slot, which each owner may have attributes for.
    pub(super) fn check_pointer(&mut self, owners: &[Value<'m>], slot: Slot, value: Value<'m>) {
        if self.draft.is_optimized
            || value.ty().kind() != TypeKind::LLVMPointerTypeKind
            || owners.iter().any(|owner| is_hidden(*owner, slot))
        {
            return;
        }
        let most = |name| owners.iter().filter_map(|owner| owner.number_in(slot, name)).max();
        let (bytes, unless_null) = (most("dereferenceable"), most("dereferenceable_or_null"));
        let (may_be_null, alignment) = (bytes.or(most("nonnull")).is_none(), most("align").filter(|bytes| *bytes > 1));
        if may_be_null && unless_null.or(alignment).is_none() {
            return;
        }
        let pointer = self.operand(value);
        if !may_be_null || unless_null.is_some() {
            let bytes = self.integer(Type::Pointer, bytes.max(unless_null).unwrap_or(0).into());
            self.effect(Op::Check(Check::Points { pointer, bytes, may_be_null }));
        }
        if let Some(alignment) = alignment {
            let alignment = self.integer(Type::Pointer, alignment.into());
            self.effect(Op::Check(Check::Aligned { pointer, alignment }));
        }
    }

    /// A `_Bool`, or another type that has fewer values than its bytes.
    pub(super) fn check_loaded(&mut self, load: Value<'m>, operand: Operand) {
        // Without optimization clang states no range, and only cuts a `_Bool` down to its bit.
        let is_cut = |user: Value| user.is(Opcode::LLVMTrunc) && user.ty().integer_bits() == Some(1);
        let is_bool = !self.draft.is_optimized && load.ty().integer_bits() == Some(8) && load.users().any(is_cut);
        let stated = load.stated_range().filter(|_| load.has_metadata("noundef") || !self.draft.is_optimized);
        if let Some(values) = stated.or(is_bool.then_some((0, 2))) {
            self.effect(Op::Check(Check::Represents { operand, values: Box::new(values) }));
        }
    }

    fn refuse_unreviewed(&mut self, attribute: &Attribute) {
        if attribute.review() == Review::Unsupported {
            self.refuse(format!("the attribute `{}`", attribute.name()));
        }
    }

    fn refuse(&mut self, construct: String) {
        self.effect(Op::Unsupported(construct));
    }

    /// Once for each function, where it starts.
    pub(super) fn assume(&mut self, subject: &'static str) {
        let (entry, loc) = (&mut self.draft.body.blocks[BlockId::new(0)], self.lowering.program.functions[self.id].loc);
        let mut listed = entry.instructions.iter().map_while(|one| match one.op {
            Op::Check(Check::Assumed(subject)) => Some(subject),
            _ => None,
        });
        if !listed.any(|own| own == subject) {
            entry.instructions.insert(0, Instruction { result: None, op: Op::Check(Check::Assumed(subject)), loc });
        }
    }
}
