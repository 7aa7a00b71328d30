//! Arrays that a loop initializes: the length of the initialized prefix is related to the loop's counter.

use crate::domain::relation::{Form, Place, Range, Reading, Variable};
use crate::domain::{ObjectId, Value};
use crate::interpret::Interpreter;
use crate::interpret::state::State;
use crate::interpret::storage::{Extent, Intent, Places};
use crate::ir::Call;
use crate::memory::Span;

fn filled(object: ObjectId) -> Variable {
    Place::Filled(object).read_as(Reading::Signed)
}

/// The one concrete object that is accessed, with the bytes.
pub(super) fn only_spot(places: &Places) -> Option<(ObjectId, Span)> {
    match places.spots[..] {
        [(object, span)] if object.is_single() && !places.anywhere && !places.outside => Some((object, span)),
        _ => None,
    }
}

impl Interpreter<'_> {
    /// Initialized bytes are about to be stored. If they continue the prefix, it grows.
    pub(in crate::interpret) fn extend_prefix(
        &mut self,
        state: &mut State,
        places: &Places,
        intent: Intent,
    ) -> Option<()> {
        let (object, span) = only_spot(places).filter(|(object, _)| object.is_dynamic())?;
        let block =
            state.memory.get(object).filter(|block| span.first <= block.filled.1 && block.max_bytes > span.bytes)?;
        let is_indexed = self.code?.is_indexed(intent.address?) && intent.length.is_none();
        let [start, end] =
            self.access_forms(state, intent, span.bytes).filter(|_| is_indexed && block.contents.may_be_unset())?;
        let gap = self.bounds(state, &start.minus(&filled(object).into())?);
        (gap == Range::ZERO).then_some(())?;
        let (end, bounds) =
            (start.shifted(Range::of_integers(span.bytes.into(), span.bytes.into())), self.bounds(state, &end));
        self.eliminate(state, filled(object));
        state.constraints.equate(filled(object), &end);
        self.registers.is_related = true;
        self.note_counter(state, filled(object), None);
        self.block_mut(state, object)?.filled =
            (span.first + span.bytes, span.end().min(bounds.high.ceil() as u64).max(span.first + span.bytes));
        Some(())
    }

    /// The same for a call whose model sets up an object at one of its arguments. Yields the prefix, if it has grown.
    pub(super) fn extend_prefix_by_call(&mut self, state: &mut State, call: &Call) -> Option<Place> {
        let (position, bytes) = self.prepared.set_up_parameters[self.program.callee_of(call)?]?;
        let address = call.arguments.get(position)?.value;
        let (intent, pointer) = (Intent { address: Some(address), ..Intent::WRITE }, self.scalar(address));
        // The model checks the access, under its own name.
        let was_recording = std::mem::replace(&mut self.recording, false);
        let places = self.resolve(state, &pointer, Extent::exactly(bytes), intent);
        self.recording = was_recording;
        self.extend_prefix(state, places.as_ref()?, intent)?;
        Some(Place::Filled(only_spot(&places?)?.0))
    }

    /// Bytes of the object may become indeterminate.
    pub(in crate::interpret) fn forget_filled(&mut self, state: &mut State, object: ObjectId) {
        if state.memory.get(object).is_some_and(|block| block.filled != (0, 0))
            || state.constraints.mentions(filled(object))
        {
            self.eliminate(state, filled(object));
            self.block_mut(state, object).into_iter().for_each(|block| block.filled = (0, 0));
        }
    }

    /// The value, which has been loaded from the object, is initialized if it lies in the prefix.
    pub(super) fn confine_to_prefix(
        &self,
        state: &State,
        (object, span): (ObjectId, Span),
        intent: Intent,
        value: Value,
    ) -> Value {
        let is_inside = || {
            let [start, _] = self.access_forms(state, intent, span.bytes)?;
            Some(self.upper_bound(state, &start.minus(&Form::from(filled(object)))?) + span.bytes as f64 <= 0.0)
        };
        let has_prefix = state.memory.get(object).is_some_and(|block| block.filled.1 > 0);
        if has_prefix && !value.is_never_set() && is_inside() == Some(true) {
            Value { unset: 0, ..value }
        } else {
            value
        }
    }

    /// What the facts guarantee of a prefix goes into the object's contents, which outlast them.
    pub(super) fn settle_prefix(&mut self, state: &mut State, object: ObjectId) {
        let least = state.constraints.confine(filled(object), &self.measures(&state.memory)).low.ceil() as u64;
        let grows = state.memory.get(object).is_some_and(|block| block.filled.0 < least && least <= block.filled.1);
        if let Some(block) = grows.then(|| self.block_mut(state, object)).flatten() {
            let set =
                |value: &Value| Value { unset: if value.is_never_set() { value.unset } else { 0 }, ..value.clone() };
            block.filled.0 = least;
            block.contents.overwrite(0, least, &block.contents.slice(0, least).map(set));
        }
    }
}
