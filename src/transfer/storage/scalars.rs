//! Loads and stores that a model makes.

use super::{access, resolve};
use crate::domain::Value;
use crate::ir::Type;
use crate::memory::{Contents, LARGEST_CELL};
use crate::state::State;
use crate::summary::AccessKind;
use crate::transfer::context::Context;
use crate::transfer::intent::{Extent, Intent};
use crate::transfer::{numbers, operands};

pub fn filled(cx: &Context, byte: Value, bytes: u64) -> Contents {
    Contents::filled(cx.prepared.statics.order, byte, bytes)
}

pub fn load_cell(cx: &mut Context, state: &mut State, pointer: &Value, bytes: u64, intent: Intent) -> Option<Value> {
    let (bytes, is_bookkeeping) = (bytes.clamp(1, LARGEST_CELL), intent.kind == AccessKind::Silent);
    let places = resolve::resolve(cx, state, pointer, Extent::exactly(bytes), intent)?;
    let value = access::read_value(cx, state, &places, bytes, intent)?.value;
    let value =
        if is_bookkeeping { value.frozen() } else { operands::check_initialized(cx, &value, None, "the value") };
    Some(operands::typed(cx, value, Type::Int(bytes as u32 * 8)))
}

pub fn store_cell(
    cx: &mut Context,
    state: &mut State,
    pointer: &Value,
    bytes: u64,
    value: &Value,
    intent: Intent,
) -> Option<()> {
    let contents = match bytes {
        1..=LARGEST_CELL => Contents::cell(cx.prepared.statics.order, numbers::cell(cx, value, bytes)),
        _ => filled(cx, Value::any(8), bytes),
    };
    access::write(cx, state, pointer, contents, Extent::exactly(bytes), intent).map(drop)
}
