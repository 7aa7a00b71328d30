//! Floating-point arithmetic and conversions, with their checks.

use crate::domain::{self, Float, FloatFormat, FloatResult, Value};
use crate::finding::Rule;
use crate::interpret::checks::range_phrase;
use crate::interpret::code::Code;
use crate::interpret::state::State;
use crate::interpret::statics::format_of;
use crate::interpret::{Complaint, Interpreter};
use crate::ir::{CastOp, FloatOp, Operand, Type};

fn format_or_double(ty: Type) -> FloatFormat {
    if let Type::Float(ty) = ty { format_of(ty) } else { FloatFormat::Double }
}

impl Interpreter<'_> {
    pub(super) fn used_float(&mut self, code: &Code, state: &mut State, operand: Operand) -> (Value, Float) {
        let value = self.used(code, state, operand);
        let float = value.as_float(format_or_double(self.type_of(code, operand)));
        (value.derive(float), float)
    }

    /// Goes on with the results that are valid.
    fn checked_float(
        &mut self,
        result: FloatResult,
        source: &Value,
        label: impl FnOnce(&Self) -> String,
    ) -> Option<Value> {
        self.check(Rule::InvalidFloat, result.may_succeed, result.may_fail, |this| {
            let subject = this.operation_name("this operation");
            Complaint::new(&subject, ("may yield", "yields"), "an infinity or NaN").label(label(this)).blame(source)
        });
        // Real executions go on with the infinity, so where none is valid, any value stands for it.
        let is_lost = result.value.is_empty() && result.may_fail;
        let value = source.derive(if is_lost { Float::top(result.value.format()) } else { result.value });
        (!value.is_empty()).then_some(value)
    }

    pub(super) fn float_binary(
        &mut self,
        code: &Code,
        state: &mut State,
        op: FloatOp,
        operands: [Operand; 2],
    ) -> Option<Value> {
        let [(left, own), (right, its)] = operands.map(|operand| self.used_float(code, state, operand));
        let result = match op {
            FloatOp::Add | FloatOp::Sub => self.sum(code, operands, [own, its], op == FloatOp::Sub),
            FloatOp::Mul if self.are_equal(code, operands) => own.square(),
            FloatOp::Mul => own.mul(&its),
            FloatOp::Div => own.div(&its),
        };
        let source = left.derive_with(&right, own);
        self.checked_float(result, &source, |this| this.operand_ranges((operands[0], &left), (operands[1], &right)))
    }

    pub(in crate::interpret) fn math(&mut self, name: &str, arguments: &[(Value, Float)]) -> Option<Value> {
        let floats: Vec<Float> = arguments.iter().map(|(_, float)| *float).collect();
        let (first, format) = arguments.first().map(|(value, float)| (value, float.format()))?;
        let unknown = FloatResult { value: Float::top(format), may_fail: true, may_succeed: true };
        let result = domain::math(name, &floats).unwrap_or(unknown);
        self.checked_float(result, first, |_| {
            let ranges: Vec<String> = floats.iter().map(Float::describe).collect();
            format!("argument{} {}", if ranges.len() > 1 { "s" } else { "" }, range_phrase(&ranges.join(" and ")))
        })
    }

    pub(super) fn convert(
        &mut self,
        code: &Code,
        state: &mut State,
        op: CastOp,
        operand: Operand,
        (ty, bits): (Type, u32),
    ) -> Option<Value> {
        let label = |this: &Self, value: &Value| this.operand_range(operand, value, "the value").unwrap_or_default();
        if let CastOp::IntToFloat { signed } = op {
            let value = self.used(code, state, operand);
            let result = Float::from_int(format_or_double(ty), &value.as_int(), signed);
            return if result.may_fail {
                self.checked_float(result, &value, |this| label(this, &value))
            } else {
                Some(value.derive(result.value))
            };
        }
        let (value, float) = self.used_float(code, state, operand);
        let CastOp::FloatToInt { signed } = op else {
            return self.checked_float(float.convert(format_or_double(ty)), &value, |this| label(this, &value));
        };
        let (fitting, may_fail) = float.to_int(bits, signed);
        self.check(Rule::InvalidConversion, !fitting.is_empty(), may_fail, |this| {
            let integer = format!("{} {bits}-bit integer", if signed { "a signed" } else { "an unsigned" });
            Complaint::new(&this.operand_name(Some(operand), "the value"), ("may not fit", "does not fit"), &integer)
                .label(label(this, &value))
                .blame(&value)
        });
        (!fitting.is_empty()).then(|| value.derive(fitting))
    }
}
