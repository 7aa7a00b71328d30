//! Lattices. Nothing here knows the IR.

mod float;
mod int;
mod lattice;
#[cfg(test)]
pub mod laws;
mod map;

pub use float::{Float, FloatFormat, FloatResult, Relations, math, math_arity};
pub use int::{Arithmetic, Comparison, Int};
pub use lattice::{Lattice, Thresholds};
pub use map::Map;
