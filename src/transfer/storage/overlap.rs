//! Copies whose source and target overlap.

use super::devices;
use crate::domain::{Int, ObjectId, Value};
use crate::finding::Rule;
use crate::ir::{Operand, Overlap};
use crate::state::State;
use crate::summary::Complaint;
use crate::transfer::context::Context;
use crate::transfer::intent::{Extent, Intent};
use crate::transfer::relate::bounds;
use crate::transfer::{objects, wording};

/// A pointer, and the number of bytes that are accessed through it.
type Area<'v> = (&'v Value, Extent);

/// The distances from the source to the target at which so many bytes of each overlap.
fn overlapping(distances: &Int, (to, from): (u64, u64), overlap: Overlap) -> Int {
    let bits = distances.bits();
    if to == 0 || from == 0 {
        return Int::empty(bits);
    }
    let furthest = |bytes: u64| (i128::from(bytes) - 1).min((1 << (bits - 1)) - 1);
    let near = distances.meet(&Int::range(bits, -furthest(to), furthest(from)));
    if overlap == Overlap::Exact { near.without(0) } else { near }
}

pub fn check_apart(cx: &mut Context, to: Area, from: Area) {
    if cx.sink.is_recording() {
        report_overlap(cx, to, from, Overlap::Forbidden, |_| false);
    }
}

pub fn check_copy(cx: &mut Context, state: &State, [to, from, bytes]: [Operand; 3], extent: Extent, overlap: Overlap) {
    if !cx.sink.is_recording() || overlap == Overlap::Allowed || overlap == Overlap::Exact && to == from {
        return;
    }
    let intents = [to, from].map(|address| Intent { address: Some(address), length: Some(bytes), ..Intent::READ });
    let (to, from) = (cx.scalar(to), cx.scalar(from));
    report_overlap(cx, (&to, extent), (&from, extent), overlap, |cx| bounds::are_apart(cx, state, intents, extent.max));
}

/// For each object that both may point into, how far the target may lie past the source. Fixed addresses count as one.
fn distances(cx: &Context, to: &Value, from: &Value) -> Vec<(Option<ObjectId>, Int)> {
    let mut distances = Vec::new();
    for (object, own) in to.targets.addresses().filter(|(object, _)| !objects::is_opaque(cx, *object)) {
        let Some(its) = from.targets.get(*object) else { continue };
        let rows = |pointer: &Value, all: &Int| pointer.targets.rows().unwrap_or_else(|| vec![*all]);
        let its = rows(from, its);
        for own in rows(to, own) {
            distances.extend(its.iter().map(|its| (Some(*object), own.sub(its))));
        }
    }
    let [own, its] = [to, from].map(|pointer| pointer.number_bits().without(0));
    if devices::are_fixed_addresses(cx, &own, Intent::READ) && devices::are_fixed_addresses(cx, &its, Intent::READ) {
        distances.push((None, own.sub(&its)));
    }
    distances
}

fn report_overlap(cx: &mut Context, to: Area, from: Area, overlap: Overlap, are_apart: impl FnOnce(&Context) -> bool) {
    let distances = self::distances(cx, to.0, from.0);
    let near = |distances: &Int| overlapping(distances, (to.1.max, from.1.max), overlap);
    let culprit = distances.iter().find(|(_, distances)| !near(distances).is_empty()).filter(|_| !are_apart(cx));
    let is_certain = culprit.is_some_and(|(object, distances)| {
        let is_one = |pointer: &Value| pointer.only_address().is_some_and(|(_, offsets)| offsets.count() == 1);
        object.is_some_and(ObjectId::is_single)
            && is_one(to.0)
            && is_one(from.0)
            && !overlapping(distances, (to.1.min, from.1.min), overlap).is_empty()
    });
    cx.check(Rule::OverlappingCopy, !is_certain, culprit.is_some(), |cx| {
        let Some((object, distances)) = culprit else { unreachable!("it fails only with a culprit") };
        let subject = format!("the source and target of {}", wording::operation_name(cx, "this copy"));
        let place = object.map(|object| format!("in {}", cx.prepared.object_name(object))).unwrap_or_default();
        Complaint::new(&subject, ("may overlap", "overlap"), &place)
            .label(format!("the target starts at offset {} from the source", near(distances).describe(true)))
            .blame(to.0)
            .blame(from.0)
    });
}
