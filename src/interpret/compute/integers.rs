//! Integer arithmetic and casts, with their checks.

use crate::domain::relation::Reading;
use crate::domain::{Arithmetic, Int, Lattice, Value};
use crate::finding::Rule;
use crate::interpret::code::Code;
use crate::interpret::state::{Datum, State};
use crate::interpret::statics::scalar_bits;
use crate::interpret::{Complaint, Interpreter};
use crate::ir::{BinaryMode, BinaryOp, BitOp, CastOp, Operand, Type};

pub(super) fn arithmetic_of(op: BinaryOp) -> Option<Arithmetic> {
    match op {
        BinaryOp::Add => Some(Arithmetic::Add),
        BinaryOp::Sub => Some(Arithmetic::Sub),
        BinaryOp::Mul => Some(Arithmetic::Mul),
        BinaryOp::Shl => Some(Arithmetic::Shl),
        _ => None,
    }
}

fn apply(op: BinaryOp, left: &Int, right: &Int) -> Int {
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
pub(in crate::interpret) fn apply_binary(op: BinaryOp, left: &Value, right: &Value) -> Value {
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
fn distance(left: &Value, right: &Value, valid_only: bool) -> Option<Int> {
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

impl Interpreter<'_> {
    pub(super) fn binary(
        &mut self,
        code: &Code,
        state: &mut State,
        op: BinaryOp,
        mode: BinaryMode,
        operands: [Operand; 2],
    ) -> Option<Value> {
        if mode == BinaryMode::BitField && operands.iter().any(|operand| self.scalar(*operand).unset != 0) {
            return Some(bit_field_step(op, &self.scalar(operands[0]), &self.scalar(operands[1])));
        }
        let [left, mut right] = operands.map(|operand| self.used(code, state, operand));
        match op {
            BinaryOp::SignedDiv | BinaryOp::UnsignedDiv | BinaryOp::SignedRem | BinaryOp::UnsignedRem => {
                right = self.check_divisor(code, state, (operands[1], &right))?;
            }
            BinaryOp::Shl | BinaryOp::LogicalShr | BinaryOp::ArithmeticShr => {
                right = self.check_shift_count(code, state, (operands[1], &right), left.bits())?;
            }
            BinaryOp::Sub if mode == BinaryMode::PointerDifference => {
                self.check_same_object(code, operands, [&left, &right]);
                if let Some(distance) = distance(&left, &right, true).filter(|_| !left.near_null && !right.near_null) {
                    let exact = self.bound_sum(code, state, op, operands, Reading::Signed);
                    return Some(Self::wrapped_within(distance.into(), exact)).filter(|result| !result.is_empty());
                }
            }
            BinaryOp::Sub => self.pack_operands(code, state, operands),
            _ => {}
        }
        if matches!(op, BinaryOp::SignedRem | BinaryOp::UnsignedRem | BinaryOp::And) {
            self.summary.hints.note(&left, &right);
        }
        let reading = if mode == BinaryMode::Signed { Reading::Signed } else { Reading::Unsigned };
        let varies = |value: &Value| value.plain().is_some_and(|int| int.as_unsigned().is_none());
        let exact =
            (varies(&left) || varies(&right)).then(|| self.bound_sum(code, state, op, operands, reading)).flatten();
        if exact.is_some_and(|exact| mode == BinaryMode::Signed && exact.is_within(reading.limits(left.bits()))) {
            self.check(Rule::IntegerOverflow, true, false, |_| unreachable!("it cannot fail"));
        } else if self.recording {
            self.check_overflow(op, mode, operands, [&left, &right]);
        }
        let result = match left.plain() {
            Some(int) if op == BinaryOp::Mul && self.are_equal(code, operands) => left.derive(int.square()),
            Some(int) if matches!(op, BinaryOp::Sub | BinaryOp::Xor) && operands[0] == operands[1] => {
                Value::constant(int.bits(), 0)
            }
            None if matches!(op, BinaryOp::And | BinaryOp::UnsignedRem) => self.masked_address(op, &left, &right),
            _ => apply_binary(op, &left, &right),
        };
        Some(Self::wrapped_within(result, exact)).filter(|result| !result.is_empty())
    }

    fn check_overflow(&mut self, op: BinaryOp, mode: BinaryMode, operands: [Operand; 2], [left, right]: [&Value; 2]) {
        let (own, its) = (left.as_int(), right.as_int());
        let overflows = match (op, arithmetic_of(op)) {
            (BinaryOp::SignedDiv | BinaryOp::SignedRem, _) => {
                let may_fail = own.contains(1 << (own.bits() - 1)) && its.contains(u128::MAX);
                Int::boolean(!may_fail || own.count() > 1 || its.count() > 1, may_fail)
            }
            (_, Some(arithmetic)) if mode == BinaryMode::Signed => own.overflows(arithmetic, &its, true),
            _ => return,
        };
        self.check(Rule::IntegerOverflow, overflows.may_be_zero(), overflows.may_be_nonzero(), |this| {
            Complaint::new(
                &this.operation_name("this operation"),
                ("may overflow", "overflows"),
                &format!("a signed {}-bit integer", own.bits()),
            )
            .label(this.operand_ranges((operands[0], left), (operands[1], right)))
            .blame(left)
            .blame(right)
        });
    }

    fn check_divisor(
        &mut self,
        code: &Code,
        state: &mut State,
        (operand, divisor): (Operand, &Value),
    ) -> Option<Value> {
        let values = divisor.as_int();
        self.check(Rule::DivisionByZero, values.may_be_nonzero(), values.may_be_zero(), |this| {
            Complaint::new(&this.operation_name("this operation"), ("may divide", "divides"), "by zero")
                .label(this.operand_range(operand, divisor, "the divisor").unwrap_or_default())
                .blame(divisor)
        });
        self.keep_valid(code, state, (operand, divisor), values.without(0))
    }

    pub(super) fn check_shift_count(
        &mut self,
        code: &Code,
        state: &mut State,
        (operand, count): (Operand, &Value),
        bits: u32,
    ) -> Option<Value> {
        let counts = count.as_int();
        let valid = counts.meet(&Int::range(counts.bits(), 0, i128::from(bits) - 1));
        self.check(Rule::InvalidShift, !valid.is_empty(), valid != counts, |this| {
            let range = this
                .operand_range(operand, count, "the count")
                .unwrap_or_else(|| format!("the count is {}", counts.describe(true)));
            Complaint::new(&this.operation_name("this operation"), ("may shift", "shifts"), "by an invalid count")
                .label(format!("{range}, and must be in [0, {}]", bits - 1))
                .blame(count)
        });
        self.keep_valid(code, state, (operand, count), valid)
    }

    fn keep_valid(
        &mut self,
        code: &Code,
        state: &mut State,
        (operand, value): (Operand, &Value),
        valid: Int,
    ) -> Option<Value> {
        if value.may_be_address() || value.plain() == Some(&valid) {
            return Some(value.clone());
        }
        self.refine(code, state, operand, value.with_int(valid))?;
        Some(value.with_int(valid))
    }

    pub(super) fn overflows(
        &mut self,
        code: &Code,
        state: &mut State,
        op: BinaryOp,
        signed: bool,
        operands: [Operand; 2],
    ) -> Value {
        let [left, right] = operands.map(|operand| self.used(code, state, operand).as_int());
        arithmetic_of(op).map_or(Int::top(1), |arithmetic| left.overflows(arithmetic, &right, signed)).into()
    }

    pub(super) fn count_bits(&mut self, code: &Code, state: &mut State, op: BitOp, operand: Operand) -> Value {
        let operation = match op {
            BitOp::CountOnes => Int::count_ones,
            BitOp::LeadingZeros => Int::leading_zeros,
            BitOp::TrailingZeros => Int::trailing_zeros,
            BitOp::SwapBytes => Int::swap_bytes,
            BitOp::Reverse => Int::reverse_bits,
        };
        let value = self.used(code, state, operand);
        value.derive(operation(&value.as_int()))
    }

    /// A change of width is a copy: indeterminate bits pass through it.
    pub(super) fn cast(
        &mut self,
        code: &Code,
        state: &mut State,
        op: CastOp,
        operand: Operand,
        ty: Type,
    ) -> Option<Datum> {
        match (op, scalar_bits(self.program, ty)) {
            (CastOp::Reinterpret, _) | (_, None) => {
                Some(self.unpack(self.datum(operand).contents(self.prepared.statics.order), ty))
            }
            (CastOp::Resize | CastOp::SignExtend, Some(bits)) => {
                Some(self.scalar(operand).resized(bits, op == CastOp::SignExtend, self.pointer_bits).into())
            }
            (_, Some(bits)) => self.convert(code, state, op, operand, (ty, bits)).map(Datum::from),
        }
    }
}

fn bit_field_step(op: BinaryOp, left: &Value, right: &Value) -> Value {
    let (own, its) = (left.settled_bits(), right.settled_bits());
    left.with_bit_field_step(right, apply(op, &own, &its), |own_unset, its_unset| match op {
        BinaryOp::And if right.unset == 0 && its.count() == 1 => own_unset.and(&its),
        BinaryOp::Shl | BinaryOp::LogicalShr | BinaryOp::ArithmeticShr if right.unset == 0 => {
            apply(op, &own_unset, &its)
        }
        BinaryOp::And | BinaryOp::Or => own_unset.or(&its_unset),
        _ => Int::top(own.bits()),
    })
}
