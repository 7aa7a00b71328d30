//! Keeps a pointer that was made from an array member in that member.

use rustc_hash::FxHashMap;

use super::{Extent, Intent};
use crate::domain::{Fit, Int, Member, ObjectId, Value};
use crate::finding::{AssumptionKind, Rule};
use crate::interpret::state::State;
use crate::interpret::{Complaint, Interpreter};
use crate::ir::{BlockId, Body, Op, Operand, Selection, ValueId};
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
        // The way to a container starts at a fixed place of the member. A pointer that varies in it is a cursor.
        Selection::ToContainer => pointer.targets.retain_members(|member, offsets| {
            let room = member.room(offsets);
            room.behind >= 0 || room.behind.saturating_add(room.ahead) < member.bytes
        }),
        _ => {}
    }
}

/// What the address of an element of an array member is computed from, with each later block that uses the address. A
/// test of the index may come between the two, and then shows that the access stays in the member.
pub(in crate::interpret) fn member_indices(body: &Body) -> Vec<(ValueId, BlockId)> {
    let instructions =
        || body.blocks.iter().flat_map(|(id, block)| block.instructions.iter().map(move |one| (id, one)));
    let is_bounding = |op: &Op| matches!(op, Op::Address { step: Selection::Member { array_bytes: 1.., .. }, .. });
    if !instructions().any(|(_, one)| is_bounding(&one.op)) {
        return Vec::new();
    }
    let definitions: FxHashMap<Operand, (BlockId, &Op)> =
        instructions().filter_map(|(id, one)| Some((Operand::Value(one.result?), (id, &one.op)))).collect();
    let mut wanted = Vec::new();
    for (user, instruction) in instructions() {
        let (Op::Address { base: address, .. } | Op::Load { address, .. } | Op::Store { address, .. }) =
            &instruction.op
        else {
            continue;
        };
        let Some((home, Op::Address { base, indices, .. })) = definitions.get(address) else { continue };
        if let [(index, _)] = indices[..]
            && *home != user
            && definitions.get(base).is_some_and(|(_, op)| is_bounding(op))
        {
            let source =
                if let Some((_, Op::Cast { operand, .. })) = definitions.get(&index) { *operand } else { index };
            for operand in [*base, index, source] {
                if let Operand::Value(value) = operand {
                    wanted.push((value, user));
                }
            }
        }
    }
    wanted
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
        let targets = pointer.targets.with_members(|object, member, offsets| {
            let row = self.row_of_text(object, offsets).filter(|row| row.bytes < member.bytes);
            row.or_else(|| (member == Member::WHOLE).then(|| declared(object, offsets)).flatten()).unwrap_or(member)
        });
        Value { targets, ..pointer.clone() }
    }

    /// In an array of strings, the one row that has all the offsets, or the rows in each of which they have one place.
    fn row_of_text(&self, object: ObjectId, offsets: &Int) -> Option<Member> {
        let (site, (low, high)) = self.prepared.site(object).zip(offsets.signed_bounds())?;
        let (rows, bytes) = self.program.text_rows_at(site.c_type?, 0..site.bytes?, low.try_into().ok()?)?;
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
    pub(in crate::interpret) fn check_string_in_member(
        &mut self,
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
        name.filter(|name| *name != whole).unwrap_or_else(|| format!("its part of {whole}"))
    }
}
