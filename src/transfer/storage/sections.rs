//! Critical sections: when they begin and end, and what they publish.

use super::pool;
use crate::domain::{Origin, Provenance, Value};
use crate::memory::{Contents, Span};
use crate::state::State;
use crate::summary::EventKind;
use crate::sync::{Channel, Effect, Gate, Settings, Source};
use crate::transfer::context::Context;

/// The value as another thread will see it.
pub fn foreign(value: &Value) -> Value {
    Value { provenance: Provenance { origin: Origin::Foreign, ..value.provenance }, ..value.clone() }
}

pub fn open_section(cx: &mut Context, state: &mut State, gate: Gate) {
    state.sections.open(gate);
    cx.tracker.open(gate);
}

/// The paper's `out`: publishes the values that the section leaves in what it wrote.
pub fn close_section(cx: &mut Context, state: &mut State, gate: Gate) {
    cx.tracker.close(gate);
    let written = state.sections.close(gate);
    if let (Gate::Mutex(lock), true) = (gate, cx.sink.is_recording()) {
        for protocol in cx.protocols {
            protocol.end_section(cx, state, lock, &written);
        }
    }
    for (object, config, spans) in written {
        pool::require(cx, state, object);
        cx.tracker.write(object);
        let Some(block) = state.memory.get(cx.tracker, object).filter(|_| cx.sink.is_recording()) else { continue };
        let mut contents = Contents::empty(cx.prepared.statics.order);
        spans.iter().for_each(|span| contents.absorb(&block.contents.selected(*span).map(foreign)));
        let frees = block.alive.no && spans.covers(&Span::WHOLE);
        let source = Source { thread: cx.thread, config, channel: Channel::Leaving(gate) };
        cx.sink.interfere(object, source, Effect { contents, spans, frees });
    }
}

pub fn change_config(cx: &mut Context, state: &mut State, change: impl FnOnce(&mut Settings)) {
    let config = state.config.with(|settings| {
        change(settings);
        // A signal that was steady may now be set by another thread.
        if settings.running != state.config.running
            || !state.config.holds.iter().all(|hold| settings.holds.contains(hold))
        {
            settings.progress.before = 0;
        }
    });
    if config != state.config {
        state.config = config;
        // What could preempt the thread before may now be kept out, and must then be imported.
        if cx.has_priorities() {
            open_section(cx, state, Gate::Processor);
            cx.record_event(state, EventKind::Runs);
        }
    }
}
