//! The objects that a value may point into, each with its offsets.

use std::sync::Arc;

use super::grid::Grid;
use super::{Int, Lattice, ObjectId};

/// Offsets are signed and as wide as a pointer. Empty offsets mark a *hidden* target: the value was computed from the
/// object's address, as a hash or one byte of it is, but is not known to point into it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Targets {
    entries: Option<Arc<[(ObjectId, Int)]>>,
    /// Where there is one entry, its offsets also lie on this.
    grid: Option<Arc<Grid>>,
}

impl Targets {
    pub fn one(object: ObjectId, offsets: Int) -> Self {
        Self { entries: Some(Arc::new([(object, offsets)])), grid: None }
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

    pub fn map(&self, mut change: impl FnMut(ObjectId, &Int) -> Option<Int>) -> Self {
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
        let narrowed = self.map(part);
        Self { grid: self.grid.clone().filter(|_| narrowed.has_addresses()), ..narrowed }
    }

    /// `delta` yields the distance in the width that it is given.
    pub fn moved(&self, delta: impl Fn(u32) -> Int) -> Self {
        let grid = match self.all() {
            [(_, offsets)] if !offsets.is_empty() => Grid::moved(self.grid.as_deref(), offsets, &delta(offsets.bits())),
            _ => None,
        };
        Self { grid: grid.map(Arc::new), ..self.map(|_, offsets| Some(offsets.add(&delta(offsets.bits())))) }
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
        self.merge(other, |_, own, its| own.join(its))
    }

    pub fn merge(&self, other: &Self, combine: impl Fn(ObjectId, &Int, &Int) -> Int) -> Self {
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
        Self { grid, ..Self::sorted(merged) }
    }

    fn shares(&self, other: &Self) -> bool {
        matches!((&self.entries, &other.entries), (Some(own), Some(its)) if Arc::ptr_eq(own, its))
    }

    fn sorted(targets: Vec<(ObjectId, Int)>) -> Self {
        Self { entries: (!targets.is_empty()).then(|| targets.into()), grid: None }
    }
}
