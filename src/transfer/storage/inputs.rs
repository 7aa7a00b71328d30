//! Values from outside the program: where they came from, and the bounds that the configuration gives them.

use std::borrow::Cow;

use crate::code::statics::{format_of, site_of};
use crate::domain::{Float, FloatFormat, Int, ObjectId, Origin, Value};
use crate::finding::AssumptionKind;
use crate::ir::{Bounds, Global, InputPlace, InputRange, SiteKind, Type};
use crate::memory::{Contents, Span};
use crate::state::State;
use crate::transfer::context::Context;
use crate::transfer::intent::Places;

/// A read that may start at more device addresses than this yields any value.
const MOST_ADDRESSES: u128 = 4096;

fn value_within(bounds: Bounds, bits: u32, format: Option<FloatFormat>) -> Option<Value> {
    match format {
        Some(format) => Some(Float::range(format, bounds.floats.0, bounds.floats.1).into()),
        None => bounds.as_integers(bits, None).map(|(low, high)| Int::range(bits, low, high).into()),
    }
}

/// Every one of them, if they are few.
pub fn each_of(numbers: &Int) -> Option<Vec<u128>> {
    let Some((low, high)) = numbers.unsigned_bounds() else { return Some(Vec::new()) };
    let stride = numbers.stride().max(1);
    let steps = Some((high - low) / stride).filter(|steps| *steps < MOST_ADDRESSES)?;
    let all: Vec<u128> = (0..=steps).map(|step| low + step * stride).filter(|one| numbers.contains(*one)).collect();
    Some(all).filter(|all| all.len() as u128 == numbers.count())
}

/// What the span shows, with what a device may have written to it.
fn with_device_writes<'s>(
    cx: &Context,
    state: &State,
    (object, span): (ObjectId, Span),
    mut contents: Cow<'s, Contents>,
) -> Cow<'s, Contents> {
    if state.config.has_lent_memory || !cx.is_alone(state) {
        for buffer in cx.others.facts().device_buffers_in(object).filter(|buffer| buffer.overlaps(&span)) {
            let any = Value::any(8).coming_from(Origin::Outside(cx.here.loc.as_u32()));
            let written = Contents::filled(contents.order(), any, buffer.bytes).placed(buffer);
            contents.to_mut().overwrite(buffer.first, buffer.end(), &written);
        }
    }
    contents
}

pub fn marked_if_outside(cx: &Context, value: Value, places: &Places) -> Value {
    let kinds = places.spots.iter().filter_map(|(object, _)| Some(&cx.prepared.site(*object)?.kind));
    let is_declared = |kind| matches!(kind, &SiteKind::Global(Global { initializer: None, .. }));
    let is_outside = cx.here.library.is_none() && (places.outside || kinds.into_iter().any(is_declared));
    if is_outside { value.coming_from(Origin::Outside(cx.here.loc.as_u32())) } else { value }
}

/// A value that the running library function writes. A constant explains itself.
pub fn marked_as_filled(cx: &Context, value: &Value) -> Value {
    let is_constant = value.plain().is_some_and(|int| int.count() == 1);
    if is_constant { value.clone() } else { value.clone().coming_from(Origin::Filled(cx.here.loc.as_u32())) }
}

/// What the span shows, with the inputs that lie in it.
pub fn with_inputs<'s>(
    cx: &mut Context,
    state: &State,
    object: ObjectId,
    span: Span,
    contents: Cow<'s, Contents>,
) -> Cow<'s, Contents> {
    let mut contents = with_device_writes(cx, state, (object, span), contents);
    for input in &cx.program.inputs {
        let InputPlace::Defined { site, offset, bytes, count, is_float } = input.place else { continue };
        let whole = Span::at(offset, bytes * count);
        if site_of(cx.program, object) != Some(site) || !whole.overlaps(&span) {
            continue;
        }
        let format = is_float.then_some(if bytes == 4 { FloatFormat::Single } else { FloatFormat::Double });
        let value =
            value_within(input.bounds, bytes as u32 * 8, format).unwrap_or_else(|| Value::any(bytes as u32 * 8));
        let cell = Contents::cell(contents.order(), value.coming_from(Origin::Outside(cx.here.loc.as_u32())));
        contents.to_mut().overwrite(whole.first, whole.end(), &cell.tiled(bytes, count).placed(whole));
        cx.assume(AssumptionKind::Device, &input.assumption);
    }
    contents
}

/// The value of a load, if it can read nothing but devices that have a range.
pub fn device_value(cx: &mut Context, places: &Places, ty: Type) -> Option<Value> {
    if cx.program.inputs.is_empty() || !places.outside || places.anywhere || !places.spots.is_empty() {
        return None;
    }
    let (bits, format) = match ty {
        Type::Int(bits) => (bits, None),
        Type::Float(float) => (0, Some(format_of(float))),
        _ => return None,
    };
    let inputs = devices_at(cx, &places.pointer)?;
    let values: Option<Vec<Value>> = inputs.iter().map(|input| value_within(input.bounds, bits, format)).collect();
    let value = values?.into_iter().reduce(|all, one| all.join(&one))?;
    inputs.iter().for_each(|input| cx.assume(AssumptionKind::Device, &input.assumption));
    Some(value.coming_from(Origin::Outside(cx.here.loc.as_u32())))
}

fn devices_at<'a>(cx: &Context<'a>, pointer: &Value) -> Option<Vec<&'a InputRange>> {
    let program = cx.program;
    let find = |is_it: &dyn Fn(InputPlace) -> bool| program.inputs.iter().find(|input| is_it(input.place));
    let mut found = Vec::new();
    for address in each_of(&pointer.number_bits())? {
        found.push(find(&|place| matches!(place, InputPlace::Address(own) if address == own.into()))?);
    }
    for (object, offsets) in pointer.targets.addresses() {
        let site = site_of(program, *object)?;
        let SiteKind::Global(Global { initializer: None, .. }) = program.sites[site].kind else { return None };
        let at =
            |offset| find(&|place| matches!(place, InputPlace::Declared(own, its) if (own, its) == (site, offset)));
        for offset in each_of(offsets)? {
            found.push(at(Some(offset as u64)).or_else(|| at(None))?);
        }
    }
    Some(found)
}
