//! The mask of all interrupts holds back the handlers whose lines were enabled under it.

use crate::state::State;
use crate::sync::{Hold, Lock};
use crate::transfer::context::{Context, Protocol};
use crate::transfer::threads::handlers;

pub struct InterruptMask;

impl Protocol for InterruptMask {
    fn after_release(&self, cx: &mut Context, state: &mut State, hold: &Hold) {
        if hold.mutex.lock() == Some(Lock::INTERRUPT_MASK) {
            handlers::start_pending_handlers(cx, state);
        }
    }
}
