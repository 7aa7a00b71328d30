//! The instructions of a block.

pub mod address;
pub mod compare;
pub mod defined;
pub mod evaluate;
pub mod floats;
pub mod fused;
pub mod integers;
pub mod memory_access;
pub mod promises;
