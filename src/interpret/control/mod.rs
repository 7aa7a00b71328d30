//! The order in which blocks are interpreted, and how states meet.

mod branch;
mod call;
mod fixpoint;
mod invariants;
mod loops;
mod partition;
mod polls;
mod recompute;
mod refine;
mod stalls;
mod walk;

pub(super) use fixpoint::{Ascent, SLOW_STEPS};
pub(super) use invariants::Invariants;
pub(super) use stalls::Polling;
