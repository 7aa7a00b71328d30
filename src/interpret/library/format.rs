//! The formats of `printf` and `scanf`.

use std::cell::Cell;

use super::numbers::{WIDE, wide, widened};
use super::strings::Length;
use crate::domain::{FloatFormat, Int, Number, Value};
use crate::finding::{AssumptionKind, Rule};
use crate::interpret::calls::Invocation;
use crate::interpret::state::{Datum, Endings, State};
use crate::interpret::storage::{Extent, Intent};
use crate::interpret::{Complaint, Interpreter};
use crate::ir::{Processor, Type};
use crate::memory::Span;

#[derive(Clone, Copy, PartialEq)]
enum Count {
    Absent,
    Fixed(u64),
    /// `*`: an argument for `printf`, and no assignment for `scanf`.
    Star,
}

struct Directive<'t> {
    flags: &'t [u8],
    width: Count,
    precision: Count,
    size: &'t [u8],
    conversion: u8,
}

/// The directives and the number of other characters, or `None` if it uses what we do not follow, such as `%1$d`.
fn parse(mut text: &[u8], is_scan: bool) -> Option<(Vec<Directive<'_>>, u64)> {
    fn take<'t>(text: &mut &'t [u8], set: &[u8]) -> &'t [u8] {
        let (taken, rest) = text.split_at(text.iter().take_while(|byte| set.contains(byte)).count());
        *text = rest;
        taken
    }
    let count = |text: &mut &[u8]| match (take(text, b"*"), take(text, b"0123456789")) {
        ([], []) => Some(Count::Absent),
        ([], digits) => std::str::from_utf8(digits).ok()?.parse::<u32>().ok().map(|count| Count::Fixed(count.into())),
        _ => Some(Count::Star),
    };
    let (mut directives, mut plain) = (Vec::new(), 0);
    while let Some((first, rest)) = text.split_first() {
        text = rest;
        if *first != b'%' || text.first() == Some(&b'%') {
            text = &text[usize::from(*first == b'%')..];
            plain += 1;
            continue;
        }
        let (flags, width) = (take(&mut text, if is_scan { b"'" } else { b"-+ #0'" }), count(&mut text)?);
        let precision = match take(&mut text, b".") {
            [] => Count::Absent,
            _ => Some(count(&mut text)?).filter(|count| *count != Count::Absent).unwrap_or(Count::Fixed(0)),
        };
        let (size, (conversion, rest)) = (take(&mut text, b"hlLqjzZt"), text.split_first()?);
        text = rest;
        if is_scan && *conversion == b'[' {
            let skipped = 1 + usize::from(text.first() == Some(&b'^'));
            text = &text[skipped + text.get(skipped..)?.iter().position(|byte| *byte == b']')? + 1..];
        } else if !b"diouxXcspnfFeEgGaA".contains(conversion) && (is_scan || *conversion != b'm') {
            return None;
        }
        if b"cs[".contains(conversion) && !size.is_empty() {
            return None;
        }
        directives.push(Directive { flags, width, precision, size, conversion: *conversion });
    }
    Some((directives, plain))
}

#[derive(Clone)]
enum Arguments<'v> {
    Given(&'v [Datum]),
    /// Where a `va_list` points, and how far it has been read.
    Area(Value, u64),
}

fn digits(magnitude: u128, radix: u128) -> u64 {
    magnitude.checked_ilog(radix).map_or(1, |log| u64::from(log) + 1)
}

impl Interpreter<'_> {
    fn arguments_from<'v>(
        &mut self,
        state: &mut State,
        list: Option<&Value>,
        given: &'v [Datum],
    ) -> Option<Arguments<'v>> {
        let (Some(list), Some(layout)) = (list, &self.program.target.va_list) else {
            return Some(Arguments::Given(given));
        };
        let list = self.pointer(list);
        // A list that is one pointer is passed by value; a larger one is an array.
        let pointer_bytes = self.program.target.pointer_bytes.into();
        let area = match layout.bytes == pointer_bytes {
            true => list,
            false => self.load_cell(
                state,
                &list.moved(&self.offset(layout.area_offset as i64)),
                pointer_bytes,
                Intent::READ,
            )?,
        };
        Some(Arguments::Area(area, 0))
    }

    fn next_argument(&mut self, state: &mut State, arguments: &mut Arguments, bytes: u64) -> Option<Value> {
        match arguments {
            Arguments::Given(given) => {
                let next = given.split_off_first().map(Datum::scalar);
                self.check(Rule::UninitializedRead, next.is_some(), next.is_none(), |this| {
                    Complaint::new(
                        &this.operation_name("this call"),
                        ("may have", "has"),
                        "fewer arguments than its format needs",
                    )
                });
                Some(next.unwrap_or_else(|| Value::any(bytes as u32 * 8)))
            }
            Arguments::Area(area, read) => {
                let layout = self.program.target.va_list.as_ref()?;
                let (alignment, slot) = (bytes.next_power_of_two().min(layout.max_alignment), layout.slot_bytes);
                let align = |offset: u64| offset.next_multiple_of(alignment.max(1));
                let base = area.targets.only().and_then(|(_, offsets)| offsets.as_unsigned()).unwrap_or(0) as u64;
                let start = align(base + *read) - base;
                let padding = if self.program.target.big_endian { slot.saturating_sub(bytes) } else { 0 };
                *read = start + bytes.next_multiple_of(slot);
                self.load_cell(state, &area.moved(&self.offset((start + padding) as i64)), bytes, Intent::READ)
            }
        }
    }

    fn integer_bytes(&self, size: &[u8]) -> u64 {
        let target = &self.program.target;
        match size {
            b"hh" => 1,
            b"h" => 2,
            b"l" => target.long_bytes.into(),
            b"z" | b"Z" | b"t" => target.pointer_bytes.into(),
            [] => target.int_bytes.into(),
            _ => 8,
        }
    }

    /// Checks the arguments of a `printf`, and yields the length of its output.
    pub(super) fn format(
        &mut self,
        state: &mut State,
        operands: &[Value],
        given: &[Datum],
        has_null: &Cell<bool>,
    ) -> Option<Value> {
        let format = self.pointer(&operands[0]);
        self.string_length(state, &format, None)?;
        let arguments = self.arguments_from(state, operands.get(1), given)?;
        let texts = self.known_strings(state, &format).unwrap_or_default();
        let Some(formats) =
            texts.iter().map(|text| parse(text, false)).collect::<Option<Vec<_>>>().filter(|all| !all.is_empty())
        else {
            self.assume(AssumptionKind::Model, "a format that is not known matches its arguments, and has no `%n`");
            self.read_unknown_arguments(state, arguments);
            return Some(Length { min: 0, max: self.longest_string() }.into_value());
        };
        let mut all = Value::empty(WIDE);
        for (directives, plain) in formats {
            let (mut arguments, mut total) = (arguments.clone(), Some(Length { min: plain, max: plain }));
            for directive in &directives {
                let part = total.and_then(|_| self.print(state, directive, &mut arguments, has_null));
                total = total
                    .zip(part)
                    .map(|(total, part)| Length { min: total.min + part.min, max: total.max.saturating_add(part.max) });
            }
            let longest = self.longest_string();
            total.into_iter().for_each(|total| {
                all = all.join(&Length { min: total.min.min(longest), max: total.max.min(longest) }.into_value())
            });
        }
        Some(all).filter(|all| !all.is_empty())
    }

    /// Whatever they point to may be read, which matters to races.
    fn read_unknown_arguments(&mut self, state: &mut State, arguments: Arguments) {
        let mut objects = Vec::new();
        match arguments {
            Arguments::Given(given) => given.iter().for_each(|datum| objects.extend(datum.scalar().targets.objects())),
            Arguments::Area(area, _) => {
                for area in area.targets.objects() {
                    objects.extend(
                        self.block(state, area).map(|block| block.contents.targets()).unwrap_or_default().objects(),
                    );
                }
            }
        }
        for object in objects {
            let Some(bytes) = self.block(state, object).map(|block| block.max_bytes) else { continue };
            self.visible_contents(state, object, Span::at(0, bytes), Intent::READ);
        }
    }

    fn count_of(&mut self, state: &mut State, count: Count, arguments: &mut Arguments) -> Option<Option<Int>> {
        Some(match count {
            Count::Absent => None,
            Count::Fixed(count) => Some(Int::constant(WIDE, count.into())),
            Count::Star => {
                Some(widened(&self.next_argument(state, arguments, self.integer_bytes(b""))?, false).as_int())
            }
        })
    }

    /// After an argument of the wrong class or width, the rest are read from the wrong places.
    fn check_class(&mut self, directive: &Directive, arguments: &Arguments) {
        let Arguments::Given([Datum::Scalar(next), ..]) = arguments else { return };
        let is_wrong = match (directive.conversion, next.number) {
            (b'm', _) => false,
            (b'f' | b'F' | b'e' | b'E' | b'g' | b'G' | b'a' | b'A', number) => {
                !matches!(number, Number::Float(_))
                    && next.plain().is_some()
                    && directive.size.len() < 2
                    && directive.size != b"L"
            }
            (_, Number::Float(_)) => true,
            (conversion, _) => {
                let (target, is_integer) = (&self.program.target, b"diouxXc".contains(&conversion));
                let bytes = if is_integer {
                    self.integer_bytes(directive.size).max(target.int_bytes.into())
                } else {
                    target.pointer_bytes.into()
                };
                let slots = |bytes: u64| target.va_list.as_ref().map(|list| bytes.div_ceil(list.slot_bytes));
                slots(bytes) != slots(next.bits().div_ceil(8).into())
            }
        };
        if is_wrong {
            self.check(Rule::InvalidCall, false, true, |this| {
                let rest = format!("an argument that does not fit `%{}`", char::from(directive.conversion));
                Complaint::new(&this.operation_name("this call"), ("may have", "has"), &rest)
            });
        }
    }

    fn print(
        &mut self,
        state: &mut State,
        directive: &Directive,
        arguments: &mut Arguments,
        has_null: &Cell<bool>,
    ) -> Option<Length> {
        let bounds = |count: Option<Int>| count.and_then(|count| count.signed_bounds());
        let width = bounds(self.count_of(state, directive.width, arguments)?).unwrap_or((0, 0));
        let precision = bounds(self.count_of(state, directive.precision, arguments)?);
        let most_digits = |default: u64| {
            precision.map_or(default, |(low, high)| (high.max(0) as u64).max(if low < 0 { default } else { 0 }))
        };
        let (pointer_bytes, int_bytes) = (self.program.target.pointer_bytes.into(), self.integer_bytes(b""));
        let has = |flags: &[u8]| directive.flags.iter().any(|flag| flags.contains(flag));
        self.check_class(directive, arguments);
        let (min, max) = match directive.conversion {
            b'm' => (0, 256),
            b'c' => {
                let character = self.next_argument(state, arguments, int_bytes)?.frozen().as_int();
                has_null.set(has_null.get() || character.resize(8).may_be_zero());
                (1, 1)
            }
            b'p' => self.next_argument(state, arguments, pointer_bytes).map(|_| (1, 2 * pointer_bytes + 3))?,
            b's' => {
                let string = self.next_argument(state, arguments, pointer_bytes)?;
                let limit =
                    precision.filter(|(low, _)| *low >= 0).map(|(low, high)| Extent::between(low as u64, high as u64));
                let length = self.string_length(state, &self.fit(string.into(), Type::Pointer).scalar(), limit)?;
                (if precision.is_some() && limit.is_none() { 0 } else { length.min }, length.max)
            }
            b'n' => {
                let place = self.next_argument(state, arguments, pointer_bytes)?;
                self.store_cell(
                    state,
                    &self.fit(place.into(), Type::Pointer).scalar(),
                    self.integer_bytes(directive.size),
                    &Value::any(WIDE),
                    Intent::WRITE,
                )?;
                (0, 0)
            }
            conversion if b"diouxX".contains(&conversion) => {
                let bytes = self.integer_bytes(directive.size);
                let value = self.next_argument(state, arguments, bytes.max(int_bytes))?.as_int();
                let value = if u64::from(value.bits()) < bytes * 8 {
                    Int::top(bytes as u32 * 8)
                } else {
                    value.resize(bytes as u32 * 8)
                };
                let radix = if conversion == b'o' {
                    8
                } else if conversion | 0x20 == b'x' {
                    16
                } else {
                    10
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
                let is_long = matches!(directive.size, b"L" | b"ll" | b"q");
                let value = self.next_argument(
                    state,
                    arguments,
                    if is_long { self.long_double_bytes() } else { self.double_bytes() },
                )?;
                let format = if self.double_bytes() == 4 { FloatFormat::Single } else { FloatFormat::Double };
                let largest = value.as_float(format).finite_bounds().map_or(0.0, |(low, high)| high.max(-low));
                let whole = if is_long { 4_933 } else { (largest + 1.0).log10() as u64 + 1 };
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

    fn double_bytes(&self) -> u64 {
        if self.program.target.processor.is_some_and(Processor::is_avr) { 4 } else { 8 }
    }

    /// As it is stored, which on x86 is more than its value takes.
    fn long_double_bytes(&self) -> u64 {
        if self.program.target.pointer_bytes == 8 { 16 } else { 12 }
    }

    /// Yields one path on which every conversion is assigned, and one on which only some are.
    pub(super) fn scan(&mut self, mut state: State, operands: &[Value], given: &[Datum]) -> Endings {
        let (format, limit) = (self.pointer(&operands[0]), self.length_of(&operands[1]).max);
        let Some(mut arguments) = self
            .string_length(&mut state, &format, None)
            .and_then(|_| self.arguments_from(&mut state, operands.get(2), given))
        else {
            return Endings::default();
        };
        let texts = self.known_strings(&mut state, &format).filter(|texts| texts.len() == 1);
        let Some((directives, _)) = texts.as_ref().and_then(|texts| parse(&texts[0], true)) else {
            self.assume(AssumptionKind::Model, "a `scanf` format that is not known stays inside its arguments");
            let reachable = if let Arguments::Area(area, _) = arguments { vec![area.into()] } else { given.to_vec() };
            return self.call_unknown(state, &Invocation::by_model(reachable, Type::Int(WIDE)));
        };
        let (mut partial, mut assigned, mut endings) = (state.clone(), 0, Endings::default());
        for directive in directives.iter().filter(|directive| directive.width != Count::Star) {
            partial = partial.join(state.clone());
            if self.assign(&mut state, directive, &mut arguments, limit).is_none() {
                return Endings::returning(partial, Value::from(Int::range(WIDE, -1, assigned)));
            }
            assigned += i128::from(directive.conversion != b'n');
        }
        if directives
            .iter()
            .rfind(|directive| directive.width != Count::Star)
            .is_some_and(|last| last.conversion == b'n')
        {
            state = state.join(partial.clone());
        }
        endings.append(Endings::returning(state, wide(assigned)));
        endings.append(Endings::returning(partial, Value::from(Int::range(WIDE, -1, (assigned - 1).max(-1)))));
        endings
    }

    fn assign(
        &mut self,
        state: &mut State,
        directive: &Directive,
        arguments: &mut Arguments,
        limit: u64,
    ) -> Option<()> {
        let pointer_bytes = self.program.target.pointer_bytes.into();
        let place = self.next_argument(state, arguments, pointer_bytes)?;
        let place = self.fit(place.into(), Type::Pointer).scalar();
        let width = if let Count::Fixed(width) = directive.width { Some(width) } else { None };
        let bytes = match (directive.conversion, directive.size) {
            (b's' | b'[', _) => {
                let length = Length { min: 0, max: width.unwrap_or(limit).min(limit) };
                return self.write_string(
                    state,
                    &place,
                    self.filled(Value::any(8), length.max + 1),
                    length,
                    Intent::WRITE,
                );
            }
            (b'c', _) => width.unwrap_or(1),
            (b'p', _) => pointer_bytes,
            (b'n', size) => {
                return self.store_cell(
                    state,
                    &place,
                    self.integer_bytes(size),
                    &Length { min: 0, max: limit }.into_value(),
                    Intent::WRITE,
                );
            }
            (conversion, size) if b"diouxX".contains(&conversion) => self.integer_bytes(size),
            (_, b"l") => self.double_bytes(),
            (_, b"L" | b"ll" | b"q") => self.long_double_bytes(),
            _ => 4,
        };
        self.write(state, &place, self.filled(Value::any(8), bytes), Extent::exactly(bytes), Intent::WRITE).map(drop)
    }
}
