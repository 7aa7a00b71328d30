//! The objects that a value may point into, each with its offsets.

use std::sync::Arc;

use super::{Int, Lattice, ObjectId};

/// Offsets are signed and as wide as a pointer. Empty offsets mark a *hidden* target: the value was computed from the
/// object's address, as a hash or one byte of it is, but is not known to point into it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Targets(Option<Arc<[(ObjectId, Int)]>>);

impl Targets {
    pub fn one(object: ObjectId, offsets: Int) -> Self {
        Self(Some(Arc::new([(object, offsets)])))
    }

    /// Sorted by object, hidden ones included.
    pub fn all(&self) -> &[(ObjectId, Int)] {
        self.0.as_deref().unwrap_or_default()
    }

    pub fn objects(&self) -> impl Iterator<Item = ObjectId> {
        self.all().iter().map(|(object, _)| *object)
    }

    pub fn addresses(&self) -> impl Iterator<Item = &(ObjectId, Int)> {
        self.all().iter().filter(|(_, offsets)| !offsets.is_empty())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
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

    pub fn hidden(&self) -> Self {
        if self.has_addresses() { self.map(|_, offsets| Some(Int::empty(offsets.bits()))) } else { self.clone() }
    }

    pub fn leq(&self, other: &Self) -> bool {
        self.shares(other) || self.all().iter().all(|(object, own)| other.get(*object).is_some_and(|its| own.leq(its)))
    }

    pub fn join(&self, other: &Self) -> Self {
        self.merge(other, Int::join)
    }

    pub fn merge(&self, other: &Self, combine: impl Fn(&Int, &Int) -> Int) -> Self {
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
            merged.push((*object, same.map_or(*own, |(_, its)| combine(own, its))));
        }
        merged.extend(theirs);
        Self::sorted(merged)
    }

    fn shares(&self, other: &Self) -> bool {
        matches!((&self.0, &other.0), (Some(own), Some(its)) if Arc::ptr_eq(own, its))
    }

    fn sorted(targets: Vec<(ObjectId, Int)>) -> Self {
        Self((!targets.is_empty()).then(|| targets.into()))
    }
}
