//! A read-only view of a verified LLVM module, for what inkwell does not reach.
//!
//! Every handle borrows its module, which nothing changes meanwhile. As in LLVM's C API, a method that names a kind of
//! value, type or node must be given that kind: the lowering matches on the kind first.

mod attributes;
mod metadata;
mod types;
mod value;

use std::ffi::c_char;
use std::iter::successors;

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::LLVMValueRef;
pub use inkwell::llvm_sys::{
    LLVMAtomicOrdering as AtomicOrdering, LLVMAtomicRMWBinOp as AtomicOp, LLVMIntPredicate as IntPredicate,
    LLVMLinkage as Linkage, LLVMOpcode as Opcode, LLVMTypeKind as TypeKind, LLVMValueKind as ValueKind,
};
use inkwell::module::Module;

#[cfg(test)]
pub use self::attributes::last_attribute_kind;
pub use self::attributes::{Attribute, Slot, attribute_kind};
pub use self::metadata::{Node, VariableRecord, debug_types, module_flags, retained_types};
pub use self::types::{Layout, Ty};
pub use self::value::{Block, Value};

/// A non-null pointer into the module `'m`.
macro_rules! handle {
    ($(#[$doc:meta])* $name:ident($raw:ty)) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        pub struct $name<'m>(pub(super) $raw, std::marker::PhantomData<&'m ()>);

        impl $name<'_> {
            pub(super) fn new(raw: $raw) -> Option<Self> {
                (!raw.is_null()).then_some(Self(raw, std::marker::PhantomData))
            }

            #[allow(dead_code, reason = "not every kind of handle needs it")]
            pub(super) fn present(raw: $raw) -> Self {
                Self::new(raw).expect("a verified module has this part")
            }
        }
    };
}
use handle;

/// # Safety
/// `start` is null, or has `length` bytes that live for `'m`.
unsafe fn bytes<'m>(start: *const c_char, length: usize) -> &'m [u8] {
    // SAFETY: as the caller promises.
    if start.is_null() { &[] } else { unsafe { std::slice::from_raw_parts(start.cast(), length) } }
}

fn chain<'m>(
    first: LLVMValueRef,
    next: unsafe extern "C" fn(LLVMValueRef) -> LLVMValueRef,
) -> impl Iterator<Item = Value<'m>> {
    // SAFETY: `next` steps through the list that `first` starts.
    successors(Value::new(first), move |value| Value::new(unsafe { next(value.0) }))
}

pub fn functions<'m>(module: &'m Module) -> impl Iterator<Item = Value<'m>> {
    // SAFETY: the module is live.
    chain(unsafe { LLVMGetFirstFunction(module.as_mut_ptr()) }, LLVMGetNextFunction)
}

pub fn globals<'m>(module: &'m Module) -> impl Iterator<Item = Value<'m>> {
    // SAFETY: the module is live.
    chain(unsafe { LLVMGetFirstGlobal(module.as_mut_ptr()) }, LLVMGetNextGlobal)
}

/// The functions, variables and aliases, without LLVM's own.
pub fn symbols<'m>(module: &'m Module) -> impl Iterator<Item = Value<'m>> {
    // SAFETY: the module is live.
    let (alias, ifunc) =
        unsafe { (LLVMGetFirstGlobalAlias(module.as_mut_ptr()), LLVMGetFirstGlobalIFunc(module.as_mut_ptr())) };
    let aliases = chain(alias, LLVMGetNextGlobalAlias).chain(chain(ifunc, LLVMGetNextGlobalIFunc));
    functions(module).chain(globals(module)).chain(aliases).filter(|symbol| !symbol.name().starts_with(b"llvm."))
}
