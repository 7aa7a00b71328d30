//! The checks of what C defines, but some projects forbid. They rule out no execution.

use super::integers::arithmetic_of;
use crate::domain::Int;
use crate::finding::Rule;
use crate::ir::{BinaryMode, BinaryOp, Op, Operand};
use crate::summary::Complaint;
use crate::transfer::context::Context;
use crate::transfer::wording;

pub fn check_wrapping(cx: &mut Context, op: BinaryOp, [left, right]: [Operand; 2]) {
    let Some(arithmetic) = arithmetic_of(op).filter(|_| cx.sink.is_recording()) else { return };
    let (own, its) = (cx.scalar(left), cx.scalar(right));
    let wraps = own.as_int().overflows(arithmetic, &its.as_int(), false);
    cx.check(Rule::UnsignedWrap, wraps.may_be_zero(), wraps.may_be_nonzero(), |cx| {
        let operation = Op::Binary { op, left, right, mode: BinaryMode::Wrapping };
        let name = wording::names(cx).and_then(|names| names.operation(&operation));
        let subject = name.map_or_else(|| "this operation".to_owned(), |name| format!("`{name}`"));
        Complaint::new(&subject, ("may wrap", "wraps"), &format!("around an unsigned {}-bit integer", own.bits()))
            .label(wording::operand_ranges(cx, (left, &own), (right, &its)))
            .blame(&own)
            .blame(&its)
    });
}

pub fn check_fit(cx: &mut Context, operand: Operand, (low, high): (i128, i128)) {
    let value = cx.scalar(operand);
    let values = value.as_int();
    let kept = values.meet(&Int::range(values.bits(), low, high));
    cx.check(Rule::LossyConversion, kept.count() > 0, kept != values, |cx| {
        let tested = Some(operand).filter(|_| values.bits() > 1);
        let range = tested.and_then(|operand| wording::operand_range(cx, operand, &value, "the value"));
        let subject = format!("converting {}", wording::operand_name(cx, tested, "the value"));
        Complaint::new(&subject, ("may change", "changes"), "it")
            .label(range.map(|range| format!("{range}, and only [{low}, {high}] is kept")).unwrap_or_default())
            .blame(&value)
    });
}
