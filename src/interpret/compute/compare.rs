//! Comparisons.

use crate::domain::{Comparison, Int, Lattice, ObjectId, Relations, Storage, Value};
use crate::interpret::Interpreter;
use crate::interpret::code::Code;
use crate::interpret::state::State;
use crate::ir::{FloatRelations, Operand, Predicate, Type};

/// What holds where the predicate has this truth, and whether its sides change places.
pub(in crate::interpret) fn comparison_of(predicate: Predicate, truth: bool) -> (Comparison, bool) {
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

pub(in crate::interpret) fn relations_of(holds_if: FloatRelations, truth: bool, same_operand: bool) -> Relations {
    Relations {
        less: holds_if.less == truth && !same_operand,
        equal: holds_if.equal == truth,
        greater: holds_if.greater == truth && !same_operand,
        unordered: holds_if.unordered == truth,
    }
}

pub(in crate::interpret) fn truth_of(predicate: Predicate, left: &Value, right: &Value) -> Int {
    let [may_be_false, may_be_true] = [false, true].map(|truth| match comparison_of(predicate, truth) {
        (comparison, false) => left.assume(comparison, right).is_some(),
        (comparison, true) => right.assume(comparison, left).is_some(),
    });
    Int::boolean(may_be_false, may_be_true)
}

impl Interpreter<'_> {
    pub(super) fn compare(
        &mut self,
        code: &Code,
        state: &mut State,
        predicate: Predicate,
        operands: [Operand; 2],
    ) -> Value {
        let [left, right] = operands.map(|operand| self.used(code, state, operand));
        self.summary.hints.note(&left, &right);
        self.summary.hints.note(&right, &left);
        self.pack_operands(code, state, operands);
        let orders = !matches!(predicate, Predicate::Equal | Predicate::NotEqual);
        if orders && operands.iter().any(|operand| self.type_of(code, *operand) == Type::Pointer) {
            self.check_same_object(code, operands, [&left, &right]);
        }
        let truth = match operands[0] == operands[1] {
            true => truth_of(predicate, &Value::constant(1, 0), &Value::constant(1, 0)),
            false if self.has_unknown_order(code, state, predicate, operands[0], [&left, &right]) => {
                truth_of(predicate, &left.as_int().into(), &right.as_int().into())
            }
            false => truth_of(predicate, &left, &right),
        };
        Value { provenance: left.provenance.or(right.provenance), ..truth.into() }
    }

    /// Addresses that are compared as integers go by their offsets only inside one concrete object. Pointers must be.
    /// Nor is anything known of two addresses that may lie in different lives of one variable, or of a reused handle.
    pub(in crate::interpret) fn has_unknown_order(
        &mut self,
        code: &Code,
        state: &State,
        predicate: Predicate,
        operand: Operand,
        sides: [&Value; 2],
    ) -> bool {
        let mut variables = sides[0].targets.objects().filter(|object| object.storage() == Storage::Stack);
        if variables.any(|object| {
            sides[1].targets.get(object).is_some()
                && self.block(state, object).is_some_and(|block| block.alive.yes && block.alive.no)
                && matches!(predicate, Predicate::Equal | Predicate::NotEqual)
        }) || self.may_share_handle(sides)
        {
            return true;
        }
        let mut is_inside = |(object, offsets): &(ObjectId, Int)| {
            let size = self.block(state, *object).filter(|_| object.is_single()).map(|block| block.min_bytes);
            size.is_some_and(|size| offsets.leq(&Int::range(offsets.bits(), 0, size.into())))
        };
        let Some((own, its)) = sides[0].only_address().zip(sides[1].only_address()) else { return false };
        let goes_by_offsets = match predicate {
            Predicate::Equal | Predicate::NotEqual => true,
            Predicate::SignedLess | Predicate::SignedLessOrEqual => false,
            Predicate::UnsignedLess | Predicate::UnsignedLessOrEqual => is_inside(own) && is_inside(its),
        };
        !goes_by_offsets && self.type_of(code, operand) != Type::Pointer
    }

    pub(super) fn float_compare(
        &mut self,
        code: &Code,
        state: &mut State,
        holds_if: FloatRelations,
        operands: [Operand; 2],
    ) -> Value {
        let [(left, own), (right, its)] = operands.map(|operand| self.used_float(code, state, operand));
        self.summary.hints.note(&left, &right);
        self.summary.hints.note(&right, &left);
        let can_be = |truth| own.assume(relations_of(holds_if, truth, operands[0] == operands[1]), &its).is_some();
        Value { provenance: left.provenance.or(right.provenance), ..Int::boolean(can_be(false), can_be(true)).into() }
    }
}
