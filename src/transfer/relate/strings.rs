//! Zero-terminated strings: pointers that walk them, and sizes that are computed from their length.

use super::prefixes::only_spot;
use super::{bounds, counters, forms, prefixes};
use crate::code::Code;
use crate::domain::relation::{Fact, Form, Place, Range, Reading, Variable};
use crate::domain::{Int, ObjectId, Value};
use crate::ir::{Operand, ValueId};
use crate::memory::{Span, StringEnd};
use crate::state::State;
use crate::transfer::context::Context;
use crate::transfer::intent::{Intent, Places};
use crate::transfer::objects;
use crate::transfer::views;

pub fn offsets(pointer: &Value) -> Option<(ObjectId, Range)> {
    let (object, offsets) = pointer.targets.only().filter(|(object, _)| object.is_single())?;
    offsets
        .signed_bounds()
        .filter(|_| !pointer.number_bits().may_be_nonzero())
        .map(|(low, high)| (*object, Range::of_integers(low, high)))
}

/// The end of a string in the object that the position certainly lies in, its terminator included.
fn enclosing_string(cx: &Context, state: &State, object: ObjectId, position: &Form) -> Option<Variable> {
    let block = state.memory.get(cx.tracker, object)?;
    let first = forms::bounds(cx, state, position).low.max(-1.0);
    let variables = state.constraints.on(Some(object)).flat_map(|fact| fact.shape.variables());
    let related = variables.filter_map(|variable| match variable.place {
        Place::End { object: own, start } if own == object => Some(start),
        _ => None,
    });
    let noted = block.terminators.iter().map(|string| string.start);
    let own = position
        .constant
        .as_point()
        .filter(|start| position.terms.is_empty() && *start >= 0.0)
        .map(|start| start as u64);
    let mut starts = related.chain(noted).chain(own).filter(|start| *start as f64 <= first);
    starts.find_map(|start| {
        let end = Place::End { object, start }.read_as(Reading::Signed);
        let is_known = state.constraints.mentions(end) || block.string_at(start).is_some();
        (is_known && forms::upper_bound(cx, state, &position.minus(&end.into())?) <= 0.0).then_some(end)
    })
}

/// A value that has just been loaded, which no other thread can change, as far as relations bound it.
pub fn confine_element(
    cx: &mut Context,
    state: &State,
    (result, places): (ValueId, &Places),
    intent: Intent,
    value: Value,
) -> Value {
    if value.bits() == 8 && !places.anywhere && !places.outside {
        cx.registers.characters.push(result);
    }
    let Some((object, span)) = only_spot(places).filter(|_| value.unset != 0) else { return value };
    if span.bytes == 1 && is_in_string(cx, state, object, intent, 0.0) {
        return value.frozen();
    }
    prefixes::confine_to_prefix(cx, state, (object, span), intent, value)
}

/// The instruction's address lies at least `margin` bytes before the terminator of a string.
pub fn is_in_string(cx: &Context, state: &State, object: ObjectId, intent: Intent, margin: f64) -> bool {
    let position = bounds::access_forms(cx, state, intent, 1).map(|[start, _]| start);
    position.is_some_and(|position| {
        let end = enclosing_string(cx, state, object, &position).and_then(|end| position.minus(&end.into()));
        end.is_some_and(|excess| forms::upper_bound(cx, state, &excess) + margin <= 0.0)
    })
}

/// The character that was loaded through `address` has turned out to be zero, or not to be. Yields what is left of
/// the address.
pub fn relate_character(
    cx: &mut Context,
    code: &Code,
    state: &mut State,
    address: Operand,
    is_zero: bool,
) -> Option<Value> {
    let pointer = forms::reader(cx, code, state).value(address)?;
    if let Some(((object, _), position)) = offsets(&pointer).zip(forms::reader(cx, code, state).valid_offset(address))
        && let Some(excess) = enclosing_string(cx, state, object, &position).and_then(|end| position.minus(&end.into()))
    {
        let excess = if is_zero { excess.negated() } else { excess.shifted(Range::point(1.0)) };
        if forms::bounds(cx, state, &excess).low > 0.0 {
            return Some(Value::empty(pointer.bits()));
        }
        state.constraints.add(Fact::at_most_zero(excess.clone()));
        cx.registers.is_related = true;
        lengthen_string(cx, state, &excess);
    }
    let targets = pointer.targets.narrowed(|object, offsets| match is_zero || offsets.is_empty() {
        true => Some(*offsets),
        false => Some(before_terminator(cx, state, (object, offsets), &pointer)).filter(|rest| !rest.is_empty()),
    });
    Some(Value { targets, ..pointer })
}

/// With a fixed position, the excess has one term, which is for the object to remember.
fn lengthen_string(cx: &mut Context, state: &mut State, excess: &Form) {
    let [(Variable { place: Place::End { object, start }, .. }, -1.0)] = excess.terms[..] else { return };
    let Some(block) = cx.block_mut(state, object) else { return };
    if let Some(string) = block.string_at(start) {
        block.add_terminators(&[StringEnd {
            low: string.low.max(excess.constant.low as u64).min(string.high),
            ..string
        }]);
        counters::note_counter(cx, state, Place::End { object, start }.read_as(Reading::Signed), None);
    }
}

fn before_terminator(cx: &mut Context, state: &State, (object, offsets): (ObjectId, &Int), pointer: &Value) -> Int {
    let Some((block, (first, last))) =
        cx.block(state, object).cloned().zip(offsets.signed_bounds()).filter(|(_, (first, _))| *first >= 0)
    else {
        return *offsets;
    };
    let zero = block.contents.scan_for_zero(first as u64, first as u64, block.max_bytes).first_certain;
    let ends = zero.into_iter().chain(block.terminator_after(first as u64).map(|string| string.high));
    ends.for_each(|end| cx.guide.hints.note(pointer, &Value::constant(offsets.bits(), end.into())));
    let is_zero = block
        .contents
        .read(Span::at(last as u64, 1))
        .value
        .is_some_and(|byte| byte.plain().is_some_and(|int| !int.may_be_nonzero()));
    if is_zero { offsets.without(last as u128) } else { *offsets }
}

/// The length of the string that the pointer starts, if it is one that facts can speak of.
pub fn length_form(cx: &mut Context, state: &State, pointer: &Value) -> Option<Form> {
    let (object, start) = offsets(pointer)?;
    let is_steady = !objects::has_inputs(cx, object)
        && !views::has_wild_writer(cx, state, object)
        && views::view(cx, state, object).is_none_or(|view| view.weak.is_none());
    start.as_point().filter(|_| is_steady)?;
    let end = enclosing_string(cx, state, object, &start.into())?;
    Some(Form::from(end).shifted(-start))
}
