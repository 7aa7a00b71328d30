//! Zero-terminated strings: pointers that walk them, and sizes that are computed from their length.

use super::prefixes::only_spot;
use crate::domain::relation::{Fact, Form, Place, Range, Reading, Variable};
use crate::domain::{Int, Member, ObjectId, Value};
use crate::interpret::Interpreter;
use crate::interpret::code::Code;
use crate::interpret::state::State;
use crate::interpret::storage::{Intent, Places};
use crate::ir::{Operand, ValueId};
use crate::memory::{Span, Terminator};

fn offsets(pointer: &Value) -> Option<(ObjectId, Range)> {
    let (object, offsets) = pointer.targets.only().filter(|(object, _)| object.is_single())?;
    offsets
        .signed_bounds()
        .filter(|_| !pointer.number_bits().may_be_nonzero())
        .map(|(low, high)| (*object, Range::of_integers(low, high)))
}

impl Interpreter<'_> {
    /// The end of a string in the object that the position certainly lies in, its terminator included.
    fn enclosing_string(&self, state: &State, object: ObjectId, position: &Form) -> Option<Variable> {
        let block = state.memory.get(object)?;
        let first = self.bounds(state, position).low.max(-1.0);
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
            (is_known && self.upper_bound(state, &position.minus(&end.into())?) <= 0.0).then_some(end)
        })
    }

    /// A value that has just been loaded, which no other thread can change, as far as relations bound it.
    pub(in crate::interpret) fn confine_element(
        &mut self,
        state: &State,
        (result, places): (ValueId, &Places),
        intent: Intent,
        value: Value,
    ) -> Value {
        if value.bits() == 8 && !places.anywhere && !places.outside {
            self.registers.characters.push(result);
        }
        let Some((object, span)) = only_spot(places).filter(|_| value.unset != 0) else { return value };
        if span.bytes == 1 && self.is_in_string(state, object, intent, 0.0) {
            return value.frozen();
        }
        self.confine_to_prefix(state, (object, span), intent, value)
    }

    /// The instruction's address lies at least `margin` bytes before the terminator of a string.
    pub(in crate::interpret) fn is_in_string(
        &self,
        state: &State,
        object: ObjectId,
        intent: Intent,
        margin: f64,
    ) -> bool {
        let position = self.access_forms(state, intent, 1).map(|[start, _]| start);
        position.is_some_and(|position| {
            let end = self.enclosing_string(state, object, &position).and_then(|end| position.minus(&end.into()));
            end.is_some_and(|excess| self.upper_bound(state, &excess) + margin <= 0.0)
        })
    }

    /// The character that was loaded through `address` has turned out to be zero, or not to be. Yields what is left of
    /// the address.
    pub(in crate::interpret) fn relate_character(
        &mut self,
        code: &Code,
        state: &mut State,
        address: Operand,
        is_zero: bool,
    ) -> Option<Value> {
        let pointer = self.reader(code, state).value(address)?;
        if let Some(((object, _), position)) = offsets(&pointer).zip(self.reader(code, state).valid_offset(address))
            && let Some(excess) =
                self.enclosing_string(state, object, &position).and_then(|end| position.minus(&end.into()))
        {
            let excess = if is_zero { excess.negated() } else { excess.shifted(Range::point(1.0)) };
            if self.bounds(state, &excess).low > 0.0 {
                return Some(Value::empty(pointer.bits()));
            }
            state.constraints.add(Fact::at_most_zero(excess.clone()));
            self.registers.is_related = true;
            self.lengthen_string(state, &excess);
        }
        let targets = pointer.targets.narrowed(|object, offsets| match is_zero || offsets.is_empty() {
            true => Some(*offsets),
            false => Some(self.before_terminator(state, (object, offsets), &pointer)).filter(|rest| !rest.is_empty()),
        });
        Some(Value { targets, ..pointer })
    }

    /// With a fixed position, the excess has one term, which is for the object to remember.
    fn lengthen_string(&mut self, state: &mut State, excess: &Form) {
        let [(Variable { place: Place::End { object, start }, .. }, -1.0)] = excess.terms[..] else { return };
        let Some(block) = self.block_mut(state, object) else { return };
        if let Some(string) = block.string_at(start) {
            block.add_terminators(&[Terminator {
                low: string.low.max(excess.constant.low as u64).min(string.high),
                ..string
            }]);
            self.note_counter(state, Place::End { object, start }.read_as(Reading::Signed), None);
        }
    }

    fn before_terminator(&mut self, state: &State, (object, offsets): (ObjectId, &Int), pointer: &Value) -> Int {
        let Some((block, (first, last))) =
            self.block(state, object).cloned().zip(offsets.signed_bounds()).filter(|(_, (first, _))| *first >= 0)
        else {
            return *offsets;
        };
        let zero = block.contents.scan_for_zero(first as u64, first as u64, block.max_bytes).first_certain;
        let ends = zero.into_iter().chain(block.terminator_after(first as u64).map(|string| string.high));
        ends.for_each(|end| self.summary.hints.note(pointer, &Value::constant(offsets.bits(), end.into())));
        let is_zero = block
            .contents
            .read(Span::at(last as u64, 1))
            .value
            .is_some_and(|byte| byte.plain().is_some_and(|int| !int.may_be_nonzero()));
        if is_zero { offsets.without(last as u128) } else { *offsets }
    }

    /// The length of the string that the pointer starts, if it is one that facts can speak of.
    pub(super) fn length_form(&mut self, state: &State, pointer: &Value) -> Option<Form> {
        let (object, start) = offsets(pointer)?;
        let is_steady = !self.prepared.has_inputs(&self.environment.facts, object)
            && !self.is_under_wild_fire(state, object)
            && self.view(state, object).is_none_or(|view| view.weak.is_none());
        start.as_point().filter(|_| is_steady)?;
        let end = self.enclosing_string(state, object, &start.into())?;
        Some(Form::from(end).shifted(-start))
    }

    /// The string fits the object and the member that `to` points into, with its terminator.
    pub(in crate::interpret) fn string_fits(&mut self, state: &State, to: &Value, from: &Value) -> bool {
        let Some(((object, start), length)) = offsets(to).zip(self.length_form(state, from)) else { return false };
        let end = length.shifted(start + Range::point(1.0));
        let excess = end.minus(&Place::Size(object).read_as(Reading::Signed).into());
        let fits =
            |member: Member| start.low >= member.start as f64 && self.upper_bound(state, &end) <= member.end as f64;
        start.low >= 0.0
            && self.as_string(to).targets.member(object).is_none_or(fits)
            && excess.is_some_and(|excess| self.upper_bound(state, &excess) <= 0.0)
    }
}
