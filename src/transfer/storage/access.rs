//! Reading and writing the places of a valid access.

use std::borrow::Cow;

use super::{devices, escapes, inputs, links, pool, publish, record, resolve};
use crate::domain::{Home, ObjectId, Origin, Value};
use crate::memory::{Block, Contents, Span};
use crate::state::State;
use crate::summary::{AccessKind, EventKind};
use crate::transfer::context::Context;
use crate::transfer::intent::{Extent, Intent, Places};
use crate::transfer::relate::{bounds, cells, prefixes, strings};
use crate::transfer::views;

/// What the first byte of a copy may be.
pub const COPY_MARK: u128 = 0x7e;

pub struct Loaded {
    pub value: Value,
    /// It spans several cells.
    pub is_mixed: bool,
    /// Another thread may write it at any moment.
    pub is_interfered: bool,
}

fn with_chopped_tail(new: &Contents, extent: Extent) -> Contents {
    let mut chopped = new.slice(0, extent.max).chopped(extent.step);
    if extent.min > 0 {
        chopped.overwrite(0, extent.min, new);
    }
    chopped
}

fn mark_as_read(cx: &Context, value: &mut Value) {
    match value.provenance.origin {
        Origin::Foreign => value.provenance.origin = Origin::ReadAt(cx.here.loc.as_u32()),
        Origin::Widened => value.provenance.origin = Origin::WidenedAt(cx.here.loc.as_u32()),
        _ => {}
    }
}

/// The thread's own contents of the object, with what others may write to the span at any moment.
pub fn visible_contents<'a, 's>(
    cx: &mut Context<'a>,
    state: &'s State,
    object: ObjectId,
    span: Span,
    intent: Intent,
) -> Option<Cow<'s, Contents>>
where
    'a: 's,
{
    let own = &cx.block(state, object)?.contents;
    if intent.volatile && devices::may_be_reprogrammed(cx, object) {
        let any = Value::any(8).coming_from(Origin::Outside(cx.here.loc.as_u32()));
        let hull = Span::at(span.first, span.end() - span.first);
        let mut contents = Contents::filled(own.order(), any, hull.bytes).placed(hull);
        // The functions and variables that it names at first stay within reach.
        contents.absorb(&own.selected(hull));
        return Some(inputs::with_inputs(cx, state, object, span, Cow::Owned(contents)));
    }
    let Some(view) = views::view(cx, state, object) else {
        return Some(inputs::with_inputs(cx, state, object, span, Cow::Borrowed(own)));
    };
    record::record_access(cx, state, object, span, intent);
    if cx.is_pooled(object) {
        // The pool does not tell whether an atomic address was released.
        if intent.kind.is_atomic() || pool::has_racing_publisher(cx, state, object) {
            views::note_unordered(cx, &own.selected(span).targets());
        }
        return Some(inputs::with_inputs(cx, state, object, span, Cow::Borrowed(own)));
    }
    let hull = Span::at(span.first, span.end() - span.first);
    let mut contents = Cow::Borrowed(own);
    if let Some(weak) = view.weak.as_ref().filter(|weak| weak.spans.overlaps(&span)) {
        if view.has_plain_writes || !intent.is_ordered {
            views::note_unordered(cx, &weak.contents.selected(span).targets());
        }
        contents = Cow::Owned(own.selected(hull));
        contents.to_mut().absorb(&weak.contents.selected(hull));
    }
    if views::has_wild_writer(cx, state, object) {
        contents = Cow::Owned(contents.selected(hull));
        contents.to_mut().absorb(&Contents::filled(own.order(), Value::any(8), hull.bytes).placed(hull));
    }
    Some(inputs::with_inputs(cx, state, object, span, contents))
}

/// `bytes` is no more than a cell holds.
pub fn read_value(cx: &mut Context, state: &mut State, places: &Places, bytes: u64, intent: Intent) -> Option<Loaded> {
    let (mut all, mut is_mixed, mut is_interfered) = (None::<Value>, false, false);
    for (object, span) in &places.spots {
        let Some(contents) = visible_contents(cx, state, *object, *span, intent) else { continue };
        let reading = contents.read(*span);
        is_interfered |= matches!(contents, Cow::Owned(_)) || cx.is_pooled(*object);
        is_mixed |= reading.mixed;
        let Some(mut value) = reading.value else { continue };
        let field = span.first.checked_rem(span.stride).unwrap_or(span.first);
        value.provenance.home = Some(Home::of((object.site(), field)));
        all = Some(match all {
            Some(earlier) => earlier.join(&value),
            None => value,
        });
    }
    if places.anywhere {
        record::access_anywhere(cx, state, intent);
    }
    if places.on_device {
        devices::record_device_access(cx, state, places, bytes, intent);
    }
    if places.anywhere || places.outside {
        let any = Value::any(bytes as u32 * 8);
        all = Some(all.map_or_else(|| any.clone(), |known| known.join(&any)));
    }
    let mut value = inputs::marked_if_outside(cx, all?, places);
    mark_as_read(cx, &mut value);
    Some(Loaded { value, is_mixed, is_interfered })
}

/// From offset 0. Where no execution can read as far as `bytes`, they end sooner.
pub fn read_contents(cx: &mut Context, state: &mut State, places: &Places, bytes: u64, intent: Intent) -> Contents {
    let order = cx.prepared.statics.order;
    let mut all = Contents::empty(order);
    for (object, span) in &places.spots {
        if let Some(contents) = visible_contents(cx, state, *object, *span, intent) {
            let is_copy = span.bytes > 1 && intent.kind != AccessKind::Silent;
            let contents = if is_copy { mark_copies(cx, state, (*object, *span), contents) } else { contents };
            let part = contents.gather(*span);
            if all.is_empty() { all = part } else { all.absorb(&part) }
        }
    }
    if places.anywhere {
        record::access_anywhere(cx, state, intent);
    }
    if places.anywhere || places.outside {
        all.absorb(&Contents::filled(order, Value::any(8), bytes));
    }
    if cx.is_alone(state) {
        return all;
    }
    all.map(|value| {
        let mut value = value.clone();
        mark_as_read(cx, &mut value);
        value
    })
}

/// Checks the access and writes `new`, which starts at offset 0. Yields the places, or `None` if it always fails.
pub fn write(
    cx: &mut Context,
    state: &mut State,
    pointer: &Value,
    new: Contents,
    extent: Extent,
    intent: Intent,
) -> Option<Places> {
    let (pointer, new) = publish::publish_for_store(cx, state, pointer, new);
    let places = resolve::resolve(cx, state, &pointer, extent, intent)?;
    write_to(cx, state, &places, &new, extent, intent);
    Some(places)
}

/// The pointers in `new` are already published where the places need it.
pub fn write_to(cx: &mut Context, state: &mut State, places: &Places, new: &Contents, extent: Extent, intent: Intent) {
    let filled = cx.here.library.map(|_| new.map(|value| inputs::marked_as_filled(cx, value)));
    let new = filled.as_ref().unwrap_or(new);
    let targets = new.targets();
    let (mut may_be_zero, mut may_be_nonzero, mut may_be_unset) = (false, false, false);
    new.for_each_value(|value| {
        let values = value.as_int();
        may_be_zero |= value.bits() > 8 || values.may_be_zero();
        may_be_nonzero |= values.may_be_nonzero();
        may_be_unset |= value.unset != 0;
    });
    // A write of some length may stop at any step, so its tail is no longer all or nothing.
    let new = if extent.min == extent.max { Cow::Borrowed(new) } else { Cow::Owned(with_chopped_tail(new, extent)) };
    let is_exact = places.exact().is_some();
    let intent =
        cx.protocols.iter().fold(intent, |intent, protocol| protocol.before_write(cx, state, places, &new, intent));
    let is_character = extent.max == 1 && !may_be_zero && !may_be_unset;
    // A byte that was not zero is replaced by another, so no string ends elsewhere.
    let keeps_strings = matches!(places.spots[..], [(object, _)] if is_character && !views::is_contended(cx, state, object) && strings::is_in_string(cx, state, object, intent, 1.0));
    if !may_be_unset && extent.min == extent.max {
        prefixes::extend_prefix(cx, state, places, intent);
    }
    let is_vague = extent.min < extent.max && places.spots.iter().any(|(_, span)| !span.is_single());
    // Lines of any length in any row of a table would else cut each row into its characters.
    let new = is_vague.then(|| new.blurred()).flatten().map_or(new, Cow::Owned);
    let end = is_vague.then(|| bounds::end_of_access(cx, state, intent, extent.max)).flatten();
    for (object, span) in &places.spots {
        let certain = if is_exact { extent.min } else { 0 };
        let mut placed = new.placed(*span);
        // The later it starts, the shorter it may have to be.
        let span = &match end.filter(|end| span.first < *end && *end < span.end() && span.dense().is_single()) {
            Some(end) => Span::at(span.first, end - span.first),
            None => *span,
        };
        if end.is_some() {
            placed = placed.selected(*span);
        }
        cx.tracker.write(*object);
        if intent.kind != AccessKind::Silent {
            cx.polling.iter_mut().for_each(|polling| polling.note_write(cx.here.op, *object, span));
            for protocol in cx.protocols {
                protocol.overwrite(cx, state, (*object, span), intent.kind);
            }
        }
        cx.registers.keeps_strings = keeps_strings;
        cells::forget_cells(cx, state, *object, |cell| span.overlaps(cell));
        cx.registers.keeps_strings = false;
        if may_be_unset {
            prefixes::forget_filled(cx, state, *object);
        }
        cx.registers.unlink(*object, span);
        let changes = |block: &Block| !block.terminators.is_empty() || !placed.leq(&block.contents);
        if !cx.is_pooled(*object)
            && (certain > 0
                || *object == ObjectId::ARGUMENT_VECTOR
                || state.memory.get(cx.tracker, *object).is_some_and(|block| changes(block)))
            && let Some(block) = state.memory.get_mut(cx.tracker, *object)
        {
            if certain > 0 {
                block.contents.overwrite(span.first, span.first + certain, &placed);
            }
            if certain < span.bytes {
                block.contents.absorb(&placed);
            }
            block.exposed |= *object == ObjectId::ARGUMENT_VECTOR;
            match may_be_unset {
                true => block.forget_terminators(|string| span.overlaps(string)),
                false if keeps_strings => {}
                false => block.update_terminators(span, may_be_zero, may_be_nonzero),
            }
        }
        links::link(cx, state, *object, &targets);
        record::record_write(cx, state, *object, *span, &placed, intent);
    }
    if intent.is_scalar && extent.max == 1 && !may_be_nonzero && !may_be_unset {
        terminate_input(cx, state, places);
    }
    for protocol in cx.protocols {
        protocol.after_write(cx, state, places, intent);
    }
    if places.anywhere {
        record::access_anywhere(cx, state, intent);
    }
    if (places.outside || places.anywhere) && !targets.is_empty() {
        escapes::note_functions_stored_outside(cx, places, &targets);
    }
    if places.outside {
        links::expose(cx, state, &targets);
    }
    if places.on_device {
        devices::refuse_bulk_write_to_registers(cx, places, extent.max, intent);
        devices::record_device_access(cx, state, places, extent.max, intent);
    }
    if !targets.is_empty()
        && (places.on_device || places.spots.iter().any(|(object, span)| devices::is_device_buffer(cx, *object, span)))
    {
        devices::lend_to_device(cx, state, &devices::addresses_given(cx, &new, intent));
    }
}

/// A zero that is stored at any of several offsets, as after `n` bytes of input, ends the string by the last of them.
/// Only the library's input is looked at, as a scan at each such store would slow every loop that clears an array.
fn terminate_input(cx: &mut Context, state: &mut State, places: &Places) -> Option<()> {
    let [(object, span)] = places.spots[..] else { return None };
    let is_certain = object.is_single() && !places.anywhere && !places.outside;
    let block =
        state.memory.get(cx.tracker, object).filter(|_| is_certain && !span.is_single() && !cx.is_pooled(object))?;
    let first = block.contents.read(Span::at(0, 1)).value?;
    matches!(first.provenance.origin, Origin::Filled(_)).then_some(())?;
    let (mut latest, last) = (Block::clone(block), Span::at(span.last, 1));
    let zero = Contents::cell(cx.prepared.statics.order, Value::constant(8, 0));
    latest.contents.overwrite(last.first, last.end(), &zero.placed(last));
    latest.terminators.clear();
    let string = latest.string_at(0).filter(|_| block.string_at(0).is_none())?;
    cx.block_mut(state, object)?.add_terminators(&[string]);
    Some(())
}

/// The span is being copied out of `contents`. A heap site may hold other data at times, so the bytes also stay.
pub fn mark_copies<'c>(
    cx: &mut Context,
    state: &State,
    (object, span): (ObjectId, Span),
    mut contents: Cow<'c, Contents>,
) -> Cow<'c, Contents> {
    for byte in cx.others.facts().sync_objects_in(object).filter(|byte| byte.overlaps(&span)) {
        let mark = Contents::cell(contents.order(), Value::constant(8, COPY_MARK));
        contents.to_mut().absorb(&mark.placed(*byte));
        cx.record_event(state, EventKind::CopiesObject);
    }
    contents
}
