//! The dispatch over instructions, and the simple ones.

use super::{address, compare, defined, floats, integers, memory_access, promises};
use crate::code::Code;
use crate::code::statics::stored_bytes;
use crate::domain::relation::Reading;
use crate::domain::{Int, Merge, Value};
use crate::finding::{AssumptionKind, Rule};
use crate::ir::{BinaryOp, CastOp, Check, Fault, FloatOp, Instruction, Op, Operand, Type, ValueId};
use crate::memory::Span;
use crate::state::Datum;
use crate::state::State;
use crate::summary::Complaint;
use crate::transfer::context::Context;
use crate::transfer::relate::{bounds, cells, filters};
use crate::transfer::wording::{IS, range_phrase, rule_of};
use crate::transfer::{operands, refine, wording};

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

/// `None` if no execution gets past the instruction.
pub fn run_instruction<'a>(
    cx: &mut Context<'a>,
    code: &'a Code<'a>,
    state: &mut State,
    instruction: &'a Instruction,
) -> Option<()> {
    let ty = instruction.result.map_or(Type::Void, |result| code.body.values[result].ty);
    let result: Datum = match &instruction.op {
        Op::Binary { op, left, right, mode } => {
            let mut value = integers::binary(cx, code, state, *op, *mode, [*left, *right])?;
            value.provenance.is_computed = value.bits() > 1;
            value.into()
        }
        Op::Overflows { op, signed, left, right } => {
            integers::overflows(cx, code, state, *op, *signed, [*left, *right]).into()
        }
        Op::Bits { op, operand } => integers::count_bits(cx, code, state, *op, *operand).into(),
        Op::FloatBinary { op, left, right } => floats::float_binary(cx, code, state, *op, [*left, *right])?.into(),
        Op::FloatNegate(operand) => {
            let (value, float) = floats::used_float(cx, code, state, *operand);
            value.derive(float.negate()).into()
        }
        Op::Math { name, arguments } => {
            let arguments: Vec<_> =
                arguments.iter().map(|operand| floats::used_float(cx, code, state, *operand)).collect();
            floats::math(cx, name, &arguments)?.into()
        }
        Op::Compare { predicate, left, right } => compare::compare(cx, code, state, *predicate, [*left, *right]).into(),
        Op::FloatCompare { holds_if, left, right } => {
            compare::float_compare(cx, code, state, *holds_if, [*left, *right]).into()
        }
        Op::Cast { op, operand } => integers::cast(cx, code, state, *op, *operand, ty)?,
        Op::Select { condition, if_true, if_false } => select(cx, code, state, *condition, [*if_false, *if_true])?,
        Op::Freeze(operand) => cx.datum(*operand).map(Value::frozen),
        Op::Any(operands) => {
            let mut sources = Value::empty(1);
            for operand in operands {
                refine::used(cx, code, state, *operand);
                cx.datum(*operand).for_each_value(|value| sources = sources.derive_with(value, Value::empty(1)));
            }
            cx.any(ty).map(|any| sources.derive(any.clone()))
        }
        Op::Extract { aggregate, offset } => {
            let whole = cx.datum(*aggregate).contents(cx.prepared.statics.order);
            operands::unpack(cx, whole.slice(*offset, stored_bytes(cx.program, ty)), ty)
        }
        Op::Insert { aggregate, offset, value } => {
            let order = cx.prepared.statics.order;
            let (mut whole, part) = (cx.datum(*aggregate).contents(order), cx.datum(*value).contents(order));
            let span = Span::at(*offset, part.end());
            whole.overwrite(span.first, span.end(), &part.placed(span));
            whole.into()
        }
        Op::Address { base, offset, indices, in_bounds, step } => {
            let is_kept = instruction.result.is_some_and(|result| code.kept_addresses.contains(result));
            address::address(cx, code, state, (*base, *step), *offset, indices, (*in_bounds, is_kept)).into()
        }
        Op::ObjectSize { pointer, unknown } => promises::object_size(cx, state, *pointer, *unknown).into(),
        Op::Check(check) => return run_check(cx, code, state, check),
        Op::Assume(condition) => {
            let truth = cx.scalar(*condition).as_int().meet(&Int::constant(1, 1));
            return refine::refine(cx, code, state, *condition, truth.into());
        }
        Op::Unsupported(construct) => {
            if cx.sink.is_recording() {
                cx.give_up(&format!("{construct} is not supported"));
            }
            cx.any(ty)
        }
        _ => {
            let result = memory_access::run_memory_instruction(cx, code, state, instruction, ty)?;
            if !state.pending.is_empty() {
                cx.registers.links.clear();
                state.settle(cx.registers.all_mut());
            }
            result
        }
    };
    if let Some(value) = instruction.result {
        cx.registers.set(value, result);
        relate_result(cx, code, state, &instruction.op, value);
    }
    Some(())
}

fn relate_result(cx: &mut Context, code: &Code, state: &mut State, op: &Op, result: ValueId) {
    match op {
        Op::FloatBinary { .. } | Op::Cast { op: CastOp::FloatResize, .. } => {
            if cx.registers.is_related && matches!(op, Op::FloatBinary { op: FloatOp::Add | FloatOp::Sub, .. }) {
                bounds::confine_float(cx, code, state, result);
            }
            filters::confine_feedback(cx, code, state, result);
        }
        Op::Cast { op: CastOp::FloatToInt { signed }, operand } if code.takes_fractions => {
            let reading = if *signed { Reading::Signed } else { Reading::Unsigned };
            bounds::relate_truncation(cx, code, state, result, (*operand, reading));
        }
        Op::Binary {
            op: op @ (BinaryOp::SignedDiv | BinaryOp::UnsignedDiv),
            left,
            right: right @ Operand::Value(_),
            ..
        } if cx.registers.is_related => {
            let reading = if *op == BinaryOp::SignedDiv { Reading::Signed } else { Reading::Unsigned };
            bounds::confine_quotient(cx, code, state, result, ([*left, *right], reading));
        }
        Op::Binary {
            op: op @ (BinaryOp::SignedRem | BinaryOp::UnsignedRem), right: right @ Operand::Value(_), ..
        } => {
            let reading = if *op == BinaryOp::SignedRem { Reading::Signed } else { Reading::Unsigned };
            bounds::relate_remainder(cx, code, state, result, (*right, reading));
        }
        Op::Alloca { site, count: Some(count) } => {
            let size = (*count, cx.program.sites[*site].bytes.unwrap_or(0));
            cells::relate_size(cx, code, state, &cx.scalar(Operand::Value(result)), size);
        }
        _ => {}
    }
}

/// Each side as it is where the condition chooses it.
fn select(cx: &mut Context, code: &Code, state: &mut State, condition: Operand, sides: [Operand; 2]) -> Option<Datum> {
    let truth = refine::used(cx, code, state, condition).as_int();
    let links = std::mem::take(&mut cx.registers.links);
    let mut result: Option<Datum> = None;
    for (case, side) in (0..).zip(sides).filter(|(case, _)| truth.contains(*case)) {
        let mark = cx.registers.mark();
        if refine::refine(cx, code, &mut state.clone(), condition, Value::constant(1, case)).is_some() {
            let chosen = cx.datum(side);
            result = Some(result.map_or_else(|| chosen.clone(), |other| other.merge(&chosen, Merge::Join)));
        }
        cx.registers.restore(mark);
    }
    cx.registers.links = links;
    result
}

fn run_check(cx: &mut Context, code: &Code, state: &mut State, check: &Check) -> Option<()> {
    match check {
        Check::Initialized(operand) => {
            refine::used(cx, code, state, *operand);
            Some(())
        }
        Check::Index { index, length, allows_end } => {
            let (value, count) = (refine::used(cx, code, state, *index), refine::used(cx, code, state, *length));
            cx.guide.hints.note(&value, &count);
            let (least, most) = count.as_int().unsigned_bounds()?;
            let below = |length: u128| length.min(i128::MAX as u128 - 1) as i128 + i128::from(*allows_end);
            let (indices, bits) = (value.as_int(), value.bits());
            let valid = indices.meet(&Int::range(bits, 0, below(most) - 1));
            let may_fail = indices.meet(&Int::range(bits, 0, below(least) - 1)) != indices
                && !(least < most && bounds::is_below(cx, code, state, [*index, *length], f64::from(!*allows_end)));
            cx.check(Rule::OutOfBounds, !valid.is_empty(), may_fail, |cx| {
                let subject = wording::names(cx)
                    .and_then(|names| names.operand(*index))
                    .filter(|_| matches!(index, Operand::Value(_)));
                let subject = subject.map_or_else(|| "the index".to_owned(), |name| format!("index `{name}`"));
                let elements = if most == 1 { "element" } else { "elements" };
                let (index, length) = (range_phrase(&indices.describe(true)), count.as_int().describe(false));
                Complaint::new(&subject, IS, "outside its array")
                    .label(format!("index {index}, array has {length} {elements}"))
                    .blame(&value)
            });
            refine::refine(cx, code, state, *index, value.derive(valid))
        }
        Check::ShiftCount { count, bits } => {
            let value = refine::used(cx, code, state, *count);
            integers::check_shift_count(cx, code, state, (*count, &value), *bits).map(drop)
        }
        Check::DoesNotWrap { op, left, right } => {
            defined::check_wrapping(cx, *op, [*left, *right]);
            Some(())
        }
        Check::Fits { operand, bounds } => {
            defined::check_fit(cx, *operand, **bounds);
            Some(())
        }
        Check::Represents { operand, values } => {
            promises::check_represents(cx, *operand, **values);
            Some(())
        }
        Check::Points { pointer, bytes, may_be_null } => {
            promises::check_points(cx, code, state, (*pointer, *bytes), *may_be_null)
        }
        Check::Aligned { pointer, alignment } => promises::check_aligned(cx, *pointer, *alignment),
        Check::Assumed(subject) => {
            cx.assume(AssumptionKind::HiddenCheck, subject);
            Some(())
        }
        Check::Holds { condition, fault } => {
            let truth = refine::used(cx, code, state, *condition).as_int();
            cx.check(rule_of(*fault), truth.may_be_nonzero(), truth.may_be_zero(), |_| complaint_of(*fault));
            // Where clang folded the operation away, its result is there all the same.
            if !truth.may_be_nonzero() && matches!(fault, Fault::Overflow | Fault::Float) {
                return Some(());
            }
            refine::refine(cx, code, state, *condition, truth.meet(&Int::constant(1, 1)).into())
        }
    }
}
