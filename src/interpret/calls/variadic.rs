//! Arguments: the named ones in registers, and the variadic ones laid out in one area, as if no register were left.

use super::Invocation;
use crate::domain::{Storage, Value};
use crate::interpret::Interpreter;
use crate::interpret::code::Code;
use crate::interpret::state::{Datum, Path, State};
use crate::interpret::storage::{Extent, Intent};
use crate::ir::{Type, VaList};
use crate::memory::{ByteOrder, Contents, Span};

impl<'a> Interpreter<'a> {
    /// One value for each parameter, and for a variadic function one more, with the contents of its area.
    pub(super) fn receive_arguments(
        &mut self,
        code: &Code,
        state: &mut State,
        invocation: &Invocation,
    ) -> Option<Vec<Datum>> {
        let parameters = &self.program.functions[code.function].signature.parameters;
        let given = |index: usize| invocation.arguments.get(index).cloned().unwrap_or_else(Datum::nothing);
        let mut values: Vec<Datum> =
            parameters.iter().enumerate().map(|(index, ty)| self.fit(given(index), *ty)).collect();
        if let (Some(_), Some(list)) = (code.body.variadic_area, &self.program.target.va_list) {
            values.push(self.lay_out_arguments(state, invocation, parameters.len(), list)?.into());
        }
        Some(values)
    }

    fn lay_out_arguments(
        &mut self,
        state: &mut State,
        invocation: &Invocation,
        named: usize,
        list: &VaList,
    ) -> Option<Contents> {
        let order = self.prepared.statics.order;
        let (mut area, mut end) = (Contents::empty(order), 0u64);
        for (index, datum) in invocation.arguments.iter().enumerate().skip(named) {
            let declared = invocation.call.map(|call| &call.arguments[index]);
            let (part, alignment) = match declared.and_then(|argument| argument.by_value) {
                Some((bytes, alignment)) => {
                    let places = self.resolve(state, &datum.scalar(), Extent::exactly(bytes), Intent::READ)?;
                    (self.read_contents(state, &places, bytes, Intent::READ), alignment)
                }
                None => {
                    let part = datum.contents(order);
                    let is_aggregate = declared.is_some_and(|argument| matches!(argument.ty, Type::Bytes(_)));
                    let alignment = if is_aggregate { list.slot_bytes } else { part.end().next_power_of_two() };
                    (part, alignment)
                }
            };
            let start = end.next_multiple_of(alignment.clamp(1, list.max_alignment.max(1)));
            let slots = part.end().next_multiple_of(list.slot_bytes);
            let padding = if order == ByteOrder::Big && part.end() < list.slot_bytes { slots - part.end() } else { 0 };
            area.absorb(
                &Contents::filled(order, Value::indeterminate(8), start + slots - end)
                    .placed(Span::at(end, start + slots - end)),
            );
            let span = Span::at(start + padding, part.end());
            area.overwrite(span.first, span.end(), &part.placed(span));
            end = start + slots;
        }
        // A last byte that is never set tells the smallest size where calls are merged.
        area.absorb(&Contents::filled(order, Value::indeterminate(8), 1).placed(Span::at(end, 1)));
        Some(area)
    }

    /// Moves the last value into the function's area.
    pub(super) fn store_variadic_arguments(&mut self, code: &Code, path: &mut Path) {
        let (Some(site), Some(area)) = (code.body.variadic_area, path.values.pop()) else { return };
        let contents = area.contents(self.prepared.statics.order);
        self.allocate_local(&mut path.state, site, Extent::exactly(contents.end()), Some(contents));
        path.settle();
    }

    /// What `va_start` stores.
    pub(in crate::interpret) fn argument_list(&mut self, code: &Code, state: &State) -> Option<Contents> {
        let (Some(site), Some(list)) = (code.body.variadic_area, &self.program.target.va_list) else {
            self.give_up("`va_start` is not supported on this target");
            return None;
        };
        let order = self.prepared.statics.order;
        let areas =
            state.frame.iter().filter(|object| object.storage() == Storage::Stack && object.site() == site.as_u32());
        let area =
            areas.fold(Value::empty(self.pointer_bits), |all, area| all.join(&Value::address(*area, self.offset(0))));
        let counters =
            list.counters.iter().map(|(offset, bytes, value)| (*offset, Value::constant(bytes * 8, (*value).into())));
        let mut contents = Contents::filled(order, Value::constant(8, 0), list.bytes);
        for (offset, value) in counters.chain([(list.area_offset, area)]) {
            let span = Span::at(offset, u64::from(value.bits() / 8));
            contents.overwrite(span.first, span.end(), &Contents::cell(order, value).placed(span));
        }
        Some(contents)
    }
}
