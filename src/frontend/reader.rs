//! Parses and links LLVM modules, with LLVM's complaints as errors.

use std::cell::RefCell;
use std::ffi::{CStr, c_char, c_void};
use std::ptr;

use anyhow::{Result, bail};
use inkwell::context::Context;
use inkwell::llvm_sys::LLVMDiagnosticSeverity;
use inkwell::llvm_sys::core::{
    LLVMContextSetDiagnosticHandler, LLVMCreateMemoryBufferWithMemoryRangeCopy, LLVMDisposeMemoryBuffer,
    LLVMDisposeMessage, LLVMGetDiagInfoDescription, LLVMGetDiagInfoSeverity,
};
use inkwell::llvm_sys::ir_reader::LLVMParseIRInContext2;
use inkwell::llvm_sys::linker::LLVMLinkModules2;
use inkwell::llvm_sys::prelude::LLVMDiagnosticInfoRef;
use inkwell::module::Module;

/// What LLVM's messages call the input. Without a name they leave out the line too.
pub const NAME: &CStr = c"<stdin>";

thread_local! {
    /// A context stays on the thread that made it, and so do its errors.
    static ERRORS: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

pub struct Reader {
    context: Context,
}

impl Reader {
    pub fn new() -> Self {
        let context = Context::create();
        // SAFETY: the context is live, and the handler takes no data. Without one, an error exits the process.
        unsafe { LLVMContextSetDiagnosticHandler(context.raw(), Some(on_diagnostic), ptr::null_mut()) };
        Self { context }
    }

    /// Takes bitcode or text. Corrupt input can crash LLVM: see `screen`.
    pub fn parse(&self, bytes: &[u8]) -> Result<Module<'_>> {
        let (mut module, mut message) = (ptr::null_mut(), ptr::null_mut());
        // SAFETY: LLVM copies the bytes and reads the module in full, so the buffer can go. On success we own the
        // module, and on failure the message.
        unsafe {
            let buffer = LLVMCreateMemoryBufferWithMemoryRangeCopy(bytes.as_ptr().cast(), bytes.len(), NAME.as_ptr());
            let failed = LLVMParseIRInContext2(self.context.raw(), buffer, &mut module, &mut message) != 0;
            LLVMDisposeMemoryBuffer(buffer);
            if failed {
                bail!(take_message(message));
            }
            Ok(Module::new(module))
        }
    }

    pub fn link<'a>(&'a self, program: &Module<'a>, module: Module<'a>) -> Result<()> {
        let module = std::mem::ManuallyDrop::new(module);
        // SAFETY: both modules are of this context. LLVM destroys the second, which is therefore not dropped.
        if unsafe { LLVMLinkModules2(program.as_mut_ptr(), module.as_mut_ptr()) } != 0 {
            bail!(ERRORS.take().join("; "));
        }
        Ok(())
    }
}

extern "C" fn on_diagnostic(info: LLVMDiagnosticInfoRef, _: *mut c_void) {
    // SAFETY: LLVM passes a live diagnostic, and gives us its description to own.
    let (severity, text) = unsafe { (LLVMGetDiagInfoSeverity(info), take_message(LLVMGetDiagInfoDescription(info))) };
    match severity {
        LLVMDiagnosticSeverity::LLVMDSError => ERRORS.with_borrow_mut(|errors| errors.push(text)),
        _ => tracing::debug!("LLVM: {text}"),
    }
}

/// # Safety
/// `message` is a string that LLVM allocated, and nothing uses it afterwards.
unsafe fn take_message(message: *mut c_char) -> String {
    // SAFETY: as the caller promises.
    unsafe {
        let text = CStr::from_ptr(message).to_string_lossy().trim().to_owned();
        LLVMDisposeMessage(message);
        text
    }
}
