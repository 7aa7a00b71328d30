//! What a computation has read and written.

mod footprint;

pub use footprint::Footprint;
