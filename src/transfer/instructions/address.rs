//! Pointer arithmetic, with its checks.

use smallvec::SmallVec;

use crate::code::Code;
use crate::domain::{Arithmetic, Int, Lattice, Member, Origin, Value};
use crate::finding::{AssumptionKind, Rule};
use crate::ir::{BinaryOp, CastOp, Op, Operand, Selection};
use crate::state::State;
use crate::summary::Complaint;
use crate::transfer::arithmetic::apply_binary;
use crate::transfer::context::Context;
use crate::transfer::storage::devices::NULL_PAGE_BYTES;
use crate::transfer::storage::members::{after_step, before_step};
use crate::transfer::{objects, refine, wording};

/// A Cortex-M's memory map has eight regions.
const REGION_BYTES: u128 = 1 << 29;

/// A pointer that only steps forward is reported as soon as it leaves its object. Were a widened offset to wrap round,
/// it would also seem to reach the bytes before those where it started.
fn without_wrapping(base: &Value, moved: Value) -> Value {
    let is_ahead = |offsets: &Int| offsets.signed_bounds().is_some_and(|(low, _)| low >= 0);
    let wraps = |object, offsets: &Int| !is_ahead(offsets) && base.targets.get(object).is_some_and(is_ahead);
    if !moved.targets.addresses().any(|(object, offsets)| wraps(*object, offsets)) {
        return moved;
    }
    let targets = moved.targets.map(|object, offsets| {
        let ahead = offsets.meet(&Int::range(offsets.bits(), 0, (1 << (offsets.bits() - 1)) - 1));
        Some(if wraps(object, offsets) && !ahead.is_empty() { ahead } else { *offsets })
    });
    Value { targets, ..moved }
}

/// An address that leaves its object is reported and kept: real executions go on with it, and mostly come back.
pub fn address(
    cx: &mut Context,
    code: &Code,
    state: &mut State,
    (base, step): (Operand, Selection),
    offset: i64,
    indices: &[(Operand, i64)],
    (in_bounds, is_kept): (bool, bool),
) -> Value {
    let (mut delta, mut wraps) = (cx.offset(offset), false);
    let mut pointer = cx.scalar(base);
    before_step(&mut pointer, step);
    let mut steps: SmallVec<[Int; 2]> = SmallVec::new();
    for (index, scale) in indices {
        let value = freshest_index(cx, code, state, *index);
        let (index, scale) = (value.resized(cx.pointer_bits, true, u32::MAX).as_int(), cx.offset(*scale));
        wraps |= cx.sink.is_recording() && index.overflows(Arithmetic::Mul, &scale, true).may_be_nonzero();
        steps.push(index.mul(&scale));
        delta = delta.add(&steps[steps.len() - 1]);
        // Where the pointer itself is sound, the index is to blame.
        let is_index_first = pointer.number.is_empty() && !pointer.near_null && value.provenance.origin != Origin::Own;
        pointer.provenance.origin =
            if is_index_first { value.provenance } else { pointer.provenance.or(value.provenance) }.origin;
    }
    let mut moved = match in_bounds || pointer.may_be_address() || pointer.unset != 0 {
        true => pointer.moved(&delta),
        false => pointer.with_int(pointer.as_int().add(&delta)),
    };
    if in_bounds && indices.is_empty() {
        moved = within_region(cx, &pointer, moved);
        if offset > 0 {
            moved = without_wrapping(&pointer, moved);
        }
    }
    if steps.len() > 1 && pointer.targets.has_addresses() {
        let steps = steps.iter().copied().chain([cx.offset(offset)]);
        moved.targets = steps.fold(pointer.targets, |targets, step| targets.moved(|_| step));
    }
    if in_bounds && (wraps || is_kept && delta.may_be_nonzero()) {
        check_stays_inside(cx, state, &moved, wraps && delta.count() == 1);
    }
    after_step(&mut moved, step);
    moved
}

/// A pointer that steps through flash or a device's memory has no object to bound it. Once widened it would be an
/// unknown pointer, so it is kept in its region of the memory map.
fn within_region(cx: &mut Context, base: &Value, moved: Value) -> Value {
    let bounds = base.number_bits().without(0).unsigned_bounds();
    let region = bounds.map(|(low, high)| (low / REGION_BYTES, high / REGION_BYTES, low));
    let Some((region, _, low)) = region.filter(|(first, last, _)| first == last && cx.pointer_bits == 32) else {
        return moved;
    };
    if cx.program.target.processor.is_none() || low < NULL_PAGE_BYTES {
        return moved;
    }
    let whole = Int::unsigned_range(32, (region * REGION_BYTES).max(NULL_PAGE_BYTES), (region + 1) * REGION_BYTES - 1);
    if base.number_bits().count() > 1 {
        cx.guide.hints.note(base, &whole.into());
    }
    let inside = moved.number_bits().meet(&whole);
    if inside.is_empty() || inside == moved.number_bits() {
        return moved;
    }
    cx.assume(AssumptionKind::Device, "a pointer that steps on from a fixed address stays in its region of memory");
    moved.with_int(inside)
}

/// A check of the index may have narrowed what it was widened from since.
fn freshest_index(cx: &mut Context, code: &Code, state: &mut State, index: Operand) -> Value {
    let value = refine::used(cx, code, state, index);
    let Some(Op::Cast { op: cast @ (CastOp::Resize | CastOp::SignExtend), operand }) = code.definition(index) else {
        return value;
    };
    let fresh =
        cx.peek(*operand).map(|source| source.scalar().resized(value.bits(), *cast == CastOp::SignExtend, u32::MAX));
    match (value.plain(), fresh.as_ref().and_then(Value::plain)) {
        (Some(old), Some(new)) if !old.meet(new).is_empty() => value.with_int(old.meet(new)),
        _ => value,
    }
}

fn check_stays_inside(cx: &mut Context, state: &State, pointer: &Value, has_wrapped: bool) {
    let (mut may_pass, mut culprit) = (!pointer.number.is_empty() || pointer.near_null, None);
    for (object, offsets) in pointer.targets.addresses() {
        let Some(block) = cx.block(state, *object) else { continue };
        cx.guide.hints.note_size(*object, block.max_bytes);
        let inside = |bytes: u64| Int::range(offsets.bits(), 0, bytes.into());
        may_pass |= !has_wrapped && !offsets.meet(&inside(block.max_bytes)).is_empty();
        if has_wrapped || !offsets.leq(&inside(block.min_bytes)) {
            culprit = Some((*object, *offsets, (block.min_bytes, block.max_bytes)));
        }
    }
    cx.check(Rule::OutOfBounds, may_pass, culprit.is_some(), |cx| {
        let Some((object, offsets, size)) = culprit else { unreachable!("it fails only with a culprit") };
        let name = cx.prepared.object_name(object);
        Complaint::new(
            &wording::operation_name(cx, "this address"),
            ("may point", "points"),
            &format!("outside {name}"),
        )
        .label(wording::extent_label(cx, &offsets, None, size))
        .blame(pointer)
    });
}

/// Pointers that are ordered or subtracted must point into one object.
pub fn check_same_object(cx: &mut Context, code: &Code, operands: [Operand; 2], [left, right]: [&Value; 2]) {
    if !cx.sink.is_recording() || !left.targets.has_addresses() || !right.targets.has_addresses() {
        return;
    }
    let [own_root, its_root] = operands.map(|operand| match code.definition(operand) {
        Some(Op::Cast { operand, .. }) => code.root(*operand),
        _ => code.root(operand),
    });
    let is_one =
        left.targets.only().zip(right.targets.only()).is_some_and(|(own, its)| own.0 == its.0 && own.0.is_single());
    let may_pass = left.targets.addresses().any(|(object, _)| right.targets.get(*object).is_some());
    cx.check(
        Rule::InvalidPointer,
        may_pass || !left.number.is_empty() || !right.number.is_empty(),
        !is_one && own_root != its_root,
        |cx| {
            let label = format!(
                "one points into {}, the other into {}",
                wording::targets_name(cx, left),
                wording::targets_name(cx, right)
            );
            Complaint::new(
                &wording::operation_name(cx, "this operation"),
                ("may relate", "relates"),
                "pointers to different objects",
            )
            .label(label)
        },
    );
}

/// An address that is rounded down, or whose low bits are tested.
pub fn masked_address(cx: &Context, op: BinaryOp, address: &Value, operand: &Value) -> Value {
    let vague = apply_binary(op, address, operand);
    let Some(constant) = operand.plain().and_then(Int::as_signed).filter(|_| !address.dangling && !address.near_null)
    else {
        return vague;
    };
    let mask = if op == BinaryOp::And { constant } else { constant - 1 };
    let is_aligned = |unit: i128| {
        address.targets.addresses().all(|(object, _)| i128::from(objects::alignment_of(cx, *object)) >= unit)
    };
    let is_power_of_two = |unit: i128| unit > 0 && unit & (unit - 1) == 0;
    let masked = |int: &Int| int.and(&Int::constant(int.bits(), mask as u128));
    if is_power_of_two(mask.saturating_add(1)) && is_aligned(mask + 1) {
        let low_bits = address.targets.addresses().map(|(_, offsets)| masked(offsets).resize(address.bits()));
        low_bits.fold(masked(&address.number_bits()), |all, one| all.join(&one)).into()
    } else if op == BinaryOp::And && is_power_of_two(mask.saturating_neg()) {
        let round = |offsets: &Int| match is_aligned(-mask) {
            true => masked(offsets),
            false => offsets.sub(&Int::range(offsets.bits(), 0, -mask - 1)),
        };
        Value {
            targets: address.targets.map(|_, offsets| Some(round(offsets))).with_members(|_, _, _| Member::WHOLE),
            ..address.with_int(masked(&address.number_bits()))
        }
    } else {
        vague
    }
}
