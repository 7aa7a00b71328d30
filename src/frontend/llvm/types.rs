//! Types, and how the target lays them out.

use std::ffi::CStr;

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::LLVMTypeRef;
use inkwell::llvm_sys::target::*;
use inkwell::module::Module;

use super::{TypeKind, Value, handle};

handle!(Ty(LLVMTypeRef));
handle!(Layout(LLVMTargetDataRef));

// SAFETY, for each block in this file: the handles are live, and of the kind that the method names.
impl<'m> Ty<'m> {
    pub fn kind(self) -> TypeKind {
        unsafe { LLVMGetTypeKind(self.0) }
    }

    pub fn is_sized(self) -> bool {
        self.kind() != TypeKind::LLVMScalableVectorTypeKind && unsafe { LLVMTypeIsSized(self.0) != 0 }
    }

    pub fn is_aggregate(self) -> bool {
        matches!(self.kind(), TypeKind::LLVMStructTypeKind | TypeKind::LLVMArrayTypeKind)
    }

    pub fn integer_bits(self) -> Option<u32> {
        (self.kind() == TypeKind::LLVMIntegerTypeKind).then(|| unsafe { LLVMGetIntTypeWidth(self.0) })
    }

    /// The type and number of an array's elements.
    pub fn array(self) -> Option<(Self, u64)> {
        (self.kind() == TypeKind::LLVMArrayTypeKind)
            .then(|| unsafe { (Self::present(LLVMGetElementType(self.0)), LLVMGetArrayLength2(self.0)) })
    }

    /// The type and number of a vector's lanes.
    pub fn vector(self) -> Option<(Self, u64)> {
        (self.kind() == TypeKind::LLVMVectorTypeKind)
            .then(|| unsafe { (Self::present(LLVMGetElementType(self.0)), LLVMGetVectorSize(self.0).into()) })
    }

    /// `None` unless it is a structure.
    pub fn field_count(self) -> Option<u32> {
        (self.kind() == TypeKind::LLVMStructTypeKind).then(|| unsafe { LLVMCountStructElementTypes(self.0) })
    }

    pub fn field(self, index: u32) -> Self {
        Self::present(unsafe { LLVMStructGetTypeAtIndex(self.0, index) })
    }

    fn name(self) -> &'m [u8] {
        let name = self.field_count().map_or(std::ptr::null(), |_| unsafe { LLVMGetStructName(self.0) });
        if name.is_null() { &[] } else { unsafe { CStr::from_ptr(name) }.to_bytes() }
    }

    /// It is a structure of the source, and not one that only serves to pass a value in registers.
    pub fn is_named(self) -> bool {
        !self.name().is_empty()
    }

    pub fn is_union(self) -> bool {
        self.name().starts_with(b"union.")
    }

    /// Of a pointer.
    pub fn address_space(self) -> u32 {
        unsafe { LLVMGetPointerAddressSpace(self.0) }
    }

    pub fn function_result(self) -> Self {
        Self::present(unsafe { LLVMGetReturnType(self.0) })
    }

    pub fn function_parameters(self) -> Vec<Self> {
        let mut parameters = vec![std::ptr::null_mut(); unsafe { LLVMCountParamTypes(self.0) } as usize];
        unsafe { LLVMGetParamTypes(self.0, parameters.as_mut_ptr()) };
        parameters.into_iter().map(Self::present).collect()
    }

    pub fn is_variadic_function(self) -> bool {
        unsafe { LLVMIsFunctionVarArg(self.0) != 0 }
    }

    pub fn float_constant(self, value: f64) -> Value<'m> {
        Value::present(unsafe { LLVMConstReal(self.0, value) })
    }
}

impl<'m> Layout<'m> {
    pub fn of(module: &'m Module) -> Self {
        Self::present(unsafe { LLVMGetModuleDataLayout(module.as_mut_ptr()) })
    }

    pub fn is_big_endian(self) -> bool {
        unsafe { LLVMByteOrder(self.0) == LLVMByteOrdering::LLVMBigEndian }
    }

    pub fn pointer_bytes(self) -> u32 {
        unsafe { LLVMPointerSize(self.0) }
    }

    /// With the padding that an array has between elements. 0 for a type with no size.
    pub fn size(self, ty: Ty) -> u64 {
        if ty.is_sized() { unsafe { LLVMABISizeOfType(self.0, ty.0) } } else { 0 }
    }

    /// What a store writes.
    pub fn stored_size(self, ty: Ty) -> u64 {
        if ty.is_sized() { unsafe { LLVMStoreSizeOfType(self.0, ty.0) } } else { 0 }
    }

    pub fn alignment(self, ty: Ty) -> u64 {
        if ty.is_sized() { unsafe { LLVMABIAlignmentOfType(self.0, ty.0) }.into() } else { 1 }
    }

    pub fn field_offset(self, structure: Ty, index: u32) -> u64 {
        unsafe { LLVMOffsetOfElement(self.0, structure.0, index) }
    }
}
