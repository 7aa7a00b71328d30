//! The formats of `scanf`: what they write.

use super::directives::{Count, Directive, parse};
use super::format::{Formatted, LONGEST_ENCODING};
use super::text::Length;
use super::varargs::{Arguments, Passed};
use super::{text, unknown, varargs};
use crate::domain::{Int, Value};
use crate::finding::AssumptionKind;
use crate::ir::{Primitive, Type};
use crate::state::{Endings, State};
use crate::transfer::context::Context;
use crate::transfer::driver::{Driver, Invocation};
use crate::transfer::intent::{Extent, Intent};
use crate::transfer::numbers;
use crate::transfer::numbers::{WIDE, wide};
use crate::transfer::storage::{access, scalars};

/// Yields one path on which every conversion is assigned, and one on which only some are. The characters of the
/// format and of the input have `unit` bytes.
pub fn scan<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    mut state: State,
    operands: &[Value],
    given: Passed,
    unit: u64,
    formatted: &mut Formatted,
) -> Endings {
    let (format, limit) = (numbers::pointer(cx, &operands[0]), text::length_of(cx, &operands[1], 1).max);
    let Some(mut arguments) = text::string_length(cx, &mut state, &format, None, unit)
        .and_then(|_| varargs::arguments_from(cx, &mut state, operands.get(2), given))
    else {
        return Endings::default();
    };
    let texts = text::known_strings(cx, &mut state, &format, unit).filter(|texts| texts.len() == 1);
    let Some((directives, _)) = texts.as_ref().and_then(|texts| parse(&texts[0], true)) else {
        cx.assume(AssumptionKind::Model, "a `scanf` format that is not known stays inside its arguments");
        let reachable =
            if let Arguments::Area(area, _) = arguments { vec![area.into()] } else { given.values.to_vec() };
        return unknown::call_unknown(cx, driver, state, &Invocation::by_model(reachable, Type::Int(WIDE)));
    };
    let (mut partial, mut assigned, mut endings) = (state.clone(), 0, Endings::default());
    for directive in directives.iter().filter(|directive| directive.width != Count::Star) {
        partial = partial.join(state.clone());
        let area = assign(cx, &mut state, directive, &mut arguments, limit, unit);
        formatted.areas.extend(area.clone());
        if area.is_none() {
            return Endings::returning(partial, Value::from(Int::range(WIDE, -1, assigned)));
        }
        if let Some((place, extent)) = area.filter(|_| directive.allocates) {
            // glibc stores null where the conversion fails.
            let (mut failed, null) = (partial.clone(), numbers::pointer(cx, &wide(0)));
            if scalars::store_cell(cx, &mut failed, &place, extent.max, &null, Intent::WRITE).is_some() {
                partial = partial.join(failed);
            }
        }
        assigned += i128::from(directive.conversion != b'n');
    }
    if directives.iter().rfind(|directive| directive.width != Count::Star).is_some_and(|last| last.conversion == b'n') {
        state = state.join(partial.clone());
    }
    endings.append(Endings::returning(state, wide(assigned)));
    endings.append(Endings::returning(partial, Value::from(Int::range(WIDE, -1, (assigned - 1).max(-1)))));
    endings
}

/// Yields what it has written.
fn assign(
    cx: &mut Context,
    state: &mut State,
    directive: &Directive,
    arguments: &mut Arguments,
    limit: u64,
    unit: u64,
) -> Option<(Value, Extent)> {
    let (place, target) = (varargs::next_pointer(cx, state, arguments, directive)?, &cx.program.target);
    let width = if let Count::Fixed(width) = directive.width { Some(width) } else { None };
    let own = directive.unit(target);
    let growth = if own < unit { LONGEST_ENCODING } else { 1 };
    let exactly = Extent::exactly;
    let extent = match directive.conversion {
        b's' | b'[' => {
            let most = i128::from(width.unwrap_or(limit).min(limit)) * i128::from(growth);
            if directive.allocates {
                let operands = [Value::from(Int::range(WIDE, 0, most)), wide(own.into())];
                let block = text::run_string_primitive(cx, Primitive::AllocateString, state, &operands)?;
                let bytes = target.pointer_bytes.into();
                scalars::store_cell(cx, state, &place, bytes, &block, Intent::WRITE)?;
                return Some((place, exactly(bytes)));
            }
            let length = Length { min: 0, ..text::length_of(cx, &wide(most), own) };
            text::write_any_string(cx, state, &place, length, own)?;
            return Some((place, length.with_terminator(own)));
        }
        b'n' => {
            let (bytes, count) = (directive.integer_bytes(target), Length { min: 0, max: limit }.into_value());
            scalars::store_cell(cx, state, &place, bytes, &count, Intent::WRITE)?;
            return Some((place, exactly(bytes)));
        }
        b'c' => Extent::between(width.unwrap_or(1) * own, width.unwrap_or(1) * own * growth),
        b'p' => exactly(target.pointer_bytes.into()),
        _ if directive.is_integer() => exactly(directive.integer_bytes(target)),
        _ if directive.size == b"l" || directive.is_long_double() => exactly(directive.double_bytes(target)),
        _ => exactly(4),
    };
    access::write(cx, state, &place, scalars::filled(cx, Value::any(8), extent.max), extent, Intent::WRITE)?;
    Some((place, extent))
}
