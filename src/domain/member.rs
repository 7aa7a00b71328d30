//! The array member of a structure that a pointer was made from, and must stay in.

use std::hash::{Hash, Hasher};

use super::Int;

/// A widening lets the hull grow this often before it gives it up.
const MOST_GROWTHS: u8 = 12;

/// It goes with the offsets of a pointer in one object. It may stand for several members, as `rows[i].name` does.
#[derive(Clone, Copy, Debug)]
pub struct Member {
    /// The hull of all members.
    pub start: i64,
    pub end: i64,
    /// The size of the smallest.
    pub bytes: i64,
    pub fit: Fit,
    /// No part of its meaning.
    growths: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fit {
    /// There is one member, so the offsets tell all.
    Exact,
    /// Whichever member the pointer is in, it has this much room.
    Least(Room),
    /// Only the hull is known.
    Unknown,
}

/// The bytes between a pointer and each end of its member. One is negative where the pointer has left it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Room {
    pub behind: i64,
    pub ahead: i64,
}

impl Room {
    fn least(self, other: Self) -> Self {
        Self { behind: self.behind.min(other.behind), ahead: self.ahead.min(other.ahead) }
    }

    pub fn holds(self, bytes: u64) -> bool {
        self.behind >= 0 && i128::from(self.ahead) >= bytes.into()
    }
}

impl PartialEq for Member {
    fn eq(&self, other: &Self) -> bool {
        (self.start, self.end, self.bytes, self.fit) == (other.start, other.end, other.bytes, other.fit)
    }
}

impl Eq for Member {}

impl Hash for Member {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.start, self.end, self.bytes, self.fit).hash(state);
    }
}

fn bounds(offsets: &Int) -> (i64, i64) {
    let fit = |bound: i128| bound.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
    offsets.signed_bounds().map_or((0, 0), |(low, high)| (fit(low), fit(high)))
}

impl Member {
    /// That of a pointer which may go anywhere in its object.
    pub const WHOLE: Self = Self { start: i64::MIN, end: i64::MAX, bytes: i64::MAX, fit: Fit::Exact, growths: 0 };

    /// The member of this size that starts where the pointer is.
    pub fn at(offsets: &Int, bytes: i64) -> Self {
        let (start, last) = bounds(offsets);
        let fit = if start == last { Fit::Exact } else { Fit::Least(Room { behind: 0, ahead: bytes }) };
        Self { start, end: last.saturating_add(bytes), bytes, fit, growths: 0 }
    }

    /// A structure that is laid over a member has its own members inside that one.
    pub fn inner(self, offsets: &Int, bytes: i64) -> Self {
        let inner = Self::at(offsets, bytes);
        let fit = match (self.fit, inner.fit) {
            (Fit::Exact, Fit::Exact) => Fit::Exact,
            _ => Fit::Least(self.room(offsets).least(inner.room(offsets))),
        };
        Self { start: inner.start.max(self.start), end: inner.end.min(self.end), fit, ..inner }
    }

    pub fn room_in_hull(self, offsets: &Int) -> Room {
        let (low, high) = bounds(offsets);
        Room { behind: low.saturating_sub(self.start), ahead: self.end.saturating_sub(high) }
    }

    /// Where the fit is unknown, the pointer may have less.
    pub fn room(self, offsets: &Int) -> Room {
        match self.fit {
            Fit::Least(room) => room,
            _ if self == Self::WHOLE => Room { behind: i64::MAX, ahead: i64::MAX },
            _ => self.room_in_hull(offsets),
        }
    }

    pub fn moved(self, delta: &Int) -> Self {
        let (Fit::Least(Room { behind, ahead }), (low, high)) = (self.fit, bounds(delta)) else { return self };
        Self { fit: Fit::Least(Room { behind: behind.saturating_add(low), ahead: ahead.saturating_sub(high) }), ..self }
    }

    /// For a pointer whose offsets change in a way that its room cannot follow.
    pub fn loosened(self) -> Self {
        if self.fit == Fit::Exact { self } else { Self { fit: Fit::Unknown, ..self } }
    }

    pub fn leq(self, offsets: &Int, other: Self) -> bool {
        let is_inside = other.start <= self.start && self.end <= other.end && other.bytes <= self.bytes;
        match other.fit {
            Fit::Exact => self == other,
            Fit::Least(room) => is_inside && self.fit != Fit::Unknown && self.room(offsets).least(room) == room,
            Fit::Unknown => is_inside,
        }
    }

    pub fn merge(self, offsets: &Int, (other, its_offsets): (Self, &Int), widens: bool) -> Self {
        if self == other {
            return self;
        }
        let (mut start, mut end) = (self.start.min(other.start), self.end.max(other.end));
        let growths = self.growths.saturating_add(u8::from(widens && (start, end) != (self.start, self.end)));
        if growths > MOST_GROWTHS {
            start = if start < self.start { i64::MIN } else { start };
            end = if end > self.end { i64::MAX } else { end };
        }
        let room = self.room(offsets).least(other.room(its_offsets));
        let has_shrunk = matches!(self.fit, Fit::Least(before) if before != room);
        let is_lost = self.fit == Fit::Unknown || other.fit == Fit::Unknown || widens && has_shrunk;
        let fit = if is_lost { Fit::Unknown } else { Fit::Least(room) };
        Self { start, end, bytes: self.bytes.min(other.bytes), fit, growths }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::domain::Lattice;

    fn number(value: i64) -> Int {
        Int::constant(32, value as u128)
    }

    proptest! {
        /// Each pointer is the start of its member, the size, and how far it is in.
        #[test]
        fn a_merged_and_moved_pointer_has_no_more_room_than_any_of_its_parts(
            pointers in prop::collection::vec((0..40i64, 1..9i64, -2..10i64), 1..5),
            step in -3..4i64,
            widens: bool,
        ) {
            let abstracted = |&(start, bytes, inside): &(i64, i64, i64)| {
                (Member::at(&number(start), bytes), number(start + inside))
            };
            let merge = |(all, offsets): (Member, Int), (one, its): (Member, Int)| {
                (all.merge(&offsets, (one, &its), widens), offsets.join(&its))
            };
            let (all, offsets) = pointers.iter().map(abstracted).reduce(merge).unwrap();
            let room = all.moved(&number(step)).room(&offsets.add(&number(step)));
            for pointer @ &(_, bytes, inside) in &pointers {
                let (one, its) = abstracted(pointer);
                prop_assert!(one.leq(&its, all));
                prop_assert!(all.fit == Fit::Unknown || room.behind <= inside + step && room.ahead <= bytes - inside - step);
            }
        }
    }
}
