//! The shapes of expressions that relations are worth keeping for.

use super::function::Code;
use crate::ir::{BinaryOp, FloatOp, Op, Operand};

impl Code<'_> {
    /// The factors of a term that may be fused with its sum, and whether it is their negated product.
    pub fn fused_factors(&self, term: Operand) -> Option<([Operand; 2], bool)> {
        match *self.definition(term).filter(|_| self.body.may_fuse)? {
            Op::FloatBinary { op: FloatOp::Mul, left, right } => Some(([left, right], false)),
            Op::FloatNegate(inner) => self.fused_factors(inner).map(|(factors, is_negated)| (factors, !is_negated)),
            _ => None,
        }
    }
}

impl Code<'_> {
    /// Whether it is a sum or difference of several values that are not constants.
    pub fn is_compound(&self, operand: Operand) -> bool {
        match self.definition(operand) {
            Some(
                Op::Binary { op: BinaryOp::Add | BinaryOp::Sub, left, right, .. }
                | Op::FloatBinary { op: FloatOp::Add | FloatOp::Sub, left, right },
            ) => match (left, right) {
                (Operand::Value(_), Operand::Value(_)) => true,
                (only @ Operand::Value(_), _) | (_, only) => self.is_sum(*only),
            },
            Some(Op::Cast { operand, .. }) => self.is_sum(*operand) && self.is_compound(*operand),
            _ => false,
        }
    }

    pub fn is_sum(&self, operand: Operand) -> bool {
        let is_sum = |op: &Op| {
            matches!(
                op,
                Op::Binary { op: BinaryOp::Add | BinaryOp::Sub, .. }
                    | Op::FloatBinary { op: FloatOp::Add | FloatOp::Sub, .. }
                    | Op::Address { .. }
            )
        };
        match self.definition(operand) {
            Some(Op::Cast { operand, .. }) => self.definition(*operand).is_some_and(is_sum),
            other => other.is_some_and(is_sum),
        }
    }
}
