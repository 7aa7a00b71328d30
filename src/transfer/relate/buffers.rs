//! Buffers that a model is given: relations end at its call, so what they say of each is decided before.

use super::{bounds, forms, strings};
use crate::domain::relation::{Form, Place, Range, Reading};
use crate::domain::{Member, ObjectId};
use crate::ir::{Call, Definition, Type};
use crate::state::State;
use crate::transfer::context::Context;
use crate::transfer::intent::Intent;

pub fn stays_between(cx: &Context, state: &State, intent: Intent, most_bytes: u64, hull: Member) -> bool {
    bounds::access_forms(cx, state, intent, most_bytes).is_some_and(|[start, end]| {
        forms::upper_bound(cx, state, &start.negated()) <= -(hull.start as f64)
            && forms::upper_bound(cx, state, &end) <= hull.end as f64
    })
}

pub fn stays_inside(cx: &Context, state: &State, object: ObjectId, intent: Intent, most_bytes: u64) -> bool {
    let Some([start, end]) = bounds::access_forms(cx, state, intent, most_bytes) else { return false };
    let size = match state.memory.get(cx.tracker, object) {
        Some(_) if object.is_single() => Place::Size(object).read_as(Reading::Signed).into(),
        Some(block) => Form::from(Range::of_integers(block.min_bytes.into(), block.max_bytes.into())),
        None => return false,
    };
    forms::upper_bound(cx, state, &start.negated()) <= 0.0
        && end.minus(&size).is_some_and(|excess| forms::upper_bound(cx, state, &excess) <= 0.0)
        || most_bytes == 1 && strings::is_in_string(cx, state, object, intent, 0.0)
}

pub fn fitting_buffers(cx: &Context, state: &State, call: &Call) -> Vec<[usize; 2]> {
    let callee = cx.program.callee_of(call).filter(|_| cx.sink.is_recording());
    let Some(Definition::Model(contract)) = callee.map(|callee| &cx.program.functions[callee].definition) else {
        return Vec::new();
    };
    contract.buffers().into_iter().filter(|positions| fits(cx, state, call, *positions) == Some(true)).collect()
}

fn fits(cx: &Context, state: &State, call: &Call, [pointer, size]: [usize; 2]) -> Option<bool> {
    let (pointer, size) = (call.arguments.get(pointer)?, call.arguments.get(size)?);
    (pointer.ty == Type::Pointer && matches!(size.ty, Type::Int(_))).then_some(())?;
    let object = cx.scalar(pointer.value).targets.only()?.0;
    let most = u64::try_from(cx.scalar(size.value).as_int().unsigned_bounds()?.1).ok()?;
    let intent = Intent { address: Some(pointer.value), length: Some(size.value), ..Intent::READ };
    let member = cx.scalar(pointer.value).targets.member(object);
    let is_in_member = member.is_none_or(|member| stays_between(cx, state, intent, most, member));
    Some(is_in_member && stays_inside(cx, state, object, intent, most))
}
