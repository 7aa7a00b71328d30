//! Carrying what a test has shown back to the values and cells that it was computed from.

use super::comparison::{comparison_of, relations_of};
use super::context::Context;
use super::relate::{guards, strings};
use super::{arguments, comparison, operands};
use crate::code::Code;
use crate::code::statics::format_of;
use crate::domain::{Float, Int, Number, Relations, Value};
use crate::ir::{BinaryOp, CastOp, FunctionId, Op, Operand, Type, ValueId};
use crate::state::Datum;
use crate::state::State;

const DEEPEST: u32 = 8;

struct Refiner<'r, 'a> {
    cx: &'r mut Context<'a>,
    code: &'r Code<'r>,
    state: &'r mut State,
}

impl Refiner<'_, '_> {
    /// A value that is dead here may be anything. What it was computed from may still be live.
    fn current(&self, operand: Operand) -> Value {
        let cx = &self.cx;
        let any = || cx.any(cx.type_of(self.code, operand));
        cx.peek(operand).unwrap_or_else(any).scalar()
    }

    fn float(&self, operand: Operand) -> Option<Float> {
        let Type::Float(ty) = self.cx.type_of(self.code, operand) else { return None };
        Some(self.current(operand).as_float(format_of(ty)))
    }

    fn narrow(&mut self, operand: Operand, value: Value, depth: u32) -> Option<()> {
        if value.is_empty() {
            return None;
        }
        let Operand::Value(id) = operand else { return Some(()) };
        match self.cx.registers.get(id) {
            Some(Datum::Scalar(old)) if *old == value => return Some(()),
            // Its cells say more than one integer would.
            Some(Datum::Bytes(_)) => return Some(()),
            _ => {}
        }
        self.cx.registers.narrow(id, value.clone().into());
        narrow_linked_cells(self.cx, self.state, self.code.function, id, &value);
        match self.code.definition(operand) {
            Some(Op::Load { address, .. }) if self.cx.registers.characters.contains(&id) => {
                self.narrow_character(*address, &value, depth)
            }
            Some(op) if depth > 0 => self.narrow_inputs(op, &value, depth - 1),
            _ => Some(()),
        }
    }

    fn narrow_character(&mut self, address: Operand, character: &Value, depth: u32) -> Option<()> {
        let Some(int) = character.plain().filter(|int| int.may_be_zero() != int.may_be_nonzero()) else {
            return Some(());
        };
        match strings::relate_character(self.cx, self.code, self.state, address, int.may_be_zero()) {
            Some(pointer) => self.narrow(address, pointer, depth.saturating_sub(1)),
            None => Some(()),
        }
    }

    /// Narrows an integer operand, unless it may be an address or has bits that its use did not depend on.
    fn narrow_int(&mut self, operand: Operand, depth: u32, part: impl FnOnce(&Int) -> Int) -> Option<()> {
        let old = self.current(operand);
        match old.plain() {
            Some(int) => self.narrow(operand, old.with_int(int.meet(&part(int))), depth),
            None => Some(()),
        }
    }

    fn narrow_float(&mut self, operand: Operand, depth: u32, part: impl FnOnce(&Float) -> Float) -> Option<()> {
        let Some(float) = self.float(operand) else { return Some(()) };
        let narrowed = Value { provenance: self.current(operand).provenance, ..part(&float).into() };
        self.narrow(operand, narrowed, depth)
    }

    fn narrow_inputs(&mut self, op: &Op, result: &Value, depth: u32) -> Option<()> {
        let truth = result.plain().and_then(Int::as_unsigned).map(|truth| truth != 0);
        match (op, truth, result.number) {
            (Op::Compare { predicate, left, right }, Some(truth), _) => {
                let (comparison, swaps) = comparison_of(*predicate, truth);
                let (first, second) = if swaps { (*right, *left) } else { (*left, *right) };
                let (own, its) = (self.current(first).frozen(), self.current(second).frozen());
                if comparison::has_unknown_order(self.cx, self.code, self.state, *predicate, first, [&own, &its]) {
                    return Some(());
                }
                let (own, its) = own.assume(comparison, &its)?;
                guards::relate_integers(self.cx, self.code, self.state, comparison, [first, second])?;
                self.narrow(first, own, depth)?;
                self.narrow(second, its, depth)
            }
            (Op::FloatCompare { holds_if, left, right }, Some(truth), _) => {
                let relations: Relations = relations_of(*holds_if, truth, left == right);
                let Some((own, its)) = self.float(*left).zip(self.float(*right)) else { return Some(()) };
                let (own, its) = own.assume(relations, &its)?;
                guards::relate_floats(self.cx, self.code, self.state, relations, [*left, *right])?;
                self.narrow_float(*left, depth, |_| own)?;
                self.narrow_float(*right, depth, |_| its)
            }
            (Op::Cast { op: cast @ (CastOp::Resize | CastOp::SignExtend), operand }, _, _) => {
                self.narrow_resized(*operand, *cast == CastOp::SignExtend, result, depth)
            }
            (Op::Cast { op: CastOp::FloatResize, operand }, _, Number::Float(float)) => {
                self.narrow_float(*operand, depth, |old| old.before_convert(&float))
            }
            (Op::FloatNegate(operand), _, Number::Float(float)) => {
                self.narrow_float(*operand, depth, |old| old.meet(&float.negate()))
            }
            (Op::Math { name: "fabs", arguments }, _, Number::Float(float)) => {
                self.narrow_float(*arguments.first()?, depth, |old| old.before_abs(&float))
            }
            (Op::Binary { op, left, right, .. }, _, _) => match result.plain() {
                Some(result) => self.narrow_binary(*op, *left, *right, result, depth),
                None => Some(()),
            },
            (Op::Select { condition, if_true, if_false }, _, _) => {
                let Some(result) = result.plain() else { return Some(()) };
                let can_give = |arm: &Operand| !self.current(*arm).as_int().meet(result).is_empty();
                let (arm, truth) = match (can_give(if_true), can_give(if_false)) {
                    (true, true) => return Some(()),
                    (true, false) => (if_true, 1),
                    (false, _) => (if_false, 0),
                };
                self.narrow_int(*condition, depth, |_| Int::constant(1, truth))?;
                self.narrow_int(*arm, depth, |_| *result)
            }
            (Op::Address { base, offset, indices, .. }, _, _) => {
                if let [(index, scale @ 1..)] = indices[..] {
                    self.narrow_index((*base, *offset), (index, scale), result, depth)?;
                }
                self.narrow_base(*base, indices.is_empty().then_some(*offset), result, depth)
            }
            _ => Some(()),
        }
    }

    fn narrow_resized(&mut self, operand: Operand, signed: bool, result: &Value, depth: u32) -> Option<()> {
        let old = self.current(operand);
        if old.bits() == result.bits() {
            // A dead integer stands as any number, which tells nothing of the objects that the pointer has.
            let loses_objects = old.may_be_address() && result.plain().is_some_and(Int::may_be_nonzero);
            return if loses_objects { Some(()) } else { self.narrow(operand, result.clone(), depth) };
        }
        // A use of the wider value was a use of all of this one.
        let old = if old.bits() < result.bits() && result.unset == 0 { old.frozen() } else { old };
        let (Some(int), Some(result)) = (old.plain(), result.plain()) else { return Some(()) };
        let narrowed = if signed { int.before_sign_extend(result) } else { int.before_resize(result) };
        self.narrow(operand, old.with_int(narrowed), depth)
    }

    fn narrow_binary(&mut self, op: BinaryOp, left: Operand, right: Operand, result: &Int, depth: u32) -> Option<()> {
        let (own, its) = (self.current(left).as_int(), self.current(right).as_int());
        let (for_left, for_right) = match op {
            BinaryOp::Add => (result.sub(&its), result.sub(&own)),
            BinaryOp::Sub => (result.add(&its), own.sub(result)),
            BinaryOp::Xor => (result.xor(&its), result.xor(&own)),
            BinaryOp::And => (own.before_and(&its, result), its.before_and(&own, result)),
            BinaryOp::Or if !result.may_be_nonzero() => (*result, *result),
            BinaryOp::SignedRem | BinaryOp::UnsignedRem => {
                (own.before_rem(&its, result, op == BinaryOp::SignedRem), its)
            }
            BinaryOp::LogicalShr | BinaryOp::ArithmeticShr => {
                (own.before_shr(&its, result, op == BinaryOp::ArithmeticShr), its)
            }
            _ => return Some(()),
        };
        self.narrow_int(left, depth, |_| for_left)?;
        self.narrow_int(right, depth, |_| for_right)
    }

    /// The one index of an address with a fixed base keeps only what can lead to `result`.
    fn narrow_index(
        &mut self,
        (base, offset): (Operand, i64),
        (index, scale): (Operand, i64),
        result: &Value,
        depth: u32,
    ) -> Option<()> {
        let bounds = |pointer: &Value| pointer.only_address()?.1.signed_bounds();
        let (Some((first, last)), Some((low, high))) = (bounds(&self.current(base)), bounds(result)) else {
            return Some(());
        };
        let (offset, scale, limit) = (i128::from(offset), i128::from(scale), 1 << (self.cx.pointer_bits - 1));
        let Some((least, most)) = self.current(index).plain().and_then(Int::signed_bounds) else { return Some(()) };
        let wraps = |start: i128, index: i128| {
            index
                .checked_mul(scale)
                .is_none_or(|delta| !(-limit..limit).contains(&(start + offset).saturating_add(delta)))
        };
        if wraps(first, least) || wraps(last, most) {
            return Some(());
        }
        let (least, most) =
            (least.max(-(last + offset - low).div_euclid(scale)), most.min((high - first - offset).div_euclid(scale)));
        self.narrow_int(index, depth, |old| Int::range(old.bits(), least, most))
    }

    /// The base of an address keeps only what can lead to `result`.
    fn narrow_base(&mut self, base: Operand, constant_offset: Option<i64>, result: &Value, depth: u32) -> Option<()> {
        // A dead base stands as any number, which has no object to keep.
        let Some(mut old) = self.cx.peek(base).map(|base| base.scalar()) else { return Some(()) };
        let back = constant_offset.map(|offset| Int::constant(self.cx.pointer_bits, offset.wrapping_neg() as u128));
        old.targets = old.targets.narrowed(|object, offsets| match (result.targets.get(object), &back) {
            _ if offsets.is_empty() => Some(*offsets),
            (Some(reached), Some(back)) => Some(offsets.meet(&reached.add(back))).filter(|rest| !rest.is_empty()),
            (reached, _) => reached.map(|_| *offsets),
        });
        if result.number.is_empty() && !result.near_null {
            old = Value { near_null: false, ..old.with_int(Int::empty(old.bits())) };
        } else if let Some(back) = back.filter(|_| !result.near_null && result.bits() == old.bits()) {
            // A pointer to a device's registers is a number, and once one of them is reached it is not null.
            let numbers = old.number_bits().meet(&result.number_bits().add(&back));
            old = Value { near_null: false, ..old.with_int(numbers) };
        }
        old.dangling &= result.dangling;
        old.unset = if result.unset == 0 { 0 } else { old.unset };
        self.narrow(base, old, depth)
    }
}

/// The operand, which must be initialized.
pub fn used(cx: &mut Context, code: &Code, state: &mut State, operand: Operand) -> Value {
    let value = cx.scalar(operand);
    if value.unset == 0 && (!cx.sink.is_recording() || matches!(operand, Operand::Constant(_))) {
        return value;
    }
    let settled = operands::check_initialized(cx, &value, Some(operand), "the value");
    if value.unset != 0 {
        // This use answers for the later ones. Nothing is ruled out, so there are executions left.
        let _ = refine(cx, code, state, operand, settled.clone());
    }
    settled
}

/// Goes on with the executions in which the operand is `value`. `None` if there are none.
pub fn refine(cx: &mut Context, code: &Code, state: &mut State, operand: Operand, value: Value) -> Option<()> {
    Refiner { cx, code, state }.narrow(operand, value, DEEPEST)
}

/// A test has narrowed a register, and so the cells that still equal it.
fn narrow_linked_cells(cx: &mut Context, state: &mut State, function: FunctionId, id: ValueId, value: &Value) {
    for index in 0..cx.registers.links.len() {
        let link = cx.registers.links[index];
        if link.value == id {
            // A register that is dead has forgotten what the cell still knows.
            let block = state.memory.get(cx.tracker, link.object).filter(|_| cx.registers.get(id).is_none());
            let known = block.and_then(|block| block.contents.read(link.span).value);
            let both = known.filter(|known| known.bits() == value.bits()).map(|known| known.meet(value));
            let narrowed = both.unwrap_or_else(|| Some(value.clone()));
            let Some(value) = narrowed.filter(|value| !value.is_empty()) else { continue };
            let cell = Datum::from(value).contents(cx.prepared.statics.order).placed(link.span);
            if let Some(block) = cx.block_mut(state, link.object) {
                block.contents.overwrite(link.span.first, link.span.end(), &cell);
            }
        }
    }
    if function == cx.program.entry {
        arguments::narrow_arguments(cx, state, id, value);
    }
}
