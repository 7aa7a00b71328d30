//! The numbers of a model: integers too wide to wrap, and floats in their own format.

use super::arithmetic::apply_binary;
use super::comparison::truth_of;
use super::context::Context;
use super::intent::Extent;
use super::operands;
use crate::code::statics::{format_of, scalar_bits};
use crate::domain::{Comparison, Float, FloatFormat, Int, Lattice, Merge, Number, Relations, Value};
use crate::ir::{BinaryOp, Predicate, Type};
use crate::memory::{Contents, LARGEST_CELL, Span};
use crate::state::Datum;

pub const WIDE: u32 = 128;

pub fn wide(value: i128) -> Value {
    Value::constant(WIDE, value as u128)
}

pub fn between(low: u64, high: u64) -> Value {
    Int::range(WIDE, low.into(), high.into()).into()
}

pub fn widened(value: &Value, unsigned: bool) -> Value {
    match value.number {
        Number::Float(_) => value.clone(),
        Number::Int(_) => value.resized(WIDE, !unsigned && value.bits() > 1, 0),
    }
}

fn format_among<'v>(values: impl IntoIterator<Item = &'v Value>) -> Option<FloatFormat> {
    values
        .into_iter()
        .find_map(|value| if let Number::Float(float) = value.number { Some(float.format()) } else { None })
}

/// The same number in the format. `any()` is any float.
fn float_in(value: &Value, format: FloatFormat) -> Float {
    let result = match (&value.number, value.plain()) {
        (Number::Float(float), _) if value.unset == 0 && float.format() == format => return *float,
        (Number::Float(float), _) if value.unset == 0 => float.convert(format),
        (_, Some(int)) if !int.is_top() => Float::from_int(format, int, true),
        _ => return Float::top(format),
    };
    // A model's own bounds, such as `finite()`, mean the values that the format has.
    if result.value.is_empty() { Float::top(format) } else { result.value }
}

/// Each in the format of the first float among them.
pub fn floats(values: &[Value]) -> Vec<(Value, Float)> {
    let format = format_among(values).unwrap_or(FloatFormat::Double);
    values.iter().map(|value| (value.clone(), float_in(value, format))).collect()
}

pub fn binary(op: BinaryOp, left: &Value, right: &Value) -> Value {
    let Some(format) = format_among([left, right]) else { return apply_binary(op, &left.frozen(), &right.frozen()) };
    let (own, its) = (float_in(left, format), float_in(right, format));
    let result = match op {
        BinaryOp::Add => own.add(&its),
        BinaryOp::Sub => own.sub(&its),
        BinaryOp::Mul => own.mul(&its),
        BinaryOp::SignedDiv => own.div(&its),
        _ => return Float::top(format).into(),
    };
    if result.may_fail { Float::top(format) } else { result.value }.into()
}

pub fn assume_floats(predicate: Predicate, truth: bool, left: &Value, right: &Value) -> Option<[Value; 2]> {
    let format = format_among([left, right])?;
    let (less, equal, greater, unordered) = match predicate {
        Predicate::Equal => (false, true, false, false),
        Predicate::NotEqual => (true, false, true, true),
        Predicate::SignedLess | Predicate::UnsignedLess => (true, false, false, false),
        Predicate::SignedLessOrEqual | Predicate::UnsignedLessOrEqual => (true, true, false, false),
    };
    let relations = Relations {
        less: less == truth,
        equal: equal == truth,
        greater: greater == truth,
        unordered: unordered == truth,
    };
    let (own, its) = float_in(left, format).assume(relations, &float_in(right, format))?;
    let narrowed =
        |value: &Value, float: Float| if let Number::Float(_) = value.number { float.into() } else { value.clone() };
    Some([narrowed(left, own), narrowed(right, its)])
}

pub fn compare(predicate: Predicate, left: &Value, right: &Value) -> Value {
    let truth = match format_among([left, right]) {
        Some(_) => {
            let can_be = |truth| assume_floats(predicate, truth, left, right).is_some();
            Int::boolean(can_be(false), can_be(true))
        }
        None => truth_of(predicate, &left.frozen(), &right.frozen()),
    };
    truth.resize(WIDE).into()
}

pub fn range(low: &Value, high: &Value) -> Option<Value> {
    if let Some(format) = format_among([low, high]) {
        let (low, high) = (float_in(low, format).finite_bounds(), float_in(high, format).finite_bounds());
        let (low, high) = (low.map_or(f64::MIN, |bounds| bounds.0), high.map_or(f64::MAX, |bounds| bounds.1));
        return (low <= high).then(|| Float::range(format, low, high).into());
    }
    Some(Int::range(WIDE, low.as_int().signed_bounds()?.0, high.as_int().signed_bounds()?.1).into())
}

pub fn either(values: &[Value]) -> Value {
    match format_among(values) {
        Some(format) => {
            values.iter().fold(Float::empty(format), |all, value| all.join(&float_in(value, format))).into()
        }
        None => values
            .iter()
            .fold(Datum::from(Value::empty(WIDE)), |all, value| all.merge(&value.clone().into(), Merge::Join))
            .scalar(),
    }
}

/// The smaller of the two, or with `larger` the larger.
pub fn extreme(first: &Value, second: &Value, larger: bool) -> Value {
    if format_among([first, second]).is_some() {
        return either(&[first.clone(), second.clone()]);
    }
    let (first, second) = (first.as_int(), second.as_int());
    let chosen = |own: &Int, its: &Int| match larger {
        true => its.assume(Comparison::SignedLessOrEqual, own).map(|(_, own)| own),
        false => own.assume(Comparison::SignedLessOrEqual, its).map(|(own, _)| own),
    };
    [chosen(&first, &second), chosen(&second, &first)]
        .into_iter()
        .flatten()
        .fold(Int::empty(WIDE), |all, one| all.join(&one))
        .into()
}

/// A negative count is a huge one, as it would be as a `size_t`.
pub fn byte_count(cx: &Context, count: &Value) -> Extent {
    Extent::of(&count.as_int(), cx.prepared.statics.largest_object)
}

/// The model's number as a value of the type.
pub fn narrowed(cx: &Context, value: &Value, ty: Type) -> Datum {
    match (ty, scalar_bits(cx.program, ty), &value.number) {
        (Type::Float(ty), ..) => Value::from(float_in(value, format_of(ty))).into(),
        (Type::Int(1), _, Number::Int(_)) => compare(Predicate::NotEqual, value, &wide(0)).piece(0, 1).into(),
        (Type::Int(_) | Type::Pointer, Some(bits), Number::Int(_)) if !value.is_empty() => {
            value.resized(bits, true, cx.pointer_bits).into()
        }
        _ => cx.any(ty),
    }
}

/// The first two operands as the members of a structure. The third is the size of each.
pub fn pair(cx: &Context, operands: &[Value], ty: Type) -> Datum {
    let bytes = byte_count(cx, &operands[2]).min;
    if !(1..=LARGEST_CELL).contains(&bytes) || cx.program.target.size_of(ty) != 2 * bytes {
        return cx.any(ty);
    }
    let member = |index: usize| Contents::cell(cx.prepared.statics.order, cell(cx, &operands[index], bytes));
    let mut pair = member(0);
    pair.absorb(&member(1).placed(Span::at(bytes, bytes)));
    operands::unpack(cx, pair, ty)
}

pub fn pointer(cx: &Context, value: &Value) -> Value {
    narrowed(cx, value, Type::Pointer).scalar()
}

/// The model's number as a cell of this size.
pub fn cell(cx: &Context, value: &Value, bytes: u64) -> Value {
    let bits = bytes as u32 * 8;
    match (&value.number, bits) {
        (Number::Int(_), _) => narrowed(cx, value, Type::Int(bits)).scalar(),
        (Number::Float(float), _) if float.format().bits() == bits => value.clone(),
        (_, 32) => float_in(value, FloatFormat::Single).into(),
        (_, 64) => float_in(value, FloatFormat::Double).into(),
        _ => Value::any(bits),
    }
}
