//! What an instruction was in C, told from the shape that clang gives it.

use crate::frontend::llvm::{IntPredicate, Layout, Node, Opcode, Ty, Value, ValueKind};
use crate::frontend::lower::Lowering;

/// The pointer that an address was computed from.
pub fn root(address: Value) -> Value {
    if address.is(Opcode::LLVMGetElementPtr) || address.is(Opcode::LLVMBitCast) {
        root(address.operand(0))
    } else {
        address
    }
}

/// Returning a scalar uses it. A small structure comes back in a register too, loaded from its alloca with its padding.
pub fn is_scalar_result(function: Value, returned: Value) -> bool {
    let is_structure = || {
        let source = root(returned.operand(0));
        let declared = function.subprogram().and_then(Node::result_type).and_then(Node::underlying);
        // With no debug information: it is in the first slot, or was copied to one of the register's size.
        let looks_like_one = || match source.allocated_type() == returned.ty() {
            true => source.users().any(|user| user.calls("memcpy")),
            false => source.previous().is_none(),
        };
        source.is(Opcode::LLVMAlloca) && declared.map_or_else(looks_like_one, Node::is_structure_or_union)
    };
    !returned.ty().is_aggregate()
        && returned.ty().vector().is_none()
        && !(returned.is(Opcode::LLVMLoad) && is_structure())
}

/// A bit-field's storage unit is loaded, and masked or shifted by constants, all at one source position.
pub fn is_bit_field_step(step: Value) -> bool {
    let (unit, constant) = (step.operand(0), step.operand(1).integer());
    let is_unit = || match unit.opcode() {
        Some(Opcode::LLVMLoad) => {
            let address = unit.operand(0);
            !address.is(Opcode::LLVMAlloca) || address.allocated_type().is_aggregate()
        }
        Some(Opcode::LLVMShl | Opcode::LLVMLShr) => is_bit_field_step(unit),
        _ => false,
    };
    let width = step.ty().integer_bits().map(u128::from);
    unit.is_instruction()
        && unit.has_same_location(step)
        && match step.opcode() {
            Some(Opcode::LLVMAnd) => constant.is_some() && is_unit(),
            Some(Opcode::LLVMShl | Opcode::LLVMLShr | Opcode::LLVMAShr) => {
                constant.zip(width).is_some_and(|(count, width)| count < width) && is_unit()
            }
            Some(Opcode::LLVMOr) => unit.is(Opcode::LLVMAnd) && is_bit_field_step(unit),
            _ => false,
        }
}

/// `p - q` converts both right before it subtracts, and at its own position. Casts that the user wrote do not.
pub fn is_pointer_difference<'m>(lowering: &Lowering<'m>, difference: Value<'m>) -> bool {
    let (left, right) = (difference.operand(0), difference.operand(1));
    if !left.is(Opcode::LLVMPtrToInt) || !right.is(Opcode::LLVMPtrToInt) {
        return false;
    }
    if !difference.is_instruction() {
        // The distance between two symbols of a linker script is meant as a number.
        let is_defined = |side: Value<'m>| {
            let object = root(side.operand(0));
            object.kind() == ValueKind::LLVMGlobalVariableValueKind && lowering.is_defined(object)
        };
        return is_defined(left) && is_defined(right);
    }
    let before = std::iter::successors(difference.previous(), |instruction| instruction.previous());
    let casts = [right, left].into_iter().filter(|cast| cast.is_instruction());
    casts.zip(before).all(|(cast, earlier)| cast == earlier && cast.has_same_location(difference))
}

/// The `x` of `x < 0 ? -x : x`, as clang writes `abs` under a sanitizer.
pub fn absolute_value_of(select: Value) -> Option<Value> {
    let (test, negated, value) = (select.operand(0), select.operand(1), select.operand(2));
    let negation = if negated.is(Opcode::LLVMExtractValue) { negated.operand(0) } else { negated };
    let is_negation = (negation.is(Opcode::LLVMSub) || negation.calls("ssub.with.overflow"))
        && negation.operand(0).integer() == Some(0)
        && negation.operand(1) == value;
    let is_sign_test = test.is(Opcode::LLVMICmp)
        && test.int_predicate() == IntPredicate::LLVMIntSLT
        && test.operand(0) == value
        && test.operand(1).integer() == Some(0);
    (is_negation && is_sign_test).then_some(value)
}

/// The type that the address was computed for, where it lies in a variable or a member of a structure.
fn declared_type(address: Value) -> Option<Ty> {
    let (address, object) = (address.uncast(), root(address));
    let mut steps = std::iter::successors(Some(address), |step| {
        step.is(Opcode::LLVMGetElementPtr).then(|| step.operand(0).uncast())
    })
    .take_while(|step| step.is(Opcode::LLVMGetElementPtr));
    let is_declared = object.is(Opcode::LLVMAlloca) || object.kind() == ValueKind::LLVMGlobalVariableValueKind;
    let ty = match address.kind() {
        _ if !is_declared && !steps.any(selects_member) => return None,
        ValueKind::LLVMGlobalVariableValueKind => address.global_type(),
        _ if address.is(Opcode::LLVMAlloca) => address.allocated_type(),
        _ if !address.is(Opcode::LLVMGetElementPtr) => return None,
        _ if selects_member(address) => address.indexed_type().field(address.operand(2).integer()? as u32),
        _ => address.indexed_type(),
    };
    std::iter::successors(Some(ty), |ty| Some(ty.array()?.0)).last()
}

/// What C requires of an access. Where a pointer into a variable or a member is cast to a wider type, as in
/// `*(int *)(bytes + i)`, clang gives the alignment that it can show, and no longer the one that the type needs.
pub fn required_alignment(layout: Layout, access: Value, address: Value, accessed: Ty) -> u64 {
    // clang tags what the source reads and writes, but not what passes a value in registers, nor a builtin's access.
    let is_tagged = access.has_type_tag();
    let is_cast = declared_type(address).is_some_and(|declared| match (declared.field_count(), accessed.vector()) {
        _ if accessed.is_aggregate() || !layout.stored_size(accessed).is_power_of_two() => false,
        (None, Some(_)) => is_tagged && declared.vector().is_none(),
        (Some(_), Some(_)) => false,
        // A member's structure may be packed, which its type in the IR need not show.
        _ if access.accesses_member() => false,
        (Some(_), None) => is_tagged && !starts_with(declared, accessed),
        (None, None) => layout.size(declared) < layout.size(accessed) && (is_tagged || !is_storage_unit(address)),
    });
    let is_cast = is_cast || is_in_overlay(layout, address, accessed);
    if is_cast { access.alignment().max(layout.alignment(accessed)) } else { access.alignment() }
}

/// It is a member of a structure that is laid over an array of scalars, and that has padding, so it is not packed.
fn is_in_overlay(layout: Layout, address: Value, accessed: Ty) -> bool {
    if !address.is(Opcode::LLVMGetElementPtr) || !selects_member(address) {
        return false;
    }
    let (record, index) = (address.indexed_type(), address.operand(2).integer().unwrap_or_default() as u32);
    let used = || (0..record.field_count().unwrap_or(0)).map(|index| layout.size(record.field(index))).sum::<u64>();
    record.is_named()
        && record.field(index) == accessed
        && declared_type(address.operand(0)).is_some_and(|declared| declared.integer_bits().is_some())
        && used() < layout.size(record)
}

/// The step to a first member or element may have been folded away.
fn starts_with(ty: Ty, first: Ty) -> bool {
    let inner = ty.array().map(|(element, _)| element).or_else(|| (ty.field_count() > Some(0)).then(|| ty.field(0)));
    ty == first || ty.is_union() || inner.is_some_and(|inner| starts_with(inner, first))
}

/// Bit-fields may lie in a member of bytes that is accessed whole. A pointer's array member would decay first.
fn is_storage_unit(address: Value) -> bool {
    address.is(Opcode::LLVMGetElementPtr) && address.is_instruction() && selects_member(address)
}

pub fn selects_member(address: Value) -> bool {
    address.indexed_type().field_count().is_some()
        && address.operand_count() == 3
        && address.operand(1).integer() == Some(0)
}

/// Whether what lies at the result of a `getelementptr` is read or written, and not only pointed to.
pub fn is_accessed(address: Value) -> bool {
    address.users().any(|user| match user.opcode() {
        Some(Opcode::LLVMLoad) => true,
        Some(Opcode::LLVMStore) => user.operand(1) == address,
        Some(Opcode::LLVMGetElementPtr) => selects_member(user) && is_accessed(user),
        Some(Opcode::LLVMCall) if user.calls("memcpy") || user.calls("memset") => {
            let element = address.indexed_type().array().map_or(address.indexed_type(), |(element, _)| element);
            element.field_count().is_some() && user.operand(2).integer().is_some_and(|bytes| bytes > 0)
        }
        Some(Opcode::LLVMCall) => {
            (0..).zip(user.arguments()).any(|(index, one)| one == address && user.has_attribute(Some(index), "byval"))
        }
        _ => false,
    })
}

/// Whether a variable takes the address, and straight-line code then accesses what it points to: `p = &a[i]; p->n++`.
pub fn is_accessed_through_variable(address: Value) -> bool {
    let is_store_to = |one: Value, variable: Value| one.is(Opcode::LLVMStore) && one.operand(1) == variable;
    let stores = address.users().filter(|user| user.is(Opcode::LLVMStore) && user.operand(0) == address);
    stores.filter(|store| store.block() == address.block() && store.operand(1).is(Opcode::LLVMAlloca)).any(|store| {
        let variable = store.operand(1);
        let is_call = |one: Value| one.is(Opcode::LLVMCall) && one.intrinsic().is_none();
        store
            .following()
            .take_while(|one| !is_call(*one) && !is_store_to(*one, variable))
            .any(|one| one.is(Opcode::LLVMLoad) && one.operand(0) == variable && is_accessed(one))
    })
}
