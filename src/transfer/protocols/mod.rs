//! The ways in which threads exclude or order each other, beyond a lockset.

pub mod dispensers;
pub mod element_locks;
pub mod flag_locks;
pub mod interrupt_mask;
pub mod lock_invariants;
pub mod mutexes;
pub mod once;
pub mod signals;
pub mod start_order;
pub mod words;

use crate::transfer::context::Protocol;

/// Each hook is called in this order.
pub const ALL: &[&dyn Protocol] = &[
    &once::Once,
    &mutexes::Mutexes,
    &interrupt_mask::InterruptMask,
    &lock_invariants::LockInvariants,
    &element_locks::ElementLocks,
    &flag_locks::FlagLocks,
    &dispensers::Dispensers,
    &signals::Signals,
    &start_order::StartOrder,
];
