//! Zero-terminated strings. A `unit` is the size of a character in bytes, and lengths count characters.

use std::borrow::Cow;
use std::cmp::Ordering;

use super::bytes;
use super::bytes::offsets_between;
use crate::domain::relation::{Place, Range, Reading};
use crate::domain::{Int, Member, ObjectId, Value};
use crate::finding::Rule;
use crate::ir::{Constant, Global, Primitive, SiteKind};
use crate::memory::{Contents, Span, StringEnd};
use crate::state::State;
use crate::summary::Complaint;
use crate::transfer::context::Context;
use crate::transfer::intent::{Extent, Intent};
use crate::transfer::numbers::{WIDE, between, wide};
use crate::transfer::relate::strings::offsets;
use crate::transfer::relate::{forms, strings};
use crate::transfer::storage::{access, heap, members, overlap, record, resolve, scalars};
use crate::transfer::{numbers, operands, views, wording};

/// Longer strings are not spelled out.
const LONGEST_KNOWN: u64 = 4_096;

#[derive(Clone, Copy)]
pub struct Length {
    pub min: u64,
    pub max: u64,
}

impl Length {
    pub fn into_value(self) -> Value {
        between(self.min, self.max)
    }

    pub fn with_terminator(self, unit: u64) -> Extent {
        Extent { min: (self.min + 1) * unit, max: (self.max + 1) * unit, step: unit }
    }
}

/// The string at `start`, if the object is a constant array of characters.
fn literal<'a>(cx: &Context<'a>, object: ObjectId, start: u64) -> Option<&'a [u8]> {
    let SiteKind::Global(Global { constant: true, initializer: Some(data), .. }) = cx.prepared.site(object)?.kind
    else {
        return None;
    };
    let Constant::Data { element_bytes: 1, bytes } = &cx.program.constants[data] else { return None };
    let rest = bytes.get(start as usize..)?;
    Some(&rest[..rest.iter().position(|byte| *byte == 0)?])
}

/// No string that the program does not make itself is longer.
pub fn longest_string(cx: &Context) -> u64 {
    cx.prepared.statics.largest_object.min(i32::MAX as u64) - 2
}

/// Reads the string, or at most `limit` characters of it, with all checks.
pub fn string_length(
    cx: &mut Context,
    state: &mut State,
    pointer: &Value,
    limit: Option<Extent>,
    unit: u64,
) -> Option<Length> {
    let limit = limit.unwrap_or(Extent::exactly(u64::MAX >> 2));
    let first = Extent::between(limit.min.min(1) * unit, limit.max.min(1) * unit);
    let places = resolve::resolve(cx, state, pointer, first, Intent::READ)?;
    let mut lengths: Vec<Length> = Vec::new();
    if places.anywhere {
        record::access_anywhere(cx, state, Intent::READ);
    }
    if places.anywhere || places.outside || limit.min == 0 {
        lengths.push(Length { min: 0, max: if places.anywhere || places.outside { longest_string(cx) } else { 0 } });
    }
    for (object, starts) in &places.spots {
        lengths.extend(measure(cx, state, (*object, *starts), limit, unit, pointer));
    }
    let all = lengths.into_iter().reduce(|all, one| Length { min: all.min.min(one.min), max: all.max.max(one.max) })?;
    Some(Length { min: all.min.min(limit.min), max: all.max.min(limit.max) })
}

fn measure(
    cx: &mut Context,
    state: &mut State,
    (object, starts): (ObjectId, Span),
    limit: Extent,
    unit: u64,
    pointer: &Value,
) -> Option<Length> {
    if let Some(text) = literal(cx, object, starts.first).filter(|_| starts.is_single() && unit == 1) {
        let length = limit.max.min(text.len() as u64);
        return Some(Length { min: length, max: length });
    }
    let (least, most) = (limit.min.saturating_mul(unit), limit.max.saturating_mul(unit));
    let block = cx.block(state, object)?.clone();
    let end = block.max_bytes.min(starts.last.saturating_add(most));
    let rest = Span::at(starts.first, end - starts.first);
    let contents = access::visible_contents(cx, state, object, rest, Intent::READ.silent())?;
    let scan = contents.scan_for_terminator(unit, starts, end);
    // A terminator that another thread may overwrite at any moment is not known to be there.
    let is_steady = matches!(contents, Cow::Borrowed(_));
    let is_in_step = starts.is_single() || starts.stride.is_multiple_of(unit);
    let known =
        block.terminator_of(unit, starts.last).filter(|known| is_steady && is_in_step && known.start <= starts.first);
    let first_end =
        known.map_or(scan.first_possible.unwrap_or(end), |known| known.low.max(scan.first_possible.unwrap_or(0)));
    let known_end = known.map(|known| (known.high + 1).saturating_sub(unit).max(starts.first));
    let last_end = [scan.first_certain, known_end, Some(end)].into_iter().flatten().min()?;
    let may_overrun = known.is_none()
        && scan.first_certain.map_or(starts.last.saturating_add(most), |zero| zero + unit) > block.min_bytes;
    let may_stop = first_end < end || starts.first.saturating_add(least) <= block.max_bytes;
    let is_unset = known.is_none() && scan.first_unset.is_some();
    operands::check_all_initialized(cx, is_unset, "the string");
    cx.check(Rule::OutOfBounds, may_stop, may_overrun && !is_unset, |cx| {
        let rest = format!("past the end of {}", cx.prepared.object_name(object));
        let label = format!("the string {} no terminator", if may_stop { "may have" } else { "has" });
        Complaint::new(&wording::operation_name(cx, "this call"), ("may read", "reads"), &rest)
            .label(label)
            .blame(pointer)
    });
    if cx.sink.is_recording() && !is_unset {
        let strings = (object, starts, &*contents);
        members::check_string_in_member(
            cx,
            &members::as_string(cx, pointer),
            strings,
            (most, unit),
            (last_end, known.is_some()),
        );
    }
    if views::is_contended(cx, state, object) {
        record::record_access(
            cx,
            state,
            object,
            Span::at(starts.first, (last_end + unit).min(end) - starts.first),
            Intent::READ,
        );
    }
    // A valid read ends at the limit, or at a terminator inside the object.
    let bytes = last_end - starts.first;
    let max = if last_end == end && least > bytes { bytes.saturating_sub(unit) } else { bytes } / unit;
    Some(Length { min: (first_end.saturating_sub(starts.last) / unit).min(max), max })
}

/// How many bytes come before the first that is `sought`. Only the first byte is checked, and none counts as read.
fn distance(cx: &mut Context, state: &mut State, pointer: &Value, sought: Int) -> Option<Value> {
    let places = resolve::resolve(cx, state, pointer, Extent::exactly(1), Intent::READ)?;
    let unbounded = cx.prepared.statics.largest_object;
    let mut all = if places.anywhere || places.outside { between(0, unbounded) } else { Value::empty(WIDE) };
    for (object, starts) in &places.spots {
        let Some(block) = cx.block(state, *object).cloned() else { continue };
        let rest = Span::at(starts.first, block.max_bytes - starts.first);
        let Some(contents) = access::visible_contents(cx, state, *object, rest, Intent::READ.silent()) else {
            continue;
        };
        let scan = contents.scan_for_byte(sought, starts.first, starts.last, block.max_bytes);
        let is_terminated = !sought.may_be_nonzero() && matches!(contents, Cow::Borrowed(_));
        let string = block.terminator_after(starts.last).filter(|known| is_terminated && known.start <= starts.first);
        let last = scan.first_certain.into_iter().chain(string.map(|known| known.high)).min();
        let most = last.map_or(unbounded, |last| last - starts.first);
        let least = scan.first_possible.unwrap_or(block.max_bytes).saturating_sub(starts.last);
        all = all.join(&between(least.min(most), most));
    }
    Some(all)
}

/// The text of each string that the pointer may name, if all are known. A wide character past ASCII stands as 0xff.
pub fn known_strings(cx: &mut Context, state: &mut State, pointer: &Value, unit: u64) -> Option<Vec<Vec<u8>>> {
    let mut texts = Vec::new();
    for (object, offsets) in pointer.targets.addresses() {
        let (start, size) = (u64::try_from(offsets.as_signed()?).ok()?, cx.block(state, *object)?.min_bytes);
        if let Some(text) = literal(cx, *object, start).filter(|_| unit == 1) {
            texts.push(text.into());
            continue;
        }
        let end = size.min(start + LONGEST_KNOWN);
        let contents = access::visible_contents(
            cx,
            state,
            *object,
            Span::at(start, end.checked_sub(start)?),
            Intent::READ.silent(),
        )?;
        let length = (contents.scan_for_terminator(unit, Span::at(start, unit), end).first_certain? - start) / unit;
        let character = |index| {
            let code = contents.read(Span::at(start + index * unit, unit)).value?.plain()?.as_unsigned()?;
            Some(if unit == 1 || code < 0x80 { code as u8 } else { 0xff })
        };
        texts.push((0..length).map(character).collect::<Option<Vec<u8>>>()?);
    }
    (!texts.is_empty() && !pointer.number_bits().may_be_nonzero()).then_some(texts)
}

/// `characters` start at offset 0.
fn write_string(
    cx: &mut Context,
    state: &mut State,
    pointer: &Value,
    mut characters: Contents,
    (length, unit): (Length, u64),
    intent: Intent,
) -> Option<()> {
    let extent = length.with_terminator(unit);
    let last = Span::at(length.max * unit, unit);
    characters.overwrite(last.first, last.end(), &scalars::filled(cx, Value::constant(8, 0), unit).placed(last));
    let places = resolve::resolve(cx, state, &members::as_string(cx, pointer), extent, intent)?;
    let is_certain = places.exact().is_some();
    let known: Vec<Vec<StringEnd>> = (places.spots.iter())
        .map(|(object, span)| {
            state
                .memory
                .get(cx.tracker, *object)
                .map(|block| block.terminators_after_string(*span, (length.min, length.max), unit, is_certain))
        })
        .map(Option::unwrap_or_default)
        .collect();
    access::write_to(cx, state, &places, &characters, extent, Intent::WRITE);
    for ((object, _), known) in places.spots.iter().zip(known).filter(|(_, known)| !known.is_empty()) {
        cx.block_mut(state, *object).into_iter().for_each(|block| block.add_terminators(&known));
    }
    Some(())
}

pub fn write_any_string(cx: &mut Context, state: &mut State, pointer: &Value, length: Length, unit: u64) -> Option<()> {
    let characters = scalars::filled(cx, Value::any(8), length.with_terminator(unit).max);
    write_string(cx, state, pointer, characters, (length, unit), Intent::WRITE)
}

pub fn length_of(cx: &Context, length: &Value, unit: u64) -> Length {
    let (extent, longest) = (numbers::byte_count(cx, length), cx.prepared.statics.largest_object / unit - 2);
    Length { min: extent.min.min(longest), max: extent.max.min(longest) }
}

pub fn run_string_primitive(
    cx: &mut Context,
    primitive: Primitive,
    state: &mut State,
    arguments: &[Value],
) -> Option<Value> {
    let pointer = numbers::pointer(cx, &arguments[0]);
    let unit = |index: usize| {
        arguments.get(index).and_then(|unit| unit.as_int().as_unsigned()).map_or(1, |unit| unit.clamp(1, 8) as u64)
    };
    match primitive {
        Primitive::Length => {
            let limit = arguments.get(1).map(|limit| numbers::byte_count(cx, limit));
            return Some(string_length(cx, state, &pointer, limit, unit(2))?.into_value());
        }
        Primitive::DistanceTo => return distance(cx, state, &pointer, arguments[1].as_int().resize(8)),
        Primitive::CopyString => {
            let from = numbers::pointer(cx, &arguments[1]);
            let length = string_length(cx, state, &from, None, 1)?;
            let known = known_strings(cx, state, &from, 1).filter(|texts| texts.len() == 1 && length.min == length.max);
            let characters = match known {
                Some(_) => bytes::read_bytes(cx, state, &from, length.with_terminator(1))?,
                None => some_characters(cx, length),
            };
            let intent = Intent { is_inside: string_fits(cx, state, &pointer, &from), ..Intent::WRITE };
            let extent = length.with_terminator(1);
            overlap::check_apart(cx, (&pointer, extent), (&from, extent));
            write_string(cx, state, &pointer, characters, (length, 1), intent)?;
        }
        Primitive::WriteString => {
            write_any_string(cx, state, &pointer, length_of(cx, &arguments[1], unit(2)), unit(2))?;
        }
        Primitive::CompareStrings => {
            return compare_strings(cx, state, [&pointer, &numbers::pointer(cx, &arguments[1])]);
        }
        Primitive::Inside => {
            let length = string_length(cx, state, &pointer, None, 1)?;
            let valid = Value {
                unset: 0,
                dangling: false,
                near_null: false,
                ..pointer.with_int(pointer.number_bits().without(0))
            };
            let mut inside = valid.moved(&offsets_between(cx.pointer_bits, 0, length.max));
            inside.targets = inside.targets.narrowed(|object, offsets| {
                let size = cx
                    .block(state, object)
                    .map(|block| offsets_between(offsets.bits(), 0, block.max_bytes.saturating_sub(1)));
                Some(size.map_or(*offsets, |size| offsets.meet(&size)))
            });
            return Some(inside);
        }
        _ => {
            let (length, unit) = (length_of(cx, &arguments[0], unit(1)), unit(1));
            let extent = length.with_terminator(unit);
            let string = StringEnd { start: 0, low: length.min * unit, high: extent.max - 1, unit };
            let characters =
                if unit == 1 { some_characters(cx, length) } else { scalars::filled(cx, Value::any(8), extent.max) };
            return Some(heap::allocate(cx, state, extent, &characters, Some(string)));
        }
    }
    Some(wide(0))
}

/// Any string of such a length.
fn some_characters(cx: &Context, length: Length) -> Contents {
    let mut characters = scalars::filled(cx, Value::any(8), length.max + 1);
    characters.overwrite(0, length.min, &scalars::filled(cx, Int::top(8).without(0).into(), length.min));
    characters.overwrite(
        length.max,
        length.max + 1,
        &scalars::filled(cx, Value::constant(8, 0), 1).placed(Span::at(length.max, 1)),
    );
    characters
}

fn compare_strings(cx: &mut Context, state: &mut State, pointers: [&Value; 2]) -> Option<Value> {
    let (own, its) = (string_length(cx, state, pointers[0], None, 1)?, string_length(cx, state, pointers[1], None, 1)?);
    let largest = (1 << (cx.program.target.int_bytes * 8 - 1)) - 1;
    let sign = |order| match order {
        Ordering::Less => Int::range(WIDE, -largest, -1),
        Ordering::Equal => Int::constant(WIDE, 0),
        Ordering::Greater => Int::range(WIDE, 1, largest),
    };
    let texts = known_strings(cx, state, pointers[0], 1).zip(known_strings(cx, state, pointers[1], 1));
    Some(match texts {
        Some((own, its)) => {
            let orders = own.iter().flat_map(|own| its.iter().map(move |its| own.cmp(its)));
            orders.fold(Value::empty(WIDE), |all, order| all.join(&sign(order).into()))
        }
        None if own.max < its.min || its.max < own.min => Int::range(WIDE, -largest, largest).without(0).into(),
        None => Int::range(WIDE, -largest, largest).into(),
    })
}

/// The string fits the object and the member that `to` points into, with its terminator.
fn string_fits(cx: &mut Context, state: &State, to: &Value, from: &Value) -> bool {
    let Some(((object, start), length)) = offsets(to).zip(strings::length_form(cx, state, from)) else { return false };
    let end = length.shifted(start + Range::point(1.0));
    let excess = end.minus(&Place::Size(object).read_as(Reading::Signed).into());
    let fits =
        |member: Member| start.low >= member.start as f64 && forms::upper_bound(cx, state, &end) <= member.end as f64;
    start.low >= 0.0
        && members::as_string(cx, to).targets.member(object).is_none_or(fits)
        && excess.is_some_and(|excess| forms::upper_bound(cx, state, &excess) <= 0.0)
}
