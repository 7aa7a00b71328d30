//! Packs of counters: variables that advance together are related, though no operation combines them.

use smallvec::SmallVec;

use super::forms;
use crate::code::Code;
use crate::domain::ObjectId;
use crate::domain::relation::{Constraints, Fact, Form, Place, Range, Ranges, Reading, Shape, Variable};
use crate::ir::{BinaryOp, Op, Operand};
use crate::memory::Span;
use crate::state::Measures;
use crate::state::{Path, State};
use crate::sync::{Discovery, Hold};
use crate::transfer::context::{Context, Count};
use crate::transfer::views;

/// Of one loop.
const MOST_COUNTERS: usize = 5;

const LONGEST_STEP: f64 = 1e9;

/// A larger bound comes from the limits of a type, and no later step makes it useful.
const LOOSEST_SEED: f64 = 2e9;

/// Makes the bound of `left × own + right × its` a fact, so that joins and assignments keep it up.
fn seed(
    constraints: &mut Constraints,
    ranges: &Measures,
    (left, own): (Variable, f64),
    (right, its): (Variable, f64),
) -> Option<Shape> {
    let form = Form::from(left).times(own)?.plus(&right.into(), its)?;
    let shape = Fact::at_most_zero(form.clone()).shape;
    if constraints.stated(&shape).is_some() {
        return Some(shape);
    }
    let bound = constraints.upper_bound(&form, ranges);
    let fact = Fact::at_most_zero(form.shifted(Range::point(-bound)));
    if fact.bound < LOOSEST_SEED {
        constraints.add(fact.clone());
    }
    Some(fact.shape)
}

pub fn cells(shape: &Shape) -> impl Iterator<Item = (ObjectId, Span)> {
    shape.variables().filter_map(|variable| match variable.place {
        Place::Cell { object, offset, bytes } => Some((object, Span::at(offset, bytes.into()))),
        _ => None,
    })
}

/// The cell that the value is an addition to, with the step if that is one number.
pub fn step_of(cx: &Context, code: &Code, state: &State, value: Operand) -> Option<(Variable, Option<f64>)> {
    let uncast = |operand| code.uncast(operand);
    let Op::Binary { op: op @ (BinaryOp::Add | BinaryOp::Sub), left, right, .. } = code.definition(uncast(value))?
    else {
        return None;
    };
    let link = cx.registers.links.iter().find(|link| Operand::Value(link.value) == uncast(*left))?;
    let reader = forms::reader(cx, code, state);
    let step = Reading::Signed.range_of(&reader.value(*right)?)?.as_point();
    let reading = *reader.readings(uncast(*left)).first().filter(|reading| reading.is_integer())?;
    Some((link.place().read_as(reading), step.map(|step| if *op == BinaryOp::Add { step } else { -step })))
}

/// A cell has been added to. It is packed with the one just before it, and with the counters of the loop.
pub fn note_counter(cx: &mut Context, state: &mut State, counter: Variable, step: Option<f64>) {
    if cx.counted.len() < MOST_COUNTERS && !cx.counted.contains(&counter) {
        cx.counted.push(counter);
    }
    let Some(step) = step.filter(|step| *step != 0.0) else { return };
    let (code, block) = (cx.code, cx.registers.block);
    let is_near = |earlier: &Count| {
        let body = code.filter(|code| code.function == earlier.function).map(|code| code.body);
        body.is_some_and(|body| {
            earlier.block == block || body.blocks[earlier.block].terminator.successors().contains(&block)
        })
    };
    // Paths that are kept apart each count here in turn, and each needs the cell before.
    let [latest, before] = cx.last_counts;
    let other = if latest.is_some_and(|latest| latest.counter.place == counter.place) { before } else { latest };
    cx.last_counts = [code.map(|code| Count { function: code.function, block, counter, step }), other];
    let earlier = other.filter(is_near);
    if let Some(earlier) = earlier.filter(|earlier| is_own_copy_current(cx, state, earlier.counter)) {
        pack(cx, state, (counter, earlier.step), (earlier.counter, -step));
    }
}

/// It may have been counted on another path, where its object was touched.
fn is_own_copy_current(cx: &mut Context, state: &State, variable: Variable) -> bool {
    variable.place.object().is_some_and(|object| cx.block(state, object).is_some())
}

/// Two integer cells that are compared or subtracted are packed, whatever their values are now.
pub fn pack_operands(cx: &mut Context, code: &Code, state: &mut State, operands: [Operand; 2]) {
    let cell = |operand| {
        let link = cx.registers.links.iter().find(|link| Operand::Value(link.value) == code.uncast(operand))?;
        let reading = forms::reader(cx, code, state)
            .readings(Operand::Value(link.value))
            .first()
            .filter(|reading| reading.is_integer())?;
        Some(link.place().read_as(*reading))
    };
    if let Some((left, right)) =
        cell(operands[0]).and_then(|left| Some((left, cell(operands[1])?))).filter(|(left, right)| left != right)
    {
        pack(cx, state, (left, 1.0), (right, -1.0));
    }
}

fn pack(cx: &mut Context, state: &mut State, left: (Variable, f64), right: (Variable, f64)) {
    for sign in [1.0, -1.0] {
        let ranges = cx.measures(&state.memory);
        if let Some(shape) = seed(&mut state.constraints, &ranges, (left.0, sign * left.1), (right.0, sign * right.1)) {
            propose_invariant(cx, state, shape);
        }
    }
    cx.registers.is_related = true;
}

/// Relates the variables of a loop in the proportion by which their bounds moved in one iteration.
pub fn pack_counters(cx: &Context, parameters: usize, before: &Path, after: &mut Path) {
    let (old, new) = (
        Measures::on_edge(cx.tracker, &before.state.memory, &before.values),
        Measures::on_edge(cx.tracker, &after.state.memory, &after.values),
    );
    let slots = (0..parameters as u32)
        .flat_map(|at| [Reading::Signed, Reading::Offset].map(|how| Place::Slot(at).read_as(how)));
    let moved = |variable: Variable| {
        let (old, new) = (old.range(variable), new.range(variable));
        let shift = Range { low: new.low - old.low, high: new.high - old.high };
        let is_flag = matches!(variable.place, Place::Slot(at) if after.values[at as usize].scalar().bits() == 1);
        (shift != Range::ZERO && shift.low.abs() < LONGEST_STEP && shift.high.abs() < LONGEST_STEP && !is_flag)
            .then_some((variable, shift))
    };
    let counters: SmallVec<[_; MOST_COUNTERS]> =
        slots.chain(cx.counted.iter().copied()).filter_map(moved).take(MOST_COUNTERS).collect();
    for (index, (clock, tick)) in counters.iter().enumerate() {
        for (other_index, (other, shift)) in counters.iter().enumerate() {
            let is_pair = match (tick.as_point(), shift.as_point()) {
                (Some(_), None) => true,
                (Some(_), Some(_)) => index < other_index,
                (None, _) => tick == shift && index < other_index,
            };
            let tick = if tick.high == 0.0 { tick.low } else { tick.high };
            let alike =
                if shift.as_point().is_none() && counters[index].1 == *shift { Range::point(tick) } else { *shift };
            for (sign, step) in
                [(1.0, alike.high), (-1.0, alike.low)].into_iter().filter(|(_, step)| is_pair && *step != 0.0)
            {
                seed(
                    &mut after.state.constraints,
                    &new,
                    (*other, sign * tick.abs()),
                    (*clock, -sign * step * tick.signum()),
                );
            }
        }
    }
}

/// From the next round on, each section of the mutexes that are held now will measure the shape.
fn propose_invariant(cx: &mut Context, state: &State, shape: Shape) {
    if cx.sink.is_recording()
        && cells(&shape).filter(|(object, _)| views::is_contended(cx, state, *object)).count() == 2
    {
        let fact = Fact { shape, bound: f64::NEG_INFINITY };
        for lock in state.config.holds.iter().filter(|hold| hold.is_owned()).filter_map(Hold::protection) {
            cx.sink.emit(Discovery::LockInvariant(lock, fact.clone()));
        }
    }
}
