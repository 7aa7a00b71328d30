//! The objects that a value may point into, each with its offsets.

use std::sync::Arc;

use smallvec::SmallVec;

use super::grid::Grid;
use super::{Int, Lattice, Member, ObjectId};

/// Offsets are signed and as wide as a pointer. Empty offsets mark a *hidden* target: the value was computed from the
/// object's address, as a hash or one byte of it is, but is not known to point into it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Targets {
    entries: Option<Arc<[(ObjectId, Int)]>>,
    /// Where there is one entry, its offsets also lie on this.
    grid: Option<Arc<Grid>>,
    /// For the entries whose addresses must stay in an array member, sorted by object.
    members: Option<Arc<Members>>,
}

type Members = SmallVec<[(ObjectId, Member); 1]>;

fn shared(members: Members) -> Option<Arc<Members>> {
    (!members.is_empty()).then(|| Arc::new(members))
}

impl Targets {
    pub fn one(object: ObjectId, offsets: Int) -> Self {
        Self { entries: Some(Arc::new([(object, offsets)])), ..Self::default() }
    }

    /// Sorted by object, hidden ones included.
    pub fn all(&self) -> &[(ObjectId, Int)] {
        self.entries.as_deref().unwrap_or_default()
    }

    pub fn objects(&self) -> impl Iterator<Item = ObjectId> {
        self.all().iter().map(|(object, _)| *object)
    }

    pub fn addresses(&self) -> impl Iterator<Item = &(ObjectId, Int)> {
        self.all().iter().filter(|(_, offsets)| !offsets.is_empty())
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_none()
    }

    pub fn has_addresses(&self) -> bool {
        self.addresses().next().is_some()
    }

    pub fn only(&self) -> Option<&(ObjectId, Int)> {
        let mut addresses = self.addresses();
        addresses.next().filter(|_| addresses.next().is_none())
    }

    pub fn get(&self, object: ObjectId) -> Option<&Int> {
        let all = self.all();
        all.binary_search_by_key(&object, |(object, _)| *object).ok().map(|index| &all[index].1)
    }

    pub fn member(&self, object: ObjectId) -> Option<Member> {
        self.members.as_ref()?.iter().find(|(own, _)| *own == object).map(|(_, member)| *member)
    }

    fn member_or_whole(&self, object: ObjectId) -> Member {
        self.member(object).unwrap_or(Member::WHOLE)
    }

    /// The same addresses, each with the member that `choose` makes of the one it has.
    pub fn with_members(&self, choose: impl Fn(ObjectId, Member, &Int) -> Member) -> Self {
        let chosen =
            self.addresses().map(|(object, own)| (*object, choose(*object, self.member_or_whole(*object), own)));
        let members = shared(chosen.filter(|(_, member)| *member != Member::WHOLE).collect());
        Self { members, entries: self.entries.clone(), grid: self.grid.clone() }
    }

    pub fn retain_members(&mut self, keep: impl Fn(Member, &Int) -> bool) {
        let is_kept = |(object, member): &(ObjectId, Member)| self.get(*object).is_some_and(|own| keep(*member, own));
        if let Some(members) = self.members.as_ref().filter(|members| !members.iter().all(is_kept)) {
            self.members = shared(members.iter().copied().filter(is_kept).collect());
        }
    }

    /// The addresses in one object, under the name `new`.
    pub fn renamed(&self, object: ObjectId, new: ObjectId) -> Self {
        let members = self.member(object).map(|member| Arc::new([(new, member)].into()));
        Self { members, ..self.get(object).map(|offsets| Self::one(new, *offsets)).unwrap_or_default() }
    }

    /// Takes over the members of `old` for the addresses that are left.
    fn inheriting(self, old: &Self, change: impl Fn(Member) -> Member) -> Self {
        let Some(members) = &old.members else { return self };
        let is_left = |(object, _): &&(ObjectId, Member)| self.get(*object).is_some_and(|own| !own.is_empty());
        let left: Members = members.iter().filter(is_left).map(|(object, member)| (*object, change(*member))).collect();
        Self { members: if left == **members { old.members.clone() } else { shared(left) }, ..self }
    }

    /// For a pointer that has been compared with another: its room in one of several members does not follow that.
    pub fn loosened(self) -> Self {
        if self.members.is_none() { self } else { self.clone().inheriting(&self, Member::loosened) }
    }

    pub fn map(&self, change: impl FnMut(ObjectId, &Int) -> Option<Int>) -> Self {
        self.map_offsets(change).inheriting(self, Member::loosened)
    }

    /// The same addresses, in the objects that are kept.
    pub fn filtered(&self, keep: impl Fn(ObjectId) -> bool) -> Self {
        self.map_offsets(|object, offsets| keep(object).then_some(*offsets)).inheriting(self, |member| member)
    }

    fn map_offsets(&self, mut change: impl FnMut(ObjectId, &Int) -> Option<Int>) -> Self {
        match self.all() {
            [] => Self::default(),
            [(object, offsets)] => change(*object, offsets).map(|new| Self::one(*object, new)).unwrap_or_default(),
            all => {
                Self::sorted(all.iter().filter_map(|(object, old)| Some((*object, change(*object, old)?))).collect())
            }
        }
    }

    /// As `map`, where each result is a part of what it replaces.
    pub fn narrowed(&self, part: impl FnMut(ObjectId, &Int) -> Option<Int>) -> Self {
        let narrowed = self.map_offsets(part).inheriting(self, |member| member);
        Self { grid: self.grid.clone().filter(|_| narrowed.has_addresses()), ..narrowed }
    }

    /// `delta` yields the distance in the width that it is given.
    pub fn moved(&self, delta: impl Fn(u32) -> Int) -> Self {
        let grid = match self.all() {
            [(_, offsets)] if !offsets.is_empty() => Grid::moved(self.grid.as_deref(), offsets, &delta(offsets.bits())),
            _ => None,
        };
        let moved = self.map_offsets(|_, offsets| Some(offsets.add(&delta(offsets.bits()))));
        let moved = moved.inheriting(self, |member| member.moved(&delta(self.all()[0].1.bits())));
        Self { grid: grid.map(Arc::new), ..moved }
    }

    /// Ranges that hold all offsets of its one entry, where they leave out more than that entry does.
    pub fn rows(&self) -> Option<Vec<Int>> {
        self.grid.as_ref()?.rows()
    }

    pub fn hidden(&self) -> Self {
        if self.has_addresses() { self.map(|_, offsets| Some(Int::empty(offsets.bits()))) } else { self.clone() }
    }

    pub fn leq(&self, other: &Self) -> bool {
        let is_on_grid = |its: &Arc<Grid>| !self.has_addresses() || self.grid.as_ref().is_some_and(|own| own.leq(its));
        other.grid.as_ref().is_none_or(is_on_grid)
            && (self.shares(other) || self.all().len() <= other.all().len() && self.has_entries_within(other))
            && (self.members.is_none() && other.members.is_none() || self.has_members_within(other))
    }

    fn has_members_within(&self, other: &Self) -> bool {
        self.addresses().all(|(object, own)| self.member_or_whole(*object).leq(own, other.member_or_whole(*object)))
    }

    fn has_entries_within(&self, other: &Self) -> bool {
        let mut theirs = other.all().iter();
        self.all().iter().all(|(object, own)| {
            theirs
                .find(|(other, _)| other >= object)
                .is_some_and(|(other, its)| other == object && (own == its || own.leq(its)))
        })
    }

    pub fn join(&self, other: &Self) -> Self {
        self.merge(other, false, |_, own, its| own.join(its))
    }

    pub fn merge(&self, other: &Self, widens: bool, combine: impl Fn(ObjectId, &Int, &Int) -> Int) -> Self {
        if other.leq(self) {
            return self.clone();
        }
        if self.is_empty() {
            return other.clone();
        }
        let mut merged = Vec::with_capacity(self.all().len() + other.all().len());
        let mut theirs = other.all().iter().peekable();
        for (object, own) in self.all() {
            while let Some(earlier) = theirs.next_if(|(other, _)| other < object) {
                merged.push(*earlier);
            }
            let same = theirs.next_if(|(other, _)| other == object);
            merged.push((*object, same.map_or(*own, |(_, its)| combine(*object, own, its))));
        }
        merged.extend(theirs);
        let grid = match (&merged[..], &self.grid, &other.grid) {
            ([(object, _)], Some(own), Some(its)) => {
                own.merge(its, |own, its| combine(*object, own, its)).map(Arc::new)
            }
            _ => None,
        };
        let merged = Self { grid, ..Self::sorted(merged) };
        if self.members.is_none() && other.members.is_none() {
            return merged;
        }
        merged.with_members(|object, _, _| {
            let side =
                |side: &Self| Some((side.member_or_whole(object), *side.get(object).filter(|own| !own.is_empty())?));
            match (side(self), side(other)) {
                (Some((own, offsets)), Some((its, its_offsets))) => own.merge(&offsets, (its, &its_offsets), widens),
                (own, its) => own.or(its).map_or(Member::WHOLE, |(member, _)| member),
            }
        })
    }

    fn shares(&self, other: &Self) -> bool {
        matches!((&self.entries, &other.entries), (Some(own), Some(its)) if Arc::ptr_eq(own, its))
    }

    fn sorted(targets: Vec<(ObjectId, Int)>) -> Self {
        Self { entries: (!targets.is_empty()).then(|| targets.into()), ..Self::default() }
    }
}
