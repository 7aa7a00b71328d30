//! A sound static analyzer for multi-threaded embedded C. `docs/architecture.md` is the map of this crate.

mod cli;

mod report;

mod frontend;

mod solve;

mod interpret;

mod sync;

mod memory;

mod finding;

mod ir;

mod domain;

pub use cli::run;
