//! One-time initialization: once a thread has passed the control, no thread runs the routine again.

use crate::domain::{ObjectId, Value};
use crate::memory::Span;
use crate::state::State;
use crate::summary::AccessKind;
use crate::sync::{Discovery, Hold, Lock, Mode, Mutex, Tenure};
use crate::transfer::context::Context;
use crate::transfer::context::Protocol;
use crate::transfer::threads::locks::Taking;
use crate::transfer::threads::{holds, locks};

pub struct Once;

impl Protocol for Once {
    fn overwrite(&self, cx: &mut Context, state: &mut State, (object, span): (ObjectId, &Span), kind: AccessKind) {
        if kind != AccessKind::Free {
            reset_passed(cx, state, object, span);
        }
    }
}

fn may_be_reset(cx: &Context, control: &Mutex) -> bool {
    control.lock().is_some_and(|lock| cx.others.facts().may_be_reset(lock))
}

/// For a one-time initialization. An earlier run of it has left writes only if it was cut short, or is run again.
pub fn lock_first(cx: &mut Context, state: &mut State, address: &Value, taking: Taking) {
    let control = Mutex::named_by(address);
    cx.sink.emit_all(control.lock().map(Discovery::OnceControl));
    let is_first = !may_be_reset(cx, &control) && !locks::may_be_abandoned(cx, address);
    locks::lock(cx, state, address, &Taking { is_first, tenure: Tenure::UntilUnwinding, ..taking });
}

pub fn pass(cx: &mut Context, state: &mut State, address: &Value) {
    let mutex = Mutex::named_by(address);
    if locks::protects(cx, &mutex)
        && !may_be_reset(cx, &mutex)
        && !state.config.holds.iter().any(|hold| hold.mutex == mutex)
    {
        holds::add_hold(cx, state, Hold::new(mutex, Mode::Passed, true));
    }
}

/// A one-time initialization that is overwritten, or starts a new life, may run again.
fn reset_passed(cx: &mut Context, state: &mut State, object: ObjectId, span: &Span) {
    let is_reset = |lock: Lock| lock.object == object && span.overlaps(&Span::at(lock.offset, 1));
    if state.config.holds.iter().any(|hold| hold.mode == Mode::Passed) {
        holds::remove_holds(cx, state, |hold| hold.mode == Mode::Passed && hold.mutex.lock().is_some_and(is_reset));
    }
}

pub fn has_passed(state: &State, address: &Value) -> bool {
    Mutex::named_by(address).lock().and_then(|lock| state.config.protection(lock)) == Some(Mode::Passed)
}
