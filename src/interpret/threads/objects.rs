//! Synchronization objects as memory: each has a size, is set up before its use, and stays where it is.
//!
//! An operation reads the object's first byte, so it races with whatever initializes, overwrites or frees the object,
//! but not with other operations. A model keeps the object's state in that byte.

use std::borrow::Cow;

use super::EventKind;
use crate::domain::{ObjectId, Value};
use crate::interpret::state::State;
use crate::interpret::storage::{Extent, Intent, Places};
use crate::interpret::{AccessKind, Interpreter};
use crate::ir::{Contract, Expr, Primitive, Step};
use crate::memory::{Contents, Span};
use crate::sync::Mutex;

/// What the first byte of a copy may be.
const COPY_MARK: u128 = 0x7e;

/// The parameter that every path through the entry sets up before it returns, and the size.
pub(in crate::interpret) fn set_up_parameter(contract: &Contract) -> Option<(usize, u64)> {
    first_set_up(&contract.steps).filter(|(position, _)| *position < contract.parameters.len())
}

fn first_set_up(steps: &[Step]) -> Option<(usize, u64)> {
    for step in steps {
        let found = match step {
            Step::Do(Expr::Primitive(Primitive::SetUpObject, arguments)) => match arguments[..] {
                [Expr::Variable(position), Expr::Int(bytes), _] => bytes.try_into().ok().map(|bytes| (position, bytes)),
                _ => None,
            },
            Step::If(_, one, other) => first_set_up(one).filter(|found| Some(*found) == first_set_up(other)),
            _ => None,
        };
        if found.is_some() || may_return(step) {
            return found;
        }
    }
    None
}

fn may_return(step: &Step) -> bool {
    match step {
        Step::If(_, one, other) => one.iter().chain(other).any(may_return),
        Step::Repeat(steps) => steps.iter().any(may_return),
        step => matches!(step, Step::Return(_)),
    }
}

fn shortened(places: &Places, bytes: u64) -> Places {
    let spots = places.spots.iter().map(|(object, span)| (*object, Span { bytes: bytes.min(span.bytes), ..*span }));
    Places { spots: spots.collect(), pointer: places.pointer.clone(), ..*places }
}

impl Interpreter<'_> {
    fn first_byte_of_object(&mut self, places: &Places) -> Places {
        let first = shortened(places, 1);
        if self.recording {
            first.spots.iter().for_each(|(object, span)| self.summary.facts.objects.add(*object, *span));
        }
        first
    }

    /// The object starts with the mark, and the rest of it is zero.
    pub(in crate::interpret) fn set_up_object(
        &mut self,
        state: &mut State,
        address: &Value,
        bytes: Extent,
        mark: &Value,
    ) -> Option<()> {
        let places = self.resolve(state, address, bytes, Intent::WRITE)?;
        self.first_byte_of_object(&places);
        self.store_cell(state, &places.pointer, 1, mark, Intent::WRITE)?;
        let order = self.prepared.statics.order;
        let mut contents = Contents::filled(order, Value::constant(8, 0), bytes.max);
        contents.overwrite(0, 1, &Contents::cell(order, mark.as_int().resize(8).into()));
        self.write_to(state, &places, &contents, bytes, Intent::WRITE.silent());
        Some(())
    }

    /// Yields the first byte. With no size, the object has been checked when this use of it began.
    pub(in crate::interpret) fn operate_on_object(
        &mut self,
        state: &mut State,
        address: &Value,
        bytes: Option<Extent>,
    ) -> Option<Value> {
        let places = self.resolve(state, address, bytes.unwrap_or(Extent::exactly(1)), Intent::READ)?;
        let first = self.first_byte_of_object(&places);
        let found = self.read_value(state, &first, 1, Intent::READ)?.value;
        // One that is not initialized gets that finding, and not also those of each state that it could be in.
        let mark = if found.is_never_set() { Value::constant(8, 0) } else { Value { unset: 0, ..found.clone() } };
        let Some(bytes) = bytes else { return Some(mark) };
        // A static initializer may leave padding at the end indeterminate.
        let head = shortened(&places, bytes.max.div_ceil(2));
        let mut may_be_unset = found.unset != 0;
        for (object, span) in head.spots.iter().filter(|(object, _)| object.is_dynamic()) {
            let contents = self.visible_contents(state, *object, *span, Intent::READ.silent());
            may_be_unset |= contents.is_some_and(|contents| contents.gather(*span).may_be_unset());
        }
        self.check_all_initialized(may_be_unset, "the synchronization object");
        if mark.as_int().contains(COPY_MARK) {
            self.record_event(state, EventKind::UsesCopy(Mutex::named_by(address)));
        }
        Some(mark)
    }

    /// The span is being copied out of `contents`. A heap site may hold other data at times, so the bytes also stay.
    pub(in crate::interpret) fn mark_copies<'c>(
        &mut self,
        state: &State,
        (object, span): (ObjectId, Span),
        mut contents: Cow<'c, Contents>,
    ) -> Cow<'c, Contents> {
        self.summary.copied.insert(object);
        for byte in self.environment.facts.objects.first_bytes_in(object).filter(|byte| byte.overlaps(&span)) {
            let mark = Contents::cell(contents.order(), Value::constant(8, COPY_MARK));
            contents.to_mut().absorb(&mark.placed(*byte));
            self.record_event(state, EventKind::CopiesObject);
        }
        contents
    }

    /// Freeing counts only where the lock is certain, since the blocks of one site are often freed under another's.
    pub(in crate::interpret) fn note_overwritten_holds(
        &mut self,
        state: &State,
        (object, span): (ObjectId, &Span),
        kind: AccessKind,
    ) {
        for hold in state.config.holds.iter().filter(|hold| hold.is_owned() && hold.mutex.may_start_in(object, span)) {
            match kind {
                AccessKind::Write | AccessKind::AtomicWrite => {
                    self.record_event(state, EventKind::OverwritesHeld(hold.mutex.clone()))
                }
                AccessKind::Free if hold.mutex.lock().is_some() => {
                    self.record_event(state, EventKind::FreesHeld(hold.mutex.clone()))
                }
                _ => {}
            }
        }
    }
}
