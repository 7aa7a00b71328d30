//! Sums that the processor may compute from a product that it has not rounded.

use crate::code::Code;
use crate::domain;
use crate::domain::{Float, FloatResult, Lattice};
use crate::ir::Operand;
use crate::transfer::context::Context;

/// The sum or difference of the terms, whichever of them is fused.
pub fn sum(
    cx: &Context,
    code: &Code,
    operands: [Operand; 2],
    [left, right]: [Float; 2],
    subtracts: bool,
) -> FloatResult {
    let terms = [left, if subtracts { right.negate() } else { right }];
    let mut sum = terms[0].add(&terms[1]);
    for side in 0..2 {
        let Some((factors, is_negated)) = code.fused_factors(operands[side]) else { continue };
        let (addend, mut fused) = (terms[1 - side], terms[side].unrounded().add(&terms[1 - side]));
        // The factors are dead where the product comes from an earlier block.
        let factor = |index: usize| Some(cx.peek(factors[index])?.scalar().as_float(left.format()));
        if let Some((first, second)) = factor(0).zip(factor(1)) {
            let first = if is_negated != (subtracts && side == 1) { first.negate() } else { first };
            if let Some(exact) = domain::math("fma", &[first, second, addend]) {
                (fused.value, fused.may_fail) = (fused.value.meet(&exact.value), fused.may_fail && exact.may_fail);
            }
        }
        sum.value = sum.value.join(&fused.value);
        sum.may_fail |= fused.may_fail;
    }
    sum
}
