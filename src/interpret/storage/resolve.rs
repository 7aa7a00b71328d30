//! From a pointer to the bytes that it may touch, with every check of an access.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::domain::{Int, Lattice, ObjectId, Storage, Value};
use crate::finding::{AssumptionKind, Rule};
use crate::interpret::checks::IS;
use crate::interpret::state::State;
use crate::interpret::statics::{object_of, site_of};
use crate::interpret::{AccessKind, Complaint, Interpreter};
use crate::ir::{Definition, Global, OUTSIDE_MEMORY, Operand, SiteKind};
use crate::memory::{Block, Span, gcd};
use crate::sync::Role;

/// How many bytes an access takes: `min`, `min + step`, ..., `max`.
#[derive(Clone, Copy)]
pub(in crate::interpret) struct Extent {
    pub min: u64,
    pub max: u64,
    pub step: u64,
}

#[derive(Clone, Copy)]
pub(in crate::interpret) struct Intent {
    pub kind: AccessKind,
    pub writes: bool,
    pub alignment: u64,
    pub volatile: bool,
    /// It may read AVR's program memory.
    pub in_flash: bool,
    /// It is one load or store instruction.
    pub is_scalar: bool,
    pub loads_pointer: bool,
    /// The operand that a store writes.
    pub stored: Option<Operand>,
    /// It acquires or releases.
    pub is_ordered: bool,
    pub address: Option<Operand>,
    /// The number of bytes, where the instruction has it as an operand.
    pub length: Option<Operand>,
    pub role: Role,
    /// Relations show that it stays in its object.
    pub is_inside: bool,
    /// The function names its own variable, which is then alive whatever happened to earlier ones of its kind.
    pub is_own_variable: bool,
}

/// The valid part of an access.
pub(in crate::interpret) struct Places {
    pub spots: SmallVec<[(ObjectId, Span); 1]>,
    /// It may touch any escaped object.
    pub anywhere: bool,
    /// It may touch a device or the C library's own memory.
    pub outside: bool,
    /// It may touch a device.
    pub on_device: bool,
    /// The pointer, in the executions that go on.
    pub pointer: Value,
}

#[derive(Default)]
struct Faults {
    /// Unlike `outside`, this is also set while nothing is reported.
    is_beside_object: bool,
    dead: Option<ObjectId>,
    read_only: Option<ObjectId>,
    not_data: Option<ObjectId>,
    in_flash: Option<ObjectId>,
    outside: Option<(ObjectId, Int, (u64, u64))>,
    misaligned: Option<(ObjectId, Int)>,
}

impl Extent {
    pub const fn exactly(bytes: u64) -> Self {
        Self::between(bytes, bytes)
    }

    pub const fn between(min: u64, max: u64) -> Self {
        Self { min, max, step: 1 }
    }

    /// The integer is unsigned, and as wide as a pointer.
    pub fn of(bytes: &Int, largest: u64) -> Self {
        let (min, max) = bytes.unsigned_bounds().unwrap_or_default();
        let clamp = |bytes: u128| bytes.min(u128::from(largest) + 1) as u64;
        let step =
            if max > largest.into() { 1 << bytes.stride().trailing_zeros().min(4) } else { clamp(bytes.stride()) };
        Self { min: clamp(min), max: clamp(max), step: gcd(step, clamp(min)).max(1) }
    }
}

impl Intent {
    pub const READ: Self = Self {
        kind: AccessKind::Read,
        writes: false,
        alignment: 1,
        volatile: false,
        in_flash: false,
        is_scalar: false,
        loads_pointer: false,
        stored: None,
        is_ordered: false,
        address: None,
        length: None,
        role: Role::Plain,
        is_inside: false,
        is_own_variable: false,
    };
    pub const WRITE: Self = Self { kind: AccessKind::Write, writes: true, ..Self::READ };

    pub fn silent(self) -> Self {
        Self { kind: AccessKind::Silent, ..self }
    }
}

impl Places {
    /// The one concrete place that it certainly is.
    pub fn exact(&self) -> Option<(ObjectId, Span)> {
        match self.spots[..] {
            [(object, span)] if object.is_single() && span.is_single() && !self.anywhere && !self.outside => {
                Some((object, span))
            }
            _ => None,
        }
    }
}

impl<'a> Interpreter<'a> {
    pub(in crate::interpret) fn block<'s>(&mut self, state: &'s State, object: ObjectId) -> Option<&'s Arc<Block>>
    where
        'a: 's,
    {
        if object.storage() == Storage::Static
            && let Some(site) = site_of(self.program, object)
            && let Some(block) = &self.prepared.statics.read_only[site]
        {
            return Some(block);
        }
        self.footprint.read(object);
        state.memory.get(object)
    }

    pub(in crate::interpret) fn block_mut<'s>(
        &mut self,
        state: &'s mut State,
        object: ObjectId,
    ) -> Option<&'s mut Block> {
        self.footprint.write(object);
        state.memory.get_mut(object)
    }

    pub(in crate::interpret) fn alignment_of(&self, object: ObjectId) -> u64 {
        match self.prepared.site(object) {
            Some(site) => site.alignment,
            None if object == ObjectId::ARGUMENT_STRINGS => 1,
            None if object == ObjectId::ARGUMENT_VECTOR => self.program.target.pointer_bytes.into(),
            None => self.program.target.heap_alignment,
        }
    }

    /// What a pointer that is read from the C library's own memory may be.
    pub(in crate::interpret) fn library_pointer(&self, within: ObjectId) -> Value {
        Value::address(within, Int::top(self.pointer_bits)).with_int(self.offset(0))
    }

    pub(in crate::interpret) fn is_opaque(&self, object: ObjectId) -> bool {
        self.prepared.site(object).is_some_and(|site| matches!(site.kind, SiteKind::Opaque))
    }

    fn model_reads_flash(&self) -> bool {
        let definition = self.here.library.map(|function| &self.program.functions[function].definition);
        matches!(definition, Some(Definition::Model(contract)) if contract.reads_flash)
    }

    pub(in crate::interpret) fn is_from_library(&self, pointer: &Value) -> bool {
        pointer.targets.only().is_some_and(|(object, offsets)| offsets.is_top() && self.is_opaque(*object))
    }

    /// `None` if the access fails in every execution.
    pub(in crate::interpret) fn resolve(
        &mut self,
        state: &mut State,
        pointer: &Value,
        extent: Extent,
        intent: Intent,
    ) -> Option<Places> {
        let mut places = Places {
            spots: SmallVec::new(),
            anywhere: false,
            outside: false,
            on_device: false,
            pointer: pointer.clone(),
        };
        if extent.max == 0 {
            return Some(places);
        }
        if pointer.unset != 0 {
            self.check_initialized(pointer, None, "the pointer");
        }
        let numbers = pointer.number_bits();
        let fixed = numbers.without(0);
        let is_device = self.are_fixed_addresses(&fixed, intent);
        if is_device {
            let subject = match intent.volatile {
                true => "volatile accesses to fixed addresses reach devices, which may hold any value",
                false => {
                    "plain accesses to fixed addresses reach memory outside every variable, which may hold any value"
                }
            };
            self.assume(AssumptionKind::Device, subject);
        }
        places.on_device = is_device;
        (places.outside, places.anywhere) = (is_device, !fixed.is_empty() && !is_device);

        let mut faults = Faults::default();
        let mut valid: SmallVec<[Option<Int>; 2]> = SmallVec::new();
        for (object, offsets) in pointer.targets.all() {
            valid.push(match offsets.is_empty() {
                true => Some(*offsets),
                false => self.resolve_target(state, (*object, offsets), extent, intent, &mut places, &mut faults),
            });
        }
        if !valid.iter().zip(pointer.targets.all()).all(|(new, (_, old))| new.as_ref() == Some(old)) {
            let mut valid = valid.into_iter();
            places.pointer.targets = pointer.targets.narrowed(|_, _| valid.next().flatten());
        }
        places.pointer = Value { unset: 0, dangling: false, near_null: false, ..places.pointer.with_int(fixed) };
        let may_pass = !places.pointer.is_empty() || extent.min == 0;
        // A microcontroller does not trap beside an object. A pointer from there is not followed, as it could be any.
        let strays = self.program.target.processor.is_some()
            && faults.is_beside_object
            && intent.is_scalar
            && !intent.loads_pointer;
        if self.recording {
            self.report_access(pointer, extent, intent, (may_pass, places.anywhere), faults);
        }
        let may_not_trap = pointer.targets.has_addresses() || pointer.dangling || pointer.unset != 0;
        let survives = !may_pass && may_not_trap && (self.program.survives_bad_accesses || strays);
        places.outside |= survives;
        if extent.min == 0 || survives {
            places.pointer = pointer.clone();
        }
        (may_pass || survives).then_some(places)
    }

    /// The offsets at which the access is valid.
    fn resolve_target(
        &mut self,
        state: &mut State,
        (object, offsets): (ObjectId, &Int),
        extent: Extent,
        intent: Intent,
        places: &mut Places,
        faults: &mut Faults,
    ) -> Option<Int> {
        let site = self.prepared.site(object);
        match site.map(|site| &site.kind) {
            Some(SiteKind::Function(_)) => faults.not_data = Some(object),
            None if object.storage() == Storage::Thread => faults.not_data = Some(object),
            Some(SiteKind::Global(Global { constant: true, .. })) if intent.writes => faults.read_only = Some(object),
            Some(SiteKind::Global(Global { in_flash: true, .. })) if !intent.in_flash && !self.model_reads_flash() => {
                faults.in_flash = Some(object)
            }
            Some(SiteKind::Opaque) if self.program.roots.regions.iter().any(|one| object == object_of(one.site)) => {
                self.assume(
                    AssumptionKind::Model,
                    "accesses through linker symbols are valid, race with nothing and change no variable",
                );
                places.outside = true;
                return Some(*offsets);
            }
            Some(SiteKind::Opaque) if site.is_some_and(|site| site.name == OUTSIDE_MEMORY) => {
                self.assume(
                    AssumptionKind::Assembly,
                    "accesses through the stack pointer, or a pointer from assembly, are valid and change no variable",
                );
                places.outside = true;
                return Some(*offsets);
            }
            Some(SiteKind::Opaque) => {
                self.assume(AssumptionKind::Model, "accesses to the C library's own memory are valid");
                places.outside = true;
                return Some(*offsets);
            }
            Some(SiteKind::Global(Global { initializer: None, .. })) if intent.volatile => {
                self.assume(
                    AssumptionKind::Device,
                    "volatile objects that are only declared are devices, which may hold any value",
                );
                (places.outside, places.on_device) = (true, true);
                let (_, valid) = self.offsets_in_bounds(state, (object, offsets), (extent, intent), faults)?;
                return Some(valid);
            }
            _ => return self.resolve_data(state, (object, offsets), extent, intent, places, faults),
        }
        None
    }

    fn offsets_in_bounds(
        &mut self,
        state: &State,
        (object, offsets): (ObjectId, &Int),
        (extent, intent): (Extent, Intent),
        faults: &mut Faults,
    ) -> Option<(u64, Int)> {
        let block = self.block(state, object)?;
        let (smallest, largest) = (block.min_bytes, block.max_bytes);
        if largest == self.prepared.statics.largest_object && smallest == largest {
            let name = self.prepared.object_name(object);
            self.assume(
                AssumptionKind::HiddenCheck,
                &format!("accesses stay inside {name}, whose size is not declared"),
            );
        }
        let (low, high) = offsets.signed_bounds()?;
        if low >= 0 && high + i128::from(extent.max) <= smallest.into() {
            return Some((largest, *offsets));
        }
        faults.is_beside_object = true;
        if self.recording && !intent.is_inside && !self.stays_inside(state, object, intent, extent.max) {
            faults.outside = Some((object, *offsets, (smallest, largest)));
        }
        let valid = offsets.meet(&Int::range(offsets.bits(), 0, i128::from(largest) - i128::from(extent.min.max(1))));
        (!valid.is_empty()).then_some((largest, valid))
    }

    fn resolve_data(
        &mut self,
        state: &mut State,
        (object, offsets): (ObjectId, &Int),
        extent: Extent,
        intent: Intent,
        places: &mut Places,
        faults: &mut Faults,
    ) -> Option<Int> {
        if intent.kind != AccessKind::Silent && object.storage() == Storage::Stack {
            self.refuse_thread_local_in_handler(state, object);
        }
        let may_be_freed = self.catch_up(state, object);
        let alive = self.block(state, object)?.alive;
        if !alive.yes || (alive.no || may_be_freed) && !intent.is_own_variable {
            faults.dead = Some(object);
        }
        if !alive.yes {
            return None;
        }
        let (size, mut valid) = self.offsets_in_bounds(state, (object, offsets), (extent, intent), faults)?;
        if intent.alignment > 1 {
            let aligned = Int::strided(valid.bits(), 0, size.into(), intent.alignment.into());
            if self.alignment_of(object) < intent.alignment {
                faults.misaligned = Some((object, valid));
            } else if !valid.leq(&aligned) {
                faults.misaligned = Some((object, valid));
                // Most processors go on after a misaligned access, so one that is certain still takes effect.
                valid = Some(valid.meet(&aligned)).filter(|aligned| !aligned.is_empty()).unwrap_or(valid);
            }
        }
        let span = |offsets: &Int| {
            let (first, last) = offsets.signed_bounds()?;
            let bytes = extent.max.min(size - first as u64);
            Some((object, Span::strided(first as u64, last as u64, offsets.stride() as u64, bytes)))
        };
        let rows: SmallVec<[Int; 1]> = match places.pointer.targets.rows() {
            Some(rows) => rows.iter().map(|row| valid.meet(row)).collect(),
            None => [valid].into(),
        };
        let Some(stretches) = self.stretches_of_run((object, &rows), (extent, intent), size) else {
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

    fn report_access(
        &mut self,
        pointer: &Value,
        extent: Extent,
        intent: Intent,
        (may_pass, is_wild): (bool, bool),
        faults: Faults,
    ) {
        let access = |this: &Self| this.access_name(intent.address, extent.max);
        let base = |this: &Self| {
            let code = this.prepared.code(this.here.function);
            this.operand_name(intent.address.zip(code).map(|(address, code)| code.root(address)), "the pointer")
        };
        let verb = if intent.writes { ("may write", "writes") } else { ("may read", "reads") };
        let is_null = pointer.near_null || pointer.number_bits().may_be_zero();
        // An unknown address is one cause, though it may be null among all else.
        let is_null = is_null && !(is_wild && pointer.number_bits().is_top()) && !self.is_from_library(pointer);
        if is_null || !intent.is_own_variable && !matches!(intent.address, Some(Operand::Constant(_))) {
            let is_only_null =
                !pointer.targets.has_addresses() && !pointer.dangling && !pointer.number_bits().may_be_nonzero();
            self.check(Rule::NullDereference, !is_only_null || extent.min == 0, is_null, |this| {
                Complaint::new(&base(this), IS, "null").label(format!("{} through it here", verb.1)).blame(pointer)
            });
        }
        if pointer.dangling || faults.dead.is_some() || pointer.targets.objects().any(ObjectId::is_dynamic) {
            self.check(Rule::DanglingPointer, may_pass, pointer.dangling || faults.dead.is_some(), |this| {
                let what = match faults.dead {
                    Some(object) if object.storage() == Storage::Heap => {
                        format!("{} after it is freed", this.prepared.object_name(object))
                    }
                    Some(object) => format!("{} after the end of its lifetime", this.prepared.object_name(object)),
                    None => "an object after the end of its lifetime".to_owned(),
                };
                Complaint::new(&access(this), verb, &what).blame(pointer)
            });
        }
        let is_invalid = is_wild || faults.read_only.or(faults.not_data).or(faults.in_flash).is_some();
        if is_invalid || intent.writes {
            self.check(Rule::InvalidPointer, may_pass, is_invalid, |this| {
                match (faults.read_only, faults.not_data, faults.in_flash) {
                    (Some(object), ..) => Complaint::new(
                        &access(this),
                        verb,
                        &format!("to {}, which is constant", this.prepared.object_name(object)),
                    ),
                    (.., Some(object)) => Complaint::new(
                        &access(this),
                        verb,
                        &format!("{} as data, but it is in program memory", this.prepared.object_name(object)),
                    ),
                    (_, Some(object), _) => Complaint::new(
                        &access(this),
                        verb,
                        &format!("{}, which is not data", this.prepared.object_name(object)),
                    ),
                    _ => Complaint::new(&base(this), ("may point", "points"), "to no known object")
                        .label(format!("{} through it here", verb.1)),
                }
                .blame(pointer)
            });
        }
        self.check(Rule::OutOfBounds, may_pass, faults.outside.is_some(), |this| {
            let Some((object, offsets, size)) = faults.outside else { unreachable!("it fails only with a culprit") };
            Complaint::new(&access(this), verb, &format!("outside {}", this.prepared.object_name(object)))
                .label(this.extent_label(&offsets, Some((extent.min, extent.max)), size))
                .blame(pointer)
        });
        if intent.alignment > 1 {
            let is_certain = faults.misaligned.is_some_and(|(object, offsets)| {
                offsets.count() == 1
                    && self.alignment_of(object) >= intent.alignment
                    && pointer.only_address().is_some()
            });
            self.check(Rule::MisalignedAccess, !is_certain, faults.misaligned.is_some(), |this| {
                let Some((object, offsets)) = faults.misaligned else { unreachable!("it fails only with a culprit") };
                let (name, has) = (this.prepared.object_name(object), this.alignment_of(object));
                Complaint::new(&access(this), IS, "misaligned")
                    .label(format!(
                        "needs {}-byte alignment, at offset {} of {name}, which is aligned to {has}",
                        intent.alignment,
                        offsets.describe(true)
                    ))
                    .blame(pointer)
            });
        }
    }
}
