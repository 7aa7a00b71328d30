//! The abstract state of one thread at one point, and what flows along an edge.

mod call_effect;
mod datum;
mod measures;
mod path;
mod registers;
mod store;

pub use call_effect::CallEffect;
pub use datum::Datum;
pub use measures::Measures;
pub use path::{Endings, Path, State, all_covered};
pub use registers::{Link, Registers};
pub use store::Store;
