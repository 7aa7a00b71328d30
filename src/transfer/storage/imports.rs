//! Taking other threads' writes into this thread's copy of an object.

use super::{links, pool};
use crate::domain::{ObjectId, Value};
use crate::memory::{Contents, Span};
use crate::state::State;
use crate::sync::{Effect, Gate};
use crate::transfer::context::Context;
use crate::transfer::relate::{cells, prefixes};
use crate::transfer::{objects, views};

/// Applies what the open sections have yet to import into the object. Tells whether another thread may free it now.
pub fn catch_up(cx: &mut Context, state: &mut State, object: ObjectId) -> bool {
    views::note_touched(cx, state, object);
    if !state.config.holds.is_empty() {
        for protocol in cx.protocols {
            protocol.before_import(cx, state, object);
        }
    }
    import(cx, state, object)
}

/// As `catch_up`, with no regard for relations.
pub fn import(cx: &mut Context, state: &mut State, object: ObjectId) -> bool {
    pool::require(cx, state, object);
    if cx.is_pooled(object) {
        pool::catch_up_with_pool(cx, state, object);
        return false;
    }
    if state.sections.needs_import(Gate::WildWrite, object)
        && state.memory.get(cx.tracker, object).is_some_and(|block| objects::has_escaped(cx, object, block))
    {
        state.sections.mark_imported(Gate::WildWrite, object);
        scramble(cx, state, object);
    }
    let Some(view) = views::view(cx, state, object) else { return false };
    for (gate, effect) in &view.imports {
        if state.sections.needs_import(*gate, object) {
            state.sections.mark_imported(*gate, object);
            if *gate == Gate::Processor && view.has_plain_writes {
                views::note_unordered(cx, &effect.contents.targets());
            }
            absorb(cx, state, object, effect);
        }
    }
    view.weak.as_ref().is_some_and(|weak| weak.frees)
}

/// Each byte may become anything.
pub fn scramble(cx: &mut Context, state: &mut State, object: ObjectId) {
    let Some(bytes) = state.memory.get(cx.tracker, object).map(|block| block.max_bytes) else { return };
    let contents = Contents::filled(cx.prepared.statics.order, Value::any(8), bytes);
    absorb(cx, state, object, &Effect { contents, spans: Span::WHOLE.into(), frees: false });
}

/// A weak update that is no access of this thread's.
pub fn absorb(cx: &mut Context, state: &mut State, object: ObjectId, effect: &Effect) {
    pool::require(cx, state, object);
    cx.tracker.write(object);
    cells::forget_cells(cx, state, object, |cell| effect.spans.overlaps(cell));
    if object.is_dynamic() && effect.contents.may_be_unset() {
        prefixes::forget_filled(cx, state, object);
    }
    cx.registers.links.retain(|link| link.object != object || !effect.spans.overlaps(&link.span));
    let Some(block) = state.memory.get(cx.tracker, object).filter(|block| block.alive.yes) else { return };
    let is_news =
        effect.frees && !block.alive.no || !block.terminators.is_empty() || !effect.contents.leq(&block.contents);
    if let Some(block) = is_news.then(|| state.memory.get_mut(cx.tracker, object)).flatten() {
        block.contents.absorb(&effect.contents);
        block.forget_terminators(|string| effect.spans.overlaps(string));
        block.alive.no |= effect.frees;
    }
    links::link(cx, state, object, &effect.contents.targets());
}
