//! From a pointer to the bytes that it may touch.

use smallvec::SmallVec;

use super::faults::Faults;
use super::{devices, faults, imports, members, overruns};
use crate::code::statics::object_of;
use crate::domain::{HeapKind, Int, Lattice, ObjectId, Storage, Value};
use crate::finding::AssumptionKind;
use crate::ir::{Definition, Global, OUTSIDE_MEMORY, SiteKind};
use crate::memory::Span;
use crate::state::State;
use crate::summary::AccessKind;
use crate::transfer::context::Context;
use crate::transfer::intent::{Extent, Intent, Places};
use crate::transfer::relate::buffers;
use crate::transfer::{objects, operands};

/// Lets a valid access to the object meet what a device or another process does.
fn open_external_mapping(cx: &mut Context, object: ObjectId, intent: Intent, places: &mut Places) {
    if intent.kind == AccessKind::Silent || !object.mapping().is_some_and(|mapping| mapping.is_external) {
        return;
    }
    places.outside = true;
    if intent.volatile && !intent.kind.is_atomic() {
        cx.assume(AssumptionKind::Device, "volatile accesses to a shared mapping reach a device, and do not race");
        places.spots.retain(|(own, _)| *own != object);
    }
}

fn model_reads_flash(cx: &Context) -> bool {
    let definition = cx.here.library.map(|function| &cx.program.functions[function].definition);
    matches!(definition, Some(Definition::Model(contract)) if contract.reads_flash)
}

/// `None` if the access fails in every execution.
pub fn resolve(cx: &mut Context, state: &mut State, pointer: &Value, extent: Extent, intent: Intent) -> Option<Places> {
    let mut places =
        Places { spots: SmallVec::new(), anywhere: false, outside: false, on_device: false, pointer: pointer.clone() };
    if extent.max == 0 {
        return Some(places);
    }
    if pointer.unset != 0 {
        operands::check_initialized(cx, pointer, None, "the pointer");
    }
    let numbers = pointer.number_bits();
    let fixed = numbers.without(0);
    let is_device = devices::are_fixed_addresses(cx, &fixed, intent);
    if is_device {
        let subject = match intent.volatile {
            true => "volatile accesses to fixed addresses reach devices, which may hold any value",
            false => "plain accesses to fixed addresses reach memory outside every variable, which may hold any value",
        };
        cx.assume(AssumptionKind::Device, subject);
    }
    places.on_device = is_device;
    (places.outside, places.anywhere) = (is_device, !fixed.is_empty() && !is_device);

    let mut faults = Faults::default();
    if is_device && cx.sink.is_recording() && intent.alignment > 1 {
        let remainders = fixed.and(&Int::constant(fixed.bits(), (intent.alignment - 1).into()));
        faults.misaligned_address = remainders.may_be_nonzero().then_some(fixed);
    }
    let mut valid: SmallVec<[Option<Int>; 2]> = SmallVec::new();
    for (object, offsets) in pointer.targets.all() {
        valid.push(match offsets.is_empty() {
            true => Some(*offsets),
            false => resolve_target(cx, state, (*object, offsets), extent, intent, &mut places, &mut faults),
        });
    }
    if !valid.iter().zip(pointer.targets.all()).all(|(new, (_, old))| new.as_ref() == Some(old)) {
        let mut valid = valid.into_iter();
        places.pointer.targets = pointer.targets.narrowed(|_, _| valid.next().flatten());
    }
    places.pointer = Value { unset: 0, dangling: false, near_null: false, ..places.pointer.with_int(fixed) };
    let may_pass = !places.pointer.is_empty() || extent.min == 0;
    // A microcontroller does not trap beside an object. A pointer from there is not followed, as it could be any.
    let strays =
        cx.program.target.processor.is_some() && faults.is_beside_object && intent.is_scalar && !intent.loads_pointer;
    if cx.sink.is_recording() {
        faults::report_access(cx, pointer, extent, intent, (may_pass, places.anywhere), faults);
    }
    let may_not_trap = pointer.targets.has_addresses() || pointer.dangling || pointer.unset != 0;
    let survives = !may_pass && may_not_trap && (cx.program.survives_bad_accesses || strays);
    places.outside |= survives;
    if extent.min == 0 || survives {
        places.pointer = pointer.clone();
    }
    (may_pass || survives).then_some(places)
}

/// The offsets at which the access is valid.
fn resolve_target(
    cx: &mut Context,
    state: &mut State,
    (object, offsets): (ObjectId, &Int),
    extent: Extent,
    intent: Intent,
    places: &mut Places,
    faults: &mut Faults,
) -> Option<Int> {
    let site = cx.prepared.site(object);
    match site.map(|site| &site.kind) {
        Some(SiteKind::Function(_)) => faults.not_data = Some(object),
        None if object.storage() == Storage::Thread => faults.not_data = Some(object),
        Some(SiteKind::Global(Global { constant: true, .. })) if intent.writes => faults.read_only = Some(object),
        Some(SiteKind::Local { constant: true }) if intent.writes && !intent.is_own_variable => {
            faults.read_only = Some(object)
        }
        Some(SiteKind::Global(Global { in_flash: true, .. })) if !intent.in_flash && !model_reads_flash(cx) => {
            faults.in_flash = Some(object)
        }
        Some(SiteKind::Opaque) if cx.program.roots.regions.iter().any(|one| object == object_of(one.site)) => {
            cx.assume(
                AssumptionKind::Model,
                "accesses through linker symbols are valid, race with nothing and change no variable",
            );
            places.outside = true;
            return Some(*offsets);
        }
        Some(SiteKind::Opaque) if site.is_some_and(|site| site.name == OUTSIDE_MEMORY) => {
            cx.assume(
                AssumptionKind::Assembly,
                "accesses through the stack pointer, or a pointer from assembly, are valid and change no variable",
            );
            places.outside = true;
            return Some(*offsets);
        }
        Some(SiteKind::Opaque) => {
            cx.assume(AssumptionKind::Model, "accesses to the C library's own memory are valid");
            places.outside = true;
            return Some(*offsets);
        }
        Some(SiteKind::Global(Global { initializer: None, .. })) if intent.volatile => {
            cx.assume(
                AssumptionKind::Device,
                "volatile objects that are only declared are devices, which may hold any value",
            );
            (places.outside, places.on_device) = (true, true);
            let (_, valid) = offsets_in_bounds(cx, state, (object, offsets), (extent, intent), faults)?;
            return Some(valid);
        }
        None if intent.writes && object.mapping().is_some_and(|mapping| mapping.is_read_only) => {
            faults.read_only = Some(object)
        }
        _ => {
            let valid = resolve_data(cx, state, (object, offsets), extent, intent, places, faults)?;
            open_external_mapping(cx, object, intent, places);
            return Some(valid);
        }
    }
    None
}

fn offsets_in_bounds(
    cx: &mut Context,
    state: &State,
    (object, offsets): (ObjectId, &Int),
    (extent, intent): (Extent, Intent),
    faults: &mut Faults,
) -> Option<(u64, Int)> {
    let block = cx.block(state, object)?;
    let (smallest, largest) = (block.min_bytes, block.max_bytes);
    if largest == cx.prepared.statics.largest_object && smallest == largest {
        let name = cx.prepared.object_name(object);
        cx.assume(AssumptionKind::HiddenCheck, &format!("accesses stay inside {name}, whose size is not declared"));
    }
    let (low, high) = offsets.signed_bounds()?;
    if low >= 0 && high + i128::from(extent.max) <= smallest.into() {
        return Some((largest, *offsets));
    }
    faults.is_beside_object = true;
    if cx.sink.is_recording() && !intent.is_inside && !buffers::stays_inside(cx, state, object, intent, extent.max) {
        faults.outside = Some((object, *offsets, (smallest, largest)));
    }
    let valid = offsets.meet(&Int::range(offsets.bits(), 0, i128::from(largest) - i128::from(extent.min.max(1))));
    (!valid.is_empty()).then_some((largest, valid))
}

fn resolve_data(
    cx: &mut Context,
    state: &mut State,
    (object, offsets): (ObjectId, &Int),
    extent: Extent,
    intent: Intent,
    places: &mut Places,
    faults: &mut Faults,
) -> Option<Int> {
    if intent.kind != AccessKind::Silent && object.storage() == Storage::Stack {
        refuse_thread_local_in_handler(cx, state, object);
    }
    let may_be_freed = imports::catch_up(cx, state, object);
    let alive = cx.block(state, object)?.alive;
    if !alive.yes || (alive.no || may_be_freed) && !intent.is_own_variable {
        faults.dead = Some(object);
    }
    if !alive.yes {
        return None;
    }
    let (size, mut valid) = offsets_in_bounds(cx, state, (object, offsets), (extent, intent), faults)?;
    // A model keeps the first byte to show the races on the whole.
    if object.heap_kind() == Some(HeapKind::Opaque) && (cx.here.library.is_none() || extent.max > 1) {
        cx.assume(AssumptionKind::Model, "accesses to the C library's own memory are valid");
        places.outside = true;
        return Some(valid);
    }
    let (mut in_member, mut end) = (valid, size);
    // A model keeps its own records beside the program's bytes.
    if let Some(member) = places.pointer.targets.member(object).filter(|_| intent.kind != AccessKind::Silent) {
        if cx.sink.is_recording()
            && let Some(left) = members::member_left(cx, state, (member, offsets), (extent, intent))
        {
            faults.beside_member = Some((object, *offsets, left));
        }
        // An access that always leaves its member still takes effect, as it does in a real execution.
        let last = i128::from(member.end) - i128::from(extent.min.max(1));
        let inside = valid.meet(&Int::range(valid.bits(), member.start.max(0).into(), last.min(size.into())));
        if !inside.is_empty() {
            (in_member, end) = (inside, size.min(member.end as u64));
        }
    }
    if intent.alignment > 1 {
        let aligned = Int::strided(valid.bits(), 0, size.into(), intent.alignment.into());
        if objects::alignment_of(cx, object) < intent.alignment {
            faults.misaligned = Some((object, valid));
        } else if !valid.leq(&aligned) {
            faults.misaligned = Some((object, valid));
            // Most processors go on after a misaligned access, so one that is certain still takes effect.
            valid = Some(valid.meet(&aligned)).filter(|aligned| !aligned.is_empty()).unwrap_or(valid);
        }
    }
    let span = |offsets: &Int| {
        let (first, last) = offsets.signed_bounds()?;
        let bytes = extent.max.min(end - first as u64);
        Some((object, Span::strided(first as u64, last as u64, offsets.stride() as u64, bytes)))
    };
    let touched = if in_member == valid { valid } else { valid.meet(&in_member) };
    let rows: SmallVec<[Int; 1]> = match places.pointer.targets.rows() {
        Some(rows) => rows.iter().map(|row| touched.meet(row)).collect(),
        None => [touched].into(),
    };
    let Some(stretches) = overruns::stretches_of_run(cx, (object, &rows), (extent, intent), size) else {
        places.spots.extend(rows.iter().filter_map(span));
        return Some(valid);
    };
    for (stretch, row) in stretches.iter().flat_map(|stretch| rows.iter().map(move |row| (stretch, row))) {
        let last = i128::from(stretch.end) - i128::from(extent.min.max(1));
        let part = span(&row.meet(&Int::range(row.bits(), stretch.start.into(), last))).map(|(_, span)| span);
        places
            .spots
            .extend(part.map(|part| (object, Span { bytes: part.bytes.min(stretch.end - part.first), ..part })));
    }
    Some(valid)
}

/// It would be that of whichever thread the handler interrupts.
fn refuse_thread_local_in_handler(cx: &mut Context, state: &State, object: ObjectId) {
    if (state.config.priority.is_of_handler() || cx.others.facts().is_signal_handler(cx.thread))
        && cx.thread_locals.values().any(|own| *own == object)
        && cx.code.is_none_or(|code| !code.body.in_model)
    {
        cx.give_up("a thread-local variable in a signal or interrupt handler is not supported");
    }
}
