//! The abstract state of one thread at one point, and what flows along an edge.

use smallvec::SmallVec;

use super::datum::Datum;
use super::measures::Measures;
use super::store::Store;
use crate::domain::relation::Constraints;
use crate::domain::{Merge, ObjectId};
use crate::memory::{Memory, Renames};
use crate::sync::{Config, Sections};

#[derive(Clone)]
pub struct State {
    pub memory: Store,
    pub constraints: Constraints,
    pub config: Config,
    pub sections: Sections,
    /// The objects that die when the current function returns.
    pub frame: SmallVec<[ObjectId; 4]>,
    /// Since the current function was called. Its callers' registers have yet to follow.
    pub renames: Renames,
    /// By the current operation. The current function's registers have yet to follow.
    pub pending: Renames,
    /// Another thread may have been created before this point, though it may have ended since.
    pub has_spawned: bool,
    /// In the current function, a load that repeats an earlier one may have read something else.
    pub is_unsteady: bool,
}

/// A state with the registers that are live in it.
#[derive(Clone)]
pub struct Path {
    pub state: State,
    pub values: Vec<Datum>,
}

impl State {
    pub fn new(memory: Memory, config: Config) -> Self {
        let (constraints, sections, frame, renames, pending) = Default::default();
        let (has_spawned, is_unsteady) = Default::default();
        Self { memory: Store(memory), constraints, config, sections, frame, renames, pending, has_spawned, is_unsteady }
    }

    /// Makes the registers follow the objects that the last operation renamed.
    pub fn settle<'a>(&mut self, registers: impl IntoIterator<Item = &'a mut Datum>) {
        if self.pending.is_empty() {
            return;
        }
        let pending = std::mem::take(&mut self.pending);
        registers.into_iter().for_each(|datum| datum.rename(&pending));
        self.frame = self.frame.iter().flat_map(|object| pending.names_of(*object)).collect();
        self.renames = self.renames.then(&pending);
    }

    /// Both are in the same partition.
    pub fn join(self, other: Self) -> Self {
        let mut path = Path { state: self, values: Vec::new() };
        path.merge(&Path { state: other, values: Vec::new() }, Merge::Join);
        path.state
    }

    /// The constraints aside, which need the path's values.
    fn leq(&self, other: &Self) -> bool {
        self.config.leq(&other.config)
            && self.frame.iter().all(|object| other.frame.contains(object))
            && self.renames.leq(&other.renames)
            && self.sections.leq(&other.sections)
            && self.has_spawned <= other.has_spawned
            && self.is_unsteady <= other.is_unsteady
            && self.memory.0.leq(&other.memory.0)
    }

    /// Both are in the same partition. The constraints are left to the path.
    fn merge(&self, other: &Self, how: Merge) -> Self {
        let mut frame = self.frame.clone();
        frame.extend(other.frame.iter().copied().filter(|object| !self.frame.contains(object)));
        Self {
            memory: Store(self.memory.0.merge(&other.memory.0, how)),
            has_spawned: self.has_spawned || other.has_spawned,
            is_unsteady: self.is_unsteady || other.is_unsteady,
            constraints: Constraints::default(),
            config: self.config.join(&other.config),
            sections: self.sections.join(&other.sections),
            frame,
            renames: self.renames.join(&other.renames),
            pending: self.pending.join(&other.pending),
        }
    }
}

impl Path {
    pub fn with(state: State, value: impl Into<Datum>) -> Self {
        Self { state, values: vec![value.into()] }
    }

    pub fn settle(&mut self) {
        self.state.settle(&mut self.values);
    }

    pub fn same_partition(&self, other: &Self) -> bool {
        self.state.config.same_partition(&other.state.config)
    }

    pub fn leq(&self, other: &Self) -> bool {
        self.same_partition(other)
            && self.values.len() >= other.values.len()
            && self.values.iter().zip(&other.values).all(|(own, its)| own.leq(its))
            && self.state.leq(&other.state)
            && self.state.constraints.implies(&self.measures(), &other.state.constraints)
    }

    pub fn merge(&mut self, other: &Self, how: Merge) {
        let (own, its) = (&self.state.constraints, &other.state.constraints);
        let values =
            self.values.iter().zip(&other.values).map(|(own, its)| own.merge(its, own.as_register(how))).collect();
        let mut merged = Self { state: self.state.merge(&other.state, how), values };
        merged.state.constraints = own.merge(its, how, [&self.measures(), &other.measures(), &merged.measures()]);
        *self = merged;
    }

    pub fn without_constraints(mut self) -> Self {
        self.state.constraints = Constraints::default();
        self
    }

    fn measures(&self) -> Measures<'_> {
        Measures::for_merging(&self.state.memory, &self.values)
    }
}

pub fn all_covered(paths: &[Path], by: &[Path]) -> bool {
    paths.iter().all(|path| by.iter().any(|larger| path.leq(larger)))
}
