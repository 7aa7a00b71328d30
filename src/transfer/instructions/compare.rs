//! Comparisons.

use super::{address, floats};
use crate::code::Code;
use crate::domain::{Int, Value};
use crate::ir::{FloatRelations, Operand, Predicate, Type};
use crate::state::State;
use crate::transfer::comparison::{relations_of, truth_of};
use crate::transfer::context::Context;
use crate::transfer::relate::counters;
use crate::transfer::{comparison, refine};

pub fn compare(
    cx: &mut Context,
    code: &Code,
    state: &mut State,
    predicate: Predicate,
    operands: [Operand; 2],
) -> Value {
    let [left, right] = operands.map(|operand| refine::used(cx, code, state, operand));
    cx.guide.hints.note(&left, &right);
    cx.guide.hints.note(&right, &left);
    counters::pack_operands(cx, code, state, operands);
    let orders = !matches!(predicate, Predicate::Equal | Predicate::NotEqual);
    if orders && operands.iter().any(|operand| cx.type_of(code, *operand) == Type::Pointer) {
        address::check_same_object(cx, code, operands, [&left, &right]);
    }
    let truth = match operands[0] == operands[1] {
        true => truth_of(predicate, &Value::constant(1, 0), &Value::constant(1, 0)),
        false if comparison::has_unknown_order(cx, code, state, predicate, operands[0], [&left, &right]) => {
            truth_of(predicate, &left.as_int().into(), &right.as_int().into())
        }
        false => truth_of(predicate, &left, &right),
    };
    Value { provenance: left.provenance.or(right.provenance), ..truth.into() }
}

pub fn float_compare(
    cx: &mut Context,
    code: &Code,
    state: &mut State,
    holds_if: FloatRelations,
    operands: [Operand; 2],
) -> Value {
    let [(left, own), (right, its)] = operands.map(|operand| floats::used_float(cx, code, state, operand));
    cx.guide.hints.note(&left, &right);
    cx.guide.hints.note(&right, &left);
    let can_be = |truth| own.assume(relations_of(holds_if, truth, operands[0] == operands[1]), &its).is_some();
    Value { provenance: left.provenance.or(right.provenance), ..Int::boolean(can_be(false), can_be(true)).into() }
}
