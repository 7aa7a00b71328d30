//! Float expressions that use a value twice, or are fed back into it: linearization, and digital filters.
//!
//! Intervals make `s - k * (s - input)` grow for ever. As `(1 - k) × s + k × input`, with the rounding errors in the
//! coefficients, it is seen to shrink. See Miné, "Relational Abstract Domains for the Detection of Floating-Point
//! Run-Time Errors" (2004).

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::forms::{Reader, UNDERFLOW, rounding};
use super::register;
use crate::domain::relation::{Ellipse, Fact, Place, Range, Ranges, Reading, Shape, Variable};
use crate::domain::{Home, Number, Value};
use crate::interpret::Interpreter;
use crate::interpret::code::Code;
use crate::interpret::registers::Link;
use crate::interpret::state::State;
use crate::ir::{Block, BlockId, CastOp, Definer, FloatOp, Op, Operand, Terminator, ValueId};
use crate::memory::{Contents, Memory, Span};

const DEEPEST: u32 = 10;
const MOST_LEAVES: usize = 24;
/// A filter is expected to settle this far above its least bound, which leaves room for rounding.
const HEADROOM: f64 = 1.001;
/// A gain this near to one is that of a plain sum.
const NEARLY_ONE: f64 = 2e-6;
/// A filter that would settle beyond this has an input with no real bound.
const LARGEST_SETTLED: f64 = 1e30;

/// The roles of an expression's leaves. They guide the analysis, which is sound whatever they are.
#[derive(Default)]
struct Feedback {
    /// Those that its result may become in the next step.
    states: SmallVec<[ValueId; 2]>,
    /// The one that the first state becomes.
    delayed: Option<ValueId>,
}

#[derive(Default)]
pub(in crate::interpret) struct Feedbacks {
    by_result: FxHashMap<ValueId, Feedback>,
    /// The blocks that only store to memory, and lead to where a second-order filter goes on.
    resets: FxHashSet<BlockId>,
}

/// The operands that an operation is linear in, for fixed values of the others.
fn linear_operands(op: &Op) -> SmallVec<[Operand; 2]> {
    match op {
        Op::FloatBinary { op: FloatOp::Div, left: operand, .. }
        | Op::FloatNegate(operand)
        | Op::Cast { op: CastOp::FloatResize, operand } => [*operand].into_iter().collect(),
        Op::FloatBinary { left, right, .. } => [*left, *right].into(),
        _ => SmallVec::new(),
    }
}

fn collect_leaves(code: &Code, operand: Operand, depth: u32, leaves: &mut Vec<ValueId>) {
    let inner = code.definition(operand).map(linear_operands).unwrap_or_default();
    match operand {
        _ if leaves.len() == MOST_LEAVES => {}
        Operand::Value(value) if inner.is_empty() || depth == 0 => leaves.push(value),
        _ => inner.into_iter().for_each(|operand| collect_leaves(code, operand, depth - 1, leaves)),
    }
}

/// Where each value is stored, or which loop variable it becomes.
type Destinations = FxHashMap<Operand, SmallVec<[Operand; 1]>>;

impl Feedbacks {
    pub fn may_reset(&self, block: BlockId) -> bool {
        self.resets.contains(&block)
    }

    pub fn new(code: &Code) -> Self {
        let (mut destinations, mut returned, mut roots) = (Destinations::default(), FxHashSet::default(), Vec::new());
        let is_float = |operand| matches!(operand, Operand::Value(value) if matches!(code.body.values[value].ty, crate::ir::Type::Float(_)));
        let mut flows = |value: Operand, to: Operand| {
            if is_float(value) {
                destinations.entry(value).or_default().push(to);
            }
        };
        let mut inner = FxHashSet::default();
        for block in code.body.blocks.values() {
            for instruction in &block.instructions {
                if let Op::Store { address, value, .. } = instruction.op {
                    flows(value, address);
                }
                let operands = linear_operands(&instruction.op);
                roots.extend(instruction.result.filter(|_| !operands.is_empty()));
                inner.extend(operands);
            }
            for edge in block.terminator.edges() {
                let parameters = code.body.blocks[edge.target].parameters.iter().map(|value| Operand::Value(*value));
                edge.arguments.iter().zip(parameters).for_each(|(argument, parameter)| flows(*argument, parameter));
            }
            if let Terminator::Return(Some(result)) = block.terminator {
                returned.insert(result);
            }
        }
        let is_root = |root: &ValueId| code.flow.use_counts[*root] > 1 || !inner.contains(&Operand::Value(*root));
        let feedback =
            |root| Some((root, Feedback::of(code, root, &destinations, returned.contains(&Operand::Value(root)))?));
        let by_result: FxHashMap<_, _> = roots.into_iter().filter(is_root).filter_map(feedback).collect();
        Self { resets: resets_of(code, &by_result), by_result }
    }
}

fn resets_of(code: &Code, feedbacks: &FxHashMap<ValueId, Feedback>) -> FxHashSet<BlockId> {
    let mut near = FxHashSet::default();
    for (result, _) in feedbacks.iter().filter(|(_, feedback)| feedback.delayed.is_some()) {
        if let Definer::Instruction(block, _) = code.flow.definitions[*result] {
            near.extend(code.body.blocks[block].terminator.successors().into_iter().chain([block]));
        }
    }
    let is_reset = |block: &Block| {
        matches!(&block.terminator, Terminator::Jump(edge) if near.contains(&edge.target))
            && !block.instructions.iter().any(|instruction| matches!(instruction.op, Op::FloatBinary { .. }))
    };
    code.body.blocks.iter().filter(|(_, block)| is_reset(block)).map(|(id, _)| id).collect()
}

impl Feedback {
    fn of(code: &Code, root: ValueId, destinations: &Destinations, is_returned: bool) -> Option<Self> {
        let mut leaves = Vec::new();
        collect_leaves(code, Operand::Value(root), DEEPEST, &mut leaves);
        let source = |leaf: ValueId| match code.definition(Operand::Value(leaf)) {
            Some(Op::Load { address, .. }) => *address,
            _ => Operand::Value(leaf),
        };
        let are_same = |own: ValueId, its: ValueId| code.are_same(source(own), source(its));
        let becomes = |value: ValueId, leaf: ValueId| {
            let first = destinations.get(&Operand::Value(value)).into_iter().flatten();
            // A result may be limited on its way.
            let second = first.clone().flat_map(|merged| destinations.get(merged).into_iter().flatten());
            first.chain(second).any(|to| code.are_same(*to, source(leaf)))
        };
        let is_parameter = |leaf: &ValueId| code.body.blocks[BlockId::from_u32(0)].parameters.contains(leaf);
        let is_repeated = |leaf: &ValueId| leaves.iter().filter(|other| are_same(*leaf, **other)).count() > 1;
        let mut states: SmallVec<_> = leaves.iter().copied().filter(|leaf| becomes(root, *leaf)).collect();
        let delayed = states.first().and_then(|state| {
            let copies = || {
                destinations.keys().filter_map(|copy| if let Operand::Value(copy) = copy { Some(*copy) } else { None })
            };
            leaves.iter().copied().find(|leaf| {
                leaves.len() > 2
                    && !states.contains(leaf)
                    && copies().any(|copy| are_same(copy, *state) && becomes(copy, *leaf))
                    || leaves.len() == 2 && !states.contains(leaf) && becomes(*state, *leaf)
            })
        });
        if states.is_empty() && is_returned && leaves.len() > 1 {
            states.extend(leaves.iter().copied().filter(is_parameter));
        }
        (!states.is_empty() || leaves.iter().any(is_repeated)).then_some(Self { states, delayed })
    }
}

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

impl Interpreter<'_> {
    /// Narrows a float that has just been computed. `None` if nothing more is known of it.
    pub(in crate::interpret) fn confine_feedback(
        &mut self,
        code: &Code,
        state: &mut State,
        result: ValueId,
    ) -> Option<()> {
        let (feedback, mut leaves) = (code.feedbacks.by_result.get(&result)?, Leaves::default());
        let reader = self.reader(code, state);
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
        let is_carried = first.is_some_and(|variable| self.is_carried(state, variable));
        let pair = states.first().zip(delayed).map(|(first, second)| [first.0, second.0]);
        let mut settled = None;
        if let Some(bound) = pair.and_then(|pair| self.step_ellipse(state, (&form, &leaves), pair, next)) {
            range = Range { low: range.low.max(bound.low), high: range.high.min(bound.high) };
            settled = Some(bound);
        } else {
            for (own, home) in states.into_iter().rev() {
                let fed_back: SmallVec<[_; 2]> = [own].into_iter().chain(delayed.map(|(term, _)| term)).collect();
                settled = settling_range(&fed_back, leaves.steady_input(&form, &fed_back));
                for (home, settled) in
                    [home, delayed.and_then(|(_, home)| home)].into_iter().flatten().zip(settled.into_iter().cycle())
                {
                    [settled.low, settled.high].into_iter().for_each(|end| self.summary.hints.note_float(home, end));
                }
                settled =
                    settled.or_else(|| self.accumulated_range((own, home), &value, leaves.remainder(&form, &fed_back)));
            }
        }
        let mut new = Reading::Real.narrow(&value, range).filter(|new| !new.is_empty()).unwrap_or(value);
        let before = first.map(|variable| leaves.range(variable));
        let is_stable = before.zip(Reading::Real.range_of(&new)).is_some_and(|(old, new)| new.is_within(old));
        if let Some(settled) =
            settled.filter(|settled| is_carried && !is_stable && settled.magnitude() < LARGEST_SETTLED)
        {
            // Going there at once lets all that depends on it settle in the same pass.
            new = new.join(&Reading::real(new.bits(), settled)?);
        }
        self.registers.set(result, new.into());
        Some(())
    }

    /// A float is about to be stored over one that has just been copied. In the next step the copy will have it too.
    pub(in crate::interpret) fn run_ahead_of_delays(
        &mut self,
        state: &mut State,
        address: Operand,
        value: Operand,
    ) -> Option<()> {
        let links =
            Some(&self.registers.links).filter(|links| links.len() > 1 && !self.recording && !self.heads.is_empty())?;
        let (value, pointer) =
            (Some(self.scalar(value)).filter(|value| matches!(value.number, Number::Float(_)))?, self.scalar(address));
        let (object, offset) =
            pointer.only_address().and_then(|(object, at)| Some((*object, at.as_unsigned()? as u64)))?;
        let is_target = |link: &Link| (link.object, link.span.first) == (object, offset);
        let old = links.iter().rfind(|link| {
            is_target(link)
                && matches!(
                    self.code.and_then(|code| code.definition(Operand::Value(link.value))),
                    Some(Op::Load { .. })
                )
        })?;
        let copy = *links.iter().find(|link| {
            link.value == old.value && !is_target(link) && link.span.bytes * 8 == u64::from(value.bits())
        })?;
        let cell = Contents::cell(self.prepared.statics.order, value).placed(copy.span);
        self.block_mut(state, copy.object)?.contents.absorb(&cell);
        Some(())
    }

    /// The cell holds what it does at the head of a loop whose invariant is being sought.
    fn is_carried(&self, state: &State, variable: Variable) -> bool {
        let Place::Cell { object, offset, bytes } = variable.place else { return false };
        let value = |memory: &Memory| memory.get(object)?.contents.read(Span::at(offset, bytes.into())).value;
        let own = value(&state.memory).filter(|_| !self.recording);
        own.is_some() && self.heads.iter().any(|head| value(head) == own)
    }

    /// How far a state goes to which `step` is added again and again: to where a test stops it, or rounding does.
    fn accumulated_range(
        &self,
        ((variable, gain), home): ((Variable, Range), Option<Home>),
        sum: &Value,
        step: Range,
    ) -> Option<Range> {
        let now = Reading::Real.range_of(sum).filter(|_| (gain - Range::point(1.0)).magnitude() < NEARLY_ONE)?;
        let Place::Cell { object, offset, .. } = variable.place else { return None };
        if let Some(signal) = self.followed.get(&(object, offset)).filter(|_| step.high - step.low < step.magnitude()) {
            return Some((*signal * Range::point(HEADROOM)).hull(now));
        }
        // A state with one value is a constant to the tests on it, so they have yet to show what it follows.
        (now.high - now.low > step.high - step.low + step.magnitude() * NEARLY_ONE).then_some(())?;
        let end = |sign: f64, step: f64, now: f64| {
            let limit = self.summary.hints.thresholds(home).float_beyond(if (now - step) * sign > 0.0 {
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
        &mut self,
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
        if !self.recording {
            let fed_back = pair.map(|(variable, _)| (variable, form.coefficient(variable).unwrap_or(Range::ZERO)));
            let steady = ellipse.steady_bound(leaves.steady_input(form, &fed_back));
            // The bound of the last step stands for all of its inputs, so it needs no more room.
            bound = if bound < steady { steady * HEADROOM } else { bound };
        }
        let ellipse = ellipse.shifted(next);
        let range = ellipse.range_of(next, bound);
        state.constraints.add(Fact { shape: Shape::Ellipse(ellipse), bound });
        self.registers.is_related = true;
        range.is_bounded().then_some(range)
    }
}
