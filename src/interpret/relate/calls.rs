//! Relations across a call: those on the arguments go in, and those on the caller's registers wait for its end.

use smallvec::SmallVec;

use super::Measures;
use crate::domain::relation::{Form, Place, Range, Ranges, Reading, Shared, Variable};
use crate::domain::{ObjectId, Value};
use crate::interpret::Interpreter;
use crate::interpret::code::Code;
use crate::interpret::state::{Datum, State};
use crate::ir::{Call, Definition, Operand, Primitive};
use crate::sync::Mutex;

/// The caller's facts, on the values that are live after the call.
#[derive(Default)]
pub(in crate::interpret) struct Waiting {
    /// The prefix that the call continues.
    filled: Option<Place>,
    facts: Vec<Shared>,
    /// The objects that they speak of, each with whether the caller had written it.
    objects: SmallVec<[(ObjectId, bool); 2]>,
    /// Where the callee's result, and then its tested parameters, are in the caller.
    returned: SmallVec<[Option<Place>; 2]>,
    /// What `Place::Incoming` stands for, unless it is the size of a new block.
    mutex: Option<(Mutex, u16)>,
    /// The result, if it is the length of this string.
    measured: Option<(Place, Value)>,
}

impl Interpreter<'_> {
    /// The positions of the callee's tested parameters, if it gets and returns its values just as the call has them.
    fn exact_callee(&self, code: &Code, call: &Call) -> Option<impl Iterator<Item = usize>> {
        let function = self.program.callee_of(call)?;
        let signature = &self.program.functions[function].signature;
        let is_exact = signature.parameters.iter().copied().eq(call.arguments.iter().map(|argument| argument.ty))
            && call.result.is_none_or(|result| code.body.values[result].ty == signature.result);
        let callee = self.prepared.code(function).filter(|_| is_exact)?;
        Some(callee.tested_parameters.iter().map(|(position, _)| *position))
    }

    fn declared_by(&self, call: &Call, declaration: Primitive) -> Option<SmallVec<[usize; 2]>> {
        match &self.program.functions[self.program.callee_of(call)?].definition {
            Definition::Model(contract) => contract.declared(declaration),
            _ => None,
        }
    }

    /// The size of the block that a call of an allocator yields.
    fn allocated_size(&self, code: &Code, state: &State, call: &Call) -> Option<Form> {
        let reader = self.reader(code, state);
        let factor = |position: &usize| reader.form(call.arguments.get(*position)?.value, Reading::Unsigned);
        let constant = |form: &Form| form.constant.as_point().filter(|_| form.terms.is_empty());
        let size = self.declared_by(call, Primitive::SizedBy)?.iter().try_fold(
            Form::from(Range::point(1.0)),
            |size, position| {
                let factor = factor(position)?;
                constant(&size).map_or_else(|| size.times(constant(&factor)?), |constant| factor.times(constant))
            },
        )?;
        (!size.terms.is_empty()).then_some(size)
    }

    pub(in crate::interpret) fn begin_related_call(&mut self, code: &Code, state: &mut State, call: &Call) -> Waiting {
        let (live, mut waiting) = (&code.flow.live_in[call.next], Waiting::default());
        waiting.filled = self.extend_prefix_by_call(state, call);
        let before = state.constraints.clone();
        if let Some(size) = self.allocated_size(code, state, call) {
            state.constraints.equate(Place::Incoming.read_as(Reading::Signed), &size);
            self.registers.is_related = true;
        }
        waiting.mutex = self.note_mutex_argument(code, state, call);
        self.send_relations(code, state, &[], live);
        waiting.facts = state.constraints.take(None, |_| true);
        let slot = |value| live.binary_search(&value).ok().map(|position| Place::Slot(position as u32));
        let string = self.declared_by(call, Primitive::LengthOf).and_then(|at| call.arguments.get(at[0]));
        waiting.measured = string.and_then(|string| Some((slot(call.result?)?, self.scalar(string.value))));
        if let Some(tested) = self.exact_callee(code, call) {
            let place_of = |position: usize| {
                let Operand::Value(value) = call.arguments[position].value else { return None };
                slot(value)
                    .or_else(|| self.registers.links.iter().find(|link| link.value == value).map(|link| link.place()))
            };
            waiting.returned = [call.result.and_then(slot)].into_iter().chain(tested.map(place_of)).collect();
            let arguments: SmallVec<[Operand; 6]> = call.arguments.iter().map(|argument| argument.value).collect();
            state.constraints = before;
            self.send_relations(code, state, &arguments, &[]);
        }
        let places = waiting.facts.iter().flat_map(|fact| fact.shape.variables()).map(|variable| variable.place);
        for object in places.chain(waiting.returned.iter().flatten().copied()).filter_map(Place::object) {
            if waiting.objects.iter().all(|(known, _)| *known != object) {
                waiting.objects.push((object, self.footprint.watch(object)));
            }
        }
        waiting
    }

    /// Drops what speaks of objects that the call may have written.
    pub(in crate::interpret) fn end_related_call(&mut self, waiting: &mut Waiting) {
        for (object, was_written) in std::mem::take(&mut waiting.objects) {
            if self.footprint.unwatch(object, was_written) {
                let is_stale = |place: Place| place.object() == Some(object) && Some(place) != waiting.filled;
                waiting.facts.retain(|fact| !fact.shape.variables().any(|variable| is_stale(variable.place)));
                waiting.returned.iter_mut().for_each(|place| *place = place.filter(|place| !is_stale(*place)));
            }
        }
    }

    /// For one of the ways in which the call returns, with the values that it yields.
    pub(in crate::interpret) fn resume_relations(&mut self, state: &mut State, waiting: &Waiting, returned: &[Datum]) {
        let in_caller = |variable: Variable| match variable.place {
            Place::Slot(position) => Some(waiting.returned.get(position as usize).copied()??.read_as(variable.reading)),
            _ => Some(variable),
        };
        let is_lost = |variable: &Variable| in_caller(*variable).is_none();
        while let Some(lost) = state.constraints.local_variables().into_iter().find(is_lost) {
            let range = Measures { memory: &state.memory, slots: returned, registers: None }.range(lost);
            state.constraints.eliminate(lost, range);
        }
        state.constraints.rename(|variable| in_caller(variable).unwrap_or(variable));
        if let Some((result, string)) = &waiting.measured
            && let Some(length) = self.length_form(state, string)
        {
            state.constraints.equate(result.read_as(Reading::Signed), &length);
        }
        if waiting.facts.is_empty() {
            return;
        }
        state.constraints.extend(waiting.facts.iter().cloned());
        let block = returned[0].scalar().targets.only().map(|(object, _)| *object);
        let block = block.filter(|object| object.is_single() && object.is_dynamic());
        let place = match &waiting.mutex {
            Some(mutex) => self.place_of_taken(state, mutex),
            None => block.map(Place::Size),
        };
        match place {
            Some(place) => state.constraints.rename(|variable| match variable.place {
                Place::Incoming => place.read_as(variable.reading),
                _ => variable,
            }),
            None => drop(
                state.constraints.take(None, |fact| fact.shape.variables().any(|own| own.place == Place::Incoming)),
            ),
        }
    }
}
