//! Zero-terminated strings. A `unit` is the size of a character in bytes, and lengths count characters.

use std::borrow::Cow;
use std::cmp::Ordering;

use super::bytes::offsets_between;
use super::numbers::{WIDE, between, wide};
use crate::domain::{Int, ObjectId, Value};
use crate::finding::Rule;
use crate::interpret::state::State;
use crate::interpret::storage::{Extent, Intent};
use crate::interpret::{Complaint, Interpreter};
use crate::ir::{Constant, Global, Primitive, SiteKind};
use crate::memory::{Contents, Span, Terminator};

/// Longer strings are not spelled out.
const LONGEST_KNOWN: u64 = 4_096;

#[derive(Clone, Copy)]
pub(super) struct Length {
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

impl<'a> Interpreter<'a> {
    /// The string at `start`, if the object is a constant array of characters.
    fn literal(&self, object: ObjectId, start: u64) -> Option<&'a [u8]> {
        let SiteKind::Global(Global { constant: true, initializer: Some(data), .. }) = self.prepared.site(object)?.kind
        else {
            return None;
        };
        let Constant::Data { element_bytes: 1, bytes } = &self.program.constants[data] else { return None };
        let rest = bytes.get(start as usize..)?;
        Some(&rest[..rest.iter().position(|byte| *byte == 0)?])
    }

    /// No string that the program does not make itself is longer.
    pub(super) fn longest_string(&self) -> u64 {
        self.prepared.statics.largest_object.min(i32::MAX as u64) - 2
    }

    /// Reads the string, or at most `limit` characters of it, with all checks.
    pub(super) fn string_length(
        &mut self,
        state: &mut State,
        pointer: &Value,
        limit: Option<Extent>,
        unit: u64,
    ) -> Option<Length> {
        let limit = limit.unwrap_or(Extent::exactly(u64::MAX >> 2));
        let first = Extent::between(limit.min.min(1) * unit, limit.max.min(1) * unit);
        let places = self.resolve(state, pointer, first, Intent::READ)?;
        let mut lengths: Vec<Length> = Vec::new();
        if places.anywhere {
            self.access_anywhere(state, Intent::READ);
        }
        if places.anywhere || places.outside || limit.min == 0 {
            lengths.push(Length {
                min: 0,
                max: if places.anywhere || places.outside { self.longest_string() } else { 0 },
            });
        }
        for (object, starts) in &places.spots {
            lengths.extend(self.measure(state, (*object, *starts), limit, unit, pointer));
        }
        let all =
            lengths.into_iter().reduce(|all, one| Length { min: all.min.min(one.min), max: all.max.max(one.max) })?;
        Some(Length { min: all.min.min(limit.min), max: all.max.min(limit.max) })
    }

    fn measure(
        &mut self,
        state: &mut State,
        (object, starts): (ObjectId, Span),
        limit: Extent,
        unit: u64,
        pointer: &Value,
    ) -> Option<Length> {
        if let Some(text) = self.literal(object, starts.first).filter(|_| starts.is_single() && unit == 1) {
            let length = limit.max.min(text.len() as u64);
            return Some(Length { min: length, max: length });
        }
        let (least, most) = (limit.min.saturating_mul(unit), limit.max.saturating_mul(unit));
        let block = self.block(state, object)?.clone();
        let end = block.max_bytes.min(starts.last.saturating_add(most));
        let rest = Span::at(starts.first, end - starts.first);
        let contents = self.visible_contents(state, object, rest, Intent::READ.silent())?;
        let scan = contents.scan_for_terminator(unit, starts, end);
        // A terminator that another thread may overwrite at any moment is not known to be there.
        let is_steady = matches!(contents, Cow::Borrowed(_));
        let is_in_step = starts.is_single() || starts.stride.is_multiple_of(unit);
        let known = block
            .terminator_of(unit, starts.last)
            .filter(|known| is_steady && is_in_step && known.start <= starts.first);
        let first_end =
            known.map_or(scan.first_possible.unwrap_or(end), |known| known.low.max(scan.first_possible.unwrap_or(0)));
        let known_end = known.map(|known| (known.high + 1).saturating_sub(unit).max(starts.first));
        let last_end = [scan.first_certain, known_end, Some(end)].into_iter().flatten().min()?;
        let may_overrun = known.is_none()
            && scan.first_certain.map_or(starts.last.saturating_add(most), |zero| zero + unit) > block.min_bytes;
        let may_stop = first_end < end || starts.first.saturating_add(least) <= block.max_bytes;
        let is_unset = known.is_none() && scan.first_unset.is_some();
        self.check_all_initialized(is_unset, "the string");
        self.check(Rule::OutOfBounds, may_stop, may_overrun && !is_unset, |this| {
            let rest = format!("past the end of {}", this.prepared.object_name(object));
            let label = format!("the string {} no terminator", if may_stop { "may have" } else { "has" });
            Complaint::new(&this.operation_name("this call"), ("may read", "reads"), &rest).label(label).blame(pointer)
        });
        if self.recording && !is_unset {
            let strings = (object, starts, &*contents);
            self.check_string_in_member(&self.as_string(pointer), strings, (most, unit), (last_end, known.is_some()));
        }
        if self.is_contended(state, object) {
            self.record_access(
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
    fn distance(&mut self, state: &mut State, pointer: &Value, sought: Int) -> Option<Value> {
        let places = self.resolve(state, pointer, Extent::exactly(1), Intent::READ)?;
        let unbounded = self.prepared.statics.largest_object;
        let mut all = if places.anywhere || places.outside { between(0, unbounded) } else { Value::empty(WIDE) };
        for (object, starts) in &places.spots {
            let Some(block) = self.block(state, *object).cloned() else { continue };
            let rest = Span::at(starts.first, block.max_bytes - starts.first);
            let Some(contents) = self.visible_contents(state, *object, rest, Intent::READ.silent()) else { continue };
            let scan = contents.scan_for_byte(sought, starts.first, starts.last, block.max_bytes);
            let is_terminated = !sought.may_be_nonzero() && matches!(contents, Cow::Borrowed(_));
            let string =
                block.terminator_after(starts.last).filter(|known| is_terminated && known.start <= starts.first);
            let last = scan.first_certain.into_iter().chain(string.map(|known| known.high)).min();
            let most = last.map_or(unbounded, |last| last - starts.first);
            let least = scan.first_possible.unwrap_or(block.max_bytes).saturating_sub(starts.last);
            all = all.join(&between(least.min(most), most));
        }
        Some(all)
    }

    /// The text of each string that the pointer may name, if all are known. A wide character past ASCII stands as 0xff.
    pub(super) fn known_strings(&mut self, state: &mut State, pointer: &Value, unit: u64) -> Option<Vec<Vec<u8>>> {
        let mut texts = Vec::new();
        for (object, offsets) in pointer.targets.addresses() {
            let (start, size) = (u64::try_from(offsets.as_signed()?).ok()?, self.block(state, *object)?.min_bytes);
            if let Some(text) = self.literal(*object, start).filter(|_| unit == 1) {
                texts.push(text.into());
                continue;
            }
            let end = size.min(start + LONGEST_KNOWN);
            let contents =
                self.visible_contents(state, *object, Span::at(start, end.checked_sub(start)?), Intent::READ.silent())?;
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
    pub(super) fn write_string(
        &mut self,
        state: &mut State,
        pointer: &Value,
        mut characters: Contents,
        (length, unit): (Length, u64),
        intent: Intent,
    ) -> Option<()> {
        let extent = length.with_terminator(unit);
        let last = Span::at(length.max * unit, unit);
        characters.overwrite(last.first, last.end(), &self.filled(Value::constant(8, 0), unit).placed(last));
        let places = self.resolve(state, &self.as_string(pointer), extent, intent)?;
        let is_certain = places.exact().is_some();
        let known: Vec<Vec<Terminator>> = (places.spots.iter())
            .map(|(object, span)| {
                state
                    .memory
                    .get(*object)
                    .map(|block| block.terminators_after_string(*span, (length.min, length.max), unit, is_certain))
            })
            .map(Option::unwrap_or_default)
            .collect();
        self.write_to(state, &places, &characters, extent, Intent::WRITE);
        for ((object, _), known) in places.spots.iter().zip(known).filter(|(_, known)| !known.is_empty()) {
            self.block_mut(state, *object).into_iter().for_each(|block| block.add_terminators(&known));
        }
        Some(())
    }

    pub(super) fn write_any_string(
        &mut self,
        state: &mut State,
        pointer: &Value,
        length: Length,
        unit: u64,
    ) -> Option<()> {
        let characters = self.filled(Value::any(8), length.with_terminator(unit).max);
        self.write_string(state, pointer, characters, (length, unit), Intent::WRITE)
    }

    pub(super) fn length_of(&self, length: &Value, unit: u64) -> Length {
        let (extent, longest) = (self.byte_count(length), self.prepared.statics.largest_object / unit - 2);
        Length { min: extent.min.min(longest), max: extent.max.min(longest) }
    }

    pub(super) fn run_string_primitive(
        &mut self,
        primitive: Primitive,
        state: &mut State,
        arguments: &[Value],
    ) -> Option<Value> {
        let pointer = self.pointer(&arguments[0]);
        let unit = |index: usize| {
            arguments.get(index).and_then(|unit| unit.as_int().as_unsigned()).map_or(1, |unit| unit.clamp(1, 8) as u64)
        };
        match primitive {
            Primitive::Length => {
                let limit = arguments.get(1).map(|limit| self.byte_count(limit));
                return Some(self.string_length(state, &pointer, limit, unit(2))?.into_value());
            }
            Primitive::DistanceTo => return self.distance(state, &pointer, arguments[1].as_int().resize(8)),
            Primitive::CopyString => {
                let from = self.pointer(&arguments[1]);
                let length = self.string_length(state, &from, None, 1)?;
                let known =
                    self.known_strings(state, &from, 1).filter(|texts| texts.len() == 1 && length.min == length.max);
                let characters = match known {
                    Some(_) => self.read_bytes(state, &from, length.with_terminator(1))?,
                    None => self.some_characters(length),
                };
                let intent = Intent { is_inside: self.string_fits(state, &pointer, &from), ..Intent::WRITE };
                let extent = length.with_terminator(1);
                self.check_apart((&pointer, extent), (&from, extent));
                self.write_string(state, &pointer, characters, (length, 1), intent)?;
            }
            Primitive::WriteString => {
                self.write_any_string(state, &pointer, self.length_of(&arguments[1], unit(2)), unit(2))?;
            }
            Primitive::CompareStrings => return self.compare_strings(state, [&pointer, &self.pointer(&arguments[1])]),
            Primitive::Inside => {
                let length = self.string_length(state, &pointer, None, 1)?;
                let valid = Value {
                    unset: 0,
                    dangling: false,
                    near_null: false,
                    ..pointer.with_int(pointer.number_bits().without(0))
                };
                let mut inside = valid.moved(&offsets_between(self.pointer_bits, 0, length.max));
                inside.targets = inside.targets.narrowed(|object, offsets| {
                    let size = self
                        .block(state, object)
                        .map(|block| offsets_between(offsets.bits(), 0, block.max_bytes.saturating_sub(1)));
                    Some(size.map_or(*offsets, |size| offsets.meet(&size)))
                });
                return Some(inside);
            }
            _ => {
                let (length, unit) = (self.length_of(&arguments[0], unit(1)), unit(1));
                let extent = length.with_terminator(unit);
                let string = Terminator { start: 0, low: length.min * unit, high: extent.max - 1, unit };
                let characters =
                    if unit == 1 { self.some_characters(length) } else { self.filled(Value::any(8), extent.max) };
                return Some(self.allocate(state, extent, &characters, Some(string)));
            }
        }
        Some(wide(0))
    }

    /// Any string of such a length.
    fn some_characters(&self, length: Length) -> Contents {
        let mut characters = self.filled(Value::any(8), length.max + 1);
        characters.overwrite(0, length.min, &self.filled(Int::top(8).without(0).into(), length.min));
        characters.overwrite(
            length.max,
            length.max + 1,
            &self.filled(Value::constant(8, 0), 1).placed(Span::at(length.max, 1)),
        );
        characters
    }

    fn compare_strings(&mut self, state: &mut State, pointers: [&Value; 2]) -> Option<Value> {
        let (own, its) =
            (self.string_length(state, pointers[0], None, 1)?, self.string_length(state, pointers[1], None, 1)?);
        let largest = (1 << (self.program.target.int_bytes * 8 - 1)) - 1;
        let sign = |order| match order {
            Ordering::Less => Int::range(WIDE, -largest, -1),
            Ordering::Equal => Int::constant(WIDE, 0),
            Ordering::Greater => Int::range(WIDE, 1, largest),
        };
        let texts = self.known_strings(state, pointers[0], 1).zip(self.known_strings(state, pointers[1], 1));
        Some(match texts {
            Some((own, its)) => {
                let orders = own.iter().flat_map(|own| its.iter().map(move |its| own.cmp(its)));
                orders.fold(Value::empty(WIDE), |all, order| all.join(&sign(order).into()))
            }
            None if own.max < its.min || its.max < own.min => Int::range(WIDE, -largest, largest).without(0).into(),
            None => Int::range(WIDE, -largest, largest).into(),
        })
    }
}
