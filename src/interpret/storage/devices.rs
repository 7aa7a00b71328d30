//! Devices: the registers that a model describes, the accesses that may race, and memory that a device may write.

use std::borrow::Cow;

use super::inputs::each_of;
use super::{Intent, Places};
use crate::domain::{Int, ObjectId, Origin, Storage, Targets, Value};
use crate::finding::AssumptionKind;
use crate::interpret::calls::Invocation;
use crate::interpret::code::Code;
use crate::interpret::state::{Datum, Path, State};
use crate::interpret::statics::stored_bytes;
use crate::interpret::{Interpreter, Manner};
use crate::ir::{Constant, Global, Op, Operand, Register, SiteKind, Type};
use crate::memory::{Contents, Span};
use crate::sync::DeviceBuffer;

/// A model is run for each of so many addresses, and else once for all of them.
const MOST_ADDRESSES: usize = 16;
const DEEPEST_DATA: u32 = 8;

/// A lower address is null plus an offset. With 16-bit pointers, a quarter of it is.
pub(in crate::interpret) const NULL_PAGE_BYTES: u128 = 0x400;

/// A load or store that may reach a register which a model describes.
pub(in crate::interpret) struct RegisterAccess {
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

impl<'a> Interpreter<'a> {
    /// Whether the numbers are addresses of devices, and not an unknown pointer or null plus an offset.
    pub(super) fn are_fixed_addresses(&self, numbers: &Int, intent: Intent) -> bool {
        let null_page = if self.pointer_bits > 16 { NULL_PAGE_BYTES } else { NULL_PAGE_BYTES / 4 };
        let is_memory = || {
            self.program.target.processor.is_some()
                && numbers.unsigned_bounds().is_some_and(|(low, _)| low >= null_page)
        };
        are_known(numbers) && (intent.volatile || is_memory())
    }

    pub(in crate::interpret) fn registers_at(
        &self,
        pointer: &Value,
        (bytes, writes): (u64, bool),
    ) -> impl Iterator<Item = (&'a Register, Int)> + use<'a> {
        let addresses = pointer.number_bits().without(0);
        // An unknown pointer is reported, and is not taken to reach a device.
        let registers = if are_known(&addresses) { &self.program.hardware.registers[..] } else { &[] };
        let reached = move |register| (register, touching(register, &addresses, bytes));
        registers
            .iter()
            .filter(move |register| register.is_write == writes)
            .map(reached)
            .filter(|(_, at)| !at.is_empty())
    }

    /// Follows the plain access, which has given `plain` if it is a load. Each path has the value that was read.
    pub(in crate::interpret) fn access_registers(&mut self, plain: Path, access: &RegisterAccess) -> Vec<Path> {
        let (bytes, writes) = (stored_bytes(self.program, access.ty), access.stored.is_some());
        let mut paths = vec![plain];
        for (register, addresses) in self.registers_at(&access.pointer, (bytes, writes)) {
            let is_certain = addresses == access.pointer.number_bits() && !access.pointer.may_be_address();
            let each = each_of(&addresses).filter(|each| each.len() <= MOST_ADDRESSES);
            let each = each.map(|each| each.into_iter().map(|one| Int::constant(addresses.bits(), one)).collect());
            let mut after = if is_certain { Vec::new() } else { paths.clone() };
            for address in each.unwrap_or_else(|| vec![addresses]) {
                let offset = address.resize(128).sub(&Int::constant(128, register.first.into()));
                let arguments = [offset.into(), Value::constant(64, bytes.into())].map(Datum::from);
                let invocation =
                    Invocation::by_model(arguments.into_iter().chain(access.stored.clone()).collect(), access.ty);
                for path in &paths {
                    let run = |this: &mut Self, state| this.run_contract(&register.contract, state, &invocation);
                    after.extend(self.in_new_frame(path.state.clone(), run).returns);
                }
            }
            after.iter_mut().for_each(|path| path.values.truncate(1));
            paths = self.joined(after);
        }
        paths
    }

    /// Only a store runs a register's model.
    pub(super) fn refuse_bulk_write_to_registers(&mut self, places: &Places, bytes: u64, intent: Intent) {
        if self.recording && !intent.is_scalar && self.registers_at(&places.pointer, (bytes, true)).next().is_some() {
            self.give_up(
                "a copy, a library call or an atomic update that writes an interrupt register is not supported",
            );
        }
    }

    pub(super) fn record_device_access(&mut self, state: &State, places: &Places, bytes: u64, intent: Intent) {
        let is_core = || self.registers_at(&places.pointer, (bytes, true)).any(|(register, _)| register.is_core);
        if !self.recording || self.program.target.processor.is_none() || self.is_alone(state) || is_core() {
            return;
        }
        let is_declared = |object: ObjectId| {
            let kind = self.prepared.site(object).map(|site| &site.kind);
            intent.volatile && matches!(kind, Some(SiteKind::Global(Global { initializer: None, .. })))
        };
        let declared = places.pointer.targets.addresses().filter(|(object, _)| is_declared(*object));
        let all: Vec<_> =
            declared.copied().chain([(ObjectId::DEVICES, places.pointer.number_bits().without(0))]).collect();
        for (object, offsets) in all {
            let at = |first: u128, last: u128| Span::strided(first as u64, last as u64, offsets.stride() as u64, bytes);
            let spans: Vec<Span> = match each_of(&offsets).filter(|each| each.len() <= MOST_ADDRESSES) {
                Some(each) => each.into_iter().map(|offset| at(offset, offset)).collect(),
                None => offsets.unsigned_bounds().map(|(first, last)| at(first, last)).into_iter().collect(),
            };
            spans.into_iter().for_each(|span| self.record_access_as(state, (object, span), intent, Manner::Device));
        }
    }

    /// The addresses in what is written to a device. A number that is computed from one may be that address, in halves
    /// or with flags. But a read that overruns its buffer gives data that seems to hold parts of the pointers behind it.
    pub(super) fn addresses_given(&self, written: &Contents, intent: Intent) -> Targets {
        let is_data = self.code.zip(intent.stored).is_none_or(|(code, value)| self.is_data(code, value, DEEPEST_DATA));
        let mut given = Targets::default();
        written.for_each_value(|value| match is_data {
            true if value.number_bits().is_top() => {}
            true => given = given.join(&value.targets.map(|_, offsets| (!offsets.is_empty()).then_some(*offsets))),
            false => given = given.join(&value.targets),
        });
        given
    }

    /// It is made of numbers alone: integers from memory, and parameters or results that are narrower than a pointer.
    fn is_data(&self, code: &Code, operand: Operand, depth: u32) -> bool {
        let inner = |operand: &Operand| depth > 0 && self.is_data(code, *operand, depth - 1);
        match (operand, code.definition(operand), self.type_of(code, operand)) {
            (Operand::Constant(constant), ..) => matches!(self.program.constants[constant], Constant::Int { .. }),
            (_, Some(Op::Load { .. }), Type::Int(_)) => true,
            (_, Some(Op::Cast { operand, .. }), _) => inner(operand),
            (_, Some(Op::Binary { left, right, .. }), _) => inner(left) && inner(right),
            (_, None, Type::Int(bits)) => bits < self.pointer_bits && self.pointer_bits > 16,
            _ => false,
        }
    }

    /// A device has been given these addresses, and may follow those that it finds there, as DMA does with descriptors.
    pub(super) fn lend_to_device(&mut self, state: &mut State, targets: &Targets) {
        self.note_functions_on_device(targets);
        let (mut waiting, mut seen) = (targets.all().to_vec(), Vec::new());
        while let Some((object, offsets)) = waiting.pop() {
            let is_constant = |kind: &SiteKind| matches!(kind, SiteKind::Global(Global { constant: true, .. }));
            let is_constant = self.prepared.site(object).is_some_and(|site| is_constant(&site.kind));
            let Some(block) = self.block(state, object).filter(|_| !seen.contains(&(object, offsets))).cloned() else {
                continue;
            };
            seen.push((object, offsets));
            let spans = self.buffers_at(object, &offsets, block.max_bytes);
            for span in &spans {
                let held = block.contents.selected(*span).targets();
                self.note_functions_on_device(&held);
                waiting.extend(held.addresses());
            }
            if !is_constant {
                let name = self.prepared.part_name(object, spans.first().filter(|_| spans.len() == 1));
                let subject = format!("a device that gets the address of {name} may write it, and nothing beside it");
                self.assume(AssumptionKind::Device, &subject);
                let end = match object.storage() {
                    Storage::Stack => Some("its lifetime on the stack ends"),
                    Storage::Heap => Some("it is freed"),
                    Storage::Static | Storage::Thread => None,
                };
                if let Some(end) = end {
                    let subject = format!("a device's transfer to or from {name} is over before {end}");
                    self.assume(AssumptionKind::Device, &subject);
                }
                self.change_config(state, |settings| settings.has_lent_memory = true);
                let buffers = spans.into_iter().map(|span| DeviceBuffer::new(object, span));
                self.summary.facts.device_buffers.extend(buffers.filter(|_| self.recording));
            }
        }
    }

    fn buffers_at(&self, object: ObjectId, offsets: &Int, size: u64) -> Vec<Span> {
        let inside = offsets.meet(&Int::range(offsets.bits(), 0, i128::from(size) - 1));
        let c_type = self.prepared.site(object).and_then(|site| site.c_type);
        let Some((each, c_type)) = each_of(&inside).filter(|each| !each.is_empty()).zip(c_type) else {
            let first = inside.unsigned_bounds().map_or(0, |(first, _)| first as u64);
            return vec![Span::at(first, size - first)];
        };
        let buffer = |offset: u128| self.program.buffer_at(c_type, 0..size, offset as u64);
        let mut spans: Vec<Span> =
            each.into_iter().map(buffer).map(|part| Span::at(part.start, part.end - part.start)).collect();
        spans.dedup();
        spans
    }

    /// A constant lies in flash, which a programmer, a boot loader or the program itself may rewrite. A string literal
    /// has no name by which to place or find it.
    pub(super) fn may_be_reprogrammed(&self, object: ObjectId) -> bool {
        self.program.roots.is_bare_metal
            && self.prepared.site(object).is_some_and(|site| {
                matches!(site.kind, SiteKind::Global(Global { constant: true, .. })) && !site.name.ends_with('"')
            })
    }

    pub(super) fn is_device_buffer(&self, object: ObjectId, span: &Span) -> bool {
        self.environment.facts.device_buffers_in(object).any(|buffer| buffer.overlaps(span))
    }

    /// What the span shows, with what a device may have written to it.
    pub(super) fn with_device_writes<'s>(
        &self,
        state: &State,
        (object, span): (ObjectId, Span),
        mut contents: Cow<'s, Contents>,
    ) -> Cow<'s, Contents> {
        if state.config.has_lent_memory || !self.is_alone(state) {
            for buffer in self.environment.facts.device_buffers_in(object).filter(|buffer| buffer.overlaps(&span)) {
                let any = Value::any(8).coming_from(Origin::Outside(self.here.loc.as_u32()));
                let written = Contents::filled(contents.order(), any, buffer.bytes).placed(buffer);
                contents.to_mut().overwrite(buffer.first, buffer.end(), &written);
            }
        }
        contents
    }
}
