//! Floating-point arithmetic and conversions, with their checks.

use super::fused;
use crate::code::Code;
use crate::code::statics::format_of;
use crate::domain;
use crate::domain::{Float, FloatFormat, FloatResult, Value};
use crate::finding::Rule;
use crate::ir::{CastOp, FloatOp, Operand, Type};
use crate::state::State;
use crate::summary::Complaint;
use crate::transfer::context::Context;
use crate::transfer::wording::range_phrase;
use crate::transfer::{operands, refine, wording};

fn format_or_double(ty: Type) -> FloatFormat {
    if let Type::Float(ty) = ty { format_of(ty) } else { FloatFormat::Double }
}

pub fn used_float(cx: &mut Context, code: &Code, state: &mut State, operand: Operand) -> (Value, Float) {
    let value = refine::used(cx, code, state, operand);
    let float = value.as_float(format_or_double(cx.type_of(code, operand)));
    (value.derive(float), float)
}

/// Goes on with the results that are valid.
fn checked_float(
    cx: &mut Context,
    result: FloatResult,
    source: &Value,
    label: impl FnOnce(&Context) -> String,
) -> Option<Value> {
    cx.check(Rule::InvalidFloat, result.may_succeed, result.may_fail, |cx| {
        let subject = wording::operation_name(cx, "this operation");
        Complaint::new(&subject, ("may yield", "yields"), "an infinity or NaN").label(label(cx)).blame(source)
    });
    // Real executions go on with the infinity, so where none is valid, any value stands for it.
    let is_lost = result.value.is_empty() && result.may_fail;
    let value = source.derive(if is_lost { Float::top(result.value.format()) } else { result.value });
    (!value.is_empty()).then_some(value)
}

pub fn float_binary(
    cx: &mut Context,
    code: &Code,
    state: &mut State,
    op: FloatOp,
    operands: [Operand; 2],
) -> Option<Value> {
    let [(left, own), (right, its)] = operands.map(|operand| used_float(cx, code, state, operand));
    let result = match op {
        FloatOp::Add | FloatOp::Sub => fused::sum(cx, code, operands, [own, its], op == FloatOp::Sub),
        FloatOp::Mul if operands::are_equal(cx, code, state, operands) => own.square(),
        FloatOp::Mul => own.mul(&its),
        FloatOp::Div => own.div(&its),
    };
    let source = left.derive_with(&right, own);
    checked_float(cx, result, &source, |cx| wording::operand_ranges(cx, (operands[0], &left), (operands[1], &right)))
}

pub fn math(cx: &mut Context, name: &str, arguments: &[(Value, Float)]) -> Option<Value> {
    let floats: Vec<Float> = arguments.iter().map(|(_, float)| *float).collect();
    let (first, format) = arguments.first().map(|(value, float)| (value, float.format()))?;
    let unknown = FloatResult { value: Float::top(format), may_fail: true, may_succeed: true };
    let result = domain::math(name, &floats).unwrap_or(unknown);
    checked_float(cx, result, first, |_| {
        let ranges: Vec<String> = floats.iter().map(Float::describe).collect();
        format!("argument{} {}", if ranges.len() > 1 { "s" } else { "" }, range_phrase(&ranges.join(" and ")))
    })
}

pub fn convert(
    cx: &mut Context,
    code: &Code,
    state: &mut State,
    op: CastOp,
    operand: Operand,
    (ty, bits): (Type, u32),
) -> Option<Value> {
    let label =
        |cx: &Context, value: &Value| wording::operand_range(cx, operand, value, "the value").unwrap_or_default();
    if let CastOp::IntToFloat { signed } = op {
        let value = refine::used(cx, code, state, operand);
        let result = Float::from_int(format_or_double(ty), &value.as_int(), signed);
        return if result.may_fail {
            checked_float(cx, result, &value, |cx| label(cx, &value))
        } else {
            Some(value.derive(result.value))
        };
    }
    let (value, float) = used_float(cx, code, state, operand);
    let CastOp::FloatToInt { signed } = op else {
        return checked_float(cx, float.convert(format_or_double(ty)), &value, |cx| label(cx, &value));
    };
    let (fitting, may_fail) = float.to_int(bits, signed);
    cx.check(Rule::InvalidConversion, !fitting.is_empty(), may_fail, |cx| {
        let integer = format!("{} {bits}-bit integer", if signed { "a signed" } else { "an unsigned" });
        Complaint::new(
            &wording::operand_name(cx, Some(operand), "the value"),
            ("may not fit", "does not fit"),
            &integer,
        )
        .label(label(cx, &value))
        .blame(&value)
    });
    (!fitting.is_empty()).then(|| value.derive(fitting))
}
