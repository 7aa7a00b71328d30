//! Lattices. Nothing here knows the IR.

mod int;
mod lattice;
mod map;

pub use int::{Arithmetic, Comparison, Int};
pub use lattice::{Lattice, Thresholds};
pub use map::Map;
