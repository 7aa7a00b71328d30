//! The arguments of the entry function.

use super::context::Context;
use super::objects;
use crate::domain::{Int, ObjectId, Origin, Value};
use crate::finding::AssumptionKind;
use crate::ir::{BlockId, Type, ValueId};
use crate::memory::{Block, Contents, Maybe, StringEnd};
use crate::state::Datum;
use crate::state::State;

/// Past this many, a test of `argc` teaches nothing more about `argv`.
const MOST_KNOWN_ARGUMENTS: i128 = 64;

/// What code outside the program passes for a parameter.
pub fn outside_argument(cx: &Context, ty: Type) -> Datum {
    match objects::library_memory(cx).filter(|_| ty == Type::Pointer) {
        Some(library) => objects::library_pointer(cx, library).into(),
        None => cx.any(ty),
    }
}

pub fn entry_arguments(cx: &mut Context, state: &mut State) -> Vec<Datum> {
    let entry = &cx.program.functions[cx.program.entry];
    let parameters = &entry.signature.parameters;
    let ("main", [Type::Int(bits), rest @ ..]) = (entry.name.as_str(), &parameters[..]) else {
        return parameters.iter().map(|ty| cx.any(*ty).map(|any| any.clone().coming_from(Origin::Argument))).collect();
    };
    cx.assume(AssumptionKind::Model, "`main` gets the program's name as its first argument");
    let (order, pointer_bytes) = (cx.prepared.statics.order, u64::from(cx.program.target.pointer_bytes));
    let size = cx.prepared.statics.largest_object.min(i32::MAX as u64) / pointer_bytes * pointer_bytes - pointer_bytes;
    let terminators = vec![StringEnd { start: 0, low: 0, high: size - 1, unit: 1 }];
    let strings = Block {
        terminators,
        ..Block::new(Contents::filled(order, Value::any(8).coming_from(Origin::Argument), size), 1, size, Maybe::YES)
    };
    state.memory.insert(cx.tracker, ObjectId::ARGUMENT_STRINGS, strings);
    let element = Value::address(ObjectId::ARGUMENT_STRINGS, cx.offset(0)).with_int(cx.offset(0));
    let vector = Contents::cell(order, element).tiled(pointer_bytes, size / pointer_bytes);
    state.memory.insert(cx.tracker, ObjectId::ARGUMENT_VECTOR, Block::new(vector, 0, size, Maybe::YES));
    assume_arguments(cx, state, 1);

    let count = Value::from(Int::range(*bits, 1, (size / pointer_bytes - 1).into()));
    let vector = Value::address(ObjectId::ARGUMENT_VECTOR, cx.offset(0));
    let others = rest.iter().skip(1).map(|ty| outside_argument(cx, *ty));
    [count.coming_from(Origin::Argument).into(), vector.into()].into_iter().chain(others).collect()
}

fn assume_arguments(cx: &mut Context, state: &mut State, count: u64) {
    let (order, pointer_bytes) = (cx.prepared.statics.order, u64::from(cx.program.target.pointer_bytes));
    let string = Value::address(ObjectId::ARGUMENT_STRINGS, cx.offset(0));
    let Some(vector) = cx.block_mut(state, ObjectId::ARGUMENT_VECTOR) else { return };
    vector.min_bytes = vector.min_bytes.max((count + 1) * pointer_bytes);
    // `exposed` tells that the program has written to it.
    if !vector.exposed {
        vector.contents.overwrite(0, count * pointer_bytes, &Contents::cell(order, string).tiled(pointer_bytes, count));
    }
}

/// A test of `argc` tells how many elements of `argv` are strings.
pub fn narrow_arguments(cx: &mut Context, state: &mut State, id: ValueId, value: &Value) {
    let Some(code) = cx.prepared.code(cx.program.entry) else { return };
    let is_count = code.body.blocks[BlockId::from_u32(0)].parameters.first() == Some(&id) && !cx.calls.is_recursive();
    let is_untouched = cx.others.writers(ObjectId::ARGUMENT_VECTOR).next().is_none();
    if let Some((least, _)) = value.as_int().signed_bounds().filter(|(least, _)| is_count && is_untouched && *least > 1)
    {
        assume_arguments(cx, state, least.min(MOST_KNOWN_ARGUMENTS) as u64);
    }
}
