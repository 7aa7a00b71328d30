//! Relations between variables: how the program's operations make, use and end them.
//!
//! Facts on cells speak of the thread's own copy of memory, so only an import or a write ends them. A register counts
//! as the cell that it is linked to, which no other thread can write.

pub mod bounds;
pub mod buffers;
pub mod cells;
pub mod counters;
pub mod filters;
pub mod forms;
pub mod guards;
pub mod prefixes;
pub mod slots;
pub mod strings;
