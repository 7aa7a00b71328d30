//! All attributes, flags, metadata and operand bundles of a function or an instruction.

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::{LLVMAttributeFunctionIndex, LLVMAttributeReturnIndex, LLVMFastMathAllowContract};

use super::{Value, bytes};

/// What an attribute is attached to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Slot {
    Function,
    Result,
    Parameter(u32),
}

pub enum Attribute<'m> {
    /// One of LLVM's own, by the number that `attribute_kind` gives.
    Builtin(u32),
    Text {
        name: &'m [u8],
        value: &'m [u8],
    },
}

/// 0 for a name that LLVM does not know.
pub fn attribute_kind(name: &str) -> u32 {
    // SAFETY: the name has that length.
    unsafe { LLVMGetEnumAttributeKindForName(name.as_ptr().cast(), name.len()) }
}

impl Slot {
    pub(super) fn index(self) -> u32 {
        match self {
            Self::Function => LLVMAttributeFunctionIndex,
            Self::Result => LLVMAttributeReturnIndex,
            Self::Parameter(index) => index + 1,
        }
    }
}

// SAFETY, for each block in this file: the handles are live, and of the kind that the method names.
impl<'m> Value<'m> {
    /// Of a function or a call.
    pub fn attributes(self, slot: Slot) -> impl Iterator<Item = Attribute<'m>> {
        let (count, get): (_, unsafe extern "C" fn(_, _, _)) = match self.is_instruction() {
            true => (unsafe { LLVMGetCallSiteAttributeCount(self.0, slot.index()) }, LLVMGetCallSiteAttributes),
            false => (unsafe { LLVMGetAttributeCountAtIndex(self.0, slot.index()) }, LLVMGetAttributesAtIndex),
        };
        let mut all = vec![std::ptr::null_mut(); count as usize];
        unsafe { get(self.0, slot.index(), all.as_mut_ptr()) };
        all.into_iter().map(|attribute| unsafe {
            if LLVMIsStringAttribute(attribute) == 0 {
                return Attribute::Builtin(LLVMGetEnumAttributeKind(attribute));
            }
            let (mut name, mut value) = (0, 0);
            Attribute::Text {
                name: bytes(LLVMGetStringAttributeKind(attribute, &mut name), name as usize),
                value: bytes(LLVMGetStringAttributeValue(attribute, &mut value), value as usize),
            }
        })
    }

    /// Whether an instruction may be fused with another, and whether it has any other flag of fast math.
    pub fn fast_math(self) -> (bool, bool) {
        let flags = unsafe { if LLVMCanValueUseFastMathFlags(self.0) != 0 { LLVMGetFastMathFlags(self.0) } else { 0 } };
        (flags & LLVMFastMathAllowContract != 0, flags & !LLVMFastMathAllowContract != 0)
    }

    /// The tag and the operands of each bundle of a call.
    pub fn bundles(self) -> Vec<(String, Vec<Self>)> {
        let describe = |index| unsafe {
            let (bundle, mut length) = (LLVMGetOperandBundleAtIndex(self.0, index), 0);
            let tag = String::from_utf8_lossy(bytes(LLVMGetOperandBundleTag(bundle, &mut length), length)).into_owned();
            let operand = |index| Self::present(LLVMGetOperandBundleArgAtIndex(bundle, index));
            let operands = (0..LLVMGetNumOperandBundleArgs(bundle)).map(operand).collect();
            LLVMDisposeOperandBundle(bundle);
            (tag, operands)
        };
        (0..unsafe { LLVMGetNumOperandBundles(self.0) }).map(describe).collect()
    }
}

#[cfg(test)]
pub fn last_attribute_kind() -> u32 {
    // SAFETY: it has no precondition.
    unsafe { LLVMGetLastEnumAttributeKind() }
}
