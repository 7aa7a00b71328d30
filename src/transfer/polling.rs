//! What one iteration of a loop that may be a wait reads and writes.

use rustc_hash::FxHashSet;

use crate::domain::{ObjectId, Value};
use crate::ir::{FunctionId, Loc, Op, ValueId};
use crate::memory::Span;
use crate::summary::CallPath;

pub struct Poll {
    pub address: Value,
    /// It also sets the word, as the taker of a spin lock does.
    pub takes: bool,
    pub loc: Loc,
    pub path: CallPath,
}

/// What one iteration of a loop that may be a wait has done.
pub struct Polling {
    pub function: FunctionId,
    pub deciding: FxHashSet<ValueId>,
    pub polls: Vec<Poll>,
    pub written: Vec<(ObjectId, Span)>,
    /// Its end may come of something other than a thread, or it retries an update that holds no lock.
    pub needs_no_thread: bool,
}

impl Polling {
    pub fn note_write(&mut self, op: Option<&Op>, object: ObjectId, span: &Span) {
        self.written.extend((!op.is_some_and(Op::is_atomic_update)).then_some((object, *span)));
    }

    /// The loop itself writes what it tests.
    pub fn makes_progress(&self) -> bool {
        let is_written = |poll: &Poll| {
            poll.address.targets.addresses().any(|(object, offsets)| {
                self.written.iter().any(|(written, span)| written == object && span.is_hit_by(offsets))
            })
        };
        self.polls.iter().any(|poll| !poll.takes && is_written(poll))
    }
}
