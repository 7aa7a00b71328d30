//! Values: constants, globals, functions and instructions.

use std::ffi::{CStr, c_char};
use std::iter::successors;

use inkwell::llvm_sys::comdat::LLVMGetComdat;
use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::{LLVMAttributeRef, LLVMBasicBlockRef, LLVMValueRef};
use inkwell::llvm_sys::{LLVMAttributeFunctionIndex, LLVMLinkage};

use super::{
    AtomicOp, AtomicOrdering, IntPredicate, Opcode, Slot, Ty, ValueKind, attribute_kind, bytes, chain, handle,
};

handle!(Value(LLVMValueRef));
handle!(Block(LLVMBasicBlockRef));

#[allow(clashing_extern_declarations, reason = "llvm-sys takes the size by value")]
unsafe extern "C" {
    fn LLVMGetRawDataValues(constant: LLVMValueRef, size: *mut usize) -> *const c_char;
}

// SAFETY, for each block in this file: the handles are live, and of the kind that the method names.
impl<'m> Value<'m> {
    pub fn kind(self) -> ValueKind {
        unsafe { LLVMGetValueKind(self.0) }
    }

    pub fn ty(self) -> Ty<'m> {
        Ty::present(unsafe { LLVMTypeOf(self.0) })
    }

    pub fn name(self) -> &'m [u8] {
        let mut length = 0;
        unsafe { bytes(LLVMGetValueName2(self.0, &mut length), length) }
    }

    pub fn printed(self) -> String {
        unsafe {
            let text = LLVMPrintValueToString(self.0);
            let owned = CStr::from_ptr(text).to_string_lossy().into_owned();
            LLVMDisposeMessage(text);
            owned
        }
    }

    pub fn is_instruction(self) -> bool {
        self.kind() == ValueKind::LLVMInstructionValueKind
    }

    /// Of an instruction or a constant expression.
    pub fn opcode(self) -> Option<Opcode> {
        match self.kind() {
            ValueKind::LLVMInstructionValueKind => Some(unsafe { LLVMGetInstructionOpcode(self.0) }),
            ValueKind::LLVMConstantExprValueKind => Some(unsafe { LLVMGetConstOpcode(self.0) }),
            _ => None,
        }
    }

    pub fn is(self, opcode: Opcode) -> bool {
        self.opcode() == Some(opcode)
    }

    pub fn operand_count(self) -> u32 {
        unsafe { LLVMGetNumOperands(self.0) as u32 }
    }

    pub fn operand(self, index: u32) -> Self {
        assert!(index < self.operand_count(), "a verified instruction has its operands");
        Self::present(unsafe { LLVMGetOperand(self.0, index) })
    }

    pub fn operands(self) -> impl Iterator<Item = Self> {
        (0..self.operand_count()).map(move |index| self.operand(index))
    }

    /// One for each use.
    pub fn users(self) -> impl Iterator<Item = Self> {
        let present = |one: inkwell::llvm_sys::prelude::LLVMUseRef| (!one.is_null()).then_some(one);
        successors(present(unsafe { LLVMGetFirstUse(self.0) }), move |one| present(unsafe { LLVMGetNextUse(*one) }))
            .map(|one| Self::present(unsafe { LLVMGetUser(one) }))
    }

    /// Looks through the casts between pointer types that older IR has.
    pub fn uncast(self) -> Self {
        let is_pointer_cast = self.is(Opcode::LLVMBitCast) && self.operand(0).ty() == self.ty();
        if is_pointer_cast { self.operand(0).uncast() } else { self }
    }
}

/// Constants.
impl<'m> Value<'m> {
    /// Zero-extended. `None` unless it is an integer constant of up to 128 bits.
    pub fn integer(self) -> Option<u128> {
        let bits = self.ty().integer_bits().filter(|_| self.kind() == ValueKind::LLVMConstantIntValueKind)?;
        match bits {
            ..=64 => Some(unsafe { LLVMConstIntGetZExtValue(self.0) }.into()),
            65..=128 => {
                Some((self.printed().rsplit(' ').next()?.parse::<i128>().ok()? as u128) << (128 - bits) >> (128 - bits))
            }
            _ => None,
        }
    }

    pub fn signed_integer(self) -> Option<i128> {
        let unused = 128 - self.ty().integer_bits().filter(|bits| *bits <= 128)?;
        Some((self.integer()? << unused) as i128 >> unused)
    }

    /// The bit pattern of a floating-point constant of that many bits.
    pub fn float_pattern(self, bits: u32) -> Option<u128> {
        let integer = unsafe { LLVMIntTypeInContext(LLVMGetTypeContext(self.ty().0), bits) };
        Self::present(unsafe { LLVMConstBitCast(self.0, integer) }).integer()
    }

    pub fn is_zero_constant(self) -> bool {
        unsafe { LLVMIsNull(self.0) != 0 }
    }

    pub fn aggregate_element(self, index: u64) -> Option<Self> {
        Self::new(unsafe { LLVMGetAggregateElement(self.0, index.try_into().ok()?) })
    }

    /// The elements of a data array, in this machine's byte order.
    pub fn raw_data(self) -> &'m [u8] {
        let mut length = 0;
        unsafe { bytes(LLVMGetRawDataValues(self.0, &mut length), length) }
    }

    pub fn addressed_block(self) -> Block<'m> {
        Block::present(unsafe { LLVMGetBlockAddressBasicBlock(self.0) })
    }

    /// The template and the constraints of inline assembly.
    pub fn assembly(self) -> (&'m [u8], &'m [u8]) {
        let (mut template, mut constraints) = (0, 0);
        unsafe {
            (
                bytes(LLVMGetInlineAsmAsmString(self.0, &mut template), template),
                bytes(LLVMGetInlineAsmConstraintString(self.0, &mut constraints), constraints),
            )
        }
    }
}

/// Globals and functions.
impl<'m> Value<'m> {
    pub fn global_type(self) -> Ty<'m> {
        Ty::present(unsafe { LLVMGlobalGetValueType(self.0) })
    }

    pub fn is_declaration(self) -> bool {
        unsafe { LLVMIsDeclaration(self.0) != 0 }
    }

    pub fn linkage(self) -> LLVMLinkage {
        unsafe { LLVMGetLinkage(self.0) }
    }

    pub fn has_comdat(self) -> bool {
        self.kind() != ValueKind::LLVMGlobalAliasValueKind && !unsafe { LLVMGetComdat(self.0) }.is_null()
    }

    pub fn is_weak_declaration(self) -> bool {
        self.linkage() == LLVMLinkage::LLVMExternalWeakLinkage
    }

    pub fn is_file_local(self) -> bool {
        matches!(self.linkage(), LLVMLinkage::LLVMInternalLinkage | LLVMLinkage::LLVMPrivateLinkage)
    }

    pub fn initializer(self) -> Option<Self> {
        Self::new(unsafe { LLVMGetInitializer(self.0) }).filter(|_| unsafe { LLVMIsExternallyInitialized(self.0) == 0 })
    }

    pub fn is_constant_global(self) -> bool {
        unsafe { LLVMIsGlobalConstant(self.0) != 0 }
    }

    pub fn section(self) -> &'m [u8] {
        let name = unsafe { LLVMGetSection(self.0) };
        if name.is_null() { &[] } else { unsafe { CStr::from_ptr(name) }.to_bytes() }
    }

    pub fn is_thread_local(self) -> bool {
        unsafe { LLVMIsThreadLocal(self.0) != 0 }
    }

    pub fn aliasee(self) -> Self {
        Self::present(unsafe { LLVMAliasGetAliasee(self.0) })
    }

    /// Of a global, an alloca or an access. 0 for a global that has none.
    pub fn alignment(self) -> u64 {
        unsafe { LLVMGetAlignment(self.0) }.into()
    }

    pub fn calling_convention(self) -> u32 {
        unsafe { LLVMGetFunctionCallConv(self.0) }
    }

    pub fn parameters(self) -> impl Iterator<Item = Self> {
        chain(unsafe { LLVMGetFirstParam(self.0) }, LLVMGetNextParam)
    }

    pub fn blocks(self) -> impl Iterator<Item = Block<'m>> {
        let first = Block::new(unsafe { LLVMGetFirstBasicBlock(self.0) });
        successors(first, |block| Block::new(unsafe { LLVMGetNextBasicBlock(block.0) }))
    }

    /// Of a function or a call: its own with `None`, or else that of a parameter.
    fn attribute(self, parameter: Option<u32>, name: &str) -> Option<LLVMAttributeRef> {
        self.attribute_in(parameter.map_or(Slot::Function, Slot::Parameter), name)
    }

    /// 0 for an attribute that has no number.
    pub fn number_in(self, slot: Slot, name: &str) -> Option<u64> {
        let number = |one| unsafe { if LLVMIsEnumAttribute(one) != 0 { LLVMGetEnumAttributeValue(one) } else { 0 } };
        self.attribute_in(slot, name).map(number)
    }

    fn attribute_in(self, slot: Slot, name: &str) -> Option<LLVMAttributeRef> {
        let (index, kind) = (slot.index(), attribute_kind(name));
        let attribute = match self.is_instruction() {
            true => unsafe { LLVMGetCallSiteEnumAttribute(self.0, index, kind) },
            false => unsafe { LLVMGetEnumAttributeAtIndex(self.0, index, kind) },
        };
        (!attribute.is_null()).then_some(attribute)
    }

    pub fn has_attribute(self, parameter: Option<u32>, name: &str) -> bool {
        self.attribute(parameter, name).is_some()
    }

    pub fn number_attribute(self, parameter: Option<u32>, name: &str) -> Option<u64> {
        self.attribute(parameter, name).map(|attribute| unsafe { LLVMGetEnumAttributeValue(attribute) })
    }

    pub fn type_attribute(self, parameter: u32, name: &str) -> Option<Ty<'m>> {
        Ty::new(unsafe { LLVMGetTypeAttributeValue(self.attribute(Some(parameter), name)?) })
    }

    pub fn function_string_attribute(self, name: &str) -> Option<&'m [u8]> {
        let (key, mut length) = (name.as_ptr().cast(), 0);
        let attribute =
            unsafe { LLVMGetStringAttributeAtIndex(self.0, LLVMAttributeFunctionIndex, key, name.len() as u32) };
        (!attribute.is_null())
            .then(|| unsafe { bytes(LLVMGetStringAttributeValue(attribute, &mut length), length as usize) })
    }
}

/// Instructions.
impl<'m> Value<'m> {
    pub fn block(self) -> Block<'m> {
        Block::present(unsafe { LLVMGetInstructionParent(self.0) })
    }

    pub fn previous(self) -> Option<Self> {
        Self::new(unsafe { LLVMGetPreviousInstruction(self.0) })
    }

    /// The rest of its block.
    pub fn following(self) -> impl Iterator<Item = Self> {
        chain(self.0, LLVMGetNextInstruction).skip(1)
    }

    pub fn has_no_signed_wrap(self) -> bool {
        self.is_instruction() && unsafe { LLVMGetNSW(self.0) != 0 }
    }

    /// Of an `or` whose sides have no bit in common.
    pub fn is_disjoint(self) -> bool {
        self.is_instruction() && unsafe { LLVMGetIsDisjoint(self.0) != 0 }
    }

    pub fn int_predicate(self) -> IntPredicate {
        unsafe { LLVMGetICmpPredicate(self.0) }
    }

    /// Its bits say whether it holds if equal, greater, less and unordered.
    pub fn float_predicate(self) -> u32 {
        unsafe { LLVMGetFCmpPredicate(self.0) as u32 }
    }

    pub fn allocated_type(self) -> Ty<'m> {
        Ty::present(unsafe { LLVMGetAllocatedType(self.0) })
    }

    pub fn indexed_type(self) -> Ty<'m> {
        Ty::present(unsafe { LLVMGetGEPSourceElementType(self.0) })
    }

    pub fn is_in_bounds(self) -> bool {
        unsafe { LLVMIsInBounds(self.0) != 0 }
    }

    /// Of `extractvalue` or `insertvalue`.
    pub fn member_indices(self) -> &'m [u32] {
        unsafe { std::slice::from_raw_parts(LLVMGetIndices(self.0), LLVMGetNumIndices(self.0) as usize) }
    }

    /// `None` for a lane that is poison.
    pub fn shuffled_lane(self, lane: u64) -> Option<u64> {
        unsafe { LLVMGetMaskValue(self.0, lane as u32) }.try_into().ok()
    }

    pub fn is_volatile(self) -> bool {
        unsafe { LLVMGetVolatile(self.0) != 0 }
    }

    pub fn ordering(self) -> AtomicOrdering {
        match self.is(Opcode::LLVMAtomicCmpXchg) {
            true => unsafe { LLVMGetCmpXchgSuccessOrdering(self.0) },
            false => unsafe { LLVMGetOrdering(self.0) },
        }
    }

    pub fn acquires_on_failure(self) -> bool {
        unsafe { LLVMGetCmpXchgFailureOrdering(self.0) != AtomicOrdering::LLVMAtomicOrderingMonotonic }
    }

    pub fn is_weak_exchange(self) -> bool {
        unsafe { LLVMGetWeak(self.0) != 0 }
    }

    pub fn atomic_op(self) -> AtomicOp {
        unsafe { LLVMGetAtomicRMWBinOp(self.0) }
    }

    pub fn incoming(self) -> impl Iterator<Item = (Block<'m>, Self)> {
        (0..unsafe { LLVMCountIncoming(self.0) }).map(move |index| unsafe {
            (Block::present(LLVMGetIncomingBlock(self.0, index)), Self::present(LLVMGetIncomingValue(self.0, index)))
        })
    }

    pub fn successors(self) -> impl Iterator<Item = Block<'m>> {
        (0..unsafe { LLVMGetNumSuccessors(self.0) }).map(move |index| self.successor(index))
    }

    pub fn successor(self, index: u32) -> Block<'m> {
        Block::present(unsafe { LLVMGetSuccessor(self.0, index) })
    }

    /// `None` unless it is a conditional branch.
    pub fn condition(self) -> Option<Self> {
        (self.is(Opcode::LLVMBr) && unsafe { LLVMIsConditional(self.0) != 0 })
            .then(|| Self::present(unsafe { LLVMGetCondition(self.0) }))
    }

    pub fn switch_cases(self) -> impl Iterator<Item = (Self, Block<'m>)> {
        let value = move |index| Self::present(unsafe { LLVMGetSwitchCaseValue(self.0, index) });
        (0..).zip(self.successors()).skip(1).map(move |(index, target)| (value(index), target))
    }

    pub fn callee(self) -> Self {
        Self::present(unsafe { LLVMGetCalledValue(self.0) }).uncast()
    }

    pub fn arguments(self) -> impl Iterator<Item = Self> {
        self.operands().take(unsafe { LLVMGetNumArgOperands(self.0) } as usize)
    }

    /// The name after `llvm.`, if it is a call of an intrinsic.
    pub fn intrinsic(self) -> Option<&'m str> {
        let callee = self.is(Opcode::LLVMCall).then(|| self.callee())?;
        str::from_utf8(callee.name().strip_prefix(b"llvm.")?).ok().filter(|_| callee.is_function())
    }

    /// Of a function whose name starts with `llvm.`.
    pub fn is_known_intrinsic(self) -> bool {
        unsafe { LLVMGetIntrinsicID(self.0) != 0 }
    }

    pub fn is_function(self) -> bool {
        self.kind() == ValueKind::LLVMFunctionValueKind
    }

    /// Whether it calls the intrinsic, for any types.
    pub fn calls(self, intrinsic: &str) -> bool {
        let rest = self.intrinsic().and_then(|name| name.strip_prefix(intrinsic));
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    }
}

impl<'m> Block<'m> {
    pub fn instructions(self) -> impl Iterator<Item = Value<'m>> {
        chain(unsafe { LLVMGetFirstInstruction(self.0) }, LLVMGetNextInstruction)
    }

    /// The jumps to it, and the constants that take its address.
    pub fn users(self) -> impl Iterator<Item = Value<'m>> {
        Value::present(unsafe { LLVMBasicBlockAsValue(self.0) }).users()
    }

    pub fn phis(self) -> impl Iterator<Item = Value<'m>> {
        self.instructions().take_while(|instruction| instruction.is(Opcode::LLVMPHI))
    }

    pub fn terminator(self) -> Value<'m> {
        Value::present(unsafe { LLVMGetBasicBlockTerminator(self.0) })
    }
}
