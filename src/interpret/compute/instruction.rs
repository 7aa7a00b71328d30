//! The dispatch over instructions, and the simple ones.

use crate::domain::relation::Reading;
use crate::domain::{Int, Merge, Value};
use crate::finding::{AssumptionKind, Rule};
use crate::interpret::checks::{IS, range_phrase, rule_of};
use crate::interpret::code::Code;
use crate::interpret::state::{Datum, State};
use crate::interpret::statics::stored_bytes;
use crate::interpret::{Complaint, Interpreter};
use crate::ir::{BinaryOp, CastOp, Check, Fault, FloatOp, Instruction, Op, Operand, Type, ValueId};
use crate::memory::Span;

impl<'a> Interpreter<'a> {
    /// `None` if no execution gets past the instruction.
    pub(in crate::interpret) fn run_instruction(
        &mut self,
        code: &'a Code<'a>,
        state: &mut State,
        instruction: &'a Instruction,
    ) -> Option<()> {
        let ty = instruction.result.map_or(Type::Void, |result| code.body.values[result].ty);
        let result: Datum = match &instruction.op {
            Op::Binary { op, left, right, mode } => self.binary(code, state, *op, *mode, [*left, *right])?.into(),
            Op::Overflows { op, signed, left, right } => {
                self.overflows(code, state, *op, *signed, [*left, *right]).into()
            }
            Op::Bits { op, operand } => self.count_bits(code, state, *op, *operand).into(),
            Op::FloatBinary { op, left, right } => self.float_binary(code, state, *op, [*left, *right])?.into(),
            Op::FloatNegate(operand) => {
                let (value, float) = self.used_float(code, state, *operand);
                value.derive(float.negate()).into()
            }
            Op::Math { name, arguments } => {
                let arguments: Vec<_> =
                    arguments.iter().map(|operand| self.used_float(code, state, *operand)).collect();
                self.math(name, &arguments)?.into()
            }
            Op::Compare { predicate, left, right } => self.compare(code, state, *predicate, [*left, *right]).into(),
            Op::FloatCompare { holds_if, left, right } => {
                self.float_compare(code, state, *holds_if, [*left, *right]).into()
            }
            Op::Cast { op, operand } => self.cast(code, state, *op, *operand, ty)?,
            Op::Select { condition, if_true, if_false } => {
                self.select(code, state, *condition, [*if_false, *if_true])?
            }
            Op::Freeze(operand) => self.datum(*operand).map(Value::frozen),
            Op::Any(operands) => {
                let mut sources = Value::empty(1);
                for operand in operands {
                    self.used(code, state, *operand);
                    self.datum(*operand).for_each_value(|value| sources = sources.derive_with(value, Value::empty(1)));
                }
                self.any(ty).map(|any| sources.derive(any.clone()))
            }
            Op::Extract { aggregate, offset } => {
                let whole = self.datum(*aggregate).contents(self.prepared.statics.order);
                self.unpack(whole.slice(*offset, stored_bytes(self.program, ty)), ty)
            }
            Op::Insert { aggregate, offset, value } => {
                let order = self.prepared.statics.order;
                let (mut whole, part) = (self.datum(*aggregate).contents(order), self.datum(*value).contents(order));
                let span = Span::at(*offset, part.end());
                whole.overwrite(span.first, span.end(), &part.placed(span));
                whole.into()
            }
            Op::Address { base, offset, indices, in_bounds, step } => {
                let is_kept = instruction.result.is_some_and(|result| code.kept_addresses.contains(result));
                self.address(code, state, (*base, *step), *offset, indices, (*in_bounds, is_kept)).into()
            }
            Op::ObjectSize { pointer, unknown } => self.object_size(state, *pointer, *unknown).into(),
            Op::Check(check) => return self.run_check(code, state, check),
            Op::Assume(condition) => {
                let truth = self.scalar(*condition).as_int().meet(&Int::constant(1, 1));
                return self.refine(code, state, *condition, truth.into());
            }
            Op::Unsupported(construct) => {
                if self.recording {
                    self.give_up(&format!("{construct} is not supported"));
                }
                self.any(ty)
            }
            _ => {
                let result = self.run_memory_instruction(code, state, instruction, ty)?;
                if !state.pending.is_empty() {
                    self.registers.links.clear();
                    state.settle(self.registers.all_mut());
                }
                result
            }
        };
        if let Some(value) = instruction.result {
            self.registers.set(value, result);
            self.relate_result(code, state, &instruction.op, value);
        }
        Some(())
    }

    fn relate_result(&mut self, code: &Code, state: &mut State, op: &Op, result: ValueId) {
        match op {
            Op::FloatBinary { .. } | Op::Cast { op: CastOp::FloatResize, .. } => {
                if self.registers.is_related && matches!(op, Op::FloatBinary { op: FloatOp::Add | FloatOp::Sub, .. }) {
                    self.confine_float(code, state, result);
                }
                self.confine_feedback(code, state, result);
            }
            Op::Cast { op: CastOp::FloatToInt { signed }, operand } if code.takes_fractions => {
                let reading = if *signed { Reading::Signed } else { Reading::Unsigned };
                self.relate_truncation(code, state, result, (*operand, reading));
            }
            Op::Binary {
                op: op @ (BinaryOp::SignedDiv | BinaryOp::UnsignedDiv),
                left,
                right: right @ Operand::Value(_),
                ..
            } if self.registers.is_related => {
                let reading = if *op == BinaryOp::SignedDiv { Reading::Signed } else { Reading::Unsigned };
                self.confine_quotient(code, state, result, ([*left, *right], reading));
            }
            Op::Binary {
                op: op @ (BinaryOp::SignedRem | BinaryOp::UnsignedRem),
                right: right @ Operand::Value(_),
                ..
            } => {
                let reading = if *op == BinaryOp::SignedRem { Reading::Signed } else { Reading::Unsigned };
                self.relate_remainder(code, state, result, (*right, reading));
            }
            Op::Alloca { site, count: Some(count) } => {
                let size = (*count, self.program.sites[*site].bytes.unwrap_or(0));
                self.relate_size(code, state, &self.scalar(Operand::Value(result)), size);
            }
            _ => {}
        }
    }

    /// Each side as it is where the condition chooses it.
    fn select(&mut self, code: &Code, state: &mut State, condition: Operand, sides: [Operand; 2]) -> Option<Datum> {
        let truth = self.used(code, state, condition).as_int();
        let links = std::mem::take(&mut self.registers.links);
        let mut result: Option<Datum> = None;
        for (case, side) in (0..).zip(sides).filter(|(case, _)| truth.contains(*case)) {
            let mark = self.registers.mark();
            if self.refine(code, &mut state.clone(), condition, Value::constant(1, case)).is_some() {
                let chosen = self.datum(side);
                result = Some(result.map_or_else(|| chosen.clone(), |other| other.merge(&chosen, Merge::Join)));
            }
            self.registers.restore(mark);
        }
        self.registers.links = links;
        result
    }

    fn run_check(&mut self, code: &Code, state: &mut State, check: &Check) -> Option<()> {
        match check {
            Check::Initialized(operand) => {
                self.used(code, state, *operand);
                Some(())
            }
            Check::Index { index, length, allows_end } => {
                let (value, count) = (self.used(code, state, *index), self.used(code, state, *length));
                self.summary.hints.note(&value, &count);
                let (least, most) = count.as_int().unsigned_bounds()?;
                let below = |length: u128| length.min(i128::MAX as u128 - 1) as i128 + i128::from(*allows_end);
                let (indices, bits) = (value.as_int(), value.bits());
                let valid = indices.meet(&Int::range(bits, 0, below(most) - 1));
                let may_fail = indices.meet(&Int::range(bits, 0, below(least) - 1)) != indices
                    && !(least < most && self.is_below(code, state, [*index, *length], f64::from(!*allows_end)));
                self.check(Rule::OutOfBounds, !valid.is_empty(), may_fail, |this| {
                    let subject = this
                        .names()
                        .and_then(|names| names.operand(*index))
                        .filter(|_| matches!(index, Operand::Value(_)));
                    let subject = subject.map_or_else(|| "the index".to_owned(), |name| format!("index `{name}`"));
                    let elements = if most == 1 { "element" } else { "elements" };
                    let (index, length) = (range_phrase(&indices.describe(true)), count.as_int().describe(false));
                    Complaint::new(&subject, IS, "outside its array")
                        .label(format!("index {index}, array has {length} {elements}"))
                        .blame(&value)
                });
                self.refine(code, state, *index, value.derive(valid))
            }
            Check::ShiftCount { count, bits } => {
                let value = self.used(code, state, *count);
                self.check_shift_count(code, state, (*count, &value), *bits).map(drop)
            }
            Check::DoesNotWrap { op, left, right } => {
                self.check_wrapping(*op, [*left, *right]);
                Some(())
            }
            Check::Fits { operand, bounds } => {
                self.check_fit(*operand, **bounds);
                Some(())
            }
            Check::Represents { operand, values } => {
                self.check_represents(*operand, **values);
                Some(())
            }
            Check::Points { pointer, bytes, may_be_null } => {
                self.check_points(code, state, (*pointer, *bytes), *may_be_null)
            }
            Check::Aligned { pointer, alignment } => self.check_aligned(*pointer, *alignment),
            Check::Assumed(subject) => {
                self.assume(AssumptionKind::HiddenCheck, subject);
                Some(())
            }
            Check::Holds { condition, fault } => {
                let truth = self.used(code, state, *condition).as_int();
                self.check(rule_of(*fault), truth.may_be_nonzero(), truth.may_be_zero(), |_| complaint_of(*fault));
                // Where clang folded the operation away, its result is there all the same.
                if !truth.may_be_nonzero() && matches!(fault, Fault::Overflow | Fault::Float) {
                    return Some(());
                }
                self.refine(code, state, *condition, truth.meet(&Int::constant(1, 1)).into())
            }
        }
    }
}

fn complaint_of(fault: Fault) -> Complaint {
    let (verb, rest) = match fault {
        Fault::Overflow => (("may overflow", "overflows"), ""),
        Fault::DivisionByZero => (("may divide", "divides"), "by zero"),
        Fault::Shift => (("may shift", "shifts"), "by an invalid count"),
        Fault::Float => (("may yield", "yields"), "an infinity or NaN"),
        Fault::Conversion => (("may convert", "converts"), "a float to an integer type that cannot hold it"),
        Fault::Bounds => (IS, "outside its array"),
        Fault::ArrayLength => (("may give", "gives"), "an array a length that is not positive"),
        _ => (("may fail", "fails"), "a run-time check"),
    };
    Complaint::new("this expression", verb, rest)
}
