//! Primitives that read, write and allocate bytes.

use super::numbers::{between, wide};
use crate::domain::{HeapKind, Int, Mapping, Storage, Value};
use crate::interpret::state::State;
use crate::interpret::storage::{Extent, Intent};
use crate::interpret::{AccessKind, Interpreter};
use crate::ir::{Primitive, Type};
use crate::memory::{Contents, LARGEST_CELL, Span};

/// Past this many, the elements that `replicate` writes may also keep their values.
const MOST_SEPARATE_ELEMENTS: u64 = 1024;
/// No library's structure for a stream or a directory is larger.
const OPAQUE_BYTES: u64 = 1024;

impl Interpreter<'_> {
    /// A negative count is a huge one, as it would be as a `size_t`.
    pub(super) fn byte_count(&self, count: &Value) -> Extent {
        Extent::of(&count.as_int(), self.prepared.statics.largest_object)
    }

    pub(super) fn filled(&self, byte: Value, bytes: u64) -> Contents {
        Contents::filled(self.prepared.statics.order, byte, bytes)
    }

    pub(super) fn run_byte_primitive(
        &mut self,
        primitive: Primitive,
        state: &mut State,
        arguments: &[Value],
    ) -> Option<Value> {
        let pointer = self.pointer(&arguments[0]);
        let has_value = matches!(primitive, Primitive::Store | Primitive::Poke | Primitive::PostValue);
        let extent = self.byte_count(&arguments[if has_value { 1 } else { arguments.len() - 1 }]);
        let ordered = |intent: Intent| Intent { is_ordered: true, ..intent.silent() };
        match primitive {
            _ if primitive.takes_buffer() => return self.access_buffer(primitive, state, arguments, false),
            Primitive::Room => return self.room(state, &pointer),
            Primitive::Copy => {
                let contents = self.read_bytes(state, &self.pointer(&arguments[1]), extent)?;
                self.write(state, &pointer, contents, extent, Intent::WRITE)?;
            }
            Primitive::Vacate => {
                let nothing = Contents::empty(self.prepared.statics.order);
                self.write(state, &pointer, nothing, extent, Intent::WRITE.silent())?;
            }
            Primitive::Post => {
                let contents = self.read_bytes(state, &self.pointer(&arguments[1]), extent)?;
                self.write(state, &pointer, contents, extent, ordered(Intent::WRITE))?;
            }
            Primitive::Fetch => {
                let intent = ordered(Intent::READ);
                let places = self.resolve(state, &self.pointer(&arguments[1]), extent, intent)?;
                let contents = self.read_contents(state, &places, extent.max, intent);
                self.write(state, &pointer, contents, extent, Intent::WRITE)?;
            }
            Primitive::Fill => drop(self.write(
                state,
                &pointer,
                self.filled(self.cell(&arguments[1], 1), extent.max),
                extent,
                Intent::WRITE,
            )?),
            Primitive::Load => return self.load_cell(state, &pointer, extent.max, Intent::READ),
            Primitive::Peek => return self.load_cell(state, &pointer, extent.max, Intent::READ.silent()),
            Primitive::FetchValue => return self.load_cell(state, &pointer, extent.max, ordered(Intent::READ)),
            Primitive::PostValue => {
                self.store_cell(state, &pointer, extent.max, &arguments[2], ordered(Intent::WRITE))?
            }
            Primitive::Store => self.store_cell(state, &pointer, extent.max, &arguments[2], Intent::WRITE)?,
            Primitive::Poke => self.store_cell(state, &pointer, extent.max, &arguments[2], Intent::WRITE.silent())?,
            Primitive::Shuffle => self.shuffle(state, &pointer, self.byte_count(&arguments[1]), extent)?,
            Primitive::Allocate => return Some(self.allocate_aligned(state, &arguments[0], arguments.get(1))),
            Primitive::AllocateZeroed => {
                return Some(self.allocate(state, extent, &self.filled(Value::constant(8, 0), extent.max), None));
            }
            Primitive::FreeIfAllocated => self.free_if_allocated(state, &pointer),
            Primitive::CheckApart => {
                self.check_apart((&pointer, self.byte_count(&arguments[1])), (&self.pointer(&arguments[2]), extent))
            }
            Primitive::AllocateRecord => return Some(self.allocate_record(state, extent)),
            Primitive::Reallocate => return self.reallocate(state, &pointer, extent),
            Primitive::AllocateFrom => {
                let kind = match allocator_number(arguments.first()) {
                    0 => HeapKind::Block,
                    allocator => HeapKind::Managed(allocator),
                };
                let contents = self.filled(Value::indeterminate(8), extent.max);
                return Some(self.allocate_as(kind, state, extent, &contents, None));
            }
            Primitive::Free => self.free(state, &pointer, allocator_number(arguments.get(1)))?,
            Primitive::Map => {
                let (is_external, is_read_only) =
                    (arguments[1].as_int().may_be_nonzero(), !arguments[2].as_int().may_be_zero());
                return Some(self.map(state, self.byte_count(&arguments[0]), Mapping { is_external, is_read_only }));
            }
            Primitive::Unmap => self.unmap(state, &pointer, extent),
            Primitive::Replicate => {
                let [member, count] = [1, 2].map(|index| self.byte_count(&arguments[index]));
                self.replicate(state, &pointer, member, count, extent.max)?
            }
            _ => unreachable!("the dispatch keeps the other primitives"),
        }
        Some(wide(0))
    }

    fn allocate_aligned(&mut self, state: &mut State, size: &Value, alignment: Option<&Value>) -> Value {
        let (size, least) = (self.byte_count(size), alignment.map_or(0, |alignment| self.byte_count(alignment).min));
        let kind =
            if least > self.program.target.heap_alignment { HeapKind::Aligned(least.ilog2()) } else { HeapKind::Block };
        self.allocate_as(kind, state, size, &self.filled(Value::indeterminate(8), size.max), None)
    }

    pub(super) fn allocate_opaque(&mut self, state: &mut State) -> Value {
        let contents = self.filled(Value::any(8), OPAQUE_BYTES);
        self.allocate_as(HeapKind::Opaque, state, Extent::exactly(OPAQUE_BYTES), &contents, None)
    }

    fn free_if_allocated(&mut self, state: &mut State, pointer: &Value) {
        let is_certain = pointer.only_address().is_some_and(|(object, _)| object.is_single());
        for object in pointer.targets.objects().filter(|object| object.storage() == Storage::Heap) {
            self.end_block(state, object, is_certain);
        }
    }

    /// With `is_inside`, the bytes are known to lie in their object.
    pub(super) fn access_buffer(
        &mut self,
        primitive: Primitive,
        state: &mut State,
        arguments: &[Value],
        is_inside: bool,
    ) -> Option<Value> {
        let (pointer, extent) = (self.pointer(&arguments[0]), self.byte_count(&arguments[1]));
        if primitive == Primitive::Write {
            let any = self.filled(Value::any(8), extent.max);
            return self.write(state, &pointer, any, extent, Intent { is_inside, ..Intent::WRITE }).map(|_| wide(0));
        }
        let places = self.resolve(state, &pointer, extent, Intent { is_inside, ..Intent::READ })?;
        if primitive != Primitive::Valid {
            let contents = self.read_contents(state, &places, extent.max, Intent::READ);
            if primitive == Primitive::Inspect {
                self.check_all_initialized(contents.may_be_unset(), "the memory");
            }
        }
        Some(wide(0))
    }

    fn room(&mut self, state: &mut State, pointer: &Value) -> Option<Value> {
        let places = self.resolve(state, pointer, Extent::exactly(1), Intent::READ)?;
        let unknown = (places.anywhere || places.outside).then_some((1, self.prepared.statics.largest_object));
        let known = places.spots.iter().filter_map(|(object, span)| {
            let block = self.block(state, *object)?;
            Some((block.min_bytes.saturating_sub(span.last).max(1), block.max_bytes.saturating_sub(span.first)))
        });
        let (least, most) = known.chain(unknown).reduce(|all, one| (all.0.min(one.0), all.1.max(one.1)))?;
        Some(between(least, most))
    }

    pub(super) fn read_bytes(&mut self, state: &mut State, pointer: &Value, extent: Extent) -> Option<Contents> {
        let places = self.resolve(state, pointer, extent, Intent::READ)?;
        Some(self.read_contents(state, &places, extent.max, Intent::READ))
    }

    pub(in crate::interpret) fn check_all_initialized(&mut self, may_be_unset: bool, what: &str) {
        let sample = Value { unset: u64::from(may_be_unset), ..Value::any(8) };
        self.check_initialized(&sample, None, what);
    }

    pub(super) fn load_cell(
        &mut self,
        state: &mut State,
        pointer: &Value,
        bytes: u64,
        intent: Intent,
    ) -> Option<Value> {
        let (bytes, is_bookkeeping) = (bytes.clamp(1, LARGEST_CELL), intent.kind == AccessKind::Silent);
        let places = self.resolve(state, pointer, Extent::exactly(bytes), intent)?;
        let value = self.read_value(state, &places, bytes, intent)?.value;
        let value = if is_bookkeeping { value.frozen() } else { self.check_initialized(&value, None, "the value") };
        Some(self.typed(value, Type::Int(bytes as u32 * 8)))
    }

    pub(in crate::interpret) fn store_cell(
        &mut self,
        state: &mut State,
        pointer: &Value,
        bytes: u64,
        value: &Value,
        intent: Intent,
    ) -> Option<()> {
        let contents = match bytes {
            1..=LARGEST_CELL => Contents::cell(self.prepared.statics.order, self.cell(value, bytes)),
            _ => self.filled(Value::any(8), bytes),
        };
        self.write(state, pointer, contents, Extent::exactly(bytes), intent).map(drop)
    }

    fn replicate(
        &mut self,
        state: &mut State,
        first: &Value,
        member: Extent,
        count: Extent,
        stride: u64,
    ) -> Option<()> {
        let contents = self.read_bytes(state, first, member)?;
        let (bits, step) = (self.pointer_bits, i128::from(stride.max(1)));
        let elements = |low: u64, high: u64| {
            first.moved(&Int::strided(bits, i128::from(low) * step, i128::from(high) * step, step as u128))
        };
        let certain = count.min.clamp(1, MOST_SEPARATE_ELEMENTS);
        for index in 1..certain {
            self.write(state, &elements(index, index), contents.clone(), member, Intent::WRITE)?;
        }
        let most = count.max.min(self.prepared.statics.largest_object / stride.max(1));
        if most > certain {
            let optional = Extent { min: 0, step: member.max.max(1), ..member };
            self.write(state, &elements(certain, most - 1), contents, optional, Intent::WRITE)?;
        }
        Some(())
    }

    fn shuffle(&mut self, state: &mut State, pointer: &Value, count: Extent, size: Extent) -> Option<()> {
        let largest = self.prepared.statics.largest_object + 1;
        let bytes = |count: u64, size: u64| count.saturating_mul(size).min(largest);
        let element = if size.min == size.max { size.min.max(1) } else { 1 };
        let extent = Extent { min: bytes(count.min, size.min), max: bytes(count.max, size.max), step: element };
        let all = self.read_bytes(state, pointer, extent)?;
        if all.end() >= element {
            let any_element = all.gather(Span::strided(0, all.end() - element, element, element));
            self.write(state, pointer, any_element.tiled(element, all.end() / element), extent, Intent::WRITE)?;
        }
        Some(())
    }
}

pub(super) fn offsets_between(bits: u32, low: u64, high: u64) -> Int {
    Int::range(bits, low.into(), high.into())
}

/// Anything but a constant from 1 to 4 means `malloc`.
fn allocator_number(argument: Option<&Value>) -> u32 {
    argument.and_then(|number| number.as_int().as_unsigned()).filter(|number| *number <= 4).unwrap_or(0) as u32
}
