//! The order in which blocks are interpreted, and how states meet.

mod branch;
mod fixpoint;
mod loops;
mod partition;
mod refine;
mod walk;

pub(super) use fixpoint::Ascent;
