//! Arguments: the named ones in registers, and the variadic ones laid out in one area, as if no register were left.
//!
//! The area starts with a byte for each slot, which tells the class of the argument that was passed there.

use super::{access, resolve, stack};
use crate::code::Code;
use crate::domain::{Int, ObjectId, Storage, Value};
use crate::finding::Rule;
use crate::ir::{Argument, Target, Type, VARIADIC_AREA, VaList};
use crate::memory::{ByteOrder, Contents, Span};
use crate::state::Datum;
use crate::state::{Path, State};
use crate::summary::Complaint;
use crate::transfer::context::Context;
use crate::transfer::driver::Invocation;
use crate::transfer::intent::{Extent, Intent, Places};
use crate::transfer::operands;

/// Room for the classes. The 127 arguments that C guarantees take no more slots.
const CLASS_BYTES: u64 = 1024;

/// What a variadic argument must agree on with its reader: whether it is a float, and its size.
#[derive(Clone, Copy, PartialEq)]
pub struct Class(u8);

impl Class {
    /// A structure, which is read in pieces of any type, or no argument at all.
    pub const ANY: Self = Self(0);

    /// Pointers count as integers.
    pub fn integer(bytes: u64) -> Self {
        Self(bytes as u8)
    }

    pub fn float(bytes: u64) -> Self {
        Self(0x40 | bytes as u8)
    }

    fn of(target: &Target, ty: Type) -> Self {
        match ty {
            Type::Int(..=128) | Type::Pointer => Self::integer(target.size_of(ty)),
            Type::Float(_) => Self::float(target.size_of(ty)),
            _ => Self::ANY,
        }
    }

    pub fn of_argument(target: &Target, argument: &Argument) -> Self {
        // A piece of a structure need not be initialized, unlike a scalar.
        let is_whole = argument.by_value.is_none() && argument.must_be_initialized;
        if is_whole { Self::of(target, argument.ty) } else { Self::ANY }
    }

    /// Whether an argument of one of the classes may fit a reader of this one, and whether it may not.
    pub fn judge(self, passed: impl IntoIterator<Item = Self>) -> (bool, bool) {
        passed.into_iter().fold((false, false), |(may_fit, may_clash), passed| {
            let fits = passed == self || passed == Self::ANY || self == Self::ANY;
            (may_fit || fits, may_clash || !fits)
        })
    }
}

/// One value for each parameter, and for a variadic function one more, with the contents of its area.
pub fn receive_arguments(
    cx: &mut Context,
    code: &Code,
    state: &mut State,
    invocation: &Invocation,
) -> Option<Vec<Datum>> {
    let parameters = &cx.program.functions[code.function].signature.parameters;
    let given = |index: usize| invocation.arguments.get(index).cloned().unwrap_or_else(Datum::nothing);
    let mut values: Vec<Datum> =
        parameters.iter().enumerate().map(|(index, ty)| operands::fit(cx, given(index), *ty)).collect();
    if let (Some(_), Some(list)) = (code.body.variadic_area, &cx.program.target.va_list) {
        values.push(lay_out_arguments(cx, state, invocation, parameters.len(), list)?.into());
    }
    Some(values)
}

fn lay_out_arguments(
    cx: &mut Context,
    state: &mut State,
    invocation: &Invocation,
    named: usize,
    list: &VaList,
) -> Option<Contents> {
    let order = cx.prepared.statics.order;
    let (mut area, mut end) = (Contents::filled(order, Value::constant(8, 0), CLASS_BYTES), CLASS_BYTES);
    for (index, datum) in invocation.arguments.iter().enumerate().skip(named) {
        let declared = invocation.call.map(|call| &call.arguments[index]);
        let (part, alignment) = match declared.and_then(|argument| argument.by_value) {
            Some((bytes, alignment)) => {
                let places = resolve::resolve(cx, state, &datum.scalar(), Extent::exactly(bytes), Intent::READ)?;
                (access::read_contents(cx, state, &places, bytes, Intent::READ), alignment)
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
        let (class, at) = (
            declared.map(|argument| Class::of_argument(&cx.program.target, argument)),
            (start - CLASS_BYTES) / list.slot_bytes,
        );
        if let Some(Class(class)) = class.filter(|_| at < CLASS_BYTES) {
            area.overwrite(
                at,
                at + 1,
                &Contents::cell(order, Value::constant(8, class.into())).placed(Span::at(at, 1)),
            );
        }
        end = start + slots;
    }
    // A last byte that is never set tells the smallest size where calls are merged.
    area.absorb(&Contents::filled(order, Value::indeterminate(8), 1).placed(Span::at(end, 1)));
    Some(area)
}

/// Moves the last value into the function's area.
pub fn store_variadic_arguments(cx: &mut Context, code: &Code, path: &mut Path) {
    let (Some(site), Some(area)) = (code.body.variadic_area, path.values.pop()) else { return };
    let contents = area.contents(cx.prepared.statics.order);
    stack::allocate_local(cx, &mut path.state, site, Extent::exactly(contents.end()), Some(contents));
    path.settle();
}

/// The classes of the arguments that lie at these places. Other objects yield none.
pub fn classes_at(cx: &mut Context, state: &State, spots: &[(ObjectId, Span)]) -> Vec<Class> {
    let (Some(list), mut classes) = (&cx.program.target.va_list, Vec::new()) else { return Vec::new() };
    for (object, span) in spots.iter().filter(|(object, _)| object.storage() == Storage::Stack) {
        if cx.prepared.site(*object).is_none_or(|site| site.name != VARIADIC_AREA) {
            continue;
        }
        let slot = |offset: u64| (offset.saturating_sub(CLASS_BYTES) / list.slot_bytes).min(CLASS_BYTES - 1);
        let step = if span.stride.is_multiple_of(list.slot_bytes) { span.stride / list.slot_bytes } else { 1 };
        let Some(block) = cx.block(state, *object) else { continue };
        for at in (slot(span.first)..=slot(span.last)).step_by(step.max(1) as usize) {
            // Unknown code that was given the list counts as having written over it.
            let known =
                block.contents.read(Span::at(at, 1)).value.map(|value| value.as_int()).filter(|int| !int.is_top());
            let possible = |int: Int| (0..0x80).filter(move |class| int.contains((*class).into())).map(Class);
            classes.extend(possible(known.unwrap_or(Int::constant(8, 0))));
        }
    }
    classes
}

/// A load from the area is a `va_arg`.
pub fn check_variadic_load(cx: &mut Context, state: &State, places: &Places, ty: Type) {
    let classes = classes_at(cx, state, &places.spots);
    if !classes.is_empty() {
        let (may_fit, may_clash) = Class::of(&cx.program.target, ty).judge(classes);
        cx.check(Rule::InvalidCall, may_fit, may_clash, |_| {
            Complaint::new("`va_arg`", ("may name", "names"), "a type of another class or width than the argument's")
        });
    }
}

/// What `va_start` stores.
pub fn argument_list(cx: &mut Context, code: &Code, state: &State) -> Option<Contents> {
    let (Some(site), Some(list)) = (code.body.variadic_area, &cx.program.target.va_list) else {
        cx.give_up("`va_start` is not supported on this target");
        return None;
    };
    let order = cx.prepared.statics.order;
    let areas =
        state.frame.iter().filter(|object| object.storage() == Storage::Stack && object.site() == site.as_u32());
    let area = areas.fold(Value::empty(cx.pointer_bits), |all, area| {
        all.join(&Value::address(*area, cx.offset(CLASS_BYTES as i64)))
    });
    let counters =
        list.counters.iter().map(|(offset, bytes, value)| (*offset, Value::constant(bytes * 8, (*value).into())));
    let mut contents = Contents::filled(order, Value::constant(8, 0), list.bytes);
    for (offset, value) in counters.chain([(list.area_offset, area)]) {
        let span = Span::at(offset, u64::from(value.bits() / 8));
        contents.overwrite(span.first, span.end(), &Contents::cell(order, value).placed(span));
    }
    Some(contents)
}
