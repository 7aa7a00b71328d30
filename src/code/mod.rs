//! What is worked out from the program once, and shared by every thread and round.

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
