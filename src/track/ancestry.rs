//! What is asked of the tree of threads, of threads that the asker can already name.

use std::sync::Arc;

use crate::sync::rules::{self, Point};
use crate::sync::{Creation, ThreadId, ThreadSet, ThreadTree};

/// It cannot list the threads, so a new one changes none of its answers.
pub struct Ancestry(pub(super) Arc<ThreadTree>);

impl Ancestry {
    pub fn creation(&self, thread: ThreadId) -> Option<Creation> {
        self.0.creation(thread).copied()
    }

    pub fn is_vectored(&self, thread: ThreadId) -> bool {
        self.0.is_vectored(thread)
    }

    pub fn descends_from(&self, thread: ThreadId, ancestor: ThreadId) -> bool {
        self.0.descends_from(thread, ancestor)
    }

    pub fn covers(&self, running: &ThreadSet, thread: ThreadId) -> bool {
        self.0.covers(running, thread)
    }

    pub fn can_coexist(&self, first: Point, second: Point) -> bool {
        rules::can_coexist(&self.0, first, second)
    }

    pub fn overlap(&self, first: (ThreadId, &ThreadSet), second: (ThreadId, &ThreadSet)) -> bool {
        self.0.overlap(first, second)
    }
}
