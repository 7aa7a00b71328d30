//! Carrying what a test has shown forward, to the integers that were computed from the tested value before it.

use smallvec::SmallVec;

use crate::code::Code;
use crate::domain::{Int, Value};
use crate::ir::{CastOp, Edge, Op, Operand, Type, ValueId};
use crate::state::Datum;
use crate::transfer::arithmetic::apply_binary;
use crate::transfer::context::Context;

const DEEPEST: u32 = 5;

/// The registers that the test has narrowed, and the other loads of the same cells.
type Narrowed = SmallVec<[(ValueId, Int); 6]>;

/// Narrows what is live along the edge. The test began at `mark`.
pub fn recompute(cx: &mut Context, code: &Code, edge: &Edge, mark: usize) {
    let narrowed = narrowed_since(cx, mark);
    let arguments = edge.arguments.iter().filter_map(|argument| match argument {
        Operand::Value(value) => Some(value),
        Operand::Constant(_) => None,
    });
    for value in arguments.chain(&code.flow.live_in[edge.target]).filter(|_| !narrowed.is_empty()) {
        let Some(Datum::Scalar(old)) = cx.registers.get(*value) else { continue };
        let Some(int) = old.plain().filter(|int| int.as_unsigned().is_none()) else { continue };
        let new = computed_again(cx, code, Operand::Value(*value), &narrowed, DEEPEST).map(|new| int.meet(&new));
        if let Some(new) = new.filter(|new| new != int && !new.is_empty()) {
            cx.registers.narrow(*value, old.with_int(new).into());
        }
    }
}

fn narrowed_since(cx: &Context, mark: usize) -> Narrowed {
    let (mut narrowed, links) = (Narrowed::new(), &cx.registers.links);
    for value in cx.registers.narrowed_since(mark) {
        let Some(int) = integer(cx, Operand::Value(value)) else { continue };
        narrowed.push((value, int));
        for link in links.iter().filter(|link| link.value == value) {
            let twins = links
                .iter()
                .filter(|other| other.value != value && (other.object, other.span) == (link.object, link.span));
            let is_alike =
                |twin: &ValueId| integer(cx, Operand::Value(*twin)).is_some_and(|its| its.bits() == int.bits());
            narrowed.extend(twins.map(|twin| twin.value).filter(is_alike).map(|twin| (twin, int)));
        }
    }
    narrowed
}

fn integer(cx: &Context, operand: Operand) -> Option<Int> {
    let Datum::Scalar(value) = cx.peek(operand)? else { return None };
    value.plain().copied()
}

/// `None` if the test tells nothing of it.
fn computed_again(cx: &Context, code: &Code, operand: Operand, narrowed: &Narrowed, depth: u32) -> Option<Int> {
    let Operand::Value(value) = operand else { return None };
    if let Some((_, int)) = narrowed.iter().find(|(known, _)| *known == value) {
        return Some(*int);
    }
    let again = |inner: &Operand| computed_again(cx, code, *inner, narrowed, depth.checked_sub(1)?);
    let result: Value = match (code.definition(operand)?, code.body.values[value].ty) {
        (Op::Binary { op, left, right, .. }, Type::Int(_)) => {
            let (own, its) = Some((again(left), again(right))).filter(|(own, its)| own.is_some() || its.is_some())?;
            let (own, its) = (own.or_else(|| integer(cx, *left))?, its.or_else(|| integer(cx, *right))?);
            apply_binary(*op, &own.into(), &its.into())
        }
        (Op::Cast { op: op @ (CastOp::Resize | CastOp::SignExtend), operand }, Type::Int(bits)) => {
            Value::from(again(operand)?).resized(bits, *op == CastOp::SignExtend, cx.pointer_bits)
        }
        _ => return None,
    };
    result.plain().copied()
}
