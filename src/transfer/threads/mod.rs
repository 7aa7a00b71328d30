//! What a thread does to other threads, to mutexes and to the scheduler.

pub mod claims;
pub mod create;
pub mod handlers;
pub mod holds;
pub mod join;
pub mod locks;
pub mod masks;
pub mod pairing;
pub mod schedule;
pub mod semaphores;
pub mod start;
pub mod sync_objects;
