//! A thread's start and end, and what it does to other threads, to mutexes and to the scheduler.

mod arguments;
mod create;
mod entry;
mod join;
mod locks;
mod restart;
mod schedule;

pub(super) use create::Launch;
pub(super) use locks::Taking;
