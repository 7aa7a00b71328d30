//! Results and accesses that relations bound more tightly than ranges do.

use super::register;
use crate::domain::relation::{Fact, Form, Place, Range, Reading};
use crate::domain::{Int, Member, ObjectId, Value};
use crate::interpret::Interpreter;
use crate::interpret::code::Code;
use crate::interpret::state::{Datum, State};
use crate::interpret::storage::Intent;
use crate::ir::{BinaryOp, Operand, ValueId};

impl Interpreter<'_> {
    /// The exact result of an addition or subtraction, of operands that are read as `reading` up to wrapping.
    pub(in crate::interpret) fn bound_sum(
        &self,
        code: &Code,
        state: &State,
        op: BinaryOp,
        [left, right]: [Operand; 2],
        reading: Reading,
    ) -> Option<Range> {
        let may_cancel = || op == BinaryOp::Sub && code.is_sum(left) && matches!(right, Operand::Value(_));
        if !matches!(op, BinaryOp::Add | BinaryOp::Sub) || !self.registers.is_related && !may_cancel() {
            return None;
        }
        let reader = self.reader(code, state);
        let term = |operand| match reading {
            _ if op == BinaryOp::Sub && reader.are_in_one_object(left, right) => reader.form(operand, Reading::Offset),
            _ => reader.wrapping(operand, reading),
        };
        let sum = term(left)?.plus(&term(right)?, if op == BinaryOp::Add { 1.0 } else { -1.0 })?;
        Some(self.bounds(state, &sum)).filter(|range| range.is_bounded())
    }

    /// The part of an integer that can be a number of the range, wrapped.
    pub(in crate::interpret) fn wrapped_within(value: Value, range: Option<Range>) -> Value {
        match (value.plain(), range.filter(|_| value.bits() <= 64).map(Range::integers)) {
            (Some(int), Some((low, high))) => value.with_int(int.meet(&Int::range(int.bits(), low, high))),
            _ => value,
        }
    }

    /// A remainder is less than its divisor.
    pub(in crate::interpret) fn relate_remainder(
        &mut self,
        code: &Code,
        state: &mut State,
        result: ValueId,
        (divisor, reading): (Operand, Reading),
    ) -> Option<()> {
        let reader = self.reader(code, state);
        reading.range_of(&reader.value(divisor)?).filter(|range| range.low >= 0.0 && range.as_point().is_none())?;
        let own = Form::from(register(result).read_as(reading));
        let excess = own.minus(&reader.form(divisor, reading)?)?.shifted(Range::point(1.0));
        state.constraints.add(Fact::at_most_zero(excess));
        self.registers.is_related = true;
        Some(())
    }

    /// A multiple of a part of the divisor, as in a percentage, gives no more than the factor.
    pub(in crate::interpret) fn confine_quotient(
        &mut self,
        code: &Code,
        state: &State,
        result: ValueId,
        (operands, reading): ([Operand; 2], Reading),
    ) -> Option<()> {
        let reader = self.reader(code, state);
        reading.range_of(&reader.value(operands[1])?).filter(|range| range.low >= 1.0)?;
        let (dividend, divisor) = (reader.form(operands[0], reading)?, reader.form(operands[1], reading)?);
        let [(_, factor @ 1.0..)] = dividend.terms[..] else { return None };
        let is_part = self.upper_bound(state, &dividend.plus(&divisor, -factor)?) <= 0.0;
        let value = reader.value(Operand::Value(result)).filter(|_| is_part)?;
        let new = reading.narrow(&value, Range { high: factor, ..Range::ALL }).filter(|new| !new.is_empty())?;
        self.registers.set(result, Datum::Scalar(new));
        Some(())
    }

    /// A float that is cut to an integer loses less than one, towards zero.
    pub(in crate::interpret) fn relate_truncation(
        &mut self,
        code: &Code,
        state: &mut State,
        result: ValueId,
        (float, reading): (Operand, Reading),
    ) -> Option<()> {
        let reader = self.reader(code, state);
        let (whole, Operand::Value(id)) = (reader.value(Operand::Value(result))?, float) else { return None };
        let range = Reading::Real
            .range_of(&reader.value(float)?)
            .filter(|range| range.is_within(reading.limits(whole.bits())))?;
        let lost = Range {
            low: if range.high > 0.0 { -1.0 } else { 0.0 },
            high: if range.low <= -1.0 { 1.0 } else { -range.low.min(0.0) },
        };
        let form = Form::from(reader.variable(id, Reading::Real)).shifted(lost);
        state.constraints.equate(register(result).read_as(reading), &form);
        self.registers.is_related = true;
        Some(())
    }

    /// Narrows a sum of floats that has just been computed.
    pub(in crate::interpret) fn confine_float(&mut self, code: &Code, state: &State, result: ValueId) -> Option<()> {
        let (reader, operand) = (self.reader(code, state), Operand::Value(result));
        let (value, form) = (reader.value(operand)?, reader.form(operand, Reading::Real)?);
        let new = Reading::Real.narrow(&value, self.bounds(state, &form)).filter(|new| !new.is_empty())?;
        self.registers.set(result, Datum::Scalar(new));
        Some(())
    }

    pub(in crate::interpret) fn is_below(&self, code: &Code, state: &State, sides: [Operand; 2], margin: f64) -> bool {
        let reader = self.reader(code, state);
        let excess = || reader.form(sides[0], Reading::Unsigned)?.minus(&reader.form(sides[1], Reading::Unsigned)?);
        excess().is_some_and(|excess| self.upper_bound(state, &excess) + margin <= 0.0)
    }

    /// The offsets at which an instruction's access starts and ends.
    pub(super) fn access_forms(&self, state: &State, intent: Intent, most_bytes: u64) -> Option<[Form; 2]> {
        let reader = self.reader(self.code?, state);
        let start = reader.valid_offset(intent.address?)?;
        let length = intent.length.and_then(|length| reader.form(length, Reading::Unsigned));
        let end = start.plus(&length.unwrap_or_else(|| Range::of_integers(0, most_bytes.into()).into()), 1.0)?;
        Some([start, end])
    }

    /// Where two accesses are to the same object, one of them ends before the other starts.
    pub(in crate::interpret) fn are_apart(&self, state: &State, intents: [Intent; 2], most_bytes: u64) -> bool {
        let [Some(own), Some(its)] = intents.map(|intent| self.access_forms(state, intent, most_bytes)) else {
            return false;
        };
        let precedes =
            |end: &Form, start: &Form| end.minus(start).is_some_and(|excess| self.upper_bound(state, &excess) <= 0.0);
        precedes(&own[1], &its[0]) || precedes(&its[1], &own[0])
    }

    /// No byte from this offset on is accessed.
    pub(in crate::interpret) fn end_of_access(&self, state: &State, intent: Intent, most_bytes: u64) -> Option<u64> {
        let [_, end] = self.access_forms(state, intent, most_bytes)?;
        Some(self.upper_bound(state, &end).ceil() as u64)
    }

    pub(in crate::interpret) fn stays_between(
        &self,
        state: &State,
        intent: Intent,
        most_bytes: u64,
        hull: Member,
    ) -> bool {
        self.access_forms(state, intent, most_bytes).is_some_and(|[start, end]| {
            self.upper_bound(state, &start.negated()) <= -(hull.start as f64)
                && self.upper_bound(state, &end) <= hull.end as f64
        })
    }

    pub(in crate::interpret) fn stays_inside(
        &self,
        state: &State,
        object: ObjectId,
        intent: Intent,
        most_bytes: u64,
    ) -> bool {
        let Some([start, end]) = self.access_forms(state, intent, most_bytes) else { return false };
        let size = match state.memory.get(object) {
            Some(_) if object.is_single() => Place::Size(object).read_as(Reading::Signed).into(),
            Some(block) => Form::from(Range::of_integers(block.min_bytes.into(), block.max_bytes.into())),
            None => return false,
        };
        self.upper_bound(state, &start.negated()) <= 0.0
            && end.minus(&size).is_some_and(|excess| self.upper_bound(state, &excess) <= 0.0)
            || most_bytes == 1 && self.is_in_string(state, object, intent, 0.0)
    }
}
