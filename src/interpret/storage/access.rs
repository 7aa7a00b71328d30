//! Reading and writing the places of a valid access.

use std::borrow::Cow;

use super::{Extent, Intent, Places};
use crate::domain::{Home, ObjectId, Origin, Value};
use crate::interpret::state::{Datum, State};
use crate::interpret::{AccessKind, Interpreter};
use crate::ir::{FunctionId, ValueId};
use crate::memory::{Block, Contents, Span};

pub(in crate::interpret) struct Loaded {
    pub value: Value,
    /// It spans several cells.
    pub is_mixed: bool,
    /// Another thread may write it at any moment.
    pub is_interfered: bool,
}

impl Interpreter<'_> {
    fn mark_as_read(&self, value: &mut Value) {
        match value.provenance.origin {
            Origin::Foreign => value.provenance.origin = Origin::ReadAt(self.here.loc.as_u32()),
            Origin::Widened => value.provenance.origin = Origin::WidenedAt(self.here.loc.as_u32()),
            _ => {}
        }
    }

    /// The thread's own contents of the object, with what others may write to the span at any moment.
    pub(in crate::interpret) fn visible_contents<'s>(
        &mut self,
        state: &'s State,
        object: ObjectId,
        span: Span,
        intent: Intent,
    ) -> Option<Cow<'s, Contents>>
    where
        Self: 's,
    {
        let own = &self.block(state, object)?.contents;
        if intent.volatile && self.may_be_reprogrammed(object) {
            let any = Value::any(8).coming_from(Origin::Outside(self.here.loc.as_u32()));
            let hull = Span::at(span.first, span.end() - span.first);
            let mut contents = Contents::filled(own.order(), any, hull.bytes).placed(hull);
            // The functions and variables that it names at first stay within reach.
            contents.absorb(&own.selected(hull));
            return Some(self.with_inputs(state, object, span, Cow::Owned(contents)));
        }
        let Some(view) = self.view(state, object) else {
            return Some(self.with_inputs(state, object, span, Cow::Borrowed(own)));
        };
        self.record_access(state, object, span, intent);
        if self.is_pooled(object) {
            // The pool does not tell whether an atomic address was released.
            if intent.kind.is_atomic() || self.has_racing_publisher(state, object) {
                self.note_unordered(&own.selected(span).targets());
            }
            return Some(self.with_inputs(state, object, span, Cow::Borrowed(own)));
        }
        let hull = Span::at(span.first, span.end() - span.first);
        let mut contents = Cow::Borrowed(own);
        if let Some(weak) = view.weak.as_ref().filter(|weak| weak.spans.overlaps(&span)) {
            if view.has_plain_writes || !intent.is_ordered {
                self.note_unordered(&weak.contents.selected(span).targets());
            }
            contents = Cow::Owned(own.selected(hull));
            contents.to_mut().absorb(&weak.contents.selected(hull));
        }
        if self.is_under_wild_fire(state, object) {
            contents = Cow::Owned(contents.selected(hull));
            contents.to_mut().absorb(&Contents::filled(own.order(), Value::any(8), hull.bytes).placed(hull));
        }
        Some(self.with_inputs(state, object, span, contents))
    }

    /// `bytes` is no more than a cell holds.
    pub(in crate::interpret) fn read_value(
        &mut self,
        state: &mut State,
        places: &Places,
        bytes: u64,
        intent: Intent,
    ) -> Option<Loaded> {
        let (mut all, mut is_mixed, mut is_interfered) = (None::<Value>, false, false);
        for (object, span) in &places.spots {
            let Some(contents) = self.visible_contents(state, *object, *span, intent) else { continue };
            let reading = contents.read(*span);
            is_interfered |= matches!(contents, Cow::Owned(_)) || self.is_pooled(*object);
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
            self.access_anywhere(state, intent);
        }
        if places.on_device {
            self.record_device_access(state, places, bytes, intent);
        }
        if places.anywhere || places.outside {
            let any = Value::any(bytes as u32 * 8);
            all = Some(all.map_or_else(|| any.clone(), |known| known.join(&any)));
        }
        let mut value = self.marked_if_outside(all?, places);
        self.mark_as_read(&mut value);
        Some(Loaded { value, is_mixed, is_interfered })
    }

    /// From offset 0. Where no execution can read as far as `bytes`, they end sooner.
    pub(in crate::interpret) fn read_contents(
        &mut self,
        state: &mut State,
        places: &Places,
        bytes: u64,
        intent: Intent,
    ) -> Contents {
        let order = self.prepared.statics.order;
        let mut all = Contents::empty(order);
        for (object, span) in &places.spots {
            if let Some(contents) = self.visible_contents(state, *object, *span, intent) {
                let is_copy = span.bytes > 1 && intent.kind != AccessKind::Silent;
                let contents = if is_copy { self.mark_copies(state, (*object, *span), contents) } else { contents };
                let part = contents.gather(*span);
                if all.is_empty() { all = part } else { all.absorb(&part) }
            }
        }
        if places.anywhere {
            self.access_anywhere(state, intent);
        }
        if places.anywhere || places.outside {
            all.absorb(&Contents::filled(order, Value::any(8), bytes));
        }
        if self.is_alone(state) {
            return all;
        }
        all.map(|value| {
            let mut value = value.clone();
            self.mark_as_read(&mut value);
            value
        })
    }

    /// Checks the access and writes `new`, which starts at offset 0. Yields the places, or `None` if it always fails.
    pub(in crate::interpret) fn write(
        &mut self,
        state: &mut State,
        pointer: &Value,
        new: Contents,
        extent: Extent,
        intent: Intent,
    ) -> Option<Places> {
        let (pointer, new) = self.publish_for_store(state, pointer, new);
        let places = self.resolve(state, &pointer, extent, intent)?;
        self.write_to(state, &places, &new, extent, intent);
        Some(places)
    }

    /// The pointers in `new` are already published where the places need it.
    pub(in crate::interpret) fn write_to(
        &mut self,
        state: &mut State,
        places: &Places,
        new: &Contents,
        extent: Extent,
        intent: Intent,
    ) {
        let filled = self.here.library.map(|_| new.map(|value| self.marked_as_filled(value)));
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
        let new =
            if extent.min == extent.max { Cow::Borrowed(new) } else { Cow::Owned(with_chopped_tail(new, extent)) };
        let is_exact = places.exact().is_some();
        let intent = self.begin_idiom_write(state, places, &new, intent);
        let is_character = extent.max == 1 && !may_be_zero && !may_be_unset;
        // A byte that was not zero is replaced by another, so no string ends elsewhere.
        let keeps_strings = matches!(places.spots[..], [(object, _)] if is_character && !self.is_contended(state, object) && self.is_in_string(state, object, intent, 1.0));
        if !may_be_unset && extent.min == extent.max {
            self.extend_prefix(state, places, intent);
        }
        let is_vague = extent.min < extent.max && places.spots.iter().any(|(_, span)| !span.is_single());
        // Lines of any length in any row of a table would else cut each row into its characters.
        let new = is_vague.then(|| new.blurred()).flatten().map_or(new, Cow::Owned);
        let end = is_vague.then(|| self.end_of_access(state, intent, extent.max)).flatten();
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
            self.footprint.write(*object);
            if intent.kind != AccessKind::Silent {
                self.note_progress(*object, span);
                self.reset_passed(state, *object, span);
                self.note_overwritten_holds(state, (*object, span), intent.kind);
            }
            self.registers.keeps_strings = keeps_strings;
            self.forget_cells(state, *object, |cell| span.overlaps(cell));
            self.registers.keeps_strings = false;
            if may_be_unset {
                self.forget_filled(state, *object);
            }
            self.registers.unlink(*object, span);
            let changes = |block: &Block| !block.terminators.is_empty() || !placed.leq(&block.contents);
            if !self.is_pooled(*object)
                && (certain > 0
                    || *object == ObjectId::ARGUMENT_VECTOR
                    || state.memory.get(*object).is_some_and(|block| changes(block)))
                && let Some(block) = state.memory.get_mut(*object)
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
            self.link(state, *object, &targets);
            self.record_write(state, *object, *span, &placed, intent);
        }
        if intent.is_scalar && extent.max == 1 && !may_be_nonzero && !may_be_unset {
            self.terminate_input(state, places);
        }
        self.end_idiom_write(state, places, intent);
        if places.anywhere {
            self.access_anywhere(state, intent);
        }
        if (places.outside || places.anywhere) && !targets.is_empty() {
            self.note_functions_stored_outside(places, &targets);
        }
        if places.outside {
            self.expose(state, &targets);
        }
        if places.on_device {
            self.refuse_bulk_write_to_registers(places, extent.max, intent);
            self.record_device_access(state, places, extent.max, intent);
        }
        if !targets.is_empty()
            && (places.on_device || places.spots.iter().any(|(object, span)| self.is_device_buffer(*object, span)))
        {
            self.lend_to_device(state, &self.addresses_given(&new, intent));
        }
    }

    /// A zero that is stored at any of several offsets, as after `n` bytes of input, ends the string by the last of them.
    /// Only the library's input is looked at, as a scan at each such store would slow every loop that clears an array.
    fn terminate_input(&mut self, state: &mut State, places: &Places) -> Option<()> {
        let [(object, span)] = places.spots[..] else { return None };
        let is_certain = object.is_single() && !places.anywhere && !places.outside;
        let block = state.memory.get(object).filter(|_| is_certain && !span.is_single() && !self.is_pooled(object))?;
        let first = block.contents.read(Span::at(0, 1)).value?;
        matches!(first.provenance.origin, Origin::Filled(_)).then_some(())?;
        let (mut latest, last) = (Block::clone(block), Span::at(span.last, 1));
        let zero = Contents::cell(self.prepared.statics.order, Value::constant(8, 0));
        latest.contents.overwrite(last.first, last.end(), &zero.placed(last));
        latest.terminators.clear();
        let string = latest.string_at(0).filter(|_| block.string_at(0).is_none())?;
        self.block_mut(state, object)?.add_terminators(&[string]);
        Some(())
    }

    /// A test has narrowed a register, and so the cells that still equal it.
    pub(in crate::interpret) fn narrow_linked_cells(
        &mut self,
        state: &mut State,
        function: FunctionId,
        id: ValueId,
        value: &Value,
    ) {
        for index in 0..self.registers.links.len() {
            let link = self.registers.links[index];
            if link.value == id {
                // A register that is dead has forgotten what the cell still knows.
                let block = state.memory.get(link.object).filter(|_| self.registers.get(id).is_none());
                let known = block.and_then(|block| block.contents.read(link.span).value);
                let both = known.filter(|known| known.bits() == value.bits()).map(|known| known.meet(value));
                let narrowed = both.unwrap_or_else(|| Some(value.clone()));
                let Some(value) = narrowed.filter(|value| !value.is_empty()) else { continue };
                let cell = Datum::from(value).contents(self.prepared.statics.order).placed(link.span);
                if let Some(block) = self.block_mut(state, link.object) {
                    block.contents.overwrite(link.span.first, link.span.end(), &cell);
                }
            }
        }
        if function == self.program.entry {
            self.narrow_arguments(state, id, value);
        }
    }
}

fn with_chopped_tail(new: &Contents, extent: Extent) -> Contents {
    let mut chopped = new.slice(0, extent.max).chopped(extent.step);
    if extent.min > 0 {
        chopped.overwrite(0, extent.min, new);
    }
    chopped
}
