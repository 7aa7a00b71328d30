//! The checks of what C defines, but some projects forbid. They rule out no execution.

use super::integers::arithmetic_of;
use crate::domain::Int;
use crate::finding::Rule;
use crate::interpret::{Complaint, Interpreter};
use crate::ir::{BinaryMode, BinaryOp, Op, Operand};

impl Interpreter<'_> {
    pub(super) fn check_wrapping(&mut self, op: BinaryOp, [left, right]: [Operand; 2]) {
        let Some(arithmetic) = arithmetic_of(op).filter(|_| self.recording) else { return };
        let (own, its) = (self.scalar(left), self.scalar(right));
        let wraps = own.as_int().overflows(arithmetic, &its.as_int(), false);
        self.check(Rule::UnsignedWrap, wraps.may_be_zero(), wraps.may_be_nonzero(), |this| {
            let operation = Op::Binary { op, left, right, mode: BinaryMode::Wrapping };
            let name = this.names().and_then(|names| names.operation(&operation));
            let subject = name.map_or_else(|| "this operation".to_owned(), |name| format!("`{name}`"));
            Complaint::new(&subject, ("may wrap", "wraps"), &format!("around an unsigned {}-bit integer", own.bits()))
                .label(this.operand_ranges((left, &own), (right, &its)))
                .blame(&own)
                .blame(&its)
        });
    }

    pub(super) fn check_fit(&mut self, operand: Operand, (low, high): (i128, i128)) {
        let value = self.scalar(operand);
        let values = value.as_int();
        let kept = values.meet(&Int::range(values.bits(), low, high));
        self.check(Rule::LossyConversion, kept.count() > 0, kept != values, |this| {
            let tested = Some(operand).filter(|_| values.bits() > 1);
            let range = tested.and_then(|operand| this.operand_range(operand, &value, "the value"));
            let subject = format!("converting {}", this.operand_name(tested, "the value"));
            Complaint::new(&subject, ("may change", "changes"), "it")
                .label(range.map(|range| format!("{range}, and only [{low}, {high}] is kept")).unwrap_or_default())
                .blame(&value)
        });
    }
}
