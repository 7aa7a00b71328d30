//! From C or LLVM IR to an `ir::Program`. All LLVM and all `unsafe` live here.

pub mod model;

mod child;
mod clang;
mod cmodel;
mod compile;
mod driver;
mod headers;
mod input;
mod link;
mod llvm;
mod lower;
mod optimize;
mod overflow;
mod reader;
mod screen;

pub use driver::{Request, cflags, load};
pub use screen::{SCREEN_COMMAND, screen_here};

/// The major version of the LLVM that is linked in.
const LLVM_VERSION: u32 = 22;

/// Ends the process without LLVM's static destructors, which would crash a thread that is still inside LLVM.
pub fn exit_at_once(code: u8) -> ! {
    // SAFETY: `_exit` has no precondition.
    unsafe { libc::_exit(code.into()) }
}
