//! Integer operations on values, with no checks.

use crate::domain::{Int, Lattice, Value};
use crate::ir::BinaryOp;

pub fn apply(op: BinaryOp, left: &Int, right: &Int) -> Int {
    let operation = match op {
        BinaryOp::Add => Int::add,
        BinaryOp::Sub => Int::sub,
        BinaryOp::Mul => Int::mul,
        BinaryOp::SignedDiv => Int::signed_div,
        BinaryOp::UnsignedDiv => Int::unsigned_div,
        BinaryOp::SignedRem => Int::signed_rem,
        BinaryOp::UnsignedRem => Int::unsigned_rem,
        BinaryOp::Shl => Int::shl,
        BinaryOp::LogicalShr => Int::logical_shr,
        BinaryOp::ArithmeticShr => Int::arithmetic_shr,
        BinaryOp::And => Int::and,
        BinaryOp::Or => Int::or,
        BinaryOp::Xor => Int::xor,
    };
    operation(left, right)
}

/// The operation with no check. An address stays one when a number is added to it.
pub fn apply_binary(op: BinaryOp, left: &Value, right: &Value) -> Value {
    let mut value = combine(op, left, right);
    value.provenance.is_computed = true;
    value
}

fn combine(op: BinaryOp, left: &Value, right: &Value) -> Value {
    let moved = |address: &Value, delta: Int| {
        let moved = address.with_addresses_moved(&delta).with_int(address.number_bits().add(&delta));
        // Far outside its object, an address may be any number.
        let is_near = |offsets: &Int| {
            offsets.signed_bounds().is_some_and(|(low, _)| low.min(0).abs() >> (offsets.bits() - 2) == 0)
        };
        let stays_near = moved.targets.addresses().all(|(_, offsets)| is_near(offsets));
        stays_near.then_some(moved)
    };
    let exact = match (op, left.plain(), right.plain()) {
        (BinaryOp::Add, None, Some(delta)) => moved(left, *delta),
        (BinaryOp::Add, Some(delta), None) => moved(right, *delta),
        (BinaryOp::Sub, None, Some(delta)) => moved(left, Int::constant(delta.bits(), 0).sub(delta)),
        (BinaryOp::Sub, None, None) => distance(left, right, false).map(Value::from),
        _ => None,
    };
    exact.unwrap_or_else(|| left.derive_with(right, apply(op, &left.as_int(), &right.as_int())))
}

/// How far apart two addresses in one object are. With `valid_only`, other pairs are left out and not guessed at.
pub fn distance(left: &Value, right: &Value, valid_only: bool) -> Option<Int> {
    let in_one_object =
        left.only_address().zip(right.only_address()).is_some_and(|(own, its)| own.0 == its.0 && own.0.is_single());
    if !in_one_object && !valid_only {
        return None;
    }
    let mut all = left.number_bits().sub(&right.number_bits());
    for (object, own) in left.targets.addresses() {
        if let Some(its) = right.targets.get(*object) {
            all = all.join(&Value::from(own.sub(its)).resized(left.bits(), true, 0).as_int());
        }
    }
    Some(all).filter(|all| !all.is_empty())
}
