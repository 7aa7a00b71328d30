//! Primitives that read, write and allocate bytes.

use crate::domain::{HeapKind, Int, Mapping, Storage, Value};
use crate::ir::Primitive;
use crate::memory::{Contents, Span};
use crate::state::State;
use crate::transfer::context::Context;
use crate::transfer::intent::{Extent, Intent};
use crate::transfer::numbers::{between, wide};
use crate::transfer::storage::{access, heap, mappings, overlap, resolve, scalars};
use crate::transfer::{numbers, operands};

/// Past this many, the elements that `replicate` writes may also keep their values.
const MOST_SEPARATE_ELEMENTS: u64 = 1024;

/// No library's structure for a stream or a directory is larger.
const OPAQUE_BYTES: u64 = 1024;

pub fn offsets_between(bits: u32, low: u64, high: u64) -> Int {
    Int::range(bits, low.into(), high.into())
}

/// Anything but a constant from 1 to 4 means `malloc`.
fn allocator_number(argument: Option<&Value>) -> u32 {
    argument.and_then(|number| number.as_int().as_unsigned()).filter(|number| *number <= 4).unwrap_or(0) as u32
}

pub fn run_byte_primitive(
    cx: &mut Context,
    primitive: Primitive,
    state: &mut State,
    arguments: &[Value],
) -> Option<Value> {
    let pointer = numbers::pointer(cx, &arguments[0]);
    let has_value = matches!(primitive, Primitive::Store | Primitive::Poke | Primitive::PostValue);
    let extent = numbers::byte_count(cx, &arguments[if has_value { 1 } else { arguments.len() - 1 }]);
    let ordered = |intent: Intent| Intent { is_ordered: true, ..intent.silent() };
    match primitive {
        _ if primitive.takes_buffer() => return access_buffer(cx, primitive, state, arguments, false),
        Primitive::Room => return room(cx, state, &pointer),
        Primitive::Copy => {
            let contents = read_bytes(cx, state, &numbers::pointer(cx, &arguments[1]), extent)?;
            access::write(cx, state, &pointer, contents, extent, Intent::WRITE)?;
        }
        Primitive::Vacate => {
            let nothing = Contents::empty(cx.prepared.statics.order);
            access::write(cx, state, &pointer, nothing, extent, Intent::WRITE.silent())?;
        }
        Primitive::Post => {
            let contents = read_bytes(cx, state, &numbers::pointer(cx, &arguments[1]), extent)?;
            access::write(cx, state, &pointer, contents, extent, ordered(Intent::WRITE))?;
        }
        Primitive::Fetch => {
            let intent = ordered(Intent::READ);
            let places = resolve::resolve(cx, state, &numbers::pointer(cx, &arguments[1]), extent, intent)?;
            let contents = access::read_contents(cx, state, &places, extent.max, intent);
            access::write(cx, state, &pointer, contents, extent, Intent::WRITE)?;
        }
        Primitive::Fill => drop(access::write(
            cx,
            state,
            &pointer,
            scalars::filled(cx, numbers::cell(cx, &arguments[1], 1), extent.max),
            extent,
            Intent::WRITE,
        )?),
        Primitive::Load => return scalars::load_cell(cx, state, &pointer, extent.max, Intent::READ),
        Primitive::Peek => return scalars::load_cell(cx, state, &pointer, extent.max, Intent::READ.silent()),
        Primitive::FetchValue => return scalars::load_cell(cx, state, &pointer, extent.max, ordered(Intent::READ)),
        Primitive::PostValue => {
            scalars::store_cell(cx, state, &pointer, extent.max, &arguments[2], ordered(Intent::WRITE))?
        }
        Primitive::Store => scalars::store_cell(cx, state, &pointer, extent.max, &arguments[2], Intent::WRITE)?,
        Primitive::Poke => scalars::store_cell(cx, state, &pointer, extent.max, &arguments[2], Intent::WRITE.silent())?,
        Primitive::Shuffle => shuffle(cx, state, &pointer, numbers::byte_count(cx, &arguments[1]), extent)?,
        Primitive::Allocate => return Some(allocate_aligned(cx, state, &arguments[0], arguments.get(1))),
        Primitive::AllocateZeroed => {
            return Some(heap::allocate(
                cx,
                state,
                extent,
                &scalars::filled(cx, Value::constant(8, 0), extent.max),
                None,
            ));
        }
        Primitive::FreeIfAllocated => free_if_allocated(cx, state, &pointer),
        Primitive::CheckApart => overlap::check_apart(
            cx,
            (&pointer, numbers::byte_count(cx, &arguments[1])),
            (&numbers::pointer(cx, &arguments[2]), extent),
        ),
        Primitive::AllocateRecord => return Some(heap::allocate_record(cx, state, extent)),
        Primitive::Reallocate => return heap::reallocate(cx, state, &pointer, extent),
        Primitive::AllocateFrom => {
            let kind = match allocator_number(arguments.first()) {
                0 => HeapKind::Block,
                allocator => HeapKind::Managed(allocator),
            };
            let contents = scalars::filled(cx, Value::indeterminate(8), extent.max);
            return Some(heap::allocate_as(cx, kind, state, extent, &contents, None));
        }
        Primitive::Free => heap::free(cx, state, &pointer, allocator_number(arguments.get(1)))?,
        Primitive::Map => {
            let (is_external, is_read_only) =
                (arguments[1].as_int().may_be_nonzero(), !arguments[2].as_int().may_be_zero());
            return Some(mappings::map(
                cx,
                state,
                numbers::byte_count(cx, &arguments[0]),
                Mapping { is_external, is_read_only },
            ));
        }
        Primitive::Unmap => mappings::unmap(cx, state, &pointer, extent),
        Primitive::Replicate => {
            let [member, count] = [1, 2].map(|index| numbers::byte_count(cx, &arguments[index]));
            replicate(cx, state, &pointer, member, count, extent.max)?
        }
        _ => unreachable!("the dispatch keeps the other primitives"),
    }
    Some(wide(0))
}

fn allocate_aligned(cx: &mut Context, state: &mut State, size: &Value, alignment: Option<&Value>) -> Value {
    let (size, least) =
        (numbers::byte_count(cx, size), alignment.map_or(0, |alignment| numbers::byte_count(cx, alignment).min));
    let kind =
        if least > cx.program.target.heap_alignment { HeapKind::Aligned(least.ilog2()) } else { HeapKind::Block };
    heap::allocate_as(cx, kind, state, size, &scalars::filled(cx, Value::indeterminate(8), size.max), None)
}

pub fn allocate_opaque(cx: &mut Context, state: &mut State) -> Value {
    let contents = scalars::filled(cx, Value::any(8), OPAQUE_BYTES);
    heap::allocate_as(cx, HeapKind::Opaque, state, Extent::exactly(OPAQUE_BYTES), &contents, None)
}

fn free_if_allocated(cx: &mut Context, state: &mut State, pointer: &Value) {
    let is_certain = pointer.only_address().is_some_and(|(object, _)| object.is_single());
    for object in pointer.targets.objects().filter(|object| object.storage() == Storage::Heap) {
        heap::end_block(cx, state, object, is_certain);
    }
}

/// With `is_inside`, the bytes are known to lie in their object.
pub fn access_buffer(
    cx: &mut Context,
    primitive: Primitive,
    state: &mut State,
    arguments: &[Value],
    is_inside: bool,
) -> Option<Value> {
    let (pointer, extent) = (numbers::pointer(cx, &arguments[0]), numbers::byte_count(cx, &arguments[1]));
    if primitive == Primitive::Write {
        let any = scalars::filled(cx, Value::any(8), extent.max);
        return access::write(cx, state, &pointer, any, extent, Intent { is_inside, ..Intent::WRITE }).map(|_| wide(0));
    }
    let places = resolve::resolve(cx, state, &pointer, extent, Intent { is_inside, ..Intent::READ })?;
    if primitive != Primitive::Valid {
        let contents = access::read_contents(cx, state, &places, extent.max, Intent::READ);
        if primitive == Primitive::Inspect {
            operands::check_all_initialized(cx, contents.may_be_unset(), "the memory");
        }
    }
    Some(wide(0))
}

fn room(cx: &mut Context, state: &mut State, pointer: &Value) -> Option<Value> {
    let places = resolve::resolve(cx, state, pointer, Extent::exactly(1), Intent::READ)?;
    let unknown = (places.anywhere || places.outside).then_some((1, cx.prepared.statics.largest_object));
    let known = places.spots.iter().filter_map(|(object, span)| {
        let block = cx.block(state, *object)?;
        Some((block.min_bytes.saturating_sub(span.last).max(1), block.max_bytes.saturating_sub(span.first)))
    });
    let (least, most) = known.chain(unknown).reduce(|all, one| (all.0.min(one.0), all.1.max(one.1)))?;
    Some(between(least, most))
}

pub fn read_bytes(cx: &mut Context, state: &mut State, pointer: &Value, extent: Extent) -> Option<Contents> {
    let places = resolve::resolve(cx, state, pointer, extent, Intent::READ)?;
    Some(access::read_contents(cx, state, &places, extent.max, Intent::READ))
}

fn replicate(
    cx: &mut Context,
    state: &mut State,
    first: &Value,
    member: Extent,
    count: Extent,
    stride: u64,
) -> Option<()> {
    let contents = read_bytes(cx, state, first, member)?;
    let (bits, step) = (cx.pointer_bits, i128::from(stride.max(1)));
    let elements = |low: u64, high: u64| {
        first.moved(&Int::strided(bits, i128::from(low) * step, i128::from(high) * step, step as u128))
    };
    let certain = count.min.clamp(1, MOST_SEPARATE_ELEMENTS);
    for index in 1..certain {
        access::write(cx, state, &elements(index, index), contents.clone(), member, Intent::WRITE)?;
    }
    let most = count.max.min(cx.prepared.statics.largest_object / stride.max(1));
    if most > certain {
        let optional = Extent { min: 0, step: member.max.max(1), ..member };
        access::write(cx, state, &elements(certain, most - 1), contents, optional, Intent::WRITE)?;
    }
    Some(())
}

fn shuffle(cx: &mut Context, state: &mut State, pointer: &Value, count: Extent, size: Extent) -> Option<()> {
    let largest = cx.prepared.statics.largest_object + 1;
    let bytes = |count: u64, size: u64| count.saturating_mul(size).min(largest);
    let element = if size.min == size.max { size.min.max(1) } else { 1 };
    let extent = Extent { min: bytes(count.min, size.min), max: bytes(count.max, size.max), step: element };
    let all = read_bytes(cx, state, pointer, extent)?;
    if all.end() >= element {
        let any_element = all.gather(Span::strided(0, all.end() - element, element, element));
        access::write(cx, state, pointer, any_element.tiled(element, all.end() / element), extent, Intent::WRITE)?;
    }
    Some(())
}
