//! Blocks, edges and calls: one pass over a function, and over a thread.

pub mod body;
pub mod branch;
pub mod call;
pub mod dispatch;
pub mod edges;
pub mod entry;
pub mod observe;
pub mod recompute;
pub mod registers;
pub mod relations;
pub mod stalls;
pub mod walk;
