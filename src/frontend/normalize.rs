//! Rewrites what LLVM's verifier or the linking by symbols cannot take, into IR that means the same.

use std::ffi::CString;
use std::ptr;

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::{LLVMModuleRef, LLVMValueRef};
use inkwell::llvm_sys::{LLVMCallConv, LLVMLinkage, LLVMTypeKind};
use inkwell::module::Module;
use inkwell::values::AsValueRef;

use super::llvm::attribute_kind;

/// clang passes the frame of an x86 interrupt handler by value, also where its type is incomplete.
pub fn size_interrupt_frames(module: &Module) -> bool {
    let (kind, mut has_changed) = (attribute_kind("byval"), false);
    let handlers =
        module.get_functions().filter(|one| one.get_call_conventions() == LLVMCallConv::LLVMX86INTRCallConv as u32);
    for handler in handlers.map(|handler| handler.as_value_ref()) {
        // SAFETY: the function is live, and `byval` has a type.
        unsafe {
            let (frame, context) =
                (LLVMGetEnumAttributeAtIndex(handler, 1, kind), LLVMGetModuleContext(module.as_mut_ptr()));
            if !frame.is_null() && LLVMTypeIsSized(LLVMGetTypeAttributeValue(frame)) == 0 {
                // The processor pushes at least the program counter, its segment and the flags.
                let words = LLVMArrayType2(LLVMPointerTypeInContext(context, 0), 3);
                LLVMAddAttributeAtIndex(handler, 1, LLVMCreateTypeAttribute(context, kind, words));
                has_changed = true;
            }
        }
    }
    has_changed
}

/// Does the loader's work for each `ifunc` of a verified module: its resolver runs before all constructors, and a
/// function of its name calls what that has chosen.
pub fn resolve_indirect_functions(module: &Module) -> bool {
    let (module, mut has_changed) = (module.as_mut_ptr(), false);
    // SAFETY: the module is verified, and each symbol's successor is taken before the symbol is erased.
    unsafe {
        let mut next = LLVMGetFirstGlobalIFunc(module);
        while !next.is_null() {
            let symbol = next;
            next = LLVMGetNextGlobalIFunc(symbol);
            let (ty, resolver) = (LLVMGlobalGetValueType(symbol), LLVMGetGlobalIFuncResolver(symbol));
            // Variable arguments cannot be passed on, so a call of such a symbol stays a gap.
            if LLVMGetTypeKind(ty) == LLVMTypeKind::LLVMFunctionTypeKind
                && LLVMIsFunctionVarArg(ty) == 0
                && !LLVMIsAFunction(resolver).is_null()
            {
                replace(module, symbol, resolver);
                has_changed = true;
            }
        }
    }
    has_changed
}

/// # Safety
/// `symbol` is an `ifunc` of the module with a function's type, and `resolver` is a function.
unsafe fn replace(module: LLVMModuleRef, symbol: LLVMValueRef, resolver: LLVMValueRef) {
    // SAFETY: as the caller promises. All that is built here belongs to the module.
    unsafe {
        let (context, mut length) = (LLVMGetModuleContext(module), 0);
        let name = std::slice::from_raw_parts(LLVMGetValueName2(symbol, &mut length).cast::<u8>(), length).to_vec();
        let named = |suffix: &str| CString::new([&name, suffix.as_bytes()].concat()).unwrap_or_default();
        let (builder, pointer) = (LLVMCreateBuilderInContext(context), LLVMTypeOf(resolver));
        let variable = |suffix, initializer| {
            let variable = LLVMAddGlobal(module, pointer, named(suffix).as_ptr());
            LLVMSetLinkage(variable, LLVMLinkage::LLVMInternalLinkage);
            LLVMSetInitializer(variable, initializer);
            variable
        };
        let begin = |name: CString, ty, linkage| {
            let function = LLVMAddFunction(module, name.as_ptr(), ty);
            LLVMSetLinkage(function, linkage);
            LLVMPositionBuilderAtEnd(builder, LLVMAppendBasicBlockInContext(context, function, c"".as_ptr()));
            function
        };
        let call = |ty, callee, mut arguments: Vec<LLVMValueRef>| {
            LLVMBuildCall2(builder, ty, callee, arguments.as_mut_ptr(), arguments.len() as u32, c"".as_ptr())
        };
        let parameters = |function| (0..LLVMCountParams(function)).map(move |index| LLVMGetParam(function, index));
        let chosen = variable(".chosen", LLVMConstNull(pointer));

        let nothing = LLVMFunctionType(LLVMVoidTypeInContext(context), ptr::null_mut(), 0, 0);
        let loader = begin(named(".load"), nothing, LLVMLinkage::LLVMInternalLinkage);
        // Some loaders pass the processor's features.
        let features =
            parameters(resolver).map(|one| LLVMBuildFreeze(builder, LLVMGetUndef(LLVMTypeOf(one)), c"".as_ptr()));
        let choice = call(LLVMGlobalGetValueType(resolver), resolver, features.collect());
        LLVMBuildStore(builder, choice, chosen);
        LLVMBuildRetVoid(builder);
        LLVMSetSection(variable(".entry", loader), c".preinit_array".as_ptr());

        let ty = LLVMGlobalGetValueType(symbol);
        let stub = begin(CString::default(), ty, LLVMGetLinkage(symbol));
        let result = call(ty, LLVMBuildLoad2(builder, pointer, chosen, c"".as_ptr()), parameters(stub).collect());
        match LLVMGetTypeKind(LLVMGetReturnType(ty)) {
            LLVMTypeKind::LLVMVoidTypeKind => LLVMBuildRetVoid(builder),
            _ => LLVMBuildRet(builder, result),
        };
        LLVMDisposeBuilder(builder);
        LLVMReplaceAllUsesWith(symbol, stub);
        LLVMEraseGlobalIFunc(symbol);
        LLVMSetValueName2(stub, name.as_ptr().cast(), name.len());
    }
}
