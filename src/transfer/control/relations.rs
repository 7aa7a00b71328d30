//! Relations across a call: those on the arguments go in, and those on the caller's registers wait for its end.

use smallvec::SmallVec;

use crate::code::Code;
use crate::domain::relation::{Form, Place, Range, Ranges, Reading, Shared, Variable};
use crate::domain::{ObjectId, Value};
use crate::ir::{Call, Definition, Operand, Primitive};
use crate::state::Datum;
use crate::state::Measures;
use crate::state::State;
use crate::sync::Mutex;
use crate::transfer::context::Context;
use crate::transfer::intent::{Extent, Intent};
use crate::transfer::protocols::element_locks;
use crate::transfer::relate::prefixes::only_spot;
use crate::transfer::relate::{forms, prefixes, slots, strings};
use crate::transfer::storage::resolve;

/// The caller's facts, on the values that are live after the call.
#[derive(Default)]
pub struct Waiting {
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

/// The positions of the callee's tested parameters, if it gets and returns its values just as the call has them.
fn exact_callee(cx: &Context, code: &Code, call: &Call) -> Option<impl Iterator<Item = usize>> {
    let function = cx.program.callee_of(call)?;
    let signature = &cx.program.functions[function].signature;
    let is_exact = signature.parameters.iter().copied().eq(call.arguments.iter().map(|argument| argument.ty))
        && call.result.is_none_or(|result| code.body.values[result].ty == signature.result);
    let callee = cx.prepared.code(function).filter(|_| is_exact)?;
    Some(callee.tested_parameters.iter().map(|(position, _)| *position))
}

fn declared_by(cx: &Context, call: &Call, declaration: Primitive) -> Option<SmallVec<[usize; 2]>> {
    match &cx.program.functions[cx.program.callee_of(call)?].definition {
        Definition::Model(contract) => contract.declared(declaration),
        _ => None,
    }
}

/// The size of the block that a call of an allocator yields.
fn allocated_size(cx: &Context, code: &Code, state: &State, call: &Call) -> Option<Form> {
    let reader = forms::reader(cx, code, state);
    let factor = |position: &usize| reader.form(call.arguments.get(*position)?.value, Reading::Unsigned);
    let constant = |form: &Form| form.constant.as_point().filter(|_| form.terms.is_empty());
    let size = declared_by(cx, call, Primitive::SizedBy)?.iter().try_fold(
        Form::from(Range::point(1.0)),
        |size, position| {
            let factor = factor(position)?;
            constant(&size).map_or_else(|| size.times(constant(&factor)?), |constant| factor.times(constant))
        },
    )?;
    (!size.terms.is_empty()).then_some(size)
}

pub fn begin_related_call(cx: &mut Context, code: &Code, state: &mut State, call: &Call) -> Waiting {
    let (live, mut waiting) = (&code.flow.live_in[call.next], Waiting::default());
    waiting.filled = extend_prefix_by_call(cx, state, call);
    let before = state.constraints.clone();
    if let Some(size) = allocated_size(cx, code, state, call) {
        state.constraints.equate(Place::Incoming.read_as(Reading::Signed), &size);
        cx.registers.is_related = true;
    }
    waiting.mutex = element_locks::note_mutex_argument(cx, code, state, call);
    slots::send_relations(cx, code, state, &[], live);
    waiting.facts = state.constraints.take(None, |_| true);
    let slot = |value| live.binary_search(&value).ok().map(|position| Place::Slot(position as u32));
    let string = declared_by(cx, call, Primitive::LengthOf).and_then(|at| call.arguments.get(at[0]));
    waiting.measured = string.and_then(|string| Some((slot(call.result?)?, cx.scalar(string.value))));
    if let Some(tested) = exact_callee(cx, code, call) {
        let place_of = |position: usize| {
            let Operand::Value(value) = call.arguments[position].value else { return None };
            slot(value).or_else(|| cx.registers.links.iter().find(|link| link.value == value).map(|link| link.place()))
        };
        waiting.returned = [call.result.and_then(slot)].into_iter().chain(tested.map(place_of)).collect();
        let arguments: SmallVec<[Operand; 6]> = call.arguments.iter().map(|argument| argument.value).collect();
        state.constraints = before;
        slots::send_relations(cx, code, state, &arguments, &[]);
    }
    let places = waiting.facts.iter().flat_map(|fact| fact.shape.variables()).map(|variable| variable.place);
    for object in places.chain(waiting.returned.iter().flatten().copied()).filter_map(Place::object) {
        if waiting.objects.iter().all(|(known, _)| *known != object) {
            waiting.objects.push((object, cx.tracker.watch(object)));
        }
    }
    waiting
}

/// Drops what speaks of objects that the call may have written.
pub fn end_related_call(cx: &mut Context, waiting: &mut Waiting) {
    for (object, was_written) in std::mem::take(&mut waiting.objects) {
        if cx.tracker.unwatch(object, was_written) {
            let is_stale = |place: Place| place.object() == Some(object) && Some(place) != waiting.filled;
            waiting.facts.retain(|fact| !fact.shape.variables().any(|variable| is_stale(variable.place)));
            waiting.returned.iter_mut().for_each(|place| *place = place.filter(|place| !is_stale(*place)));
        }
    }
}

/// For one of the ways in which the call returns, with the values that it yields.
pub fn resume_relations(cx: &mut Context, state: &mut State, waiting: &Waiting, returned: &[Datum]) {
    let in_caller = |variable: Variable| match variable.place {
        Place::Slot(position) => Some(waiting.returned.get(position as usize).copied()??.read_as(variable.reading)),
        _ => Some(variable),
    };
    let is_lost = |variable: &Variable| in_caller(*variable).is_none();
    while let Some(lost) = state.constraints.local_variables().into_iter().find(is_lost) {
        let range = Measures::on_edge(cx.tracker, &state.memory, returned).range(lost);
        state.constraints.eliminate(lost, range);
    }
    state.constraints.rename(|variable| in_caller(variable).unwrap_or(variable));
    if let Some((result, string)) = &waiting.measured
        && let Some(length) = strings::length_form(cx, state, string)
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
        Some(mutex) => element_locks::place_of_taken(cx, state, mutex),
        None => block.map(Place::Size),
    };
    match place {
        Some(place) => state.constraints.rename(|variable| match variable.place {
            Place::Incoming => place.read_as(variable.reading),
            _ => variable,
        }),
        None => {
            drop(state.constraints.take(None, |fact| fact.shape.variables().any(|own| own.place == Place::Incoming)))
        }
    }
}

/// The same for a call whose model sets up an object at one of its arguments. Yields the prefix, if it has grown.
fn extend_prefix_by_call(cx: &mut Context, state: &mut State, call: &Call) -> Option<Place> {
    let (position, bytes) = cx.prepared.set_up_parameters[cx.program.callee_of(call)?]?;
    let address = call.arguments.get(position)?.value;
    let (intent, pointer) = (Intent { address: Some(address), ..Intent::WRITE }, cx.scalar(address));
    // The model checks the access, under its own name.
    let was_recording = cx.sink.set_recording(false);
    let places = resolve::resolve(cx, state, &pointer, Extent::exactly(bytes), intent);
    cx.sink.set_recording(was_recording);
    prefixes::extend_prefix(cx, state, places.as_ref()?, intent)?;
    Some(Place::Filled(only_spot(&places?)?.0))
}
