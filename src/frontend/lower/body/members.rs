//! Where an address enters an array member of a structure, and where it leaves one for the structure around it.
//!
//! Only unoptimized IR tells: the optimizer may compute one member's address from another's.

use super::Builder;
use super::idioms::{root, selects_member};
use super::traps::is_checked_subscript;
use crate::frontend::llvm::{Layout, Node, Opcode, Ty, Value, ValueKind};
use crate::ir::{Op, Operand, Selection, Type};

/// Only corrupt debug information nests structures deeper.
const MOST_NESTED: usize = 64;

/// The array that the type is, or starts with.
fn first_array(ty: Ty) -> Option<Ty> {
    match ty.field_count() {
        Some(1..) if !ty.is_union() => first_array(ty.field(0)),
        _ => ty.array().map(|_| ty),
    }
}

fn is_last_member(layout: Layout, record: Ty, index: u32) -> bool {
    let Some(count @ 1..) = record.field_count() else { return false };
    // clang spells padding as bytes, which fill the structure up to its alignment.
    let is_padding = |field: Ty| field.array().map_or(field, |(element, _)| element).integer_bits() == Some(8);
    let (last, most_alignment) = (record.field(count - 1), 1u64 << layout.size(record).trailing_zeros().min(63));
    let is_padded = || is_padding(last) && layout.size(last) < most_alignment;
    index + 1 == count || index + 2 == count && is_padded()
}

/// The size that bounds a pointer into the member. A last one of at most one element may be longer than declared.
fn bounding_size(layout: Layout, record: Ty, index: u32) -> Option<u32> {
    let (member, is_last) = (record.field(index), is_last_member(layout, record, index));
    let is_bounded = match member.array() {
        Some((_, length)) => length > 1 || !is_last,
        None => member.is_union() && !is_last,
    };
    layout
        .size(member)
        .try_into()
        .ok()
        .filter(|bytes| is_bounded && *bytes > 0 && record.is_named() && !record.is_union())
}

/// The size of the array member that the structure starts with, and how many selections lead to it.
fn leading_array(layout: Layout, record: Ty) -> Option<(u32, usize)> {
    let first = (record.field_count() > Some(0) && !record.is_union()).then(|| record.field(0))?;
    match first.array() {
        Some(_) => Some((bounding_size(layout, record, 0)?, 1)),
        None => leading_array(layout, first).map(|(bytes, depth)| (bytes, depth + 1)),
    }
}

/// The type of what a subscript or a decay of an array leads to.
fn element_of(address: Value) -> Option<Ty> {
    let is_subscript = address.is(Opcode::LLVMGetElementPtr)
        && address.operand_count() == 3
        && address.operand(1).integer() == Some(0);
    Some(is_subscript.then(|| address.indexed_type().array())??.0)
}

/// Whether this use of an address, which has `room` bytes before it, may lead to an access that nothing else checks.
fn may_stray(layout: Layout, user: Value, address: Value, room: u64) -> bool {
    let onwards = |room| user.users().any(|next| may_stray(layout, next, user, room));
    match user.opcode() {
        Some(Opcode::LLVMLoad) => layout.stored_size(user.ty()) > room,
        Some(Opcode::LLVMStore) if user.operand(0) != address => layout.stored_size(user.operand(0).ty()) > room,
        Some(Opcode::LLVMGetElementPtr) if layout.size(user.indexed_type()) > room => true,
        Some(Opcode::LLVMGetElementPtr) if selects_member(user) => false,
        Some(Opcode::LLVMGetElementPtr) => element_of(user).is_none_or(|element| {
            let is_in_range = user.operand(2).integer().zip(user.indexed_type().array());
            let is_in_range = is_in_range.is_some_and(|(index, (_, length))| index < length.into());
            !is_in_range && !is_checked_subscript(user) || onwards(layout.size(element))
        }),
        // An address that is compared or subtracted leads to no access.
        Some(Opcode::LLVMICmp | Opcode::LLVMPtrToInt) => false,
        _ => true,
    }
}

/// It moves a pointer by a number of bytes that is not constant, as in `text + length` or `&text[length]`.
fn is_byte_step(address: Value) -> bool {
    let is_plain = || address.is(Opcode::LLVMGetElementPtr) && address.operand_count() == 2;
    let element = element_of(address).or_else(|| is_plain().then(|| address.indexed_type()));
    element.is_some_and(|element| element.integer_bits() == Some(8))
        && address.operand(address.operand_count() - 1).integer().is_none()
}

impl<'m> Builder<'_, 'm> {
    /// Of a `getelementptr`.
    pub(super) fn step_of(&self, address: Value<'m>) -> Selection {
        let layout = self.lowering.layout;
        if self.may_find_container(address) {
            return Selection::ToContainer;
        }
        if self.draft.is_optimized || !address.is_instruction() || !selects_member(address) {
            return Selection::Plain;
        }
        let (record, index) = (address.indexed_type(), address.operand(2).integer().unwrap_or_default() as u32);
        let is_array = record.field(index).array().is_some();
        let array_bytes = bounding_size(layout, record, index).filter(|bytes| {
            // The address of a first member is also that of its structure, and a union is more than its arrays.
            let is_meant = |user: &Value| is_array && index > 0 || element_of(*user).is_some();
            address.users().filter(is_meant).any(|user| may_stray(layout, user, address, (*bytes).into()))
        });
        let size = |ty| layout.size(ty).try_into().unwrap_or(u32::MAX);
        Selection::Member {
            record_bytes: size(record),
            first_array_bytes: first_array(record).map_or(0, size),
            array_bytes: array_bytes.unwrap_or(0),
        }
    }

    /// An end of a copy or a fill. A pointer to a structure that starts with an array may have been made from that.
    pub(super) fn as_declared(&mut self, end: Value<'m>, base: Operand) -> Operand {
        let record = end.is(Opcode::LLVMLoad).then(|| self.target_of(end.operand(0))).flatten();
        let first = |record: &Node<'m>| {
            record.is_structure_or_union().then(|| record.members().next()?.base_type()?.underlying()).flatten()
        };
        let innermost = std::iter::successors(record.as_ref().and_then(first), first).take(MOST_NESTED).last();
        let Some((record, array)) = record.zip(innermost.filter(|ty| ty.is_array())) else { return base };
        let [record_bytes, first_array_bytes] = [record, array].map(|ty| (ty.type_bits() / 8) as u32);
        let step = Selection::Member { record_bytes, first_array_bytes, array_bytes: 0 };
        self.emit(Op::Address { base, offset: 0, indices: Vec::new(), in_bounds: false, step }, Type::Pointer)
    }

    /// It steps back by bytes, and neither comes from a position in a buffer nor is used as one.
    fn may_find_container(&self, address: Value<'m>) -> bool {
        if !address.is_instruction() || address.operand_count() != 2 {
            return false;
        }
        let distance = address.operand(1);
        let is_negated = distance.is(Opcode::LLVMSub) && distance.operand(0).integer() == Some(0);
        if !is_negated && distance.signed_integer().is_none_or(|bytes| bytes >= 0) {
            return false;
        }
        let is_bytewise = |user: Value<'m>| match user.opcode() {
            Some(Opcode::LLVMLoad) => true,
            Some(Opcode::LLVMStore) if user.operand(1) == address => true,
            Some(Opcode::LLVMStore) => {
                self.target_of(user.operand(1)).map(|ty| !ty.is_structure_or_union()).unwrap_or_else(|| {
                    address.operand(0).is(Opcode::LLVMLoad) && address.operand(0).operand(0) == user.operand(1)
                })
            }
            _ => is_byte_step(user),
        };
        self.draft.is_optimized
            || address.indexed_type().integer_bits() == Some(8)
                && !is_byte_step(address.operand(0))
                && !address.users().any(is_bytewise)
    }

    /// What a pointer variable with debug information points to. `None` also for `void *`.
    fn target_of(&self, variable: Value<'m>) -> Option<Node<'m>> {
        let record = self.records.get(&variable).filter(|record| record.is_address)?;
        record.variable.variable_type()?.underlying()?.base_type()?.underlying()
    }

    /// An operand of the instruction. A constant address has no bounds of its own, so it gets them at each use.
    pub(super) fn operand_of(&mut self, user: Value<'m>, value: Value<'m>) -> Operand {
        let is_constant =
            matches!(value.kind(), ValueKind::LLVMConstantExprValueKind | ValueKind::LLVMGlobalVariableValueKind);
        let (layout, whole) = (self.lowering.layout, self.operand(value));
        let member = (is_constant && !self.draft.is_optimized && user.is_instruction())
            .then(|| self.constant_member(user, value).or_else(|| self.spelled_member(user, value)))
            .flatten();
        let Some((start, offset, bytes)) = member else { return whole };
        let room = u64::try_from(offset).map_or(0, |offset| u64::from(bytes).saturating_sub(offset));
        // A fixed address has no object to be bounded in.
        if self.known_integer(whole).is_some() || !may_stray(layout, user, value, room) {
            return whole;
        }
        let step = Selection::Member { record_bytes: 0, first_array_bytes: 0, array_bytes: bytes };
        let base = self.operand(start);
        let base =
            self.emit(Op::Address { base, offset: 0, indices: Vec::new(), in_bounds: false, step }, Type::Pointer);
        if offset == 0 { base } else { self.displaced(base, offset) }
    }

    pub(super) fn displaced(&mut self, base: Operand, offset: i64) -> Operand {
        self.emit(
            Op::Address { base, offset, indices: Vec::new(), in_bounds: false, step: Selection::Plain },
            Type::Pointer,
        )
    }

    /// As `constant_member`, for `g.array`, `g[1].array` or `g.inner.array` of a first member, which only the source
    /// tells from `&g` or `&g.inner`.
    fn spelled_member(&mut self, user: Value<'m>, address: Value<'m>) -> Option<(Value<'m>, i64, u32)> {
        let (layout, variable) = (self.lowering.layout, root(address));
        let ty = (variable.kind() == ValueKind::LLVMGlobalVariableValueKind).then(|| variable.global_type())?;
        let record = std::iter::successors(Some(ty), |ty| Some(ty.array()?.0)).last()?;
        record.field_count().filter(|count| *count > 1)?;
        let (start, offset) = self.element_around(address, record)?;
        let (bytes, depth) = match start.is(Opcode::LLVMGetElementPtr) && selects_member(start) {
            true => leading_array(layout, record.field(start.operand(2).integer()? as u32))
                .map(|(bytes, depth)| (bytes, depth + 1))?,
            false => leading_array(layout, record)?,
        };
        let declared = variable.global_variable().map(|(node, _)| node.variable_name());
        (may_stray(layout, user, address, u64::from(bytes).saturating_sub(offset.unsigned_abs()))
            && self.lowering.selects_from(user, declared.unwrap_or(variable.name()), depth))
        .then_some((start, offset, bytes))
    }

    /// An argument for a `...`. No size goes with the address of a scalar member there, so it means that member alone.
    pub(super) fn variadic_operand(&mut self, call: Value<'m>, argument: Value<'m>) -> Operand {
        let (layout, base) = (self.lowering.layout, self.operand_of(call, argument));
        let is_member = argument.is(Opcode::LLVMGetElementPtr) && selects_member(argument);
        if !is_member || self.draft.is_optimized || self.known_integer(base).is_some() {
            return base;
        }
        let (record, index) = (argument.indexed_type(), argument.operand(2).integer().unwrap_or_default() as u32);
        let bytes = layout.size(record.field(index)) as u32;
        // A last byte may stand for the text that follows the structure.
        if record.field(index).is_aggregate()
            || !record.is_named()
            || bytes == 1 && is_last_member(layout, record, index)
        {
            return base;
        }
        let step = Selection::Member { record_bytes: 0, first_array_bytes: 0, array_bytes: bytes };
        self.emit(Op::Address { base, offset: 0, indices: Vec::new(), in_bounds: false, step }, Type::Pointer)
    }

    /// The structure, or its member, from whose start the constant address steps forward by scalars, and how far.
    fn element_around(&self, address: Value<'m>, record: Ty<'m>) -> Option<(Value<'m>, i64)> {
        if !address.is(Opcode::LLVMGetElementPtr) || element_of(address) == Some(record) {
            return Some((address, 0));
        }
        if selects_member(address) && address.indexed_type() == record {
            return (self.element_around(address.operand(0), record)?.1 == 0).then_some((address, 0));
        }
        let is_scalar_step = !address.indexed_type().is_aggregate();
        let step = is_scalar_step.then(|| self.lowering.displacement(address))??;
        let (start, offset) = self.element_around(address.operand(0), record)?;
        Some((start, offset.checked_add(step.offset).filter(|offset| *offset >= 0)?))
    }

    /// The start of the array member that the address was computed from, the distance from there, and its size.
    fn constant_member(&self, user: Value<'m>, address: Value<'m>) -> Option<(Value<'m>, i64, u32)> {
        let layout = self.lowering.layout;
        let is_step = address.is(Opcode::LLVMGetElementPtr);
        let pointee = match address.kind() {
            ValueKind::LLVMGlobalVariableValueKind => Some(address.global_type()),
            _ if is_step && selects_member(address) => {
                let (record, index) = (address.indexed_type(), address.operand(2).integer()? as u32);
                if record.field(index).array().is_some() {
                    return Some((address, 0, bounding_size(layout, record, index)?));
                }
                Some(record.field(index))
            }
            _ => element_of(address),
        };
        // A step to a first member is folded away, but a subscript shows which array is meant.
        if let Some(array) = element_of(user).map(|_| user.indexed_type())
            && pointee
                .is_some_and(|ty| ty.field_count().is_some_and(|count| count > 1) && first_array(ty) == Some(array))
            && array.array().is_some_and(|(_, length)| length > 1)
        {
            return Some((address, 0, layout.size(array).try_into().ok()?));
        }
        let displacement = is_step.then(|| self.lowering.displacement(address))??;
        let (start, offset, bytes) = self.constant_member(address, address.operand(0))?;
        // A step back out of the member finds its container.
        Some((start, offset.checked_add(displacement.offset).filter(|offset| *offset >= 0)?, bytes))
    }
}
