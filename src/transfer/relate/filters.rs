//! Float expressions that use a value twice, or are fed back into it: linearization, and digital filters.
//!
//! Intervals make `s - k * (s - input)` grow for ever. As `(1 - k) × s + k × input`, with the rounding errors in the
//! coefficients, it is seen to shrink. See Miné, "Relational Abstract Domains for the Detection of Floating-Point
//! Run-Time Errors" (2004).

use smallvec::SmallVec;

use super::forms;
use super::forms::{Reader, UNDERFLOW, register, rounding};
use crate::code::Code;
use crate::domain::relation::{Ellipse, Fact, Place, Range, Ranges, Reading, Shape, Variable};
use crate::domain::{Home, Number, Value};
use crate::ir::{CastOp, FloatOp, Op, Operand, ValueId};
use crate::memory::{Contents, Span};
use crate::state::Link;
use crate::state::State;
use crate::state::Store;
use crate::transfer::context::Context;

/// How deep an expression is linearized.
const DEEPEST: u32 = 10;
/// A filter is expected to settle this far above its least bound, which leaves room for rounding.
const HEADROOM: f64 = 1.001;

/// A gain this near to one is that of a plain sum.
const NEARLY_ONE: f64 = 2e-6;

/// A filter that would settle beyond this has an input with no real bound.
const LARGEST_SETTLED: f64 = 1e30;

/// `Σ coefficient × variable + rest`.
#[derive(Clone)]
struct Affine {
    terms: SmallVec<[(Variable, Range); 4]>,
    rest: Range,
}

impl Affine {
    fn times(mut self, factor: Range) -> Self {
        self.terms.iter_mut().for_each(|(_, coefficient)| *coefficient = *coefficient * factor);
        Self { rest: self.rest * factor, ..self }
    }

    fn plus(mut self, other: Self) -> Self {
        for (variable, coefficient) in other.terms {
            match self.terms.iter_mut().find(|(known, _)| *known == variable) {
                Some((_, known)) => *known = *known + coefficient,
                None => self.terms.push((variable, coefficient)),
            }
        }
        Self { rest: self.rest + other.rest, ..self }
    }

    fn coefficient(&self, variable: Variable) -> Option<Range> {
        self.terms.iter().find(|(known, _)| *known == variable).map(|(_, coefficient)| *coefficient)
    }
}

/// The expression's variables, with the ranges that their registers have.
#[derive(Default)]
struct Leaves(SmallVec<[(Variable, Range); 6]>);

impl Ranges for Leaves {
    fn range(&self, variable: Variable) -> Range {
        self.0.iter().find(|(known, _)| *known == variable).map_or(Range::ALL, |(_, range)| *range)
    }
}

impl Leaves {
    /// The form, less the given multiples of some variables.
    fn remainder(&self, form: &Affine, without: &[(Variable, Range)]) -> Range {
        form.terms.iter().fold(form.rest, |sum, (variable, coefficient)| {
            match without.iter().find(|(taken, _)| taken == variable) {
                Some((_, taken)) if taken == coefficient => sum,
                taken => sum + taken.map_or(*coefficient, |(_, taken)| *coefficient - *taken) * self.range(*variable),
            }
        })
    }

    /// As `remainder`. The inputs of a second-order filter are taken for one signal and its delayed copies.
    fn steady_input(&self, form: &Affine, fed_back: &[(Variable, Range)]) -> Range {
        let inputs = || form.terms.iter().filter(|(variable, _)| fed_back.iter().all(|(own, _)| own != variable));
        let hull =
            inputs().map(|(variable, _)| self.range(*variable)).reduce(Range::hull).filter(|_| fed_back.len() == 2);
        hull.map_or_else(
            || self.remainder(form, fed_back),
            |hull| inputs().fold(form.rest, |sum, (_, coefficient)| sum + *coefficient * hull),
        )
    }

    fn linearize(&mut self, reader: &Reader, code: &Code, operand: Operand, depth: u32) -> Option<Affine> {
        let value = reader.value(operand)?;
        let range = Reading::Real.range_of(&value)?;
        let Operand::Value(id) = operand else { return Some(Affine { terms: SmallVec::new(), rest: range }) };
        let exact =
            code.definition(operand).filter(|_| depth > 0).and_then(|op| self.apply(reader, code, op, depth - 1));
        Some(match exact {
            Some(exact) => {
                let rounded = exact.times(Range::point(1.0) + Range::around_zero(rounding(value.bits())));
                Affine { rest: rounded.rest + Range::around_zero(UNDERFLOW), ..rounded }
            }
            None => {
                let variable = reader.variable(id, Reading::Real);
                self.0.push((variable, range));
                Affine { terms: [(variable, Range::point(1.0))].into_iter().collect(), rest: Range::ZERO }
            }
        })
    }

    fn apply(&mut self, reader: &Reader, code: &Code, op: &Op, depth: u32) -> Option<Affine> {
        let range = |operand: &Operand| Reading::Real.range_of(&reader.value(*operand)?);
        let mut term = |operand: &Operand| self.linearize(reader, code, *operand, depth);
        Some(match op {
            Op::FloatBinary { op: FloatOp::Add, left, right } => term(left)?.plus(term(right)?),
            Op::FloatBinary { op: FloatOp::Sub, left, right } => {
                term(left)?.plus(term(right)?.times(Range::point(-1.0)))
            }
            Op::FloatBinary { op: FloatOp::Mul, left, right } => {
                // A gain is a constant, or at least keeps its sign and varies less than a signal does.
                let rank = |operand: &Operand, range: Range| {
                    (matches!(operand, Operand::Value(_)), range.low < 0.0 && range.high > 0.0, range.high - range.low)
                };
                let (own, its) = (range(left)?, range(right)?);
                if rank(left, own) <= rank(right, its) { term(right)?.times(own) } else { term(left)?.times(its) }
            }
            Op::FloatBinary { op: FloatOp::Div, left, right } => term(left)?.times(range(right)?.reciprocal()?),
            Op::FloatNegate(operand) => term(operand)?.times(Range::point(-1.0)),
            Op::Cast { op: CastOp::FloatResize, operand } => term(operand)?,
            _ => return None,
        })
    }
}

/// Where a filter settles that intervals can bound.
fn settling_range(fed_back: &[(Variable, Range)], input: Range) -> Option<Range> {
    let gain: f64 = fed_back.iter().map(|(_, coefficient)| coefficient.magnitude()).sum();
    let alternates = fed_back.iter().any(|(_, coefficient)| coefficient.low < 0.0);
    let input = if alternates { Range::around_zero(input.magnitude()) } else { input.hull(Range::ZERO) };
    (gain < 1.0 - NEARLY_ONE).then(|| input * Range::point(HEADROOM / (1.0 - gain)))
}

/// Narrows a float that has just been computed. `None` if nothing more is known of it.
pub fn confine_feedback(cx: &mut Context, code: &Code, state: &mut State, result: ValueId) -> Option<()> {
    let (feedback, mut leaves) = (code.feedbacks.by_result.get(&result)?, Leaves::default());
    let reader = forms::reader(cx, code, state);
    let (form, value) =
        (leaves.linearize(&reader, code, Operand::Value(result), DEEPEST)?, reader.value(Operand::Value(result))?);
    let term = |leaf: &ValueId| {
        let variable = reader.variable(*leaf, Reading::Real);
        Some(((variable, form.coefficient(variable)?), reader.value(Operand::Value(*leaf))?.provenance.home))
    };
    let (states, delayed): (SmallVec<[_; 2]>, _) =
        (feedback.states.iter().filter_map(term).collect(), feedback.delayed.as_ref().and_then(term));
    let mut range = leaves.remainder(&form, &[]);
    let next = register(result).read_as(Reading::Real);
    let first = states.first().map(|((variable, _), _)| *variable);
    let is_carried = first.is_some_and(|variable| self::is_carried(cx, state, variable));
    let pair = states.first().zip(delayed).map(|(first, second)| [first.0, second.0]);
    let mut settled = None;
    if let Some(bound) = pair.and_then(|pair| step_ellipse(cx, state, (&form, &leaves), pair, next)) {
        range = Range { low: range.low.max(bound.low), high: range.high.min(bound.high) };
        settled = Some(bound);
    } else {
        for (own, home) in states.into_iter().rev() {
            let fed_back: SmallVec<[_; 2]> = [own].into_iter().chain(delayed.map(|(term, _)| term)).collect();
            settled = settling_range(&fed_back, leaves.steady_input(&form, &fed_back));
            for (home, settled) in
                [home, delayed.and_then(|(_, home)| home)].into_iter().flatten().zip(settled.into_iter().cycle())
            {
                [settled.low, settled.high].into_iter().for_each(|end| cx.guide.hints.note_float(home, end));
            }
            settled =
                settled.or_else(|| accumulated_range(cx, (own, home), &value, leaves.remainder(&form, &fed_back)));
        }
    }
    let mut new = Reading::Real.narrow(&value, range).filter(|new| !new.is_empty()).unwrap_or(value);
    let before = first.map(|variable| leaves.range(variable));
    let is_stable = before.zip(Reading::Real.range_of(&new)).is_some_and(|(old, new)| new.is_within(old));
    if let Some(settled) = settled.filter(|settled| is_carried && !is_stable && settled.magnitude() < LARGEST_SETTLED) {
        // Going there at once lets all that depends on it settle in the same pass.
        new = new.join(&Reading::real(new.bits(), settled)?);
    }
    cx.registers.set(result, new.into());
    Some(())
}

/// A float is about to be stored over one that has just been copied. In the next step the copy will have it too.
pub fn run_ahead_of_delays(cx: &mut Context, state: &mut State, address: Operand, value: Operand) -> Option<()> {
    let links = Some(&cx.registers.links)
        .filter(|links| links.len() > 1 && !cx.sink.is_recording() && !cx.guide.heads.is_empty())?;
    let (value, pointer) =
        (Some(cx.scalar(value)).filter(|value| matches!(value.number, Number::Float(_)))?, cx.scalar(address));
    let (object, offset) = pointer.only_address().and_then(|(object, at)| Some((*object, at.as_unsigned()? as u64)))?;
    let is_target = |link: &Link| (link.object, link.span.first) == (object, offset);
    let old = links.iter().rfind(|link| {
        is_target(link)
            && matches!(cx.code.and_then(|code| code.definition(Operand::Value(link.value))), Some(Op::Load { .. }))
    })?;
    let copy = *links
        .iter()
        .find(|link| link.value == old.value && !is_target(link) && link.span.bytes * 8 == u64::from(value.bits()))?;
    let cell = Contents::cell(cx.prepared.statics.order, value).placed(copy.span);
    cx.block_mut(state, copy.object)?.contents.absorb(&cell);
    Some(())
}

/// The cell holds what it does at the head of a loop whose invariant is being sought.
fn is_carried(cx: &Context, state: &State, variable: Variable) -> bool {
    let Place::Cell { object, offset, bytes } = variable.place else { return false };
    let value = |memory: &Store| memory.get(cx.tracker, object)?.contents.read(Span::at(offset, bytes.into())).value;
    let own = value(&state.memory).filter(|_| !cx.sink.is_recording());
    own.is_some() && cx.guide.heads.iter().any(|head| value(head) == own)
}

/// How far a state goes to which `step` is added again and again: to where a test stops it, or rounding does.
fn accumulated_range(
    cx: &Context,
    ((variable, gain), home): ((Variable, Range), Option<Home>),
    sum: &Value,
    step: Range,
) -> Option<Range> {
    let now = Reading::Real.range_of(sum).filter(|_| (gain - Range::point(1.0)).magnitude() < NEARLY_ONE)?;
    let Place::Cell { object, offset, .. } = variable.place else { return None };
    if let Some(signal) = cx.guide.followed.get(&(object, offset)).filter(|_| step.high - step.low < step.magnitude()) {
        return Some((*signal * Range::point(HEADROOM)).hull(now));
    }
    // A state with one value is a constant to the tests on it, so they have yet to show what it follows.
    (now.high - now.low > step.high - step.low + step.magnitude() * NEARLY_ONE).then_some(())?;
    let end = |sign: f64, step: f64, now: f64| {
        let limit = cx.guide.hints.thresholds(home).float_beyond(if (now - step) * sign > 0.0 {
            now - step
        } else {
            sign * 0.0
        });
        if step * sign > UNDERFLOW * 1e3 { limit.unwrap_or(step / rounding(sum.bits()) * 4.0) } else { now }
    };
    Some(Range { low: end(-1.0, step.low, now.low), high: end(1.0, step.high, now.high) }.hull(now))
}

/// Relates the next output of a second-order filter to the last, and yields its range.
fn step_ellipse(
    cx: &mut Context,
    state: &mut State,
    (form, leaves): (&Affine, &Leaves),
    pair: [(Variable, Range); 2],
    next: Variable,
) -> Option<Range> {
    let pair = pair.map(|(variable, coefficient)| (variable, coefficient.low.midpoint(coefficient.high)));
    // Two pointers to one state give it two names, but only one coefficient.
    let ellipse = Ellipse::new(pair[0], pair[1]).filter(|_| pair[0].0 != pair[1].0)?;
    let input = leaves.remainder(form, &pair.map(|(variable, coefficient)| (variable, Range::point(coefficient))));
    let mut bound = ellipse.step(state.constraints.greatest(&Shape::Ellipse(ellipse.clone()), leaves), input);
    if !cx.sink.is_recording() {
        let fed_back = pair.map(|(variable, _)| (variable, form.coefficient(variable).unwrap_or(Range::ZERO)));
        let steady = ellipse.steady_bound(leaves.steady_input(form, &fed_back));
        // The bound of the last step stands for all of its inputs, so it needs no more room.
        bound = if bound < steady { steady * HEADROOM } else { bound };
    }
    let ellipse = ellipse.shifted(next);
    let range = ellipse.range_of(next, bound);
    state.constraints.add(Fact { shape: Shape::Ellipse(ellipse), bound });
    cx.registers.is_related = true;
    range.is_bounded().then_some(range)
}
