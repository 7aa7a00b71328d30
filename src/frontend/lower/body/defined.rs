//! The sanitizers' checks of what C defines: unsigned arithmetic that wraps, and conversions that change a value.
//!
//! Every execution goes on past them, so they hide no later error.

use super::Builder;
use crate::frontend::llvm::{IntPredicate, Opcode, Value};
use crate::ir::{BinaryOp, Check, Op};

/// The argument of `llvm.ubsantrap`.
const IMPLICIT_CONVERSION: u128 = 7;

/// The unsigned `*.with.overflow` whose flag the condition negates.
fn wrapping_behind(condition: Value) -> Option<(Value, BinaryOp)> {
    let flag = condition.is(Opcode::LLVMXor).then(|| condition.operand(0))?;
    let call = flag.is(Opcode::LLVMExtractValue).then(|| flag.operand(0))?;
    let operations = [("uadd", BinaryOp::Add), ("usub", BinaryOp::Sub), ("umul", BinaryOp::Mul)];
    let (_, op) = operations.into_iter().find(|(name, _)| call.calls(name))?;
    call.operand(0).ty().integer_bits().is_some_and(|bits| bits <= 128).then_some((call, op))
}

fn is_comparison(value: Value, predicate: IntPredicate) -> bool {
    value.is(Opcode::LLVMICmp) && value.int_predicate() == predicate
}

/// The integer that the test is about, and the signed bounds within which the test holds.
fn bounds_tested(test: Value) -> Option<(Value, i128, i128)> {
    let [left, right] = is_comparison(test, IntPredicate::LLVMIntEQ).then(|| [test.operand(0), test.operand(1)])?;
    let half =
        |value: Value| value.ty().integer_bits().filter(|bits| *bits <= 128).map(|bits| i128::MAX >> (128 - bits));
    // A change of sign compares `x < 0` with false.
    if let Some(sign) = [left, right].into_iter().find(|side| is_comparison(*side, IntPredicate::LLVMIntSLT)) {
        let is_alone = [left, right].iter().any(|side| side.integer() == Some(0));
        return is_alone.then_some((sign.operand(0), 0, half(sign.operand(0))?));
    }
    // A truncation compares the result, extended again, with the source.
    let is_signed = left.is(Opcode::LLVMSExt);
    let most = (is_signed || left.is(Opcode::LLVMZExt)).then(|| half(left.operand(0)))??;
    half(right).map(|_| if is_signed { (right, -most - 1, most) } else { (right, 0, 2 * most + 1) })
}

impl<'m> Builder<'_, 'm> {
    /// Whether the branch is such a check.
    pub(super) fn fold_defined_check(&mut self, condition: Value<'m>, trap: Value<'m>) -> bool {
        if let Some((call, op)) = wrapping_behind(condition) {
            let (left, right) = (self.operand(call.operand(0)), self.operand(call.operand(1)));
            self.effect(Op::Check(Check::DoesNotWrap { op, left, right }));
        } else if trap.operand(0).integer() == Some(IMPLICIT_CONVERSION) {
            self.check_conversion(condition);
        } else {
            return false;
        }
        true
    }

    fn check_conversion(&mut self, test: Value<'m>) {
        if test.is(Opcode::LLVMAnd) {
            // The truncation is tested last, and says more.
            return [1, 0].into_iter().for_each(|side| self.check_conversion(test.operand(side)));
        }
        if test.integer() != Some(1) {
            // As a signed number, a true `i1` is -1.
            let (value, low, high) = bounds_tested(test).unwrap_or((test, -1, -1));
            let operand = self.operand(value);
            self.effect(Op::Check(Check::Fits { operand, bounds: Box::new((low, high)) }));
        }
    }
}
