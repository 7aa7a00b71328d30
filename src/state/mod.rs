//! The abstract state of one thread at one point, and what flows along an edge.

mod datum;
mod measures;
mod path;
mod registers;

pub use datum::Datum;
pub use measures::Measures;
pub use path::{Endings, Path, State, all_covered};
pub use registers::{Link, Registers};
