//! Keeps the holds on mutexes in step with the memory that those lie in.

use crate::domain::ObjectId;
use crate::memory::Rename;
use crate::memory::Span;
use crate::state::State;
use crate::summary::{AccessKind, EventKind};
use crate::transfer::context::Context;
use crate::transfer::context::Protocol;
use crate::transfer::threads::holds;

pub struct Mutexes;

impl Protocol for Mutexes {
    fn overwrite(&self, cx: &mut Context, state: &mut State, bytes: (ObjectId, &Span), kind: AccessKind) {
        note_overwritten_holds(cx, state, bytes, kind);
    }

    fn rename(&self, cx: &mut Context, state: &mut State, rename: &Rename) {
        holds::rename_holds(cx, state, rename);
    }
}

/// Freeing counts only where the lock is certain, since the blocks of one site are often freed under another's.
fn note_overwritten_holds(cx: &mut Context, state: &State, (object, span): (ObjectId, &Span), kind: AccessKind) {
    let owned = state.config.holds.iter().filter(|hold| hold.is_owned()).map(|hold| &hold.mutex);
    let held = owned.chain(state.config.maybe_held.iter().map(|(mutex, _)| mutex));
    for mutex in held.filter(|mutex| mutex.may_start_in(object, span)) {
        match kind {
            AccessKind::Write | AccessKind::AtomicWrite => {
                cx.record_event(state, EventKind::OverwritesHeld(mutex.clone()))
            }
            AccessKind::Free if mutex.lock().is_some() => cx.record_event(state, EventKind::FreesHeld(mutex.clone())),
            _ => {}
        }
    }
}
