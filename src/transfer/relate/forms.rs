//! Operands as linear forms, read off their definitions as far as those are still live.

use crate::code::Code;
use crate::domain::Value;
use crate::domain::relation::{Form, Place, Range, Ranges, Reading, Variable};
use crate::ir::{BinaryOp, CastOp, FloatOp, Op, Operand, Type, ValueId};
use crate::state::Datum;
use crate::state::Link;
use crate::state::State;
use crate::transfer::context::Context;

const DEEPEST: u32 = 6;

/// The most that a result loses by underflowing.
pub const UNDERFLOW: f64 = f32::MIN_POSITIVE as f64;

pub struct Reader<'r, 'a> {
    cx: &'r Context<'a>,
    code: &'r Code<'r>,
    state: &'r State,
}

/// How far rounding can have moved a result of this width, for each unit of its magnitude.
pub fn rounding(bits: u32) -> f64 {
    if bits == 32 { f64::from(f32::EPSILON) } else { f64::EPSILON }
}

impl Reader<'_, '_> {
    pub fn value(&self, operand: Operand) -> Option<Value> {
        if let Datum::Scalar(value) = self.cx.peek(operand)? { Some(value) } else { None }
    }

    pub fn form(&self, operand: Operand, reading: Reading) -> Option<Form> {
        self.read(operand, reading, DEEPEST)
    }

    /// The readings in which a variable that is given this value is worth relating.
    pub fn readings(&self, operand: Operand) -> &'static [Reading] {
        match self.cx.type_of(self.code, operand) {
            Type::Pointer => &[Reading::Offset, Reading::Address],
            Type::Float(_) => &[Reading::Real],
            Type::Int(2..=64) if self.is_unsigned(operand) => &[Reading::Unsigned],
            Type::Int(2..=64) => &[Reading::Signed],
            _ => &[],
        }
    }

    /// It may be negative as a signed number, and the facts or the source read it as unsigned.
    fn is_unsigned(&self, operand: Operand) -> bool {
        let Operand::Value(id) = operand else { return false };
        let is_read_so = |place: Place| self.state.constraints.mentions(place.read_as(Reading::Unsigned));
        self.value(operand).and_then(|value| Reading::Signed.range_of(&value)).is_some_and(|range| range.low < 0.0)
            && (self.places(id).any(is_read_so) || self.code.names.is_signed(operand) == Some(false))
    }

    fn places(&self, value: ValueId) -> impl Iterator<Item = Place> + Clone {
        let links = self.cx.registers.links.iter().filter(move |link| link.value == value);
        links.map(Link::place).chain([register(value)])
    }

    /// One that the facts mention, if there is any.
    fn known_variable(&self, value: ValueId, readings: &[Reading]) -> Option<Variable> {
        let variables = |place: Place| readings.iter().map(move |reading| place.read_as(*reading));
        let mut variables = self.places(value).flat_map(variables);
        variables.find(|variable| self.state.constraints.mentions(*variable))
    }

    /// The variable that stands for the value as a whole.
    pub fn variable(&self, value: ValueId, reading: Reading) -> Variable {
        let first = || self.places(value).next().unwrap_or(register(value)).read_as(reading);
        self.known_variable(value, &[reading]).unwrap_or_else(first)
    }

    fn read(&self, operand: Operand, reading: Reading, depth: u32) -> Option<Form> {
        let value = self.value(operand)?;
        let range = reading.range_of(&value)?;
        let Operand::Value(id) = operand else { return range.is_bounded().then(|| range.into()) };
        let is_either = matches!(reading, Reading::Signed | Reading::Unsigned)
            && Reading::Signed.range_of(&value).is_some_and(|signed| signed.low >= 0.0);
        let readings = if is_either { &[Reading::Signed, Reading::Unsigned][..] } else { &[reading] };
        if let Some(known) = self.known_variable(id, readings) {
            return Some(known.into());
        }
        let definition = self.code.definition(operand).filter(|_| depth > 0);
        let expanded = definition.and_then(|op| match reading {
            Reading::Signed | Reading::Unsigned => self.congruent(op, value.bits(), reading, depth - 1),
            Reading::Real => self.real(op, rounding(value.bits()) * range.magnitude(), depth - 1),
            Reading::Offset | Reading::Address => self.moved(op, reading, depth - 1),
        });
        let fits = |form: &Form| {
            matches!(reading, Reading::Real | Reading::Address)
                || self.state.constraints.confines(
                    form,
                    reading.limits(value.bits()),
                    &self.cx.measures(&self.state.memory),
                )
        };
        Some(expanded.filter(fits).unwrap_or_else(|| match range.as_point() {
            Some(_) => range.into(),
            None => self.variable(id, readings[0]).into(),
        }))
    }

    /// A form that equals the operand up to wrapping.
    pub fn wrapping(&self, operand: Operand, reading: Reading) -> Option<Form> {
        self.term(operand, reading, DEEPEST)
    }

    fn term(&self, operand: Operand, reading: Reading, depth: u32) -> Option<Form> {
        self.read(operand, if let Operand::Constant(_) = operand { Reading::Signed } else { reading }, depth)
    }

    fn constant(&self, operand: Operand) -> Option<f64> {
        Reading::Signed.range_of(&self.value(operand)?)?.as_point()
    }

    fn congruent(&self, op: &Op, bits: u32, reading: Reading, depth: u32) -> Option<Form> {
        let term = |operand: &Operand| self.term(*operand, reading, depth);
        let power = |count: &Operand| self.constant(*count).filter(|count| (0.0..53.0).contains(count)).map(f64::exp2);
        let quotient = |operand: &Operand, reading: Reading, divisor: f64| {
            let is_halved = divisor >= 1.0 && (divisor as u64).is_power_of_two();
            reading.range_of(&self.value(*operand)?).filter(|range| range.low >= 0.0 && is_halved)?;
            let lost = Range { low: 1.0 / divisor - 1.0, high: 0.0 };
            Some(self.read(*operand, reading, depth)?.times(1.0 / divisor)?.shifted(lost))
        };
        match op {
            Op::Binary { op, left, right, .. } => match op {
                BinaryOp::Add => term(left)?.plus(&term(right)?, 1.0),
                BinaryOp::Sub if self.are_in_one_object(*left, *right) => {
                    self.read(*left, Reading::Offset, depth)?.minus(&self.read(*right, Reading::Offset, depth)?)
                }
                BinaryOp::Sub => term(left)?.minus(&term(right)?),
                BinaryOp::Mul => match self.constant(*right) {
                    Some(factor) => term(left)?.times(factor),
                    None => term(right)?.times(self.constant(*left)?),
                },
                BinaryOp::Shl => term(left)?.times(power(right)?),
                BinaryOp::SignedDiv => quotient(left, Reading::Signed, self.constant(*right)?),
                BinaryOp::UnsignedDiv => quotient(left, Reading::Unsigned, self.constant(*right)?),
                BinaryOp::ArithmeticShr => quotient(left, Reading::Signed, power(right)?),
                BinaryOp::LogicalShr => quotient(left, Reading::Unsigned, power(right)?),
                _ => None,
            },
            Op::Cast { op: CastOp::SignExtend, operand } => self.read(*operand, Reading::Signed, depth),
            Op::Cast { op: CastOp::Resize, operand } if self.value(*operand)?.bits() < bits => {
                self.read(*operand, Reading::Unsigned, depth)
            }
            Op::Cast { op: CastOp::Resize, operand } | Op::Freeze(operand) => term(operand),
            _ => None,
        }
    }

    pub fn are_in_one_object(&self, left: Operand, right: Operand) -> bool {
        let object = |operand| Some(self.value(operand)?.only_address()?.0).filter(|object| object.is_single());
        object(left).is_some_and(|own| Some(own) == object(right))
    }

    fn real(&self, op: &Op, error: f64, depth: u32) -> Option<Form> {
        let term = |operand: &Operand| {
            let form = self.read(*operand, Reading::Real, depth)?;
            if self.code.fused_factors(*operand).is_none() {
                return Some(form);
            }
            // A sum may take the product before it is rounded.
            let crate::domain::Number::Float(product) = self.value(*operand)?.number else { return None };
            let [rounded, exact] =
                [product, product.unrounded()].map(|float| float.finite_bounds().map(|(low, high)| high.max(-low)));
            Some(form.shifted(Range::around_zero(Some(exact? - rounded?).filter(|error| error.is_finite())?)))
        };
        let exact = match op {
            Op::FloatBinary { op: FloatOp::Add, left, right } => term(left)?.plus(&term(right)?, 1.0)?,
            Op::FloatBinary { op: FloatOp::Sub, left, right } => term(left)?.minus(&term(right)?)?,
            Op::FloatNegate(operand) => return Some(term(operand)?.negated()),
            Op::Cast { op: CastOp::FloatResize, operand } => term(operand)?,
            Op::Cast { op: CastOp::IntToFloat { signed }, operand } if self.code.takes_fractions => {
                self.read(*operand, if *signed { Reading::Signed } else { Reading::Unsigned }, depth)?
            }
            _ => return None,
        };
        Some(exact.shifted(Range::around_zero(error + UNDERFLOW)))
    }

    fn moved(&self, op: &Op, reading: Reading, depth: u32) -> Option<Form> {
        match op {
            Op::Address { base, offset, indices, .. } => {
                let start = match reading {
                    Reading::Offset => self.offset_where_valid(*base, depth)?,
                    _ => self.read(*base, reading, depth)?,
                };
                let start = start.shifted(Range::of_integers((*offset).into(), (*offset).into()));
                indices.iter().try_fold(start, |sum, (index, scale)| {
                    let scale = Range::of_integers((*scale).into(), (*scale).into()).as_point()?;
                    sum.plus(&self.read(*index, Reading::Signed, depth)?, scale)
                })
            }
            Op::Cast { op: CastOp::Resize, operand } if self.value(*operand)?.bits() == self.cx.pointer_bits => {
                self.read(*operand, reading, depth)
            }
            _ => None,
        }
    }

    /// The offset in the executions where the pointer is an address, though it may be null in others.
    pub fn valid_offset(&self, pointer: Operand) -> Option<Form> {
        self.offset_where_valid(pointer, DEEPEST)
    }

    fn offset_where_valid(&self, pointer: Operand, depth: u32) -> Option<Form> {
        self.read(pointer, Reading::Offset, depth).or_else(|| match self.code.definition(pointer) {
            Some(op @ Op::Address { .. }) if depth > 0 => self.moved(op, Reading::Offset, depth - 1),
            _ => {
                let value = self.value(pointer)?;
                Reading::Offset
                    .range_of(&Value { targets: value.targets.clone(), ..Value::empty(value.bits()) })
                    .map(Form::from)
            }
        })
    }

    pub fn is_related(&self, form: &Form) -> bool {
        form.variables().any(|variable| self.state.constraints.mentions(variable))
    }
}

pub fn register(value: ValueId) -> Place {
    Place::Register(value.as_u32())
}

pub fn reader<'a, 'r>(cx: &'r Context<'a>, code: &'r Code<'r>, state: &'r State) -> Reader<'r, 'a> {
    Reader { cx, code, state }
}

pub fn bounds(cx: &Context, state: &State, form: &Form) -> Range {
    state.constraints.bounds(form, &cx.measures(&state.memory))
}

pub fn upper_bound(cx: &Context, state: &State, form: &Form) -> f64 {
    state.constraints.upper_bound(form, &cx.measures(&state.memory))
}

pub fn eliminate(cx: &Context, state: &mut State, variable: Variable) {
    let range = cx.measures(&state.memory).range(variable);
    state.constraints.eliminate(variable, range);
}
