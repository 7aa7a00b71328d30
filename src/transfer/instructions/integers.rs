//! Integer arithmetic and casts, with their checks.

use super::{address, floats};
use crate::code::Code;
use crate::code::statics::scalar_bits;
use crate::domain::relation::Reading;
use crate::domain::{Arithmetic, Int, Value};
use crate::finding::Rule;
use crate::ir::{BinaryMode, BinaryOp, BitOp, CastOp, Operand, Type};
use crate::state::Datum;
use crate::state::State;
use crate::summary::Complaint;
use crate::transfer::arithmetic::{apply, apply_binary, distance};
use crate::transfer::context::Context;
use crate::transfer::relate::{bounds, counters};
use crate::transfer::{operands, refine, wording};

pub fn arithmetic_of(op: BinaryOp) -> Option<Arithmetic> {
    match op {
        BinaryOp::Add => Some(Arithmetic::Add),
        BinaryOp::Sub => Some(Arithmetic::Sub),
        BinaryOp::Mul => Some(Arithmetic::Mul),
        BinaryOp::Shl => Some(Arithmetic::Shl),
        _ => None,
    }
}

fn bit_field_step(op: BinaryOp, left: &Value, right: &Value) -> Value {
    let (own, its) = (left.settled_bits(), right.settled_bits());
    left.with_bit_field_step(right, apply(op, &own, &its), |own_unset, its_unset| match op {
        BinaryOp::And if right.unset == 0 && its.count() == 1 => own_unset.and(&its),
        BinaryOp::Shl | BinaryOp::LogicalShr | BinaryOp::ArithmeticShr if right.unset == 0 => {
            apply(op, &own_unset, &its)
        }
        BinaryOp::And | BinaryOp::Or => own_unset.or(&its_unset),
        _ => Int::top(own.bits()),
    })
}

pub fn binary(
    cx: &mut Context,
    code: &Code,
    state: &mut State,
    op: BinaryOp,
    mode: BinaryMode,
    operands: [Operand; 2],
) -> Option<Value> {
    if mode == BinaryMode::BitField && operands.iter().any(|operand| cx.scalar(*operand).unset != 0) {
        return Some(bit_field_step(op, &cx.scalar(operands[0]), &cx.scalar(operands[1])));
    }
    let [left, mut right] = operands.map(|operand| refine::used(cx, code, state, operand));
    match op {
        BinaryOp::SignedDiv | BinaryOp::UnsignedDiv | BinaryOp::SignedRem | BinaryOp::UnsignedRem => {
            right = check_divisor(cx, code, state, (operands[1], &right))?;
        }
        BinaryOp::Shl | BinaryOp::LogicalShr | BinaryOp::ArithmeticShr => {
            right = check_shift_count(cx, code, state, (operands[1], &right), left.bits())?;
        }
        BinaryOp::Sub if mode == BinaryMode::PointerDifference => {
            address::check_same_object(cx, code, operands, [&left, &right]);
            if let Some(distance) = distance(&left, &right, true).filter(|_| !left.near_null && !right.near_null) {
                let exact = bounds::bound_sum(cx, code, state, op, operands, Reading::Signed);
                return Some(bounds::wrapped_within(distance.into(), exact)).filter(|result| !result.is_empty());
            }
        }
        BinaryOp::Sub => counters::pack_operands(cx, code, state, operands),
        _ => {}
    }
    if matches!(op, BinaryOp::SignedRem | BinaryOp::UnsignedRem | BinaryOp::And) {
        cx.guide.hints.note(&left, &right);
    }
    let reading = if mode == BinaryMode::Signed { Reading::Signed } else { Reading::Unsigned };
    let varies = |value: &Value| value.plain().is_some_and(|int| int.as_unsigned().is_none());
    let exact =
        (varies(&left) || varies(&right)).then(|| bounds::bound_sum(cx, code, state, op, operands, reading)).flatten();
    if exact.is_some_and(|exact| mode == BinaryMode::Signed && exact.is_within(reading.limits(left.bits()))) {
        cx.check(Rule::IntegerOverflow, true, false, |_| unreachable!("it cannot fail"));
    } else if cx.sink.is_recording() {
        check_overflow(cx, op, mode, operands, [&left, &right]);
    }
    let result = match left.plain() {
        Some(int) if op == BinaryOp::Mul && operands::are_equal(cx, code, state, operands) => left.derive(int.square()),
        Some(int) if matches!(op, BinaryOp::Sub | BinaryOp::Xor) && operands[0] == operands[1] => {
            Value::constant(int.bits(), 0)
        }
        None if matches!(op, BinaryOp::And | BinaryOp::UnsignedRem) => address::masked_address(cx, op, &left, &right),
        _ => apply_binary(op, &left, &right),
    };
    Some(bounds::wrapped_within(result, exact)).filter(|result| !result.is_empty())
}

fn check_overflow(
    cx: &mut Context,
    op: BinaryOp,
    mode: BinaryMode,
    operands: [Operand; 2],
    [left, right]: [&Value; 2],
) {
    let (own, its) = (left.as_int(), right.as_int());
    let overflows = match (op, arithmetic_of(op)) {
        (BinaryOp::SignedDiv | BinaryOp::SignedRem, _) => {
            let may_fail = own.contains(1 << (own.bits() - 1)) && its.contains(u128::MAX);
            Int::boolean(!may_fail || own.count() > 1 || its.count() > 1, may_fail)
        }
        (_, Some(arithmetic)) if mode == BinaryMode::Signed => own.overflows(arithmetic, &its, true),
        _ => return,
    };
    cx.check(Rule::IntegerOverflow, overflows.may_be_zero(), overflows.may_be_nonzero(), |cx| {
        Complaint::new(
            &wording::operation_name(cx, "this operation"),
            ("may overflow", "overflows"),
            &format!("a signed {}-bit integer", own.bits()),
        )
        .label(wording::operand_ranges(cx, (operands[0], left), (operands[1], right)))
        .blame(left)
        .blame(right)
    });
}

fn check_divisor(
    cx: &mut Context,
    code: &Code,
    state: &mut State,
    (operand, divisor): (Operand, &Value),
) -> Option<Value> {
    let values = divisor.as_int();
    cx.check(Rule::DivisionByZero, values.may_be_nonzero(), values.may_be_zero(), |cx| {
        Complaint::new(&wording::operation_name(cx, "this operation"), ("may divide", "divides"), "by zero")
            .label(wording::operand_range(cx, operand, divisor, "the divisor").unwrap_or_default())
            .blame(divisor)
    });
    keep_valid(cx, code, state, (operand, divisor), values.without(0))
}

pub fn check_shift_count(
    cx: &mut Context,
    code: &Code,
    state: &mut State,
    (operand, count): (Operand, &Value),
    bits: u32,
) -> Option<Value> {
    let counts = count.as_int();
    let valid = counts.meet(&Int::range(counts.bits(), 0, i128::from(bits) - 1));
    cx.check(Rule::InvalidShift, !valid.is_empty(), valid != counts, |cx| {
        let range = wording::operand_range(cx, operand, count, "the count")
            .unwrap_or_else(|| format!("the count is {}", counts.describe(true)));
        Complaint::new(&wording::operation_name(cx, "this operation"), ("may shift", "shifts"), "by an invalid count")
            .label(format!("{range}, and must be in [0, {}]", bits - 1))
            .blame(count)
    });
    keep_valid(cx, code, state, (operand, count), valid)
}

fn keep_valid(
    cx: &mut Context,
    code: &Code,
    state: &mut State,
    (operand, value): (Operand, &Value),
    valid: Int,
) -> Option<Value> {
    if value.may_be_address() || value.plain() == Some(&valid) {
        return Some(value.clone());
    }
    refine::refine(cx, code, state, operand, value.with_int(valid))?;
    Some(value.with_int(valid))
}

pub fn overflows(
    cx: &mut Context,
    code: &Code,
    state: &mut State,
    op: BinaryOp,
    signed: bool,
    operands: [Operand; 2],
) -> Value {
    let [left, right] = operands.map(|operand| refine::used(cx, code, state, operand).as_int());
    arithmetic_of(op).map_or(Int::top(1), |arithmetic| left.overflows(arithmetic, &right, signed)).into()
}

pub fn count_bits(cx: &mut Context, code: &Code, state: &mut State, op: BitOp, operand: Operand) -> Value {
    let operation = match op {
        BitOp::CountOnes => Int::count_ones,
        BitOp::LeadingZeros => Int::leading_zeros,
        BitOp::TrailingZeros => Int::trailing_zeros,
        BitOp::SwapBytes => Int::swap_bytes,
        BitOp::Reverse => Int::reverse_bits,
    };
    let value = refine::used(cx, code, state, operand);
    value.derive(operation(&value.as_int()))
}

/// A change of width is a copy: indeterminate bits pass through it.
pub fn cast(cx: &mut Context, code: &Code, state: &mut State, op: CastOp, operand: Operand, ty: Type) -> Option<Datum> {
    match (op, scalar_bits(cx.program, ty)) {
        (CastOp::Reinterpret, _) | (_, None) => {
            Some(operands::unpack(cx, cx.datum(operand).contents(cx.prepared.statics.order), ty))
        }
        (CastOp::Resize | CastOp::SignExtend, Some(bits)) => {
            Some(cx.scalar(operand).resized(bits, op == CastOp::SignExtend, cx.pointer_bits).into())
        }
        (_, Some(bits)) => floats::convert(cx, code, state, op, operand, (ty, bits)).map(Datum::from),
    }
}
