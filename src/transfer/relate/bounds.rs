//! Results and accesses that relations bound more tightly than ranges do.

use super::forms;
use super::forms::register;
use crate::code::Code;
use crate::domain::relation::{Fact, Form, Range, Reading};
use crate::domain::{Int, Value};
use crate::ir::{BinaryOp, Operand, ValueId};
use crate::state::Datum;
use crate::state::State;
use crate::transfer::context::Context;
use crate::transfer::intent::Intent;

/// The exact result of an addition or subtraction, of operands that are read as `reading` up to wrapping.
pub fn bound_sum(
    cx: &Context,
    code: &Code,
    state: &State,
    op: BinaryOp,
    [left, right]: [Operand; 2],
    reading: Reading,
) -> Option<Range> {
    let may_cancel = || op == BinaryOp::Sub && code.is_sum(left) && matches!(right, Operand::Value(_));
    if !matches!(op, BinaryOp::Add | BinaryOp::Sub) || !cx.registers.is_related && !may_cancel() {
        return None;
    }
    let reader = forms::reader(cx, code, state);
    let term = |operand| match reading {
        _ if op == BinaryOp::Sub && reader.are_in_one_object(left, right) => reader.form(operand, Reading::Offset),
        _ => reader.wrapping(operand, reading),
    };
    let sum = term(left)?.plus(&term(right)?, if op == BinaryOp::Add { 1.0 } else { -1.0 })?;
    Some(forms::bounds(cx, state, &sum)).filter(|range| range.is_bounded())
}

/// The part of an integer that can be a number of the range, wrapped.
pub fn wrapped_within(value: Value, range: Option<Range>) -> Value {
    match (value.plain(), range.filter(|_| value.bits() <= 64).map(Range::integers)) {
        (Some(int), Some((low, high))) => value.with_int(int.meet(&Int::range(int.bits(), low, high))),
        _ => value,
    }
}

/// A remainder is less than its divisor.
pub fn relate_remainder(
    cx: &mut Context,
    code: &Code,
    state: &mut State,
    result: ValueId,
    (divisor, reading): (Operand, Reading),
) -> Option<()> {
    let reader = forms::reader(cx, code, state);
    reading.range_of(&reader.value(divisor)?).filter(|range| range.low >= 0.0 && range.as_point().is_none())?;
    let own = Form::from(register(result).read_as(reading));
    let excess = own.minus(&reader.form(divisor, reading)?)?.shifted(Range::point(1.0));
    state.constraints.add(Fact::at_most_zero(excess));
    cx.registers.is_related = true;
    Some(())
}

/// A multiple of a part of the divisor, as in a percentage, gives no more than the factor.
pub fn confine_quotient(
    cx: &mut Context,
    code: &Code,
    state: &State,
    result: ValueId,
    (operands, reading): ([Operand; 2], Reading),
) -> Option<()> {
    let reader = forms::reader(cx, code, state);
    reading.range_of(&reader.value(operands[1])?).filter(|range| range.low >= 1.0)?;
    let (dividend, divisor) = (reader.form(operands[0], reading)?, reader.form(operands[1], reading)?);
    let [(_, factor @ 1.0..)] = dividend.terms[..] else { return None };
    let is_part = forms::upper_bound(cx, state, &dividend.plus(&divisor, -factor)?) <= 0.0;
    let value = reader.value(Operand::Value(result)).filter(|_| is_part)?;
    let new = reading.narrow(&value, Range { high: factor, ..Range::ALL }).filter(|new| !new.is_empty())?;
    cx.registers.set(result, Datum::Scalar(new));
    Some(())
}

/// A float that is cut to an integer loses less than one, towards zero.
pub fn relate_truncation(
    cx: &mut Context,
    code: &Code,
    state: &mut State,
    result: ValueId,
    (float, reading): (Operand, Reading),
) -> Option<()> {
    let reader = forms::reader(cx, code, state);
    let (whole, Operand::Value(id)) = (reader.value(Operand::Value(result))?, float) else { return None };
    let range =
        Reading::Real.range_of(&reader.value(float)?).filter(|range| range.is_within(reading.limits(whole.bits())))?;
    let lost = Range {
        low: if range.high > 0.0 { -1.0 } else { 0.0 },
        high: if range.low <= -1.0 { 1.0 } else { -range.low.min(0.0) },
    };
    let form = Form::from(reader.variable(id, Reading::Real)).shifted(lost);
    state.constraints.equate(register(result).read_as(reading), &form);
    cx.registers.is_related = true;
    Some(())
}

/// Narrows a sum of floats that has just been computed.
pub fn confine_float(cx: &mut Context, code: &Code, state: &State, result: ValueId) -> Option<()> {
    let (reader, operand) = (forms::reader(cx, code, state), Operand::Value(result));
    let (value, form) = (reader.value(operand)?, reader.form(operand, Reading::Real)?);
    let new = Reading::Real.narrow(&value, forms::bounds(cx, state, &form)).filter(|new| !new.is_empty())?;
    cx.registers.set(result, Datum::Scalar(new));
    Some(())
}

pub fn is_below(cx: &Context, code: &Code, state: &State, sides: [Operand; 2], margin: f64) -> bool {
    let reader = forms::reader(cx, code, state);
    let excess = || reader.form(sides[0], Reading::Unsigned)?.minus(&reader.form(sides[1], Reading::Unsigned)?);
    excess().is_some_and(|excess| forms::upper_bound(cx, state, &excess) + margin <= 0.0)
}

/// The offsets at which an instruction's access starts and ends.
pub fn access_forms(cx: &Context, state: &State, intent: Intent, most_bytes: u64) -> Option<[Form; 2]> {
    let reader = forms::reader(cx, cx.code?, state);
    let start = reader.valid_offset(intent.address?)?;
    let length = intent.length.and_then(|length| reader.form(length, Reading::Unsigned));
    let end = start.plus(&length.unwrap_or_else(|| Range::of_integers(0, most_bytes.into()).into()), 1.0)?;
    Some([start, end])
}

/// Where two accesses are to the same object, one of them ends before the other starts.
pub fn are_apart(cx: &Context, state: &State, intents: [Intent; 2], most_bytes: u64) -> bool {
    let [Some(own), Some(its)] = intents.map(|intent| access_forms(cx, state, intent, most_bytes)) else {
        return false;
    };
    let precedes =
        |end: &Form, start: &Form| end.minus(start).is_some_and(|excess| forms::upper_bound(cx, state, &excess) <= 0.0);
    precedes(&own[1], &its[0]) || precedes(&its[1], &own[0])
}

/// No byte from this offset on is accessed.
pub fn end_of_access(cx: &Context, state: &State, intent: Intent, most_bytes: u64) -> Option<u64> {
    let [_, end] = access_forms(cx, state, intent, most_bytes)?;
    Some(forms::upper_bound(cx, state, &end).ceil() as u64)
}
