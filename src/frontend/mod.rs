//! From C or LLVM IR to an `ir::Program`. All LLVM and all `unsafe` live here.

pub mod model;

mod archive;
mod catalog;
mod child;
mod clang;
mod cmodel;
mod compile;
mod config;
mod database;
mod dialect;
mod driver;
mod headers;
mod input;
mod interface;
mod link;
mod llvm;
mod lower;
mod normalize;
mod optimize;
mod overflow;
mod premise;
mod prepare;
mod reader;
mod request;
mod screen;
mod startup;
mod stream;
mod text;

pub use config::Config;
pub use database::{Build, Reading, Selection};
pub use driver::{cflags, load};
pub use request::Request;
pub use screen::{SCREEN_COMMAND, screen_here};
pub use text::{comment_or_literal, read_text};

/// The major version of the LLVM that is linked in.
const LLVM_VERSION: u32 = 22;

/// That of the library that is loaded, such as "22.1.8".
pub fn llvm_version() -> String {
    let (major, minor, patch) = inkwell::support::get_llvm_version();
    format!("{major}.{minor}.{patch}")
}

/// Ends the process without LLVM's static destructors, which would crash a thread that is still inside LLVM.
pub fn exit_at_once(code: u8) -> ! {
    // SAFETY: `_exit` has no precondition.
    unsafe { libc::_exit(code.into()) }
}
