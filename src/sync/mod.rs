//! Scheduler configurations, interferences, and the rules that say which thread sees which write.

mod config;
mod environment;
mod facts;
mod idioms;
mod interference;
mod invariant;
mod key;
mod level;
mod lines;
mod mutex;
mod objects;
mod ownership;
mod pool;
mod priority;
pub mod rules;
mod section;
mod sharing;
mod thread;

pub use config::{Config, Declaration, Settings};
pub use environment::{Birth, Births, Environment, Exit, Start};
pub use facts::{Contender, DeviceBuffer, Discovery, Facts};
pub use idioms::{Handoff, Idioms, Progress, Role, Word};
pub use interference::{Effect, Interferences, Pace, Source, View};
pub use invariant::{LockInvariant, LockInvariants};
pub use key::{Aspect, Aspects, Key, KeySet, Topic};
pub use level::{Level, Rank, Tie};
pub use lines::{Enabler, Lines, include};
pub use mutex::{Hold, Lock, Mode, Mutex, PriorityProtocol, Tenure};
pub use objects::SyncObjects;
pub use ownership::{ElementLock, Ownership};
pub use pool::Pool;
pub use priority::Priority;
pub use rules::Channel;
pub use section::{Gate, Sections};
pub use sharing::{Sharing, Users};
pub use thread::{Activation, Creation, ThreadId, ThreadSet, ThreadTree};
