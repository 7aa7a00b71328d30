//! Interrupt lines: which handlers a thread has let start, and who may enable a line that another has disabled.

use super::{ThreadId, ThreadSet};

/// What a thread knows of the interrupt controller. The lines that it has disabled are among its holds.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Lines {
    /// The index in `Program::handlers` of the handler that the thread runs.
    pub own: Option<u16>,
    /// The handlers that have started on every path, by that index.
    pub started: Vec<u16>,
    /// Those that start once interrupts are unmasked.
    pub pending: Vec<u16>,
    /// Of the handlers that need two lines, the lines that may be enabled.
    pub enabled: Vec<u16>,
}

/// A thread that may enable a line.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Enabler {
    pub line: u16,
    pub thread: ThreadId,
    pub running: ThreadSet,
}

/// Keeps the list sorted.
pub fn include(list: &mut Vec<u16>, item: u16) {
    if let Err(index) = list.binary_search(&item) {
        list.insert(index, item);
    }
}

impl Lines {
    pub fn join_with(&mut self, other: &Self) {
        self.started.retain(|handler| other.started.contains(handler));
        other.pending.iter().for_each(|handler| include(&mut self.pending, *handler));
        other.enabled.iter().for_each(|line| include(&mut self.enabled, *line));
    }

    /// What a thread knows that is created here.
    pub fn inherited(&self, own: Option<u16>) -> Self {
        Self { own, pending: Vec::new(), ..self.clone() }
    }
}
