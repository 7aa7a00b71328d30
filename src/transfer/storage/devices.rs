//! Devices: the registers that a model describes, the accesses that may race, and memory that a device may write.

use super::inputs::each_of;
use super::{escapes, record, sections};
use crate::code::Code;
use crate::domain::{Int, ObjectId, Storage, Targets, Value};
use crate::finding::AssumptionKind;
use crate::ir::{Constant, Global, Op, Operand, Register, SiteKind, Type};
use crate::memory::{Contents, Span};
use crate::state::Datum;
use crate::state::State;
use crate::summary::Manner;
use crate::sync::{DeviceBuffer, Discovery};
use crate::transfer::context::Context;
use crate::transfer::intent::{Intent, Places};

/// A model is run for each of so many addresses, and else once for all of them.
pub const MOST_ADDRESSES: usize = 16;

const DEEPEST_DATA: u32 = 8;

/// A lower address is null plus an offset. With 16-bit pointers, a quarter of it is.
pub const NULL_PAGE_BYTES: u128 = 0x400;

/// A load or store that may reach a register which a model describes.
pub struct RegisterAccess {
    pub pointer: Value,
    pub ty: Type,
    /// `None` for a load.
    pub stored: Option<Datum>,
}

/// Numbers that cover a quarter of the address space are an unknown pointer.
fn are_known(addresses: &Int) -> bool {
    !addresses.is_empty() && addresses.count() >> (addresses.bits() - 2) == 0
}

/// Those of the addresses at which an access of so many bytes touches the register.
fn touching(register: &Register, addresses: &Int, bytes: u64) -> Int {
    let (first, last) = (register.first.saturating_sub(bytes.max(1) - 1), register.first + register.bytes - 1);
    match u128::from(last) >> addresses.bits() {
        0 => addresses.meet(&Int::unsigned_range(addresses.bits(), first.into(), last.into())),
        _ => Int::empty(addresses.bits()),
    }
}

/// Whether the numbers are addresses of devices, and not an unknown pointer or null plus an offset.
pub fn are_fixed_addresses(cx: &Context, numbers: &Int, intent: Intent) -> bool {
    let null_page = if cx.pointer_bits > 16 { NULL_PAGE_BYTES } else { NULL_PAGE_BYTES / 4 };
    let is_memory =
        || cx.program.target.processor.is_some() && numbers.unsigned_bounds().is_some_and(|(low, _)| low >= null_page);
    are_known(numbers) && (intent.volatile || is_memory())
}

pub fn registers_at<'a>(
    cx: &Context<'a>,
    pointer: &Value,
    (bytes, writes): (u64, bool),
) -> impl Iterator<Item = (&'a Register, Int)> + use<'a> {
    let addresses = pointer.number_bits().without(0);
    // An unknown pointer is reported, and is not taken to reach a device.
    let registers = if are_known(&addresses) { &cx.program.hardware.registers[..] } else { &[] };
    let reached = move |register| (register, touching(register, &addresses, bytes));
    registers.iter().filter(move |register| register.is_write == writes).map(reached).filter(|(_, at)| !at.is_empty())
}

/// Only a store runs a register's model.
pub fn refuse_bulk_write_to_registers(cx: &mut Context, places: &Places, bytes: u64, intent: Intent) {
    if cx.sink.is_recording() && !intent.is_scalar && registers_at(cx, &places.pointer, (bytes, true)).next().is_some()
    {
        cx.give_up("a copy, a library call or an atomic update that writes an interrupt register is not supported");
    }
}

pub fn record_device_access(cx: &mut Context, state: &State, places: &Places, bytes: u64, intent: Intent) {
    let is_core = || registers_at(cx, &places.pointer, (bytes, true)).any(|(register, _)| register.is_core);
    if !cx.sink.is_recording() || cx.program.target.processor.is_none() || cx.is_alone(state) || is_core() {
        return;
    }
    let is_declared = |object: ObjectId| {
        let kind = cx.prepared.site(object).map(|site| &site.kind);
        intent.volatile && matches!(kind, Some(SiteKind::Global(Global { initializer: None, .. })))
    };
    let declared = places.pointer.targets.addresses().filter(|(object, _)| is_declared(*object));
    let all: Vec<_> = declared.copied().chain([(ObjectId::DEVICES, places.pointer.number_bits().without(0))]).collect();
    for (object, offsets) in all {
        let at = |first: u128, last: u128| Span::strided(first as u64, last as u64, offsets.stride() as u64, bytes);
        let spans: Vec<Span> = match each_of(&offsets).filter(|each| each.len() <= MOST_ADDRESSES) {
            Some(each) => each.into_iter().map(|offset| at(offset, offset)).collect(),
            None => offsets.unsigned_bounds().map(|(first, last)| at(first, last)).into_iter().collect(),
        };
        spans.into_iter().for_each(|span| record::record_access_as(cx, state, (object, span), intent, Manner::Device));
    }
}

/// The addresses in what is written to a device. A number that is computed from one may be that address, in halves
/// or with flags. But a read that overruns its buffer gives data that seems to hold parts of the pointers behind it.
pub fn addresses_given(cx: &Context, written: &Contents, intent: Intent) -> Targets {
    let is_data = cx.code.zip(intent.stored).is_none_or(|(code, value)| self::is_data(cx, code, value, DEEPEST_DATA));
    let mut given = Targets::default();
    written.for_each_value(|value| match is_data {
        true if value.number_bits().is_top() => {}
        true => given = given.join(&value.targets.map(|_, offsets| (!offsets.is_empty()).then_some(*offsets))),
        false => given = given.join(&value.targets),
    });
    given
}

/// It is made of numbers alone: integers from memory, and parameters or results that are narrower than a pointer.
fn is_data(cx: &Context, code: &Code, operand: Operand, depth: u32) -> bool {
    let inner = |operand: &Operand| depth > 0 && is_data(cx, code, *operand, depth - 1);
    match (operand, code.definition(operand), cx.type_of(code, operand)) {
        (Operand::Constant(constant), ..) => matches!(cx.program.constants[constant], Constant::Int { .. }),
        (_, Some(Op::Load { .. }), Type::Int(_)) => true,
        (_, Some(Op::Cast { operand, .. }), _) => inner(operand),
        (_, Some(Op::Binary { left, right, .. }), _) => inner(left) && inner(right),
        (_, None, Type::Int(bits)) => bits < cx.pointer_bits && cx.pointer_bits > 16,
        _ => false,
    }
}

/// A device has been given these addresses, and may follow those that it finds there, as DMA does with descriptors.
pub fn lend_to_device(cx: &mut Context, state: &mut State, targets: &Targets) {
    escapes::note_functions_on_device(cx, targets);
    let (mut waiting, mut seen) = (targets.all().to_vec(), Vec::new());
    while let Some((object, offsets)) = waiting.pop() {
        let is_constant = |kind: &SiteKind| matches!(kind, SiteKind::Global(Global { constant: true, .. }));
        let is_constant = cx.prepared.site(object).is_some_and(|site| is_constant(&site.kind));
        let Some(block) = cx.block(state, object).filter(|_| !seen.contains(&(object, offsets))).cloned() else {
            continue;
        };
        seen.push((object, offsets));
        let spans = buffers_at(cx, object, &offsets, block.max_bytes);
        for span in &spans {
            let held = block.contents.selected(*span).targets();
            escapes::note_functions_on_device(cx, &held);
            waiting.extend(held.addresses());
        }
        if !is_constant {
            let name = cx.prepared.part_name(object, spans.first().filter(|_| spans.len() == 1));
            let subject = format!("a device that gets the address of {name} may write it, and nothing beside it");
            cx.assume(AssumptionKind::Device, &subject);
            let end = match object.storage() {
                Storage::Stack => Some("its lifetime on the stack ends"),
                Storage::Heap => Some("it is freed"),
                Storage::Static | Storage::Thread => None,
            };
            if let Some(end) = end {
                let subject = format!("a device's transfer to or from {name} is over before {end}");
                cx.assume(AssumptionKind::Device, &subject);
            }
            sections::change_config(cx, state, |settings| settings.has_lent_memory = true);
            let buffers = spans.into_iter().map(|span| DeviceBuffer::new(object, span));
            cx.sink.emit_all(buffers.map(Discovery::DeviceBuffer));
        }
    }
}

fn buffers_at(cx: &Context, object: ObjectId, offsets: &Int, size: u64) -> Vec<Span> {
    let inside = offsets.meet(&Int::range(offsets.bits(), 0, i128::from(size) - 1));
    let c_type = cx.prepared.site(object).and_then(|site| site.c_type);
    let Some((each, c_type)) = each_of(&inside).filter(|each| !each.is_empty()).zip(c_type) else {
        let first = inside.unsigned_bounds().map_or(0, |(first, _)| first as u64);
        return vec![Span::at(first, size - first)];
    };
    let buffer = |offset: u128| cx.program.buffer_at(c_type, 0..size, offset as u64);
    let mut spans: Vec<Span> =
        each.into_iter().map(buffer).map(|part| Span::at(part.start, part.end - part.start)).collect();
    spans.dedup();
    spans
}

/// A constant lies in flash, which a programmer, a boot loader or the program itself may rewrite. A string literal
/// has no name by which to place or find it.
pub fn may_be_reprogrammed(cx: &Context, object: ObjectId) -> bool {
    cx.program.roots.is_bare_metal
        && cx.prepared.site(object).is_some_and(|site| {
            matches!(site.kind, SiteKind::Global(Global { constant: true, .. })) && !site.name.ends_with('"')
        })
}

pub fn is_device_buffer(cx: &Context, object: ObjectId, span: &Span) -> bool {
    cx.others.facts().device_buffers_in(object).any(|buffer| buffer.overlaps(span))
}
