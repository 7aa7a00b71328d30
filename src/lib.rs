//! A sound static analyzer for multi-threaded embedded C. `docs/architecture.md` is the map of this crate.
//!
//! [`Analysis`] checks one program and yields a [`Report`]. [`run`] is the whole `threadproof` command.

mod library;

mod cli;

mod report;

mod frontend;

mod confirm;

mod solve;

mod engine;

mod verify;

mod certificate;

mod transfer;

mod summary;

mod code;

mod state;

mod track;

mod sync;

mod memory;

mod finding;

mod ir;

mod domain;

mod phase;

pub use cli::run;
pub use library::{Analysis, Error, Finding, Report};
