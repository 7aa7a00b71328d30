//! A thread's start and end, and what it does to other threads, to mutexes and to the scheduler.

mod abandon;
mod arguments;
mod claims;
mod create;
mod entry;
mod events;
mod flag_locks;
mod handlers;
mod handles;
mod join;
mod locks;
mod masks;
mod objects;
mod openers;
mod pairing;
mod restart;
mod schedule;
mod semaphores;
mod signals;
mod words;

pub use claims::Claim;
pub(super) use create::Launch;
pub use events::{Event, EventKind};
pub(super) use handlers::LineBits;
pub(super) use handles::threads_named_by;
pub(super) use locks::Taking;
pub(super) use objects::set_up_parameter;
pub(super) use pairing::{Locking, locked_parameter};
pub(super) use words::Side;
