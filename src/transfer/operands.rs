//! Reading operands, and fitting values to types.

use super::context::Context;
use super::intent::Extent;
use super::wording;
use super::wording::IS;
use crate::code::Code;
use crate::code::statics::{format_of, scalar_bits, stored_bytes};
use crate::domain::{Number, Value};
use crate::finding::Rule;
use crate::ir::{Operand, Type};
use crate::memory::{Contents, LARGEST_CELL};
use crate::state::Datum;
use crate::state::State;
use crate::summary::Complaint;

/// They are one register, or were loaded from one cell that has not changed.
pub fn are_equal(cx: &Context, code: &Code, state: &State, operands: [Operand; 2]) -> bool {
    let [Operand::Value(left), Operand::Value(right)] = operands else { return operands[0] == operands[1] };
    let cell = |value| cx.registers.links.iter().find(|link| link.value == value).map(|link| (link.object, link.span));
    left == right
        || cell(left).is_some() && cell(left) == cell(right)
        || code.repeats.of(right).is_some_and(|repeat| repeat.earlier == left) && !state.is_unsteady
}

/// Yields what to go on with: any number, but a pointer only where it was set.
pub fn check_initialized(cx: &mut Context, value: &Value, operand: Option<Operand>, fallback: &str) -> Value {
    cx.check(Rule::UninitializedRead, !value.is_never_set(), value.unset != 0, |cx| {
        Complaint::new(&wording::operand_name(cx, operand, fallback), IS, "uninitialized").blame(value)
    });
    if value.may_be_address() { Value { unset: 0, ..value.clone() } } else { value.frozen() }
}

/// Bytes from memory as a value of the type.
pub fn typed(cx: &Context, value: Value, ty: Type) -> Value {
    match (ty, &value.number) {
        (Type::Float(ty), Number::Int(_)) if value.unset == 0 || value.is_never_set() => {
            let float = if value.is_never_set() { return value } else { value.as_float(format_of(ty)) };
            value.derive(float)
        }
        (Type::Int(_) | Type::Pointer, _) => {
            let whole = if let Number::Float(_) = value.number { value.with_int(value.number_bits()) } else { value };
            let bits = scalar_bits(cx.program, ty).unwrap_or(whole.bits());
            if bits == whole.bits() { whole } else { whole.piece(0, bits) }
        }
        _ => value,
    }
}

/// The contents, from offset 0, as a register of the type.
pub fn unpack(cx: &Context, contents: Contents, ty: Type) -> Datum {
    let bytes = stored_bytes(cx.program, ty);
    if matches!(ty, Type::Bytes(_)) || bytes > LARGEST_CELL {
        return contents.into();
    }
    let reading = contents.read(crate::memory::Span::at(0, bytes));
    match reading.value {
        Some(value) if reading.mixed && ty == Type::Int(value.bits()) && value.as_int().count() > 1 => contents.into(),
        Some(value) => typed(cx, value, ty).into(),
        None => cx.any(ty),
    }
}

/// A value that was passed or returned as one type, and is received as another.
pub fn fit(cx: &Context, datum: Datum, ty: Type) -> Datum {
    let wanted = scalar_bits(cx.program, ty);
    match &datum {
        _ if ty == Type::Void => Datum::nothing(),
        Datum::Scalar(value) if value.is_empty() => cx.prepared.statics.indeterminate(cx.program, ty),
        Datum::Scalar(value) => match (wanted, matches!(value.number, Number::Float(_)), ty) {
            (Some(bits), true, Type::Float(_)) | (Some(bits), false, Type::Int(_) | Type::Pointer)
                if bits == value.bits() =>
            {
                datum
            }
            (Some(bits), false, Type::Float(_)) if bits == value.bits() && value.unset != 0 => datum,
            (Some(bits), false, Type::Int(_) | Type::Pointer) if bits < value.bits() => {
                value.resized(bits, false, cx.pointer_bits).into()
            }
            _ => cx.any(ty).map(|any| value.derive(any.clone())),
        },
        Datum::Bytes(contents) if contents.end() == stored_bytes(cx.program, ty) => match ty {
            Type::Bytes(_) | Type::Int(_) => datum,
            _ => typed(cx, datum.scalar(), ty).into(),
        },
        Datum::Bytes(_) => cx.any(ty),
    }
}

pub fn check_all_initialized(cx: &mut Context, may_be_unset: bool, what: &str) {
    let sample = Value { unset: u64::from(may_be_unset), ..Value::any(8) };
    check_initialized(cx, &sample, None, what);
}

pub fn extent_of(cx: &Context, bytes: &Value) -> Extent {
    Extent::of(&bytes.as_int().resize(cx.pointer_bits.max(bytes.bits().min(64))), cx.prepared.statics.largest_object)
}
