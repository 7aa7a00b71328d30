//! Notes what a computation reads and writes, so that its result is used again only while that still holds.
//!
//! Transfer functions reach the environment only through `Others`, and a state's memory only with the `Tracker`.

mod ancestry;
mod facts;
mod footprint;
mod others;
mod tracker;

pub use footprint::Footprint;
pub use others::{Others, Views};
pub use tracker::{Oversight, Tracker};
