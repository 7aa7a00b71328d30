//! What kind of object an address names.

use super::context::Context;
use crate::code::statics::object_of;
use crate::domain::{HeapKind, Int, ObjectId, Targets, Value};
use crate::ir::{Region, SiteKind};
use crate::memory::Block;
use crate::sync::ThreadId;

pub fn region_among<'a>(cx: &Context<'a>, targets: &Targets) -> Option<&'a Region> {
    cx.program.roots.regions.iter().rfind(|region| targets.get(object_of(region.site)).is_some())
}

pub fn alignment_of(cx: &Context, object: ObjectId) -> u64 {
    match cx.prepared.site(object) {
        Some(site) => site.alignment,
        None if object == ObjectId::ARGUMENT_STRINGS => 1,
        None if object == ObjectId::ARGUMENT_VECTOR => cx.program.target.pointer_bytes.into(),
        None => match object.heap_kind() {
            Some(HeapKind::Aligned(power)) => 1 << power,
            _ => cx.program.target.heap_alignment,
        },
    }
}

/// What a pointer that is read from the C library's own memory may be.
pub fn library_pointer(cx: &Context, within: ObjectId) -> Value {
    Value::address(within, Int::top(cx.pointer_bits)).with_int(cx.offset(0))
}

pub fn is_opaque(cx: &Context, object: ObjectId) -> bool {
    cx.prepared.site(object).is_some_and(|site| matches!(site.kind, SiteKind::Opaque))
}

pub fn is_from_library(cx: &Context, pointer: &Value) -> bool {
    pointer.targets.only().is_some_and(|(object, offsets)| offsets.is_top() && is_opaque(cx, *object))
}

/// An unknown pointer may point to it.
pub fn has_escaped(cx: &Context, object: ObjectId, block: &Block) -> bool {
    match cx.prepared.site(object) {
        Some(site) if !object.is_dynamic() => site.address_taken,
        _ => !object.is_record() && (block.shared.yes || block.exposed),
    }
}

pub fn library_memory(cx: &Context) -> Option<ObjectId> {
    let mut opaque = cx.program.sites.iter().filter(|(_, site)| matches!(site.kind, SiteKind::Opaque));
    let library = opaque.find(|(id, _)| cx.program.roots.regions.iter().all(|region| region.site != *id));
    library.map(|(site, _)| object_of(site))
}

/// The instances of a multiple thread each have their own objects under one name.
pub fn is_one_object(cx: &Context, object: ObjectId) -> bool {
    object.is_single() && (!object.is_dynamic() || !cx.others.is_multiple(ThreadId(object.thread())))
}

/// A device may change some of its bytes, as the configuration says or as it has been given their address.
pub fn has_inputs(cx: &Context, object: ObjectId) -> bool {
    cx.prepared.has_configured_inputs(object) || cx.others.facts().device_buffers_in(object).next().is_some()
}
