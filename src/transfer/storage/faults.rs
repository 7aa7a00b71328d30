//! What may be wrong with an access, as findings.

use super::members;
use crate::domain::{Fit, Int, Member, ObjectId, Storage, Value};
use crate::finding::{AssumptionKind, Rule};
use crate::ir::Operand;
use crate::summary::Complaint;
use crate::transfer::context::Context;
use crate::transfer::intent::{Extent, Intent};
use crate::transfer::wording::IS;
use crate::transfer::{objects, wording};

#[derive(Default)]
pub struct Faults {
    /// Unlike `outside`, this is also set while nothing is reported.
    pub is_beside_object: bool,
    pub dead: Option<ObjectId>,
    pub read_only: Option<ObjectId>,
    pub not_data: Option<ObjectId>,
    pub in_flash: Option<ObjectId>,
    pub outside: Option<(ObjectId, Int, (u64, u64))>,
    pub beside_member: Option<(ObjectId, Int, Member)>,
    pub misaligned: Option<(ObjectId, Int)>,
    pub misaligned_address: Option<Int>,
}

pub fn report_access(
    cx: &mut Context,
    pointer: &Value,
    extent: Extent,
    intent: Intent,
    (may_pass, is_wild): (bool, bool),
    faults: Faults,
) {
    let access = |cx: &Context| wording::access_name(cx, intent.address, extent.max);
    let base = |cx: &Context| {
        let code = cx.prepared.code(cx.here.function);
        wording::operand_name(cx, intent.address.zip(code).map(|(address, code)| code.root(address)), "the pointer")
    };
    let verb = if intent.writes { ("may write", "writes") } else { ("may read", "reads") };
    let is_null = pointer.near_null || pointer.number_bits().may_be_zero();
    // An unknown address is one cause, though it may be null among all else.
    let is_null = is_null && !(is_wild && pointer.number_bits().is_top());
    if is_null && objects::is_from_library(cx, pointer) {
        cx.assume(
            AssumptionKind::Model,
            "a pointer that is read from the C library's own memory is not null where it is followed",
        );
    }
    let is_null = is_null && !objects::is_from_library(cx, pointer);
    if is_null || !intent.is_own_variable && !matches!(intent.address, Some(Operand::Constant(_))) {
        let is_only_null =
            !pointer.targets.has_addresses() && !pointer.dangling && !pointer.number_bits().may_be_nonzero();
        cx.check(Rule::NullDereference, !is_only_null || extent.min == 0, is_null, |cx| {
            Complaint::new(&base(cx), IS, "null").label(format!("{} through it here", verb.1)).blame(pointer)
        });
    }
    if pointer.dangling || faults.dead.is_some() || pointer.targets.objects().any(ObjectId::is_dynamic) {
        cx.check(Rule::DanglingPointer, may_pass, pointer.dangling || faults.dead.is_some(), |cx| {
            let what = match faults.dead {
                Some(object) if object.mapping().is_some() => {
                    format!("{} after it is unmapped", cx.prepared.object_name(object))
                }
                Some(object) if object.storage() == Storage::Heap => {
                    format!("{} after it is freed", cx.prepared.object_name(object))
                }
                Some(object) => format!("{} after the end of its lifetime", cx.prepared.object_name(object)),
                None => "an object after the end of its lifetime".to_owned(),
            };
            Complaint::new(&access(cx), verb, &what).blame(pointer)
        });
    }
    let is_invalid = is_wild || faults.read_only.or(faults.not_data).or(faults.in_flash).is_some();
    if is_invalid || intent.writes {
        cx.check(Rule::InvalidPointer, may_pass, is_invalid, |cx| {
            match (faults.read_only, faults.not_data, faults.in_flash) {
                (Some(object), ..) => Complaint::new(
                    &access(cx),
                    verb,
                    &format!("to {}, which is constant", cx.prepared.object_name(object)),
                ),
                (.., Some(object)) => Complaint::new(
                    &access(cx),
                    verb,
                    &format!("{} as data, but it is in program memory", cx.prepared.object_name(object)),
                ),
                (_, Some(object), _) => Complaint::new(
                    &access(cx),
                    verb,
                    &format!("{}, which is not data", cx.prepared.object_name(object)),
                ),
                _ => Complaint::new(&base(cx), ("may point", "points"), "to no known object")
                    .label(format!("{} through it here", verb.1)),
            }
            .blame(pointer)
        });
    }
    if let Some((object, offsets, member)) = faults.beside_member.filter(|_| faults.outside.is_none()) {
        let inside = offsets.sub(&Int::constant(offsets.bits(), member.start as u128));
        let last = i128::from(member.end) - i128::from(member.start) - i128::from(extent.min);
        let is_certain = member.fit == Fit::Exact
            && pointer.only_address().is_some()
            && extent.min > 0
            && inside.meet(&Int::range(inside.bits(), 0, last)).is_empty();
        cx.check(Rule::OutOfBounds, !is_certain, true, |cx| {
            Complaint::new(&access(cx), verb, &format!("outside {}", members::member_name(cx, object, member)))
                .label(wording::member_label(cx, member, &offsets, extent))
                .blame(pointer)
        });
    }
    let may_fit = may_pass && (faults.beside_member.is_none() || faults.outside.is_some());
    cx.check(Rule::OutOfBounds, may_fit, faults.outside.is_some(), |cx| {
        let Some((object, offsets, size)) = faults.outside else { unreachable!("it fails only with a culprit") };
        Complaint::new(&access(cx), verb, &format!("outside {}", cx.prepared.object_name(object)))
            .label(wording::extent_label(cx, &offsets, Some((extent.min, extent.max)), size))
            .blame(pointer)
    });
    if let Some(addresses) = faults.misaligned_address {
        cx.check(Rule::MisalignedAccess, addresses.count() > 1 || pointer.may_be_address(), true, |cx| {
            let (low, high) = addresses.unsigned_bounds().unwrap_or_default();
            let place = if low == high { format!("{low:#x}") } else { format!("[{low:#x}, {high:#x}]") };
            Complaint::new(&access(cx), IS, "misaligned")
                .label(format!("needs {}-byte alignment, at address {place}", intent.alignment))
                .blame(pointer)
        });
    } else if intent.alignment > 1 {
        let is_certain = faults.misaligned.is_some_and(|(object, offsets)| {
            offsets.count() == 1
                && objects::alignment_of(cx, object) >= intent.alignment
                && pointer.only_address().is_some()
        });
        cx.check(Rule::MisalignedAccess, !is_certain, faults.misaligned.is_some(), |cx| {
            let Some((object, offsets)) = faults.misaligned else { unreachable!("it fails only with a culprit") };
            let (name, has) = (cx.prepared.object_name(object), objects::alignment_of(cx, object));
            Complaint::new(&access(cx), IS, "misaligned")
                .label(format!(
                    "needs {}-byte alignment, at offset {} of {name}, which is aligned to {has}",
                    intent.alignment,
                    offsets.describe(true)
                ))
                .blame(pointer)
        });
    }
}
