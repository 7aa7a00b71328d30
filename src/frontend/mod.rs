//! From C or LLVM IR to an `ir::Program`. All LLVM and all `unsafe` live here.

pub mod model;

mod lower;
