//! What the text of a program says about how to interpret it.

pub mod contracts;
mod expressions;
mod feedback;
mod find_feedback;
mod function;
mod naming;
pub mod polls;
mod prepared;
mod repeats;
pub mod statics;

pub use function::Code;
pub use prepared::Prepared;
