//! Transfer functions of the instructions that touch no memory, and the dispatch of all.

mod address;
mod compare;
mod defined;
mod floats;
mod fused;
mod instruction;
mod integers;
mod operands;
mod promises;

pub(super) use compare::{comparison_of, relations_of, truth_of};
pub(super) use integers::apply_binary;
