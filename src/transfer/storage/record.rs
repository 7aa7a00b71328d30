//! What an access means to other threads: a possible race, and an interference.

use super::sections::foreign;
use super::{pool, sections};
use crate::domain::{ObjectId, Origin};
use crate::ir::Processor;
use crate::memory::{Contents, Span};
use crate::state::State;
use crate::summary::{Access, AccessKind, Accessed, Manner};
use crate::sync::{Channel, Config, Effect, Gate, Priority, Source};
use crate::transfer::context::Context;
use crate::transfer::intent::Intent;
use crate::transfer::views;

pub fn record_access(cx: &mut Context, state: &State, object: ObjectId, span: Span, intent: Intent) {
    let is_instruction = |processor: Processor| {
        (intent.volatile && intent.is_scalar || intent.kind.is_atomic())
            && span.bytes.is_power_of_two()
            && span.bytes <= processor.word_bytes().min(intent.alignment.max(1))
    };
    let is_word = cx.program.target.processor.is_some_and(is_instruction) && cx.has_priorities();
    record_access_as(cx, state, (object, span), intent, if is_word { Manner::Word } else { Manner::Plain });
}

pub fn record_access_as(
    cx: &mut Context,
    state: &State,
    (object, span): (ObjectId, Span),
    intent: Intent,
    manner: Manner,
) {
    if cx.sink.is_recording() && intent.kind != AccessKind::Silent {
        let may_be_owned = manner != Manner::Device && intent.address.is_some() && !state.config.holds.is_empty();
        let protocols = if may_be_owned { cx.protocols } else { &[] };
        let ownership = protocols.iter().find_map(|protocol| protocol.ownership(cx, state, (object, span), intent));
        let access =
            Access { object, loc: cx.here.loc, kind: intent.kind, manner, config: state.config.clone(), ownership };
        let address =
            intent.address.filter(|_| cx.here.library.is_none()).map(|address| (cx.here.function, address, span.bytes));
        let stored = intent.stored.filter(|_| cx.here.library.is_none()).map(|value| (cx.here.function, value));
        let accessed = Accessed {
            spans: span.into(),
            role: intent.role,
            path: cx.calls.path(),
            address,
            stored: stored.into_iter().collect(),
            width: (intent.is_scalar || intent.kind.is_atomic()).then_some(span.bytes),
            library: cx.here.library,
        };
        cx.sink.access(access, accessed);
    }
}

/// `written` lies where it is in the object.
pub fn record_write(
    cx: &mut Context,
    state: &mut State,
    object: ObjectId,
    span: Span,
    written: &Contents,
    intent: Intent,
) {
    if cx.is_pooled(object) {
        pool::write_to_pool(cx, state, object, written, intent.kind == AccessKind::Free);
        return record_access(cx, state, object, span, intent);
    }
    if !views::is_contended(cx, state, object) {
        return;
    }
    state.sections.mark_dirty(object, span, &state.config);
    if cx.sink.is_recording() {
        record_access(cx, state, object, span, intent);
        let mut origin = Origin::Own;
        written.for_each_value(|value| origin = origin.or(value.provenance.origin));
        if origin != Origin::Own {
            cx.sink.written(cx.here.loc, origin);
        }
        let channel = if intent.is_ordered { Channel::Release } else { Channel::Write };
        let effect =
            Effect { contents: written.map(foreign), spans: span.into(), frees: intent.kind == AccessKind::Free };
        cx.sink.interfere(object, Source { thread: cx.thread, config: state.config.clone(), channel }, effect);
    }
}

/// An access through an unknown pointer. No mutex is trusted to hide a value that it writes.
pub fn access_anywhere(cx: &mut Context, state: &mut State, intent: Intent) {
    cx.tracker.read(ObjectId::ANYWHERE);
    views::note_touched(cx, state, ObjectId::ANYWHERE);
    if intent.writes {
        sections::open_section(cx, state, Gate::WildWrite);
        cx.pooling.pool.has_wild_writes = true;
        cx.registers.links.clear();
        cx.registers.characters.clear();
        for protocol in cx.protocols {
            protocol.write_anywhere(cx, state);
        }
    }
    if cx.is_alone(state) || !cx.sink.is_recording() {
        return;
    }
    record_access(cx, state, ObjectId::ANYWHERE, Span::WHOLE, intent);
    if intent.writes {
        let config = Config::new(Vec::new(), state.config.running.clone(), Priority::UNKNOWN);
        let effect =
            Effect { contents: Contents::empty(cx.prepared.statics.order), spans: Span::WHOLE.into(), frees: false };
        cx.sink.interfere(ObjectId::ANYWHERE, Source { thread: cx.thread, config, channel: Channel::Write }, effect);
    }
}
