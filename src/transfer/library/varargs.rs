//! The arguments of a format: those of the call itself, or those of a `va_list`.

use super::directives::Directive;
use crate::domain::Value;
use crate::finding::Rule;
use crate::ir::{Argument, Type};
use crate::memory::Span;
use crate::state::Datum;
use crate::state::State;
use crate::summary::Complaint;
use crate::transfer::context::Context;
use crate::transfer::driver::Invocation;
use crate::transfer::intent::{Extent, Intent};
use crate::transfer::storage::variadic::Class;
use crate::transfer::storage::{access, resolve, scalars, variadic};
use crate::transfer::{numbers, operands, wording};

/// The variadic arguments of a call.
#[derive(Clone, Copy)]
pub struct Passed<'v> {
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
pub enum Arguments<'v> {
    Given(Passed<'v>),
    /// Where a `va_list` points, and how far it has been read.
    Area(Value, u64),
}

/// A list is used up by this.
pub fn arguments_from<'v>(
    cx: &mut Context,
    state: &mut State,
    list: Option<&Value>,
    given: Passed<'v>,
) -> Option<Arguments<'v>> {
    let (Some(list), Some(layout)) = (list, &cx.program.target.va_list) else {
        return Some(Arguments::Given(given));
    };
    let (list, pointer_bytes) = (numbers::pointer(cx, list), cx.program.target.pointer_bytes.into());
    // A list that is one pointer is passed by value; a larger one is an array.
    let area = if layout.bytes == pointer_bytes {
        list
    } else {
        let member = list.moved(&cx.offset(layout.area_offset as i64));
        let places = resolve::resolve(cx, state, &member, Extent::exactly(pointer_bytes), Intent::READ)?;
        let area = access::read_value(cx, state, &places, pointer_bytes, Intent::READ)?.value;
        let nothing = scalars::filled(cx, Value::indeterminate(8), layout.bytes);
        access::write(cx, state, &list, nothing, Extent::exactly(layout.bytes), Intent::WRITE)?;
        area
    };
    cx.check(Rule::UninitializedRead, !area.is_never_set(), area.unset != 0, |cx| {
        let subject = format!("the `va_list` given to {}", wording::operation_name(cx, "this call"));
        Complaint::new(&subject, ("may be", "is"), "used up, or not started")
    });
    (!area.is_never_set()).then_some(Arguments::Area(Value { unset: 0, ..area }, 0))
}

pub fn next_integer(
    cx: &mut Context,
    state: &mut State,
    arguments: &mut Arguments,
    directive: &Directive,
    bytes: u64,
) -> Option<Value> {
    next_argument(cx, state, arguments, directive, (bytes, Class::integer(bytes)))
}

pub fn next_pointer(
    cx: &mut Context,
    state: &mut State,
    arguments: &mut Arguments,
    directive: &Directive,
) -> Option<Value> {
    let pointer = next_integer(cx, state, arguments, directive, cx.program.target.pointer_bytes.into())?;
    Some(operands::fit(cx, pointer.into(), Type::Pointer).scalar())
}

pub fn next_float(
    cx: &mut Context,
    state: &mut State,
    arguments: &mut Arguments,
    directive: &Directive,
) -> Option<Value> {
    let (target, bytes) = (&cx.program.target, directive.double_bytes(&cx.program.target));
    // RISC-V passes what is wider than two registers by its address.
    let is_indirect = bytes == 16 && target.pointer_bytes == 4 && target.processor.is_some();
    let wanted = if is_indirect { (4, Class::ANY) } else { (bytes, Class::float(bytes)) };
    next_argument(cx, state, arguments, directive, wanted)
}

fn next_argument(
    cx: &mut Context,
    state: &mut State,
    arguments: &mut Arguments,
    directive: &Directive,
    (bytes, class): (u64, Class),
) -> Option<Value> {
    let any = Value::any(bytes as u32 * 8);
    match arguments {
        Arguments::Given(given) => {
            let next = given.values.split_off_first().map(Datum::scalar);
            cx.check(Rule::UninitializedRead, next.is_some(), next.is_none(), |cx| {
                Complaint::new(
                    &wording::operation_name(cx, "this call"),
                    ("may have", "has"),
                    "fewer arguments than its format needs",
                )
            });
            let passed = given.declared.split_off_first().map(|next| Class::of_argument(&cx.program.target, next));
            let may_fit = check_class(cx, directive, class, passed.into_iter().collect());
            Some(next.filter(|next| may_fit || next.may_be_address()).unwrap_or(any))
        }
        Arguments::Area(area, read) => {
            let layout = cx.program.target.va_list.as_ref()?;
            let (alignment, slot) = (bytes.next_power_of_two().min(layout.max_alignment), layout.slot_bytes);
            let align = |offset: u64| offset.next_multiple_of(alignment.max(1));
            let base = area.targets.only().and_then(|(_, offsets)| offsets.as_unsigned()).unwrap_or(0) as u64;
            let start = align(base + *read) - base;
            let padding = if cx.program.target.big_endian { slot.saturating_sub(bytes) } else { 0 };
            *read = start + bytes.next_multiple_of(slot);
            let place = area.moved(&cx.offset((start + padding) as i64));
            let spots = resolve::resolve(cx, state, &place, Extent::exactly(1), Intent::READ)?.spots;
            let passed = variadic::classes_at(cx, state, &spots);
            match check_class(cx, directive, class, passed) {
                // The last bytes of a `long double` may be padding.
                true => scalars::load_cell(cx, state, &place, bytes.min(8), Intent::READ),
                false => Some(any),
            }
        }
    }
}

/// After an argument of the wrong class or width, the rest are read from the wrong places. Yields whether it may fit.
fn check_class(cx: &mut Context, directive: &Directive, wanted: Class, passed: Vec<Class>) -> bool {
    let (may_fit, may_clash) = wanted.judge(passed);
    if may_clash {
        cx.check(Rule::InvalidCall, may_fit, true, |cx| {
            let (size, conversion) = (directive.size.escape_ascii(), char::from(directive.conversion));
            let rest = format!("an argument that does not fit `%{size}{conversion}`");
            Complaint::new(&wording::operation_name(cx, "this call"), ("may have", "has"), &rest)
        });
    }
    may_fit || !may_clash
}

/// Whatever they point to may be read, which matters to races.
pub fn read_unknown_arguments(cx: &mut Context, state: &mut State, arguments: Arguments) {
    let mut objects = Vec::new();
    match arguments {
        Arguments::Given(given) => {
            given.values.iter().for_each(|datum| objects.extend(datum.scalar().targets.objects()))
        }
        Arguments::Area(area, _) => {
            for area in area.targets.objects() {
                objects
                    .extend(cx.block(state, area).map(|block| block.contents.targets()).unwrap_or_default().objects());
            }
        }
    }
    for object in objects {
        let Some(bytes) = cx.block(state, object).map(|block| block.max_bytes) else { continue };
        access::visible_contents(cx, state, object, Span::at(0, bytes), Intent::READ);
    }
}
