//! Parses LLVM modules, with LLVM's complaints as errors.

use std::cell::RefCell;
use std::ffi::{CStr, c_char, c_void};
use std::mem::ManuallyDrop;
use std::ptr;
use std::sync::Once;

use anyhow::{Result, bail};
use inkwell::context::Context;
use inkwell::llvm_sys::LLVMDiagnosticSeverity;
use inkwell::llvm_sys::bit_writer::LLVMWriteBitcodeToMemoryBuffer;
use inkwell::llvm_sys::core::{
    LLVMContextSetDiagnosticHandler, LLVMCreateMemoryBufferWithMemoryRangeCopy, LLVMDisposeMemoryBuffer,
    LLVMDisposeMessage, LLVMGetBufferSize, LLVMGetBufferStart, LLVMGetDiagInfoDescription, LLVMGetDiagInfoSeverity,
};
use inkwell::llvm_sys::ir_reader::LLVMParseIRInContext2;
use inkwell::llvm_sys::linker::LLVMLinkModules2;
use inkwell::llvm_sys::prelude::LLVMDiagnosticInfoRef;
use inkwell::llvm_sys::support::LLVMParseCommandLineOptions;
use inkwell::module::Module;

/// What LLVM's messages call the input. Without a name they leave out the line too.
pub const NAME: &CStr = c"<stdin>";

thread_local! {
    /// LLVM reports an error on the thread whose call has met it.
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

    pub fn empty_module(&self) -> Module<'_> {
        self.context.create_module("")
    }

    /// Leaves out the local symbols that no other symbol needs.
    pub fn pruned<'a>(&'a self, module: Module<'a>) -> Result<Module<'a>> {
        let (pruned, module) = (self.empty_module(), ManuallyDrop::new(module));
        // SAFETY: both modules are of this context. LLVM destroys the second, which is therefore not dropped.
        if unsafe { LLVMLinkModules2(pruned.as_mut_ptr(), module.as_mut_ptr()) } != 0 {
            bail!(ERRORS.take().join("; "));
        }
        // SAFETY: the new owner takes the old one's place. That has cached a data layout, which linking has replaced.
        Ok(unsafe { Module::new(ManuallyDrop::new(pruned).as_mut_ptr()) })
    }
}

/// A module with a context of its own, so that one thread can parse it and another use it.
pub struct Parsed {
    /// It borrows from the reader, and so is dropped first.
    module: Module<'static>,
    _reader: Reader,
}

// SAFETY: nothing else refers to the context, and LLVM ties none to a thread.
unsafe impl Send for Parsed {}

impl Parsed {
    pub fn new(parse: impl FnOnce(&Reader) -> Result<Module<'_>>) -> Result<Self> {
        let reader = Reader::new();
        // SAFETY: LLVM's context does not move with the reader, and `module` gives the module only our own lifetime.
        let module = unsafe { std::mem::transmute::<Module<'_>, Module<'static>>(parse(&reader)?) };
        Ok(Self { module, _reader: reader })
    }

    pub fn module(&self) -> &Module<'_> {
        // SAFETY: this only shortens the lifetime. What is made through the module lives in its own context.
        unsafe { std::mem::transmute::<&Module<'static>, &Module<'_>>(&self.module) }
    }
}

pub fn bitcode_of(module: &Module) -> Vec<u8> {
    // SAFETY: the module is live, and the buffer is ours until we dispose of it.
    unsafe {
        let buffer = LLVMWriteBitcodeToMemoryBuffer(module.as_mut_ptr());
        let bitcode = std::slice::from_raw_parts(LLVMGetBufferStart(buffer).cast(), LLVMGetBufferSize(buffer)).to_vec();
        LLVMDisposeMemoryBuffer(buffer);
        bitcode
    }
}

/// LLVM verifies each module with debug information as it parses it, which `screen` does once for all parses.
/// This holds for the whole process, so it is not for one that may use LLVM otherwise.
pub fn stop_verifying() {
    static ONCE: Once = Once::new();
    let arguments = [c"threadproof".as_ptr(), c"-disable-auto-upgrade-debug-info".as_ptr()];
    // SAFETY: the strings are static, and no thread parses before its own call has returned.
    ONCE.call_once(|| unsafe { LLVMParseCommandLineOptions(2, arguments.as_ptr(), c"".as_ptr()) });
}

/// Hands back to the system what LLVM has freed. Our own allocator would never reuse it.
pub fn release_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it has no precondition.
    unsafe {
        libc::malloc_trim(0);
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
