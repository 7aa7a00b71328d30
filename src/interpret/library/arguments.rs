//! The arguments of a format: those of the call itself, or those of a `va_list`.

use super::directives::Directive;
use crate::domain::Value;
use crate::finding::Rule;
use crate::interpret::calls::{Class, Invocation};
use crate::interpret::state::{Datum, State};
use crate::interpret::storage::{Extent, Intent};
use crate::interpret::{Complaint, Interpreter};
use crate::ir::{Argument, Type};
use crate::memory::Span;

/// The variadic arguments of a call.
#[derive(Clone, Copy)]
pub(super) struct Passed<'v> {
    pub values: &'v [Datum],
    /// Empty where a model calls.
    declared: &'v [Argument],
}

impl<'v> Passed<'v> {
    pub fn new(values: &'v [Datum], invocation: &Invocation<'v>) -> Self {
        let all = invocation.call.map_or(&[][..], |call| &call.arguments);
        Self { values, declared: &all[all.len().saturating_sub(values.len())..] }
    }
}

#[derive(Clone)]
pub(super) enum Arguments<'v> {
    Given(Passed<'v>),
    /// Where a `va_list` points, and how far it has been read.
    Area(Value, u64),
}

impl Interpreter<'_> {
    /// A list is used up by this.
    pub(super) fn arguments_from<'v>(
        &mut self,
        state: &mut State,
        list: Option<&Value>,
        given: Passed<'v>,
    ) -> Option<Arguments<'v>> {
        let (Some(list), Some(layout)) = (list, &self.program.target.va_list) else {
            return Some(Arguments::Given(given));
        };
        let (list, pointer_bytes) = (self.pointer(list), self.program.target.pointer_bytes.into());
        // A list that is one pointer is passed by value; a larger one is an array.
        let area = if layout.bytes == pointer_bytes {
            list
        } else {
            let member = list.moved(&self.offset(layout.area_offset as i64));
            let places = self.resolve(state, &member, Extent::exactly(pointer_bytes), Intent::READ)?;
            let area = self.read_value(state, &places, pointer_bytes, Intent::READ)?.value;
            let nothing = self.filled(Value::indeterminate(8), layout.bytes);
            self.write(state, &list, nothing, Extent::exactly(layout.bytes), Intent::WRITE)?;
            area
        };
        self.check(Rule::UninitializedRead, !area.is_never_set(), area.unset != 0, |this| {
            let subject = format!("the `va_list` given to {}", this.operation_name("this call"));
            Complaint::new(&subject, ("may be", "is"), "used up, or not started")
        });
        (!area.is_never_set()).then_some(Arguments::Area(Value { unset: 0, ..area }, 0))
    }

    pub(super) fn next_integer(
        &mut self,
        state: &mut State,
        arguments: &mut Arguments,
        directive: &Directive,
        bytes: u64,
    ) -> Option<Value> {
        self.next_argument(state, arguments, directive, (bytes, Class::integer(bytes)))
    }

    pub(super) fn next_pointer(
        &mut self,
        state: &mut State,
        arguments: &mut Arguments,
        directive: &Directive,
    ) -> Option<Value> {
        let pointer = self.next_integer(state, arguments, directive, self.program.target.pointer_bytes.into())?;
        Some(self.fit(pointer.into(), Type::Pointer).scalar())
    }

    pub(super) fn next_float(
        &mut self,
        state: &mut State,
        arguments: &mut Arguments,
        directive: &Directive,
    ) -> Option<Value> {
        let (target, bytes) = (&self.program.target, directive.double_bytes(&self.program.target));
        // RISC-V passes what is wider than two registers by its address.
        let is_indirect = bytes == 16 && target.pointer_bytes == 4 && target.processor.is_some();
        let wanted = if is_indirect { (4, Class::ANY) } else { (bytes, Class::float(bytes)) };
        self.next_argument(state, arguments, directive, wanted)
    }

    fn next_argument(
        &mut self,
        state: &mut State,
        arguments: &mut Arguments,
        directive: &Directive,
        (bytes, class): (u64, Class),
    ) -> Option<Value> {
        let any = Value::any(bytes as u32 * 8);
        match arguments {
            Arguments::Given(given) => {
                let next = given.values.split_off_first().map(Datum::scalar);
                self.check(Rule::UninitializedRead, next.is_some(), next.is_none(), |this| {
                    Complaint::new(
                        &this.operation_name("this call"),
                        ("may have", "has"),
                        "fewer arguments than its format needs",
                    )
                });
                let passed =
                    given.declared.split_off_first().map(|next| Class::of_argument(&self.program.target, next));
                let may_fit = self.check_class(directive, class, passed.into_iter().collect());
                Some(next.filter(|next| may_fit || next.may_be_address()).unwrap_or(any))
            }
            Arguments::Area(area, read) => {
                let layout = self.program.target.va_list.as_ref()?;
                let (alignment, slot) = (bytes.next_power_of_two().min(layout.max_alignment), layout.slot_bytes);
                let align = |offset: u64| offset.next_multiple_of(alignment.max(1));
                let base = area.targets.only().and_then(|(_, offsets)| offsets.as_unsigned()).unwrap_or(0) as u64;
                let start = align(base + *read) - base;
                let padding = if self.program.target.big_endian { slot.saturating_sub(bytes) } else { 0 };
                *read = start + bytes.next_multiple_of(slot);
                let place = area.moved(&self.offset((start + padding) as i64));
                let spots = self.resolve(state, &place, Extent::exactly(1), Intent::READ)?.spots;
                let passed = self.classes_at(state, &spots);
                match self.check_class(directive, class, passed) {
                    // The last bytes of a `long double` may be padding.
                    true => self.load_cell(state, &place, bytes.min(8), Intent::READ),
                    false => Some(any),
                }
            }
        }
    }

    /// After an argument of the wrong class or width, the rest are read from the wrong places. Yields whether it may fit.
    fn check_class(&mut self, directive: &Directive, wanted: Class, passed: Vec<Class>) -> bool {
        let (may_fit, may_clash) = wanted.judge(passed);
        if may_clash {
            self.check(Rule::InvalidCall, may_fit, true, |this| {
                let (size, conversion) = (directive.size.escape_ascii(), char::from(directive.conversion));
                let rest = format!("an argument that does not fit `%{size}{conversion}`");
                Complaint::new(&this.operation_name("this call"), ("may have", "has"), &rest)
            });
        }
        may_fit || !may_clash
    }

    /// Whatever they point to may be read, which matters to races.
    pub(super) fn read_unknown_arguments(&mut self, state: &mut State, arguments: Arguments) {
        let mut objects = Vec::new();
        match arguments {
            Arguments::Given(given) => {
                given.values.iter().for_each(|datum| objects.extend(datum.scalar().targets.objects()))
            }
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
}
