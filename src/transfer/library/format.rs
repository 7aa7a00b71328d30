//! The formats of `printf`: what they read, and how long their output is.

use super::directives::{Count, Directive, parse};
use super::text::Length;
use super::varargs::{Arguments, Passed};
use super::{text, varargs};
use crate::domain::{FloatFormat, Int, Value};
use crate::finding::AssumptionKind;
use crate::state::State;
use crate::transfer::context::Context;
use crate::transfer::intent::{Extent, Intent};
use crate::transfer::numbers;
use crate::transfer::numbers::{WIDE, widened};
use crate::transfer::storage::scalars;

/// The most bytes that a character takes in any encoding, as UTF-8 first defined it.
pub const LONGEST_ENCODING: u64 = 6;

/// What the formats of one call have done so far.
#[derive(Default)]
pub struct Formatted {
    /// The output may hold a null character.
    pub prints_null: bool,
    /// The memory that they have read or written, themselves included.
    pub areas: Vec<(Value, Extent)>,
}

fn digits(magnitude: u128, radix: u128) -> u64 {
    magnitude.checked_ilog(radix).map_or(1, |log| u64::from(log) + 1)
}

/// Checks the arguments of a `printf` whose characters have `unit` bytes, and yields the length of its output.
pub fn format(
    cx: &mut Context,
    state: &mut State,
    operands: &[Value],
    given: Passed,
    unit: u64,
    formatted: &mut Formatted,
) -> Option<Value> {
    let format = numbers::pointer(cx, &operands[0]);
    let length = text::string_length(cx, state, &format, None, unit)?;
    formatted.areas.push((format.clone(), length.with_terminator(unit)));
    let arguments = varargs::arguments_from(cx, state, operands.get(1), given)?;
    let texts = text::known_strings(cx, state, &format, unit).unwrap_or_default();
    let Some(formats) =
        texts.iter().map(|text| parse(text, false)).collect::<Option<Vec<_>>>().filter(|all| !all.is_empty())
    else {
        cx.assume(AssumptionKind::Model, "a format that is not known matches its arguments, and has no `%n`");
        varargs::read_unknown_arguments(cx, state, arguments);
        return Some(Length { min: 0, max: text::longest_string(cx) }.into_value());
    };
    let mut all = Value::empty(WIDE);
    for (directives, plain) in formats {
        let (mut arguments, mut total) = (arguments.clone(), Some(Length { min: plain, max: plain }));
        for directive in &directives {
            let part = total.and_then(|_| print(cx, state, directive, &mut arguments, unit, formatted));
            total = total
                .zip(part)
                .map(|(total, part)| Length { min: total.min + part.min, max: total.max.saturating_add(part.max) });
        }
        let longest = text::longest_string(cx);
        total.into_iter().for_each(|total| {
            all = all.join(&Length { min: total.min.min(longest), max: total.max.min(longest) }.into_value())
        });
    }
    Some(all).filter(|all| !all.is_empty())
}

/// The bounds of a width or a precision, if there is one.
fn count_of(
    cx: &mut Context,
    state: &mut State,
    directive: &Directive,
    count: Count,
    arguments: &mut Arguments,
) -> Option<Option<(i128, i128)>> {
    Some(match count {
        Count::Absent => None,
        Count::Fixed(count) => Some((count.into(), count.into())),
        Count::Star => {
            let count = varargs::next_integer(cx, state, arguments, directive, cx.program.target.int_bytes.into())?;
            widened(&count, false).as_int().signed_bounds()
        }
    })
}

fn print(
    cx: &mut Context,
    state: &mut State,
    directive: &Directive,
    arguments: &mut Arguments,
    unit: u64,
    formatted: &mut Formatted,
) -> Option<Length> {
    let width = count_of(cx, state, directive, directive.width, arguments)?.unwrap_or((0, 0));
    let precision = count_of(cx, state, directive, directive.precision, arguments)?;
    let most_digits = |default: u64| {
        precision.map_or(default, |(low, high)| (high.max(0) as u64).max(if low < 0 { default } else { 0 }))
    };
    let target = &cx.program.target;
    let (pointer_bytes, int_bytes) = (u64::from(target.pointer_bytes), target.int_bytes.into());
    let has = |flags: &[u8]| directive.flags.iter().any(|flag| flags.contains(flag));
    let (min, max) = match directive.conversion {
        b'm' => (0, 256),
        b'c' => {
            let character = varargs::next_integer(cx, state, arguments, directive, int_bytes)?.frozen().as_int();
            formatted.prints_null |= character.resize(8).may_be_zero();
            let is_ascii = character.unsigned_bounds().is_some_and(|(_, last)| last < 0x80);
            (1, if directive.unit(target) > unit && !is_ascii { LONGEST_ENCODING } else { 1 })
        }
        b'p' => varargs::next_pointer(cx, state, arguments, directive).map(|_| (1, 2 * pointer_bytes + 3))?,
        b's' => {
            let string = varargs::next_pointer(cx, state, arguments, directive)?;
            print_string(cx, state, string, precision, [directive.unit(target), unit], formatted)?
        }
        b'n' => {
            let place = varargs::next_pointer(cx, state, arguments, directive)?;
            scalars::store_cell(cx, state, &place, directive.integer_bytes(target), &Value::any(WIDE), Intent::WRITE)?;
            (0, 0)
        }
        conversion if directive.is_integer() => {
            let bytes = directive.integer_bytes(target);
            let value = varargs::next_integer(cx, state, arguments, directive, bytes.max(int_bytes))?.as_int();
            let value = if u64::from(value.bits()) < bytes * 8 {
                Int::top(bytes as u32 * 8)
            } else {
                value.resize(bytes as u32 * 8)
            };
            let radix = match conversion.to_ascii_lowercase() {
                b'b' => 2,
                b'o' => 8,
                b'x' => 16,
                _ => 10,
            };
            let length = |magnitude, is_negative: bool| {
                digits(magnitude, radix).max(most_digits(1)) + u64::from(is_negative || has(b"+ "))
            };
            let longest = match b"di".contains(&conversion) {
                true => value.signed_bounds().map(|(low, high)| {
                    length(low.unsigned_abs(), low < 0).max(length(high.unsigned_abs(), high < 0))
                })?,
                false => length(value.unsigned_bounds()?.1, false) + 2 * u64::from(has(b"#")),
            };
            (u64::from(precision.is_none()), if has(b"'") { 4 * longest } else { longest })
        }
        conversion => {
            let (value, bytes) =
                (varargs::next_float(cx, state, arguments, directive)?, directive.double_bytes(target));
            let format = if bytes == 4 { FloatFormat::Single } else { FloatFormat::Double };
            let largest = value.as_float(format).finite_bounds().map_or(0.0, |(low, high)| high.max(-low));
            let whole = if bytes > 8 { 4_933 } else { (largest + 1.0).log10() as u64 + 1 };
            let longest = if conversion | 0x20 == b'f' {
                whole.max(3) + 2 + most_digits(6)
            } else {
                11 + most_digits(if conversion | 0x20 == b'a' { 28 } else { 6 })
            };
            (1, if has(b"'") { 4 * longest } else { longest })
        }
    };
    Some(Length {
        min: min.max(width.0.max(0) as u64),
        max: max.max(width.0.unsigned_abs().max(width.1.unsigned_abs()) as u64),
    })
}

/// The fewest and the most characters of `printed` bytes that a string with characters of `own` bytes becomes.
fn print_string(
    cx: &mut Context,
    state: &mut State,
    string: Value,
    precision: Option<(i128, i128)>,
    [own, printed]: [u64; 2],
    formatted: &mut Formatted,
) -> Option<(u64, u64)> {
    let limit = precision.filter(|(low, _)| *low >= 0).map(|(low, high)| Extent::between(low as u64, high as u64));
    let is_ascii = own != printed
        && text::known_strings(cx, state, &string, own).is_some_and(|texts| texts.iter().all(|text| text.is_ascii()));
    let growth = if own == printed || is_ascii { 1 } else { LONGEST_ENCODING };
    // The precision counts what is printed, and one wide character may come from several bytes.
    let read = limit.map(|limit| Extent::between(limit.min, limit.max * if own < printed { growth } else { 1 }));
    let length = text::string_length(cx, state, &string, read, own)?;
    let (most, bytes) = (limit.map_or(u64::MAX, |limit| limit.max), length.with_terminator(own));
    let touched =
        read.map_or(bytes, |read| Extent::between(bytes.min.min(read.min * own), bytes.max.min(read.max * own)));
    formatted.areas.push((string, touched));
    let min = if precision.is_some() && limit.is_none() || growth > 1 { 0 } else { length.min };
    Some((min, length.max.saturating_mul(if own > printed { growth } else { 1 }).min(most)))
}
