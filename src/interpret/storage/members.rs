//! Keeps a pointer that was made from an array member in that member.

use super::{Extent, Intent};
use crate::domain::{Fit, Int, Member, ObjectId, Value};
use crate::finding::{AssumptionKind, Rule};
use crate::interpret::state::State;
use crate::interpret::{Complaint, Interpreter};
use crate::ir::Selection;
use crate::memory::{Contents, Span};

/// Of more strings than this, one in each of several members, only the last is searched for its terminator.
const MOST_STRINGS: u64 = 64;

/// The base of a step, as the step reads it. A structure around the pointer's member is its container.
pub(in crate::interpret) fn before_step(pointer: &mut Value, step: Selection) {
    let Selection::Member { record_bytes, first_array_bytes, .. } = step else { return };
    pointer.targets.retain_members(|member, offsets| {
        let behind = member.room(offsets).behind;
        let may_be_around = behind < 0 || behind == 0 && member.bytes == i64::from(first_array_bytes);
        !may_be_around || member.bytes.saturating_sub(behind) > i64::from(record_bytes)
    });
}

pub(in crate::interpret) fn after_step(pointer: &mut Value, step: Selection) {
    match step {
        Selection::Member { array_bytes: bytes @ 1.., .. } => {
            pointer.targets = pointer.targets.with_members(|_, member, offsets| member.inner(offsets, bytes.into()));
        }
        Selection::ToContainer => pointer.targets.retain_members(|member, offsets| member.room(offsets).behind >= 0),
        _ => {}
    }
}

impl Interpreter<'_> {
    /// The member that the access may leave.
    pub(super) fn member_left(
        &mut self,
        state: &State,
        (member, offsets): (Member, &Int),
        (extent, intent): (Extent, Intent),
    ) -> Option<Member> {
        let has_room = member.room(offsets).holds(extent.max);
        if has_room && member.fit != Fit::Unknown {
            return None;
        }
        let is_in_hull = member.room_in_hull(offsets).holds(extent.max);
        let is_related = || intent.is_inside || self.stays_between(state, intent, extent.max, member);
        if !has_room && (is_in_hull || !is_related()) {
            return Some(member);
        }
        if member.fit != Fit::Exact {
            self.assume_same_member();
        }
        None
    }

    fn assume_same_member(&mut self) {
        self.assume(
            AssumptionKind::HiddenCheck,
            "a pointer that walks one of several array members, and stays between the first and the last, stays in its own",
        );
    }

    /// The address of a variable does not tell whether its first member is meant, but a string lies in an array.
    pub(in crate::interpret) fn as_string(&self, pointer: &Value) -> Value {
        let declared = |object: ObjectId, offsets: &Int| {
            let (site, (low, high)) = self.prepared.site(object).zip(offsets.signed_bounds())?;
            let array = self.program.text_member_at(site.c_type?, 0..site.bytes?, low.try_into().ok()?)?;
            let start = Int::constant(offsets.bits(), array.start.into());
            (high < array.end.into()).then(|| Member::at(&start, (array.end - array.start) as i64))
        };
        let targets = pointer.targets.with_members(|object, member, offsets| match member == Member::WHOLE {
            true => declared(object, offsets).unwrap_or(member),
            false => member,
        });
        Value { targets, ..pointer.clone() }
    }

    /// Checks that each string, or its first `limit` bytes, ends in its member. None ends after `last_end`.
    pub(in crate::interpret) fn check_string_in_member(
        &mut self,
        pointer: &Value,
        (object, starts, contents): (ObjectId, Span, &Contents),
        (limit, last_end, is_one_string): (u64, u64, bool),
    ) {
        let Some((member, offsets)) = pointer.targets.member(object).zip(pointer.targets.get(object)) else { return };
        let ahead = member.room(offsets).ahead.max(0) as u64;
        let overruns_hull = i128::from(last_end.min(starts.last.saturating_add(limit) - 1)) >= member.end.into();
        let count = (starts.last - starts.first) / starts.stride.max(1) + 1;
        let is_open = |start: u64| {
            let end = start.saturating_add(ahead).min(last_end + 1);
            end <= last_end && contents.scan_for_zero(start, start, end).first_zero.is_none()
        };
        let overruns_own = match member.fit {
            Fit::Exact => false,
            Fit::Least(_) if limit <= ahead => return,
            // Pointers that have walked are not all as far from the end of their member.
            Fit::Least(room) if count <= MOST_STRINGS && room.ahead == member.bytes && !is_one_string => {
                (0..count).any(|index| is_open(starts.first + index * starts.stride))
            }
            _ => {
                self.assume_same_member();
                false
            }
        };
        self.check(Rule::OutOfBounds, true, overruns_hull || overruns_own, |this| {
            let rest = format!("past the end of {}", this.member_name(object, member));
            Complaint::new(&this.operation_name("this call"), ("may read", "reads"), &rest)
                .label("the string may have no terminator".into())
                .blame(pointer)
        });
    }

    pub(super) fn member_name(&self, object: ObjectId, member: Member) -> String {
        let whole = self.prepared.object_name(object);
        let place = u64::try_from(member.start).ok().filter(|_| member.fit == Fit::Exact);
        let name = place.map(|start| self.prepared.part_name(object, Some(&Span::at(start, member.bytes as u64))));
        name.filter(|name| *name != whole).unwrap_or_else(|| format!("its array in {whole}"))
    }
}
