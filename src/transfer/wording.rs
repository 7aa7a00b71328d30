//! Operands and objects in C terms, for alarms.

use super::context::Context;
use super::intent::Extent;
use crate::domain::{Fit, Int, Member, Number, Value};
use crate::finding::Rule;
use crate::ir::{Fault, Names, Operand};

pub const IS: (&str, &str) = ("may be", "is");

pub fn rule_of(fault: Fault) -> Rule {
    match fault {
        Fault::Overflow => Rule::IntegerOverflow,
        Fault::DivisionByZero => Rule::DivisionByZero,
        Fault::Shift => Rule::InvalidShift,
        Fault::Float => Rule::InvalidFloat,
        Fault::Conversion => Rule::InvalidConversion,
        Fault::Bounds | Fault::ArrayLength => Rule::OutOfBounds,
        Fault::Assertion => Rule::Assertion,
        Fault::Unreachable => Rule::Unreachable,
        Fault::Deadlock => Rule::Deadlock,
        Fault::Dangling => Rule::DanglingPointer,
        Fault::Call => Rule::InvalidCall,
        Fault::LockMisuse => Rule::LockMisuse,
    }
}

fn quoted_or(name: Option<String>, fallback: &str) -> String {
    name.map_or_else(|| fallback.to_owned(), |name| format!("`{name}`"))
}

/// "is 5" or "in [0, 16]".
pub fn range_phrase(range: &str) -> String {
    format!("{} {range}", if range.starts_with('[') { "in" } else { "is" })
}

fn byte_count(low: u64, high: u64, largest: u64) -> String {
    match (low, high) {
        (1, 1) => "1 byte".to_owned(),
        _ if low == high => format!("{low} bytes"),
        (0, _) if high >= largest => "an unknown number of bytes".to_owned(),
        _ if high >= largest => format!("{low} or more bytes"),
        _ => format!("{low} to {high} bytes"),
    }
}

/// `None` inside a model, whose variables mean nothing to the user.
pub fn names<'a>(cx: &Context<'a>) -> Option<&'a Names<'a>> {
    cx.prepared.names(cx.here.function).filter(|_| cx.here.library.is_none())
}

fn library_name(cx: &Context) -> Option<String> {
    cx.here.library.map(|function| cx.program.functions[function].name.clone())
}

/// The operation in progress.
pub fn operation_name(cx: &Context, fallback: &str) -> String {
    quoted_or(library_name(cx).or_else(|| names(cx)?.operation(cx.here.op?)), fallback)
}

pub fn operand_name(cx: &Context, operand: Option<Operand>, fallback: &str) -> String {
    match library_name(cx) {
        Some(library) => format!("{} given to `{library}`", fallback.replacen("the ", "a ", 1)),
        None => quoted_or(operand.and_then(|operand| names(cx)?.operand(operand)), fallback),
    }
}

/// The access through `address`.
pub fn access_name(cx: &Context, address: Option<Operand>, bytes: u64) -> String {
    quoted_or(library_name(cx).or_else(|| names(cx)?.pointee(address?, bytes)), "this access")
}

/// "`gain` in [0, 4]", or nothing for a constant.
pub fn operand_range(cx: &Context, operand: Operand, value: &Value, fallback: &str) -> Option<String> {
    let Operand::Value(_) = operand else { return None };
    let range = match value.number {
        Number::Float(float) => float.describe(),
        Number::Int(_) => value.as_int().describe(names(cx).and_then(|names| names.is_signed(operand)).unwrap_or(true)),
    };
    Some(format!("{} {}", operand_name(cx, Some(operand), fallback), range_phrase(&range)))
}

pub fn operand_ranges(cx: &Context, left: (Operand, &Value), right: (Operand, &Value)) -> String {
    let mut ranges = [(left, "the left side"), (right, "the right side")]
        .map(|((operand, value), fallback)| operand_range(cx, operand, value, fallback));
    if ranges[0] == ranges[1] {
        ranges[1] = None;
    }
    ranges.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

pub fn targets_name(cx: &Context, pointer: &Value) -> String {
    let mut names: Vec<String> =
        pointer.targets.addresses().map(|(object, _)| cx.prepared.object_name(*object)).collect();
    names.sort();
    names.dedup();
    if names.len() > 3 {
        names.splice(3.., [format!("{} more", names.len() - 3)]);
    }
    names.join(" or ")
}

/// "12 bytes at offset 0, array has 8 bytes".
pub fn member_label(cx: &Context, member: Member, offsets: &Int, extent: Extent) -> String {
    let (room, largest) = (member.room(offsets), cx.prepared.statics.largest_object);
    let inside = match member.fit {
        Fit::Exact => offsets.sub(&Int::constant(offsets.bits(), member.start as u128)),
        _ => {
            let last = member.bytes.saturating_sub(room.ahead);
            Int::range(offsets.bits(), room.behind.min(last).into(), last.into())
        }
    };
    let (accessed, size) = (byte_count(extent.min, extent.max, largest), member.bytes as u64);
    format!("{accessed} at offset {}, array has {}", inside.describe(true), byte_count(size, size, largest))
}

/// "4 bytes at offset in [0, 16], object has 16 bytes".
pub fn extent_label(cx: &Context, offsets: &Int, accessed: Option<(u64, u64)>, size: (u64, u64)) -> String {
    let largest = cx.prepared.statics.largest_object;
    let offsets = offsets.describe(true);
    let place = match accessed {
        Some((low, high)) => format!("{} at offset {offsets}", byte_count(low, high, largest)),
        None => format!("offset {}", range_phrase(&offsets)),
    };
    format!("{place}, object has {}", byte_count(size.0, size.1, largest))
}
