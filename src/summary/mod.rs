//! What the analysis of one thread yields, and the sink that gathers it.

mod records;
mod sink;
mod thread;

pub use records::{
    Access, AccessKind, Accessed, Awaited, CallPath, Claim, Complaint, Event, EventKind, Manner, Need, Subject, Wait,
};
pub use sink::Sink;
pub use thread::ThreadSummary;
