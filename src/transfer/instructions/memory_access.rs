//! Transfer functions of the instructions that touch memory.

use crate::code::Code;
use crate::code::statics::stored_bytes;
use crate::domain::{Comparison, HeapKind, Int, ObjectId, Value};
use crate::ir::{Access, Instruction, Op, Operand, Ordering, Type, UpdateOp, ValueId};
use crate::memory::{Contents, LARGEST_CELL, Span};
use crate::state::Datum;
use crate::state::Link;
use crate::state::State;
use crate::summary::AccessKind;
use crate::transfer::arithmetic::apply_binary;
use crate::transfer::context::{Context, Side};
use crate::transfer::intent::{Extent, Intent, Places};
use crate::transfer::protocols::{flag_locks, words};
use crate::transfer::relate::{cells, filters, strings};
use crate::transfer::storage::{access, clobber, inputs, overlap, resolve, stack, variadic};
use crate::transfer::{objects, operands, refine, views};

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

pub fn run_memory_instruction<'a>(
    cx: &mut Context<'a>,
    code: &'a Code<'a>,
    state: &mut State,
    instruction: &'a Instruction,
    ty: Type,
) -> Option<Datum> {
    match &instruction.op {
        Op::Load { address, access } => return load(cx, code, state, *address, *access, (instruction.result, ty)),
        Op::Store { address, value, access } => {
            let assignment = cells::begin_assignment(cx, code, state, *address, *value);
            filters::run_ahead_of_delays(cx, state, *address, *value);
            let (role, stored) = (assignment.role, Some(*value));
            let intent = Intent { role, stored, is_scalar: true, ..intent_of(code, *address, *access, true) };
            let places = store(cx, code, state, *address, cx.datum(*value), intent)?;
            // A device acts on what it is given, so this is no mere copy.
            if places.on_device
                && let (Operand::Value(_), Datum::Scalar(given)) = (value, cx.datum(*value))
            {
                operands::check_initialized(cx, &given, stored, "the value for the device");
            }
            let link = link_of_store(cx, state, *value, &places);
            cells::end_assignment(cx, state, assignment, link.as_ref());
            cx.registers.links.extend(link);
        }
        Op::Update { op, address, value, access } => {
            return update(cx, code, state, *op, (*address, *access), *value, ty);
        }
        Op::CompareExchange { address, expected, replacement, weak, acquires_on_failure, access } => {
            if !acquires_on_failure {
                read_without_order(cx, code, state, (*address, *access), *expected)?;
            }
            return compare_exchange(cx, code, state, (*address, *access), [*expected, *replacement], *weak);
        }
        Op::Copy { to, from, bytes, volatile, alignments, from_flash, overlap } => {
            let extent = used_extent(cx, code, state, *bytes);
            let intent = Intent {
                length: Some(*bytes),
                in_flash: *from_flash,
                ..intent_of(code, *from, bulk(alignments[1], *volatile), false)
            };
            let source = resolve_operand(cx, code, state, *from, extent, intent)?;
            let contents = access::read_contents(cx, state, &source, extent.max, intent);
            let intent = Intent { length: Some(*bytes), ..intent_of(code, *to, bulk(alignments[0], *volatile), true) };
            overlap::check_copy(cx, state, [*to, *from, *bytes], extent, *overlap);
            write_operand(cx, code, state, *to, contents, extent, intent)?;
        }
        Op::Fill { to, byte, bytes, volatile, alignment } => {
            let (byte, extent) = (refine::used(cx, code, state, *byte), used_extent(cx, code, state, *bytes));
            let contents = Contents::filled(cx.prepared.statics.order, byte.piece(0, 8), extent.max);
            let intent = Intent { length: Some(*bytes), ..intent_of(code, *to, bulk(*alignment, *volatile), true) };
            write_operand(cx, code, state, *to, contents, extent, intent)?;
        }
        Op::Alloca { site, count } => {
            let element = cx.program.sites[*site].bytes.unwrap_or(0);
            count.iter().for_each(|count| stack::check_array_length(cx, *count, element));
            let count = count.map_or(Extent::exactly(1), |count| used_extent(cx, code, state, count));
            let size = Extent::between(count.min.saturating_mul(element), count.max.saturating_mul(element));
            return Some(stack::allocate_local(cx, state, *site, size, None).into());
        }
        Op::LifetimeStart(variable) => stack::start_lifetime(cx, code, state, *variable),
        Op::LifetimeEnd(variable) => stack::leave_scope(cx, state, *variable),
        Op::ReleaseStack(sites) => stack::release_stack(cx, state, sites),
        Op::VaStart(list) => {
            let contents = variadic::argument_list(cx, code, state)?;
            let extent = Extent::exactly(contents.end());
            write_operand(cx, code, state, *list, contents, extent, intent_of(code, *list, bulk(1, false), true))?;
        }
        Op::Assembly { operands, outputs, clobbers_memory } => {
            clobber::run_assembly(cx, state, operands, outputs, *clobbers_memory)?;
            return Some(cx.any(ty));
        }
        _ => unreachable!("the dispatch keeps the other instructions"),
    }
    Some(Datum::nothing())
}

fn is_steady_read(cx: &mut Context, state: &State, places: &Places) -> bool {
    let mut is_steady = |(object, span): &(ObjectId, Span)| {
        let view = views::view(cx, state, *object);
        view.is_none_or(|view| view.weak.as_ref().is_none_or(|weak| !weak.spans.overlaps(span)))
            && !views::has_wild_writer(cx, state, *object)
            && !objects::has_inputs(cx, *object)
    };
    !places.anywhere && !places.outside && places.spots.iter().all(&mut is_steady)
}

fn link_of_store(cx: &mut Context, state: &State, value: Operand, places: &Places) -> Option<Link> {
    let (Operand::Value(value), Some((object, span))) = (value, places.exact()) else { return None };
    let is_whole =
        matches!(cx.registers.get(value), Some(Datum::Scalar(own)) if u64::from(own.bits()) == span.bytes * 8);
    (is_whole && is_steady_read(cx, state, places)).then_some(Link { value, object, span })
}

fn used_extent(cx: &mut Context, code: &Code, state: &mut State, bytes: Operand) -> Extent {
    let bytes = refine::used(cx, code, state, bytes);
    operands::extent_of(cx, &bytes)
}

/// The pointer, which must be initialized.
fn used_pointer(cx: &mut Context, code: &Code, state: &mut State, address: Operand) -> Option<Value> {
    let pointer = cx.scalar(address);
    if pointer.unset == 0 && (!cx.sink.is_recording() || matches!(address, Operand::Constant(_))) {
        return Some(pointer);
    }
    operands::check_initialized(cx, &pointer, Some(code.root(address)), "the pointer");
    if cx.program.survives_bad_accesses && pointer.is_never_set() {
        return Some(pointer);
    }
    let valid = Value { unset: 0, ..pointer };
    refine::refine(cx, code, state, address, valid.clone())?;
    Some(valid)
}

fn resolve_operand(
    cx: &mut Context,
    code: &Code,
    state: &mut State,
    address: Operand,
    extent: Extent,
    intent: Intent,
) -> Option<Places> {
    let pointer = used_pointer(cx, code, state, address)?;
    let places = resolve::resolve(cx, state, &pointer, extent, intent)?;
    refine::refine(cx, code, state, address, places.pointer.clone())?;
    Some(places)
}

fn write_operand(
    cx: &mut Context,
    code: &Code,
    state: &mut State,
    address: Operand,
    new: Contents,
    extent: Extent,
    intent: Intent,
) -> Option<Places> {
    let pointer = used_pointer(cx, code, state, address)?;
    let places = access::write(cx, state, &pointer, new, extent, intent)?;
    if state.pending.is_empty() {
        refine::refine(cx, code, state, address, places.pointer.clone())?;
    }
    Some(places)
}

fn load(
    cx: &mut Context,
    code: &Code,
    state: &mut State,
    address: Operand,
    access: Access,
    (result, ty): (Option<ValueId>, Type),
) -> Option<Datum> {
    let bytes = stored_bytes(cx.program, ty);
    let intent =
        Intent { is_scalar: true, loads_pointer: ty == Type::Pointer, ..intent_of(code, address, access, false) };
    let places = resolve_operand(cx, code, state, address, Extent::exactly(bytes), intent)?;
    if cx.sink.is_recording() && !code.body.is_optimized {
        variadic::check_variadic_load(cx, state, &places, ty);
    }
    if let Some(value) = inputs::device_value(cx, &places, ty) {
        return Some(value.into());
    }
    let repeat = result.and_then(|result| code.repeats.of(result));
    if repeat.is_some() && !is_steady_read(cx, state, &places) {
        state.is_unsteady = true;
    }
    let library = places.pointer.targets.objects().find(|object| places.outside && objects::is_opaque(cx, *object));
    let is_opaque_block = |object: ObjectId| object.heap_kind() == Some(HeapKind::Opaque);
    let library = library.or_else(|| {
        (places.outside && places.pointer.targets.objects().any(is_opaque_block))
            .then(|| objects::library_memory(cx))?
    });
    if let Some(library) = library.filter(|_| ty == Type::Pointer) {
        let known = access::read_value(cx, state, &Places { outside: false, ..places }, bytes, intent);
        let pointer = objects::library_pointer(cx, library);
        return Some(known.map_or_else(|| pointer.clone(), |known| pointer.join(&known.value)).into());
    }
    if bytes > 0 && bytes <= LARGEST_CELL && !matches!(ty, Type::Bytes(_)) {
        let loaded = access::read_value(cx, state, &places, bytes, intent)?;
        if !loaded.is_mixed || !matches!(ty, Type::Int(_)) || loaded.value.as_int().count() == 1 {
            let mut value = operands::typed(cx, loaded.value, ty);
            let is_whole = u64::from(value.bits()) == bytes * 8 && !loaded.is_mixed && !loaded.is_interfered;
            if let Some(repeat) = repeat.filter(|_| !loaded.is_interfered && !places.anywhere && !places.outside) {
                let is_same = !repeat.rests_on_others || !state.is_unsteady;
                if let Some(Datum::Scalar(earlier)) =
                    cx.registers.get(repeat.earlier).filter(|_| is_same && Some(repeat.earlier) != result)
                {
                    value = value.meet(earlier).unwrap_or(value);
                }
            }
            if let Some(result) = result.filter(|_| !loaded.is_interfered) {
                value = strings::confine_element(cx, state, (result, &places), intent, value);
            }
            let link = result.zip(places.exact()).map(|(value, (object, span))| Link { value, object, span });
            if let Some(link) = link.filter(|link| is_whole && state.memory.get(cx.tracker, link.object).is_some()) {
                value = cells::confine_load(cx, state, &link, value);
                cx.registers.links.push(link);
            }
            return Some(words::read_as_split(cx, state, &places, value, result.is_some())?.into());
        }
    }
    let contents = access::read_contents(cx, state, &places, bytes, intent);
    Some(operands::unpack(cx, contents, ty))
}

fn store(
    cx: &mut Context,
    code: &Code,
    state: &mut State,
    address: Operand,
    datum: Datum,
    intent: Intent,
) -> Option<Places> {
    let contents = datum.contents(cx.prepared.statics.order);
    let extent = Extent::exactly(contents.end());
    write_operand(cx, code, state, address, contents, extent, intent)
}

/// The value that a read-modify-write finds.
fn load_for_update(
    cx: &mut Context,
    code: &Code,
    state: &mut State,
    (address, access): (Operand, Access),
    ty: Type,
) -> Option<Value> {
    Some(load(cx, code, state, address, access, (None, ty))?.scalar())
}

/// A failed exchange that does not acquire may yield the address of a block whose contents it cannot yet see.
fn read_without_order(
    cx: &mut Context,
    code: &Code,
    state: &mut State,
    (address, access): (Operand, Access),
    expected: Operand,
) -> Option<()> {
    let ty = cx.type_of(code, expected);
    if load_for_update(cx, code, state, (address, access), ty)?.targets.has_addresses() {
        load_for_update(cx, code, state, (address, Access { atomic: Some(Ordering::Relaxed), ..access }), ty)?;
    }
    Some(())
}

fn update(
    cx: &mut Context,
    code: &Code,
    state: &mut State,
    op: UpdateOp,
    target: (Operand, Access),
    operand: Operand,
    ty: Type,
) -> Option<Datum> {
    let old = load_for_update(cx, code, state, target, ty)?;
    let new = match op {
        UpdateOp::Exchange => cx.scalar(operand),
        UpdateOp::Binary(op) => {
            let old = operands::check_initialized(cx, &old, None, "the atomic object");
            apply_binary(op, &old, &refine::used(cx, code, state, operand))
        }
        UpdateOp::Other => {
            operands::check_initialized(cx, &old, None, "the atomic object");
            old.derive_with(&refine::used(cx, code, state, operand), cx.any(ty).scalar())
        }
    };
    let role = flag_locks::role_of_exchange(&old, &new, target.1);
    store(cx, code, state, target.0, new.into(), Intent { role, ..intent_of(code, target.0, target.1, true) })?;
    Some(state.pending.apply(&old).into())
}

fn compare_exchange(
    cx: &mut Context,
    code: &Code,
    state: &mut State,
    target: (Operand, Access),
    [expected, replacement]: [Operand; 2],
    weak: bool,
) -> Option<Datum> {
    let ty = cx.type_of(code, expected);
    let old = load_for_update(cx, code, state, target, ty)?;
    let (old, expected) =
        (operands::check_initialized(cx, &old, None, "the atomic object"), refine::used(cx, code, state, expected));
    cx.guide.hints.note(&old, &expected);
    let role = flag_locks::role_of_exchange(&expected, &cx.scalar(replacement), target.1);
    // A spurious failure finds zero too, and belongs to the side of the split that takes nothing.
    let is_spurious = weak && cx.split == Some(Side::Other);
    let may_succeed = old.assume(Comparison::Equal, &expected).is_some();
    let may_fail = weak && cx.split != Some(Side::Zero) || old.assume(Comparison::NotEqual, &expected).is_some();
    let old = if is_spurious { old.join(&expected) } else { old };
    if may_succeed {
        flag_locks::release_flag_at(cx, state, &cx.scalar(target.0), &cx.scalar(replacement));
        let unchanged = may_fail.then(|| state.clone());
        store(
            cx,
            code,
            state,
            target.0,
            cx.datum(replacement),
            Intent { role, ..intent_of(code, target.0, target.1, true) },
        )?;
        unchanged.into_iter().for_each(|unchanged| *state = state.clone().join(unchanged));
    }
    let order = cx.prepared.statics.order;
    let mut result = Datum::from(state.pending.apply(&old)).contents(order);
    let success = Contents::cell(order, Int::boolean(may_fail, may_succeed).resize(8).into());
    result.absorb(&success.placed(Span::at(result.end(), 1)));
    Some(result.into())
}
