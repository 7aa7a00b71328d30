//! What a test tells about the difference of its sides.

use std::ops::Add;

use cranelift_entity::EntityRef;

use super::{forms, prefixes};
use crate::code::Code;
use crate::domain::relation::{Fact, Form, Place, Range, Ranges, Reading, Variable};
use crate::domain::{Comparison, Relations};
use crate::ir::{Operand, ValueId};
use crate::memory::{Contents, Span};
use crate::state::Datum;
use crate::state::State;
use crate::transfer::context::Context;

/// `left − right`, unless ranges alone say all that the comparison can.
fn difference(cx: &Context, code: &Code, state: &State, sides: [Operand; 2], reading: Reading) -> Option<Form> {
    let reader = forms::reader(cx, code, state);
    let varies = |side: Operand| {
        matches!(side, Operand::Value(_))
            && reader
                .value(side)
                .and_then(|value| reading.range_of(&value))
                .is_some_and(|range| range.as_point().is_none())
    };
    let is_telling = match sides.map(varies) {
        [true, true] => true,
        [true, false] => code.is_compound(sides[0]),
        [false, true] => code.is_compound(sides[1]),
        [false, false] => false,
    };
    is_telling.then(|| reader.form(sides[0], reading)?.minus(&reader.form(sides[1], reading)?)).flatten()
}

/// `None` if the form cannot be at most zero.
fn assume_at_most_zero(cx: &mut Context, state: &mut State, form: Form) -> Option<()> {
    if forms::upper_bound(cx, state, &form.negated()) < 0.0 {
        return None;
    }
    state.constraints.add(Fact::at_most_zero(form));
    cx.registers.is_related = true;
    Some(())
}

/// `None` if the relations rule the comparison out.
pub fn relate_integers(
    cx: &mut Context,
    code: &Code,
    state: &mut State,
    comparison: Comparison,
    sides: [Operand; 2],
) -> Option<()> {
    let reader = forms::reader(cx, code, state);
    let reading = match comparison {
        _ if reader.are_in_one_object(sides[0], sides[1]) => Reading::Offset,
        Comparison::UnsignedLess | Comparison::UnsignedLessOrEqual => Reading::Unsigned,
        Comparison::Equal | Comparison::NotEqual if reader.readings(sides[1]) == [Reading::Unsigned] => {
            Reading::Unsigned
        }
        _ => Reading::Signed,
    };
    let Some(difference) = self::difference(cx, code, state, sides, reading) else { return Some(()) };
    let (one, opposite) = (Range::point(1.0), difference.negated());
    match comparison {
        Comparison::SignedLess | Comparison::UnsignedLess => assume_at_most_zero(cx, state, difference.shifted(one)),
        Comparison::SignedLessOrEqual | Comparison::UnsignedLessOrEqual => assume_at_most_zero(cx, state, difference),
        Comparison::Equal => assume_at_most_zero(cx, state, difference).and(assume_at_most_zero(cx, state, opposite)),
        Comparison::NotEqual if forms::upper_bound(cx, state, &difference) <= 0.0 => {
            assume_at_most_zero(cx, state, difference.shifted(one))
        }
        Comparison::NotEqual if forms::upper_bound(cx, state, &opposite) <= 0.0 => {
            assume_at_most_zero(cx, state, opposite.shifted(one))
        }
        Comparison::NotEqual => Some(()),
    }
}

pub fn relate_floats(
    cx: &mut Context,
    code: &Code,
    state: &mut State,
    relations: Relations,
    sides: [Operand; 2],
) -> Option<()> {
    // Forms exist only for finite values, so the sides are ordered.
    let is_wanted = code.subtracts_floats && relations.less != relations.greater;
    let Some(difference) = is_wanted.then(|| self::difference(cx, code, state, sides, Reading::Real)).flatten() else {
        return Some(());
    };
    note_followed(cx, state, &difference);
    assume_at_most_zero(cx, state, if relations.less { difference } else { difference.negated() })
}

/// The facts end with the registers in them, and what they say of a cell should not.
fn confine_cell(cx: &mut Context, state: &mut State, variable: Variable) -> Option<()> {
    let Place::Cell { object, offset, bytes } = variable.place else { return Some(()) };
    let span = Span::at(offset, bytes.into());
    let range = state.constraints.confine(variable, &cx.measures(&state.memory));
    let old = state
        .memory
        .get(cx.tracker, object)
        .map(|block| block.contents.read(span))
        .filter(|old| !old.mixed)
        .and_then(|old| old.value);
    if let Some(new) = old.and_then(|old| variable.reading.narrow(&old, range)) {
        let cell = Contents::cell(cx.prepared.statics.order, Some(new).filter(|new| !new.is_empty())?).placed(span);
        cx.block_mut(state, object)
            .into_iter()
            .for_each(|block| block.contents.overwrite(span.first, span.end(), &cell));
    }
    Some(())
}

/// A state that is compared with a signal, as in a rate limiter, is likely to follow it.
fn note_followed(cx: &mut Context, state: &State, difference: &Form) {
    for (follower, factor) in difference.terms.iter().filter(|(_, factor)| factor.abs() == 1.0) {
        let others = difference.terms.iter().filter(|(other, _)| other != follower);
        let ranges = cx.measures(&state.memory);
        let signal = others.map(|(other, its)| ranges.range(*other) * Range::point(-its * factor)).reduce(Range::add);
        let signal = signal.unwrap_or_else(|| difference.constant * Range::point(-factor));
        if let Place::Cell { object, offset, .. } = follower.place {
            cx.guide.followed.insert((object, offset), signal);
        }
    }
}

/// Narrows each register to what the facts allow. `None` if one has no value left.
pub fn confine_registers(cx: &mut Context, state: &mut State) -> Option<()> {
    for variable in state.constraints.local_variables() {
        confine_cell(cx, state, variable)?;
        let Place::Register(value) = variable.place else { continue };
        let value = ValueId::new(value as usize);
        let Some(Datum::Scalar(old)) = cx.registers.get(value) else { continue };
        let range = state.constraints.confine(variable, &cx.measures(&state.memory));
        if let Some(new) = variable.reading.narrow(old, range) {
            cx.registers.narrow(value, Some(new).filter(|new| !new.is_empty())?.into());
        }
    }
    for variable in state.constraints.local_variables() {
        if let Place::Filled(object) = variable.place {
            prefixes::settle_prefix(cx, state, object);
        }
    }
    Some(())
}
