//! An owned SSA program. It knows nothing of LLVM, and nothing of abstract values.

mod buffers;
mod contract;
#[cfg(test)]
pub mod fixture;
mod flow;
mod function;
mod hardware;
mod input;
mod instruction;
mod listing;
mod names;
mod operands;
mod precision;
mod program;
mod references;
mod roots;
mod source;

pub use contract::*;
pub use flow::*;
pub use function::*;
pub use hardware::*;
pub use input::*;
pub use instruction::*;
pub use names::{Names, Shape};
pub use precision::Precision;
pub use program::*;
pub use references::name_words;
pub use roots::*;
pub use source::*;

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident),* $(,)?) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);
        cranelift_entity::entity_impl!($name);
    )*};
}

ids! {
    FunctionId,
    /// Local to its function.
    BlockId,
    /// An SSA value, local to its function.
    ValueId,
    /// Something with an address: a global, a function or an alloca.
    SiteId,
    ConstantId,
    /// A position in the source. Without debug information each instruction has its own.
    Loc,
    FileId,
    /// A C type, from debug information.
    CTypeId,
}
