//! Relations from one block to the next. On the way, registers are known by their positions among the path's values.

use cranelift_entity::EntityRef;
use smallvec::SmallVec;

use super::forms::register;
use super::{forms, guards};
use crate::code::Code;
use crate::domain::relation::{Form, Place, Reading, Variable};
use crate::ir::{BinaryOp, BlockId, Op, Operand, Type, ValueId};
use crate::state::Link;
use crate::state::State;
use crate::transfer::context::Context;

fn slot(position: usize) -> Place {
    Place::Slot(position as u32)
}

/// The block's registers have been set. `None` if they contradict the facts.
pub fn receive_relations(cx: &mut Context, code: &Code, state: &mut State, block: BlockId) -> Option<()> {
    if !state.constraints.speaks_of(None) {
        return Some(());
    }
    let (parameters, live) = (&code.body.blocks[block].parameters, &code.flow.live_in[block]);
    state.constraints.rename(|variable| match variable.place {
        Place::Slot(position) => {
            let value =
                parameters.get(position as usize).unwrap_or_else(|| &live[position as usize - parameters.len()]);
            register(*value).read_as(variable.reading)
        }
        _ => variable,
    });
    cx.registers.is_related = true;
    tracing::trace!(function = cx.program.functions[code.function].name, ?block, "{}", state.constraints);
    if code.is_loop_head(block) { guards::confine_registers(cx, state) } else { Some(()) }
}

/// The forms of the arguments that are worth keeping, each with its slot.
fn argument_forms(cx: &Context, code: &Code, state: &State, arguments: &[Operand]) -> SmallVec<[(Variable, Form); 2]> {
    let (reader, mut forms) = (forms::reader(cx, code, state), SmallVec::<[(Variable, Form); 2]>::new());
    let is_related = cx.registers.is_related;
    if !is_related && !arguments.iter().any(|argument| code.is_compound(*argument)) {
        return forms;
    }
    for (position, argument) in
        arguments.iter().enumerate().filter(|(_, argument)| matches!(argument, Operand::Value(_)))
    {
        for reading in reader.readings(*argument) {
            if is_related || !matches!(reading, Reading::Real | Reading::Address) {
                forms.extend(reader.form(*argument, *reading).map(|form| (slot(position).read_as(*reading), form)));
            }
        }
    }
    let is_shared =
        |variable: Variable| forms.iter().filter(|(_, form)| form.variables().any(|own| own == variable)).count() > 1;
    let is_wanted = |(slot, form): &&(Variable, Form)| {
        reader.is_related(form)
            || slot.reading.is_integer()
                && !form.terms.is_empty()
                && matches!(slot.place, Place::Slot(at) if code.is_compound(arguments[at as usize]))
            || !matches!(slot.reading, Reading::Real | Reading::Address) && form.variables().any(is_shared)
    };
    forms.iter().filter(is_wanted).cloned().collect()
}

/// The forms of live registers that the next block could not read off their definitions.
fn fading_forms(cx: &Context, code: &Code, state: &State, live: &[ValueId]) -> SmallVec<[(Variable, Form); 2]> {
    let (reader, mut forms) = (forms::reader(cx, code, state), SmallVec::new());
    let fades = |variable: Variable| match variable.place {
        Place::Register(value) => live.binary_search(&ValueId::new(value as usize)).is_err(),
        _ => true,
    };
    for value in live.iter().filter(|value| cx.registers.is_fresh(**value)) {
        let operand = Operand::Value(*value);
        let is_difference = matches!(code.definition(operand), Some(Op::Binary { op: BinaryOp::Sub, .. }));
        for reading in if is_difference || cx.registers.is_related { reader.readings(operand) } else { &[] } {
            let own = register(*value).read_as(*reading);
            let is_wanted = |form: &Form| {
                form.as_variable() != Some(own)
                    && form.variables().any(fades)
                    && (is_difference || reader.is_related(form))
            };
            forms.extend(reader.form(operand, *reading).filter(is_wanted).map(|form| (own, form)));
        }
    }
    forms
}

/// A float that has just been stored in several cells, or is passed on too, may be a filter's state after a reset.
fn equate_resets(cx: &Context, code: &Code, state: &mut State, arguments: &[Operand]) {
    let links = &cx.registers.links;
    for (index, link) in links.iter().enumerate() {
        let (operand, cell) = (Operand::Value(link.value), link.place().read_as(Reading::Real));
        let is_finite = || {
            matches!(code.body.values[link.value].ty, Type::Float(_))
                && forms::reader(cx, code, state)
                    .value(operand)
                    .is_some_and(|value| Reading::Real.range_of(&value).is_some())
        };
        let slots = (0..arguments.len()).filter(|at| arguments[*at] == operand).map(slot);
        let earlier = links[..index].iter().rfind(|earlier| earlier.value == link.value).map(Link::place);
        let twins: SmallVec<[Place; 2]> = slots.chain(earlier.filter(|_| arguments.is_empty())).collect();
        if !twins.is_empty() && is_finite() {
            twins.iter().for_each(|twin| state.constraints.equate(twin.read_as(Reading::Real), &cell.into()));
        }
    }
}

/// Leaves the facts on the arguments and then the live registers, by position, and on no other register.
pub fn send_relations(cx: &Context, code: &Code, state: &mut State, arguments: &[Operand], live: &[ValueId]) {
    let forms = [argument_forms(cx, code, state, arguments), fading_forms(cx, code, state, live)];
    forms.iter().flatten().for_each(|(variable, form)| state.constraints.equate(*variable, form));
    if code.feedbacks.may_reset(cx.registers.block) {
        equate_resets(cx, code, state, arguments);
    }
    let position = |value: u32| live.binary_search(&ValueId::new(value as usize)).ok().map(|at| arguments.len() + at);
    let is_dead = |variable: &Variable| matches!(variable.place, Place::Register(value) if position(value).is_none());
    // The latest goes first, since it is the likeliest to have an equation.
    while let Some(dead) = state.constraints.local_variables().into_iter().rfind(is_dead) {
        forms::eliminate(cx, state, dead);
    }
    state.constraints.rename(|variable| match variable.place {
        Place::Register(value) => position(value).map_or(variable, |at| slot(at).read_as(variable.reading)),
        _ => variable,
    });
}
