//! Semaphores, which count as mutexes until a use shows that they are none.

use super::{holds, locks};
use crate::domain::{Int, Value};
use crate::state::State;
use crate::summary::EventKind;
use crate::sync::{Discovery, Mutex};
use crate::transfer::context::Context;

/// The thread's own finding counts at once, since a write that one round sees unguarded stays an interference.
fn starts_binary(cx: &Context, semaphore: &Mutex) -> bool {
    cx.others.facts().starts_binary(semaphore) || cx.sink.facts().semaphores.contains(semaphore)
}

pub fn is_binary_semaphore(cx: &Context, address: &Value) -> bool {
    let (semaphore, facts) = (Mutex::named_by(address), cx.others.facts());
    semaphore.lock().is_some()
        && starts_binary(cx, &semaphore)
        && !facts.counting_semaphores().iter().any(|counting| counting.may_alias(&semaphore))
}

pub fn initialize_semaphore(cx: &mut Context, address: &Value, count: &Int) {
    let is_binary = count.unsigned_bounds().is_some_and(|(_, most)| most <= 1);
    let kind = if is_binary { Discovery::BinarySemaphore } else { Discovery::CountingSemaphore };
    cx.sink.emit(kind(Mutex::named_by(address)));
}

pub fn give_semaphore(cx: &mut Context, state: &mut State, address: &Value) {
    let semaphore = Mutex::named_by(address);
    // Until its initialization is known, nothing takes it, so nothing can be told from a give.
    let is_known = semaphore.lock().is_none() || starts_binary(cx, &semaphore);
    if is_known && holds::holds(state, address).may_be_zero() {
        cx.sink.emit(Discovery::CountingSemaphore(semaphore));
    }
    cx.record_event(state, EventKind::Posts(Mutex::named_by(address)));
    locks::unlock(cx, state, address);
}
