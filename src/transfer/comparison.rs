//! The IR's comparisons in the terms of the value domains.

use super::context::Context;
use super::handles;
use crate::code::Code;
use crate::domain::{Comparison, Int, Lattice, ObjectId, Relations, Storage, Value};
use crate::ir::{FloatRelations, Operand, Predicate, Type};
use crate::state::State;

/// What holds where the predicate has this truth, and whether its sides change places.
pub fn comparison_of(predicate: Predicate, truth: bool) -> (Comparison, bool) {
    use Comparison::*;
    let (if_true, if_false) = match predicate {
        Predicate::Equal => (Equal, NotEqual),
        Predicate::NotEqual => (NotEqual, Equal),
        Predicate::SignedLess => (SignedLess, SignedLessOrEqual),
        Predicate::SignedLessOrEqual => (SignedLessOrEqual, SignedLess),
        Predicate::UnsignedLess => (UnsignedLess, UnsignedLessOrEqual),
        Predicate::UnsignedLessOrEqual => (UnsignedLessOrEqual, UnsignedLess),
    };
    if truth { (if_true, false) } else { (if_false, true) }
}

pub fn relations_of(holds_if: FloatRelations, truth: bool, same_operand: bool) -> Relations {
    Relations {
        less: holds_if.less == truth && !same_operand,
        equal: holds_if.equal == truth,
        greater: holds_if.greater == truth && !same_operand,
        unordered: holds_if.unordered == truth,
    }
}

pub fn truth_of(predicate: Predicate, left: &Value, right: &Value) -> Int {
    let [may_be_false, may_be_true] = [false, true].map(|truth| match comparison_of(predicate, truth) {
        (comparison, false) => left.assume(comparison, right).is_some(),
        (comparison, true) => right.assume(comparison, left).is_some(),
    });
    Int::boolean(may_be_false, may_be_true)
}

/// Addresses that are compared as integers go by their offsets only inside one concrete object. Pointers must be.
/// Nor is anything known of two addresses that may lie in different lives of one variable, or of a reused handle.
pub fn has_unknown_order(
    cx: &mut Context,
    code: &Code,
    state: &State,
    predicate: Predicate,
    operand: Operand,
    sides: [&Value; 2],
) -> bool {
    let mut variables = sides[0].targets.objects().filter(|object| object.storage() == Storage::Stack);
    if variables.any(|object| {
        sides[1].targets.get(object).is_some()
            && cx.block(state, object).is_some_and(|block| block.alive.yes && block.alive.no)
            && matches!(predicate, Predicate::Equal | Predicate::NotEqual)
    }) || handles::may_share_handle(cx, sides)
    {
        return true;
    }
    let is_inside = |(object, offsets): &(ObjectId, Int)| {
        let size = cx.block(state, *object).filter(|_| object.is_single()).map(|block| block.min_bytes);
        size.is_some_and(|size| offsets.leq(&Int::range(offsets.bits(), 0, size.into())))
    };
    let Some((own, its)) = sides[0].only_address().zip(sides[1].only_address()) else { return false };
    let goes_by_offsets = match predicate {
        Predicate::Equal | Predicate::NotEqual => true,
        Predicate::SignedLess | Predicate::SignedLessOrEqual => false,
        Predicate::UnsignedLess | Predicate::UnsignedLessOrEqual => is_inside(own) && is_inside(its),
    };
    !goes_by_offsets && cx.type_of(code, operand) != Type::Pointer
}
