//! The fixpoint over threads, and the findings that follow from their summaries.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::finding::{Outcome, Scheduler};
use crate::ir::Program;

pub struct Options {
    /// `None` lets the program's models choose.
    pub scheduler: Option<Scheduler>,
    pub jobs: usize,
    /// Once set, the analysis returns soon, with an incomplete outcome.
    pub stop: Arc<AtomicBool>,
    /// Checks that every final invariant and interference is inductive.
    pub self_check: bool,
}

pub fn analyze(_program: &Program, _options: &Options) -> Outcome {
    Outcome::default()
}
