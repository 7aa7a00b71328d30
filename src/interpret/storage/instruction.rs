//! Transfer functions of the instructions that touch memory.

use super::{Extent, Intent, Places};
use crate::domain::{Comparison, HeapKind, Int, ObjectId, Value};
use crate::interpret::code::Code;
use crate::interpret::compute::apply_binary;
use crate::interpret::registers::Link;
use crate::interpret::state::{Datum, State};
use crate::interpret::statics::stored_bytes;
use crate::interpret::threads::Side;
use crate::interpret::{AccessKind, Interpreter};
use crate::ir::{Access, Instruction, Op, Operand, Ordering, Type, UpdateOp, ValueId};
use crate::memory::{Contents, LARGEST_CELL, Span};

fn intent_of(code: &Code, address: Operand, access: Access, writes: bool) -> Intent {
    let (kind, order) = match (writes, access.atomic.is_some()) {
        (false, false) => (AccessKind::Read, Ordering::Acquire),
        (false, true) => (AccessKind::AtomicRead, Ordering::Acquire),
        (true, false) => (AccessKind::Write, Ordering::Release),
        (true, true) => (AccessKind::AtomicWrite, Ordering::Release),
    };
    Intent {
        kind,
        writes,
        alignment: access.alignment,
        volatile: access.volatile,
        in_flash: access.in_flash,
        is_ordered: access.atomic.is_some_and(|own| own == order || own == Ordering::AcquireRelease),
        address: Some(address),
        is_own_variable: code.is_own_variable(address),
        ..Intent::READ
    }
}

fn bulk(alignment: u32, volatile: bool) -> Access {
    Access { alignment: alignment.into(), volatile, ..Access::PLAIN }
}

impl<'a> Interpreter<'a> {
    pub(in crate::interpret) fn run_memory_instruction(
        &mut self,
        code: &'a Code<'a>,
        state: &mut State,
        instruction: &'a Instruction,
        ty: Type,
    ) -> Option<Datum> {
        match &instruction.op {
            Op::Load { address, access } => return self.load(code, state, *address, *access, (instruction.result, ty)),
            Op::Store { address, value, access } => {
                let assignment = self.begin_assignment(code, state, *address, *value);
                self.run_ahead_of_delays(state, *address, *value);
                let (role, stored) = (assignment.role, Some(*value));
                let intent = Intent { role, stored, is_scalar: true, ..intent_of(code, *address, *access, true) };
                let places = self.store(code, state, *address, self.datum(*value), intent)?;
                // A device acts on what it is given, so this is no mere copy.
                if places.on_device
                    && let (Operand::Value(_), Datum::Scalar(given)) = (value, self.datum(*value))
                {
                    self.check_initialized(&given, stored, "the value for the device");
                }
                let link = self.link_of_store(state, *value, &places);
                self.end_assignment(state, assignment, link.as_ref());
                self.registers.links.extend(link);
            }
            Op::Update { op, address, value, access } => {
                return self.update(code, state, *op, (*address, *access), *value, ty);
            }
            Op::CompareExchange { address, expected, replacement, weak, acquires_on_failure, access } => {
                if !acquires_on_failure {
                    self.read_without_order(code, state, (*address, *access), *expected)?;
                }
                return self.compare_exchange(code, state, (*address, *access), [*expected, *replacement], *weak);
            }
            Op::Copy { to, from, bytes, volatile, alignments, from_flash, overlap } => {
                let extent = self.used_extent(code, state, *bytes);
                let intent = Intent {
                    length: Some(*bytes),
                    in_flash: *from_flash,
                    ..intent_of(code, *from, bulk(alignments[1], *volatile), false)
                };
                let source = self.resolve_operand(code, state, *from, extent, intent)?;
                let contents = self.read_contents(state, &source, extent.max, intent);
                let intent =
                    Intent { length: Some(*bytes), ..intent_of(code, *to, bulk(alignments[0], *volatile), true) };
                self.check_copy(state, [*to, *from, *bytes], extent, *overlap);
                self.write_operand(code, state, *to, contents, extent, intent)?;
            }
            Op::Fill { to, byte, bytes, volatile, alignment } => {
                let (byte, extent) = (self.used(code, state, *byte), self.used_extent(code, state, *bytes));
                let contents = Contents::filled(self.prepared.statics.order, byte.piece(0, 8), extent.max);
                let intent = Intent { length: Some(*bytes), ..intent_of(code, *to, bulk(*alignment, *volatile), true) };
                self.write_operand(code, state, *to, contents, extent, intent)?;
            }
            Op::Alloca { site, count } => {
                let element = self.program.sites[*site].bytes.unwrap_or(0);
                count.iter().for_each(|count| self.check_array_length(*count, element));
                let count = count.map_or(Extent::exactly(1), |count| self.used_extent(code, state, count));
                let size = Extent::between(count.min.saturating_mul(element), count.max.saturating_mul(element));
                return Some(self.allocate_local(state, *site, size, None).into());
            }
            Op::LifetimeStart(variable) => self.start_lifetime(code, state, *variable),
            Op::LifetimeEnd(variable) => self.leave_scope(state, *variable),
            Op::ReleaseStack(sites) => self.release_stack(state, sites),
            Op::VaStart(list) => {
                let contents = self.argument_list(code, state)?;
                let extent = Extent::exactly(contents.end());
                self.write_operand(code, state, *list, contents, extent, intent_of(code, *list, bulk(1, false), true))?;
            }
            Op::Assembly { operands, outputs, clobbers_memory } => {
                self.run_assembly(state, operands, outputs, *clobbers_memory)?;
                return Some(self.any(ty));
            }
            _ => unreachable!("the dispatch keeps the other instructions"),
        }
        Some(Datum::nothing())
    }

    fn is_steady_read(&mut self, state: &State, places: &Places) -> bool {
        let mut is_steady = |(object, span): &(ObjectId, Span)| {
            let view = self.view(state, *object);
            view.is_none_or(|view| view.weak.as_ref().is_none_or(|weak| !weak.spans.overlaps(span)))
                && !self.is_under_wild_fire(state, *object)
                && !self.prepared.has_inputs(&self.environment.facts, *object)
        };
        !places.anywhere && !places.outside && places.spots.iter().all(&mut is_steady)
    }

    fn link_of_store(&mut self, state: &State, value: Operand, places: &Places) -> Option<Link> {
        let (Operand::Value(value), Some((object, span))) = (value, places.exact()) else { return None };
        let is_whole =
            matches!(self.registers.get(value), Some(Datum::Scalar(own)) if u64::from(own.bits()) == span.bytes * 8);
        (is_whole && self.is_steady_read(state, places)).then_some(Link { value, object, span })
    }

    pub(in crate::interpret) fn extent_of(&self, bytes: &Value) -> Extent {
        Extent::of(
            &bytes.as_int().resize(self.pointer_bits.max(bytes.bits().min(64))),
            self.prepared.statics.largest_object,
        )
    }

    fn used_extent(&mut self, code: &Code, state: &mut State, bytes: Operand) -> Extent {
        let bytes = self.used(code, state, bytes);
        self.extent_of(&bytes)
    }

    /// The pointer, which must be initialized.
    fn used_pointer(&mut self, code: &Code, state: &mut State, address: Operand) -> Option<Value> {
        let pointer = self.scalar(address);
        if pointer.unset == 0 && (!self.recording || matches!(address, Operand::Constant(_))) {
            return Some(pointer);
        }
        self.check_initialized(&pointer, Some(code.root(address)), "the pointer");
        if self.program.survives_bad_accesses && pointer.is_never_set() {
            return Some(pointer);
        }
        let valid = Value { unset: 0, ..pointer };
        self.refine(code, state, address, valid.clone())?;
        Some(valid)
    }

    fn resolve_operand(
        &mut self,
        code: &Code,
        state: &mut State,
        address: Operand,
        extent: Extent,
        intent: Intent,
    ) -> Option<Places> {
        let pointer = self.used_pointer(code, state, address)?;
        let places = self.resolve(state, &pointer, extent, intent)?;
        self.refine(code, state, address, places.pointer.clone())?;
        Some(places)
    }

    fn write_operand(
        &mut self,
        code: &Code,
        state: &mut State,
        address: Operand,
        new: Contents,
        extent: Extent,
        intent: Intent,
    ) -> Option<Places> {
        let pointer = self.used_pointer(code, state, address)?;
        let places = self.write(state, &pointer, new, extent, intent)?;
        if state.pending.is_empty() {
            self.refine(code, state, address, places.pointer.clone())?;
        }
        Some(places)
    }

    fn load(
        &mut self,
        code: &Code,
        state: &mut State,
        address: Operand,
        access: Access,
        (result, ty): (Option<ValueId>, Type),
    ) -> Option<Datum> {
        let bytes = stored_bytes(self.program, ty);
        let intent =
            Intent { is_scalar: true, loads_pointer: ty == Type::Pointer, ..intent_of(code, address, access, false) };
        let places = self.resolve_operand(code, state, address, Extent::exactly(bytes), intent)?;
        if self.recording && !code.body.is_optimized {
            self.check_variadic_load(state, &places, ty);
        }
        if let Some(value) = self.device_value(&places, ty) {
            return Some(value.into());
        }
        let repeat = result.and_then(|result| code.repeats.of(result));
        if repeat.is_some() && !self.is_steady_read(state, &places) {
            self.unsteady.insert(code.function);
        }
        let library = places.pointer.targets.objects().find(|object| places.outside && self.is_opaque(*object));
        let is_opaque_block = |object: ObjectId| object.heap_kind() == Some(HeapKind::Opaque);
        let library = library.or_else(|| {
            (places.outside && places.pointer.targets.objects().any(is_opaque_block)).then(|| self.library_memory())?
        });
        if let Some(library) = library.filter(|_| ty == Type::Pointer) {
            let known = self.read_value(state, &Places { outside: false, ..places }, bytes, intent);
            let pointer = self.library_pointer(library);
            return Some(known.map_or_else(|| pointer.clone(), |known| pointer.join(&known.value)).into());
        }
        if bytes > 0 && bytes <= LARGEST_CELL && !matches!(ty, Type::Bytes(_)) {
            let loaded = self.read_value(state, &places, bytes, intent)?;
            if !loaded.is_mixed || !matches!(ty, Type::Int(_)) || loaded.value.as_int().count() == 1 {
                let mut value = self.typed(loaded.value, ty);
                let is_whole = u64::from(value.bits()) == bytes * 8 && !loaded.is_mixed && !loaded.is_interfered;
                if let Some(repeat) = repeat.filter(|_| !loaded.is_interfered && !places.anywhere && !places.outside) {
                    let is_same = !repeat.rests_on_others || !self.unsteady.contains(&code.function);
                    if let Some(Datum::Scalar(earlier)) =
                        self.registers.get(repeat.earlier).filter(|_| is_same && Some(repeat.earlier) != result)
                    {
                        value = value.meet(earlier).unwrap_or(value);
                    }
                }
                if let Some(result) = result.filter(|_| !loaded.is_interfered) {
                    value = self.confine_element(state, (result, &places), intent, value);
                }
                let link = result.zip(places.exact()).map(|(value, (object, span))| Link { value, object, span });
                if let Some(link) = link.filter(|link| is_whole && state.memory.get(link.object).is_some()) {
                    value = self.confine_load(state, &link, value);
                    self.registers.links.push(link);
                }
                return Some(self.read_as_split(state, &places, value, result.is_some())?.into());
            }
        }
        let contents = self.read_contents(state, &places, bytes, intent);
        Some(self.unpack(contents, ty))
    }

    fn store(
        &mut self,
        code: &Code,
        state: &mut State,
        address: Operand,
        datum: Datum,
        intent: Intent,
    ) -> Option<Places> {
        let contents = datum.contents(self.prepared.statics.order);
        let extent = Extent::exactly(contents.end());
        self.write_operand(code, state, address, contents, extent, intent)
    }

    /// The value that a read-modify-write finds.
    fn load_for_update(
        &mut self,
        code: &Code,
        state: &mut State,
        (address, access): (Operand, Access),
        ty: Type,
    ) -> Option<Value> {
        Some(self.load(code, state, address, access, (None, ty))?.scalar())
    }

    /// A failed exchange that does not acquire may yield the address of a block whose contents it cannot yet see.
    fn read_without_order(
        &mut self,
        code: &Code,
        state: &mut State,
        (address, access): (Operand, Access),
        expected: Operand,
    ) -> Option<()> {
        let ty = self.type_of(code, expected);
        if self.load_for_update(code, state, (address, access), ty)?.targets.has_addresses() {
            self.load_for_update(code, state, (address, Access { atomic: Some(Ordering::Relaxed), ..access }), ty)?;
        }
        Some(())
    }

    fn update(
        &mut self,
        code: &Code,
        state: &mut State,
        op: UpdateOp,
        target: (Operand, Access),
        operand: Operand,
        ty: Type,
    ) -> Option<Datum> {
        let old = self.load_for_update(code, state, target, ty)?;
        let new = match op {
            UpdateOp::Exchange => self.scalar(operand),
            UpdateOp::Binary(op) => {
                let old = self.check_initialized(&old, None, "the atomic object");
                apply_binary(op, &old, &self.used(code, state, operand))
            }
            UpdateOp::Other => {
                self.check_initialized(&old, None, "the atomic object");
                old.derive_with(&self.used(code, state, operand), self.any(ty).scalar())
            }
        };
        let role = self.role_of_exchange(&old, &new, target.1);
        self.store(code, state, target.0, new.into(), Intent { role, ..intent_of(code, target.0, target.1, true) })?;
        Some(state.pending.apply(&old).into())
    }

    fn compare_exchange(
        &mut self,
        code: &Code,
        state: &mut State,
        target: (Operand, Access),
        [expected, replacement]: [Operand; 2],
        weak: bool,
    ) -> Option<Datum> {
        let ty = self.type_of(code, expected);
        let old = self.load_for_update(code, state, target, ty)?;
        let (old, expected) =
            (self.check_initialized(&old, None, "the atomic object"), self.used(code, state, expected));
        self.summary.hints.note(&old, &expected);
        let role = self.role_of_exchange(&expected, &self.scalar(replacement), target.1);
        // A spurious failure finds zero too, and belongs to the side of the split that takes nothing.
        let is_spurious = weak && self.split == Some(Side::Other);
        let may_succeed = old.assume(Comparison::Equal, &expected).is_some();
        let may_fail = weak && self.split != Some(Side::Zero) || old.assume(Comparison::NotEqual, &expected).is_some();
        let old = if is_spurious { old.join(&expected) } else { old };
        if may_succeed {
            self.release_flag_at(state, &self.scalar(target.0), &self.scalar(replacement));
            let unchanged = may_fail.then(|| state.clone());
            self.store(
                code,
                state,
                target.0,
                self.datum(replacement),
                Intent { role, ..intent_of(code, target.0, target.1, true) },
            )?;
            unchanged.into_iter().for_each(|unchanged| *state = state.clone().join(unchanged));
        }
        let order = self.prepared.statics.order;
        let mut result = Datum::from(state.pending.apply(&old)).contents(order);
        let success = Contents::cell(order, Int::boolean(may_fail, may_succeed).resize(8).into());
        result.absorb(&success.placed(Span::at(result.end(), 1)));
        Some(result.into())
    }
}
