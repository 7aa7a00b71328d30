//! Keeps a pointer that was made from an array member in that member.

use crate::domain::{Fit, Int, Member, ObjectId, Value};
use crate::finding::{AssumptionKind, Rule};
use crate::ir::Selection;
use crate::memory::{Contents, Span};
use crate::state::State;
use crate::summary::Complaint;
use crate::transfer::context::Context;
use crate::transfer::intent::{Extent, Intent};
use crate::transfer::relate::buffers;
use crate::transfer::wording;

/// Of more strings than this, one in each of several members, only the last is searched for its terminator.
const MOST_STRINGS: u64 = 64;

/// The base of a step, as the step reads it. A structure around the pointer's member is its container.
pub fn before_step(pointer: &mut Value, step: Selection) {
    let Selection::Member { record_bytes, first_array_bytes, .. } = step else { return };
    pointer.targets.retain_members(|member, offsets| {
        let behind = member.room(offsets).behind;
        let may_be_around = behind < 0 || behind == 0 && member.bytes == i64::from(first_array_bytes);
        !may_be_around || member.bytes.saturating_sub(behind) > i64::from(record_bytes)
    });
}

pub fn after_step(pointer: &mut Value, step: Selection) {
    match step {
        Selection::Member { array_bytes: bytes @ 1.., .. } => {
            pointer.targets = pointer.targets.with_members(|_, member, offsets| member.inner(offsets, bytes.into()));
        }
        // The way to a container starts at a fixed place of the member. A pointer that varies in it is a cursor.
        Selection::ToContainer => pointer.targets.retain_members(|member, offsets| {
            let room = member.room(offsets);
            room.behind >= 0 || room.behind.saturating_add(room.ahead) < member.bytes
        }),
        _ => {}
    }
}

/// The member that the access may leave.
pub fn member_left(
    cx: &mut Context,
    state: &State,
    (member, offsets): (Member, &Int),
    (extent, intent): (Extent, Intent),
) -> Option<Member> {
    let has_room = member.room(offsets).holds(extent.max);
    if has_room && member.fit != Fit::Unknown {
        return None;
    }
    let is_in_hull = member.room_in_hull(offsets).holds(extent.max);
    let is_related = || intent.is_inside || buffers::stays_between(cx, state, intent, extent.max, member);
    if !has_room && (is_in_hull || !is_related()) {
        return Some(member);
    }
    if member.fit != Fit::Exact {
        assume_same_member(cx);
    }
    None
}

fn assume_same_member(cx: &mut Context) {
    cx.assume(
        AssumptionKind::HiddenCheck,
        "a pointer that walks one of several array members, and stays between the first and the last, stays in its own",
    );
}

/// The address of a variable does not tell whether its first member is meant, but a string lies in an array.
pub fn as_string(cx: &Context, pointer: &Value) -> Value {
    let declared = |object: ObjectId, offsets: &Int| {
        let (site, (low, high)) = cx.prepared.site(object).zip(offsets.signed_bounds())?;
        let array = cx.program.text_member_at(site.c_type?, 0..site.bytes?, low.try_into().ok()?)?;
        let start = Int::constant(offsets.bits(), array.start.into());
        (high < array.end.into()).then(|| Member::at(&start, (array.end - array.start) as i64))
    };
    let targets = pointer.targets.with_members(|object, member, offsets| {
        let row = row_of_text(cx, object, offsets).filter(|row| row.bytes < member.bytes);
        row.or_else(|| (member == Member::WHOLE).then(|| declared(object, offsets)).flatten()).unwrap_or(member)
    });
    Value { targets, ..pointer.clone() }
}

/// In an array of strings, the one row that has all the offsets, or the rows in each of which they have one place.
fn row_of_text(cx: &Context, object: ObjectId, offsets: &Int) -> Option<Member> {
    let (site, (low, high)) = cx.prepared.site(object).zip(offsets.signed_bounds())?;
    let (rows, bytes) = cx.program.text_rows_at(site.c_type?, 0..site.bytes?, low.try_into().ok()?)?;
    let (bits, length) = (offsets.bits(), i128::from(bytes));
    let column = (low - i128::from(rows.start)) % length;
    let start = low - column;
    if high < start + length {
        return Some(Member::at(&Int::range(bits, start, start), bytes as i64));
    }
    (high < rows.end.into() && offsets.stride().is_multiple_of(bytes.into())).then(|| {
        Member::at(&Int::range(bits, start, high - column), bytes as i64).moved(&Int::range(bits, column, column))
    })
}

/// Checks that each string, or its first `limit` bytes, ends in its member. None ends after `last_end`.
pub fn check_string_in_member(
    cx: &mut Context,
    pointer: &Value,
    (object, starts, contents): (ObjectId, Span, &Contents),
    (limit, unit): (u64, u64),
    (last_end, is_one_string): (u64, bool),
) {
    let Some((member, offsets)) = pointer.targets.member(object).zip(pointer.targets.get(object)) else { return };
    let ahead = member.room(offsets).ahead.max(0) as u64;
    let overruns_hull = i128::from((last_end + unit).min(starts.last.saturating_add(limit))) > member.end.into();
    let count = (starts.last - starts.first) / starts.stride.max(1) + 1;
    let is_open = |start: u64| {
        let end = start.saturating_add(ahead).min(last_end + 1);
        end <= last_end && contents.scan_for_terminator(unit, Span::at(start, unit), end).first_certain.is_none()
    };
    let overruns_own = match member.fit {
        Fit::Exact => false,
        Fit::Least(_) if limit <= ahead => return,
        // Pointers that have walked are not all as far from the end of their member.
        Fit::Least(room) if count <= MOST_STRINGS && room.ahead == member.bytes && !is_one_string => {
            (0..count).any(|index| is_open(starts.first + index * starts.stride))
        }
        _ => {
            assume_same_member(cx);
            false
        }
    };
    cx.check(Rule::OutOfBounds, true, overruns_hull || overruns_own, |cx| {
        let rest = format!("past the end of {}", member_name(cx, object, member));
        Complaint::new(&wording::operation_name(cx, "this call"), ("may read", "reads"), &rest)
            .label("the string may have no terminator".into())
            .blame(pointer)
    });
}

pub fn member_name(cx: &Context, object: ObjectId, member: Member) -> String {
    let whole = cx.prepared.object_name(object);
    let place = u64::try_from(member.start).ok().filter(|_| member.fit == Fit::Exact);
    let name = place.map(|start| cx.prepared.part_name(object, Some(&Span::at(start, member.bytes as u64))));
    name.filter(|name| *name != whole).unwrap_or_else(|| format!("its part of {whole}"))
}
