//! The abstract state of one thread: its memory, its registers, and the effect of a call on them.

mod call_effect;
mod datum;
mod endings;
mod measures;
mod path;
mod registers;
mod store;

pub use call_effect::CallEffect;
pub use datum::Datum;
pub use endings::{ByEnding, Ending, Endings};
pub use measures::Measures;
pub use path::{Path, State, all_covered};
pub use registers::{Link, Registers};
pub use store::Store;
