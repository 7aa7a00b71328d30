//! The formats of `scanf`: what they write.

use super::arguments::{Arguments, Passed};
use super::directives::{Count, Directive, parse};
use super::format::{Formatted, LONGEST_ENCODING};
use super::numbers::{WIDE, wide};
use super::strings::Length;
use crate::domain::{Int, Value};
use crate::finding::AssumptionKind;
use crate::interpret::Interpreter;
use crate::interpret::calls::Invocation;
use crate::interpret::state::{Endings, State};
use crate::interpret::storage::{Extent, Intent};
use crate::ir::{Primitive, Type};

impl Interpreter<'_> {
    /// Yields one path on which every conversion is assigned, and one on which only some are. The characters of the
    /// format and of the input have `unit` bytes.
    pub(super) fn scan(
        &mut self,
        mut state: State,
        operands: &[Value],
        given: Passed,
        unit: u64,
        formatted: &mut Formatted,
    ) -> Endings {
        let (format, limit) = (self.pointer(&operands[0]), self.length_of(&operands[1], 1).max);
        let Some(mut arguments) = self
            .string_length(&mut state, &format, None, unit)
            .and_then(|_| self.arguments_from(&mut state, operands.get(2), given))
        else {
            return Endings::default();
        };
        let texts = self.known_strings(&mut state, &format, unit).filter(|texts| texts.len() == 1);
        let Some((directives, _)) = texts.as_ref().and_then(|texts| parse(&texts[0], true)) else {
            self.assume(AssumptionKind::Model, "a `scanf` format that is not known stays inside its arguments");
            let reachable =
                if let Arguments::Area(area, _) = arguments { vec![area.into()] } else { given.values.to_vec() };
            return self.call_unknown(state, &Invocation::by_model(reachable, Type::Int(WIDE)));
        };
        let (mut partial, mut assigned, mut endings) = (state.clone(), 0, Endings::default());
        for directive in directives.iter().filter(|directive| directive.width != Count::Star) {
            partial = partial.join(state.clone());
            let area = self.assign(&mut state, directive, &mut arguments, limit, unit);
            formatted.areas.extend(area.clone());
            if area.is_none() {
                return Endings::returning(partial, Value::from(Int::range(WIDE, -1, assigned)));
            }
            if let Some((place, extent)) = area.filter(|_| directive.allocates) {
                // glibc stores null where the conversion fails.
                let (mut failed, null) = (partial.clone(), self.pointer(&wide(0)));
                if self.store_cell(&mut failed, &place, extent.max, &null, Intent::WRITE).is_some() {
                    partial = partial.join(failed);
                }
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

    /// Yields what it has written.
    fn assign(
        &mut self,
        state: &mut State,
        directive: &Directive,
        arguments: &mut Arguments,
        limit: u64,
        unit: u64,
    ) -> Option<(Value, Extent)> {
        let (place, target) = (self.next_pointer(state, arguments, directive)?, &self.program.target);
        let width = if let Count::Fixed(width) = directive.width { Some(width) } else { None };
        let own = directive.unit(target);
        let growth = if own < unit { LONGEST_ENCODING } else { 1 };
        let exactly = Extent::exactly;
        let extent = match directive.conversion {
            b's' | b'[' => {
                let most = i128::from(width.unwrap_or(limit).min(limit)) * i128::from(growth);
                if directive.allocates {
                    let operands = [Value::from(Int::range(WIDE, 0, most)), wide(own.into())];
                    let block = self.run_string_primitive(Primitive::AllocateString, state, &operands)?;
                    let bytes = target.pointer_bytes.into();
                    self.store_cell(state, &place, bytes, &block, Intent::WRITE)?;
                    return Some((place, exactly(bytes)));
                }
                let length = Length { min: 0, ..self.length_of(&wide(most), own) };
                self.write_any_string(state, &place, length, own)?;
                return Some((place, length.with_terminator(own)));
            }
            b'n' => {
                let (bytes, count) = (directive.integer_bytes(target), Length { min: 0, max: limit }.into_value());
                self.store_cell(state, &place, bytes, &count, Intent::WRITE)?;
                return Some((place, exactly(bytes)));
            }
            b'c' => Extent::between(width.unwrap_or(1) * own, width.unwrap_or(1) * own * growth),
            b'p' => exactly(target.pointer_bytes.into()),
            _ if directive.is_integer() => exactly(directive.integer_bytes(target)),
            _ if directive.size == b"l" || directive.is_long_double() => exactly(directive.double_bytes(target)),
            _ => exactly(4),
        };
        self.write(state, &place, self.filled(Value::any(8), extent.max), extent, Intent::WRITE)?;
        Some((place, extent))
    }
}
