//! A thread's start and end, and what it does to other threads, to mutexes and to the scheduler.

mod arguments;
mod create;
mod entry;
mod events;
mod join;
mod locks;
mod pairing;
mod restart;
mod schedule;
mod semaphores;

pub(super) use create::Launch;
pub use events::{Event, EventKind};
pub(super) use locks::Taking;
