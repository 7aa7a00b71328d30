//! Relations through loads and stores, and their end when memory changes.

use smallvec::SmallVec;

use super::forms::register;
use super::{counters, forms};
use crate::code::Code;
use crate::domain::relation::{Form, Place, Range, Ranges, Reading, Shared, Variable};
use crate::domain::{ObjectId, Value};
use crate::ir::{Op, Operand};
use crate::memory::Span;
use crate::state::Datum;
use crate::state::Link;
use crate::state::State;
use crate::sync::Role;
use crate::transfer::context::Context;

/// What a store in progress knows of its value.
pub struct Assignment {
    pub role: Role,
    is_related: bool,
    /// The cell that it adds to, with the step if that is one number.
    counts: Option<(Variable, Option<f64>)>,
}

/// The value that has just been loaded through the link, as far as the facts allow it.
pub fn confine_load(cx: &mut Context, state: &State, link: &Link, mut value: Value) -> Value {
    if !state.constraints.speaks_of(Some(link.object)) {
        return value;
    }
    for reading in state.constraints.readings(link.place()) {
        cx.registers.is_related = true;
        let range = state.constraints.confine(link.place().read_as(reading), &cx.measures(&state.memory));
        value = reading.narrow(&value, range).filter(|new| !new.is_empty()).unwrap_or(value);
    }
    value
}

/// Relates `Place::Incoming` to the value, while the old contents of the cell can still be spoken of.
pub fn begin_assignment(
    cx: &mut Context,
    code: &Code,
    state: &mut State,
    address: Operand,
    value: Operand,
) -> Assignment {
    let counts = counters::step_of(cx, code, state, value).filter(|(counter, _)| {
        let Place::Cell { object, offset, .. } = counter.place else { return false };
        cx.scalar(address)
            .only_address()
            .is_some_and(|(own, at)| (*own, at.as_unsigned()) == (object, Some(offset.into())))
    });
    let mut assignment = Assignment { role: Role::Plain, is_related: false, counts };
    if let Some((counter, Some(step @ 1.0..))) = counts.filter(|_| !state.config.holds.is_empty()) {
        let (old, bits) = (cx.measures(&state.memory).range(counter), cx.scalar(value).bits());
        let is_whole = matches!(counter.place, Place::Cell { bytes, .. } if u32::from(bytes) * 8 == bits);
        let is_wide = cx.peek(code.uncast(value)).is_some_and(|sum| sum.scalar().bits() >= bits);
        if is_whole && is_wide && old.low >= 0.0 && (old + Range::point(step)).is_within(Reading::Signed.limits(bits)) {
            assignment.role = Role::Counts(step as u64);
            for protocol in cx.protocols {
                protocol.count(cx, state, counter.place.read_as(Reading::Signed), step as u64);
            }
        }
    }
    let is_copy = code.subtracts_integers && matches!(code.definition(value), Some(Op::Load { .. }));
    let is_telling = is_copy || code.is_compound(value);
    if matches!(value, Operand::Value(_)) && (cx.registers.is_related || is_telling) {
        for reading in forms::reader(cx, code, state).readings(value) {
            let reader = forms::reader(cx, code, state);
            let is_wanted =
                |form: &Form| reader.is_related(form) || !form.terms.is_empty() && reading.is_integer() && is_telling;
            let is_possible = cx.registers.is_related || reading.is_integer();
            if let Some(form) = is_possible.then(|| reader.form(value, *reading)).flatten().filter(is_wanted) {
                state.constraints.equate(Place::Incoming.read_as(*reading), &form);
                if let Some(output) = form.as_variable().filter(|own| own.place.object().is_none()) {
                    state.constraints.copy_ellipses(output, Place::Incoming.read_as(*reading));
                }
                assignment.is_related = true;
            }
        }
    }
    assignment
}

/// `cell` is where the value went, if that is certain and no other thread can change it.
pub fn end_assignment(cx: &mut Context, state: &mut State, assignment: Assignment, cell: Option<&Link>) {
    let Some(cell) = cell.map(Link::place) else {
        if assignment.is_related {
            Reading::ALL.iter().for_each(|reading| forms::eliminate(cx, state, Place::Incoming.read_as(*reading)));
        }
        return;
    };
    if assignment.is_related {
        place_incoming(cx, state, cell);
    }
    if let Some((counter, step)) = assignment.counts.filter(|(counter, _)| counter.place == cell) {
        counters::note_counter(cx, state, counter, step);
    }
}

fn place_incoming(cx: &mut Context, state: &mut State, place: Place) {
    let rename = |known: Variable| if known.place == Place::Incoming { place.read_as(known.reading) } else { known };
    state.constraints.rename(rename);
    cx.registers.is_related = true;
}

/// The size of a new object is `count` times `element`.
pub fn relate_size(
    cx: &mut Context,
    code: &Code,
    state: &mut State,
    pointer: &Value,
    (count, element): (Operand, u64),
) -> Option<()> {
    let (object, _) = pointer.only_address().filter(|(object, _)| object.is_single())?;
    let element = Range::of_integers(element.into(), element.into()).as_point()?;
    let size = forms::reader(cx, code, state).form(count, Reading::Unsigned)?.times(element)?;
    state.constraints.equate(Place::Size(*object).read_as(Reading::Signed), &size);
    cx.registers.is_related = true;
    Some(())
}

/// These bytes are about to change. A register that was loaded from them takes their place in the facts.
pub fn forget_cells(cx: &mut Context, state: &mut State, object: ObjectId, is_hit: impl Fn(&Span) -> bool) {
    cx.registers.characters.clear();
    let is_lost = |variable: &Variable| match variable.place {
        Place::Cell { object: own, offset, bytes } => own == object && is_hit(&Span::at(offset, bytes.into())),
        Place::End { object: own, start } if own == object && !cx.registers.keeps_strings => {
            let string = state.memory.get(cx.tracker, object).and_then(|block| block.string_at(start));
            is_hit(&Span::at(start, string.map_or(u64::MAX >> 2, |string| string.high + 1 - start)))
        }
        _ => false,
    };
    let variables = |fact: &Shared| fact.shape.variables().filter(is_lost).collect::<SmallVec<[_; 2]>>();
    let mut lost: SmallVec<[Variable; 4]> = state.constraints.on(Some(object)).flat_map(variables).collect();
    lost.sort_unstable();
    lost.dedup();
    for variable in lost.iter().copied() {
        let links = &cx.registers.links;
        let copies = links.iter().filter(|link| link.place() == variable.place).map(|link| link.value);
        for copy in copies.filter(|copy| matches!(cx.registers.get(*copy), Some(Datum::Scalar(_)))) {
            let twins =
                links.iter().filter(|link| link.value == copy && (link.object != object || !is_hit(&link.span)));
            for twin in twins.map(Link::place).chain([register(copy)]) {
                state.constraints.equate(twin.read_as(variable.reading), &variable.into());
            }
        }
        cx.registers.is_related = true;
        forms::eliminate(cx, state, variable);
    }
}

/// The name of the object is about to stand for another one, or for none.
pub fn forget_object(cx: &mut Context, state: &mut State, object: ObjectId) {
    if state.constraints.speaks_of(Some(object)) {
        forget_cells(cx, state, object, |_| true);
        state.constraints.forget(Some(object));
    }
}
