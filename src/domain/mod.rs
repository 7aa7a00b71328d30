//! Lattices. Nothing here knows the IR.

mod float;
mod grid;
mod hints;
mod int;
mod lattice;
#[cfg(test)]
pub mod laws;
mod map;
mod member;
mod object;
pub mod relation;
mod targets;
mod value;

pub use float::{Float, FloatFormat, FloatResult, Relations, math, math_arity};
pub use hints::{Hints, Home};
pub use int::{Arithmetic, Comparison, Int};
pub use lattice::{Lattice, Thresholds};
pub use map::Map;
pub use member::{Fit, Member};
pub use object::{Age, HeapKind, Mapping, ObjectId, Storage};
pub use targets::Targets;
pub use value::{Merge, Number, Origin, Provenance, Value};
