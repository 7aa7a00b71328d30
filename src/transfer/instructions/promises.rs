//! Checks of what the source promises the compiler about a value.

use cranelift_entity::EntityRef;

use crate::code::Code;
use crate::domain::{Int, Lattice, Origin, Value};
use crate::finding::{AssumptionKind, Rule};
use crate::ir::{Definition, Loc, Operand, Terminator};
use crate::state::State;
use crate::summary::Complaint;
use crate::transfer::context::Context;
use crate::transfer::intent::Intent;
use crate::transfer::storage::resolve;
use crate::transfer::wording::{IS, range_phrase};
use crate::transfer::{objects, operands, refine, wording};

pub fn check_points(
    cx: &mut Context,
    code: &Code,
    state: &mut State,
    (operand, bytes): (Operand, Operand),
    may_be_null: bool,
) -> Option<()> {
    let pointer = cx.scalar(operand);
    let valid = pointer.with_int(pointer.number_bits().without(0));
    if !may_be_null && !objects::is_from_library(cx, &pointer) {
        cx.check(Rule::NullDereference, !valid.is_empty(), pointer.number_bits().may_be_zero(), |cx| {
            Complaint::new(&wording::operand_name(cx, Some(operand), "the pointer"), IS, "null")
                .label("it is declared never to be null".into())
                .blame(&pointer)
        });
        refine::refine(cx, code, state, operand, valid.clone())?;
    }
    let extent = operands::extent_of(cx, &cx.scalar(bytes));
    if !valid.is_never_set() {
        let intent = Intent { address: Some(operand), volatile: true, ..Intent::READ.silent() };
        resolve::resolve(cx, state, &valid, extent, intent);
    }
    Some(())
}

/// Every execution goes on, as after a misaligned access.
pub fn check_aligned(cx: &mut Context, operand: Operand, alignment: Operand) -> Option<()> {
    let (pointer, (least, most)) = (cx.scalar(operand), cx.scalar(alignment).as_int().unsigned_bounds()?);
    let is_multiple = |int: &Int| !int.and(&Int::constant(int.bits(), most.saturating_sub(1))).may_be_nonzero();
    let mut addresses = pointer.targets.addresses().filter(|(object, _)| !objects::is_opaque(cx, *object));
    let is_aligned = is_multiple(&pointer.number_bits())
        && addresses
            .all(|(object, offsets)| u128::from(objects::alignment_of(cx, *object)) >= most && is_multiple(offsets));
    let is_certain = pointer.only_address().is_some_and(|(object, offsets)| {
        least == most && offsets.count() == 1 && u128::from(objects::alignment_of(cx, *object)) >= most
    });
    cx.check(Rule::MisalignedAccess, is_aligned || !is_certain, !is_aligned, |cx| {
        Complaint::new(&wording::operand_name(cx, Some(operand), "the pointer"), IS, "misaligned")
            .label(format!("it is promised to have {most}-byte alignment"))
            .blame(&pointer)
    });
    Some(())
}

/// Every execution goes on with the bits that it has read.
pub fn check_represents(cx: &mut Context, operand: Operand, (first, end): (u128, u128)) {
    let value = cx.scalar(operand);
    let (bits, number) = (value.bits(), Value { unset: 0, ..value.clone() }.as_int());
    let last = Int::constant(bits, end.wrapping_sub(first).wrapping_sub(1)).as_unsigned().unwrap_or(u128::MAX);
    let valid = Int::unsigned_range(bits, 0, last).add(&Int::constant(bits, first));
    cx.guide.hints.note(&value, &valid.into());
    if number.leq(&valid) || !cx.sink.is_recording() {
        return;
    }
    if comes_from_outside(cx, value.provenance.origin) {
        let subject = "a `_Bool` that a device or code without source writes is 0 or 1";
        return cx.assume(AssumptionKind::HiddenCheck, subject);
    }
    cx.check(Rule::InvalidConversion, !number.meet(&valid).is_empty(), true, |cx| {
        let ty = if (first, end) == (0, 2) { "`_Bool`" } else { "type" };
        Complaint::new(
            &wording::operand_name(cx, Some(operand), "this value"),
            ("may hold", "holds"),
            &format!("bytes that are no value of its {ty}"),
        )
        .label(format!("it {}", range_phrase(&number.describe(false)).replace("in [", "lies in [")))
        .blame(&value)
    });
}

fn comes_from_outside(cx: &Context, origin: Origin) -> bool {
    let (Origin::Filled(call) | Origin::Returned(call)) = origin else {
        return matches!(origin, Origin::Outside(_) | Origin::Argument);
    };
    let loc = Loc::new(call as usize);
    let caller = cx.program.sources.positions[loc].function.and_then(|function| cx.prepared.code(function));
    let calls = caller.iter().flat_map(|code| code.body.blocks.values()).filter(|block| block.terminator_loc == loc);
    let mut callees = calls.filter_map(|block| match &block.terminator {
        Terminator::Call(call) => cx.program.callee_of(call),
        _ => None,
    });
    callees.any(|callee| matches!(cx.program.functions[callee].definition, Definition::Unknown))
}

/// What `__builtin_object_size` may yield: the bytes to the end of the object or member, or its sign for "unknown".
pub fn object_size(cx: &mut Context, state: &State, pointer: Operand, unknown: Operand) -> Value {
    let (pointer, mut sizes) = (cx.scalar(pointer), cx.scalar(unknown).as_int());
    for (object, offsets) in
        pointer.targets.addresses().filter(|(object, _)| !objects::is_opaque(cx, *object)).copied().collect::<Vec<_>>()
    {
        let Some((block, (low, high))) = cx.block(state, object).zip(offsets.signed_bounds()) else { continue };
        let member = pointer.targets.member(object).map(|member| i128::from(member.room(&offsets).ahead));
        let least = i128::from(block.min_bytes) - high;
        let left =
            |least: i128, most: i128| Int::range(sizes.bits(), if low < 0 { 0 } else { least.max(0) }, most.max(0));
        let whole = left(least, i128::from(block.max_bytes) - low);
        sizes = member.map_or(whole, |ahead| whole.join(&left(ahead, ahead + (high - low)))).join(&sizes);
    }
    sizes.into()
}
