//! Calls: each is analysed in its context, and reused where the part of the state that it touches is the same.

mod dispatch;
mod escapes;
mod footprint;
mod isolation;
mod recursion;
mod reuse;
mod stack;
mod unknown;
mod variadic;

pub(super) use dispatch::Invocation;
pub(super) use footprint::Footprint;
pub(super) use reuse::Reuse;
pub(super) use stack::CallStack;
pub(super) use variadic::Class;
