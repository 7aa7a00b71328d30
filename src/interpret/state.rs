//! The abstract state of one thread at one point, and what flows along an edge.

use std::sync::Arc;

use smallvec::SmallVec;

use super::relate::Measures;
use crate::domain::relation::Constraints;
use crate::domain::{Merge, Number, ObjectId, Value};
use crate::memory::{ByteOrder, Contents, LARGEST_CELL, Memory, Renames, Span};
use crate::sync::{Config, Sections};

#[derive(Clone)]
pub(super) struct State {
    pub memory: Memory,
    pub constraints: Constraints,
    pub config: Config,
    pub sections: Sections,
    /// The objects that die when the current function returns.
    pub frame: SmallVec<[ObjectId; 4]>,
    /// Since the current function was called. Its callers' registers have yet to follow.
    pub renames: Renames,
    /// By the current operation. The current function's registers have yet to follow.
    pub pending: Renames,
}

/// The value of a register.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Datum {
    Scalar(Value),
    /// An aggregate, or an integer that carries several cells, as when a small structure is passed in a register.
    Bytes(Arc<Contents>),
}

/// A state with the registers that are live in it.
#[derive(Clone)]
pub(super) struct Path {
    pub state: State,
    pub values: Vec<Datum>,
}

/// The ways in which a call can end. Each path has the result first, and then perhaps what is left of the arguments.
#[derive(Clone, Default)]
pub(super) struct Endings {
    pub returns: Vec<Path>,
    pub thread_exits: Vec<Path>,
}

impl From<Value> for Datum {
    fn from(value: Value) -> Self {
        Self::Scalar(value)
    }
}

impl From<Contents> for Datum {
    fn from(contents: Contents) -> Self {
        Self::Bytes(Arc::new(contents))
    }
}

impl Datum {
    /// Stands where there is no value, as for `void`.
    pub fn nothing() -> Self {
        Value::empty(1).into()
    }

    pub fn scalar(&self) -> Value {
        match self {
            Self::Scalar(value) => value.clone(),
            Self::Bytes(contents) => {
                let bytes = contents.end().clamp(1, LARGEST_CELL);
                contents.read(Span::at(0, bytes)).value.unwrap_or_else(|| Value::any(bytes as u32 * 8))
            }
        }
    }

    /// As it lies in memory.
    pub fn contents(&self, order: ByteOrder) -> Contents {
        match self {
            Self::Scalar(value) if value.bits() % 8 == 0 => Contents::cell(order, value.clone()),
            Self::Scalar(value) => {
                Contents::cell(order, value.resized(value.bits().next_multiple_of(8), false, u32::MAX))
            }
            Self::Bytes(contents) => Contents::clone(contents),
        }
    }

    pub fn for_each_value(&self, mut visit: impl FnMut(&Value)) {
        match self {
            Self::Scalar(value) => visit(value),
            Self::Bytes(contents) => contents.for_each_value(visit),
        }
    }

    pub fn map(&self, mut change: impl FnMut(&Value) -> Value) -> Self {
        match self {
            Self::Scalar(value) => change(value).into(),
            Self::Bytes(contents) => contents.map(change).into(),
        }
    }

    pub fn rename(&mut self, renames: &Renames) {
        let mut is_affected = false;
        self.for_each_value(|value| is_affected |= renames.affects(value));
        if is_affected {
            *self = self.map(|value| renames.apply(value));
        }
    }

    pub fn leq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Scalar(own), Self::Scalar(its)) if own.bits() == its.bits() => own.leq(its),
            (Self::Scalar(own), Self::Scalar(its)) => own.is_empty() || its.bits() == 128 && its.number_bits().is_top(),
            (Self::Scalar(own), _) if own.is_empty() => true,
            (_, Self::Bytes(its)) => self.contents(its.order()).leq(its),
            (Self::Bytes(_), Self::Scalar(_)) => Self::Scalar(self.scalar()).leq(other),
        }
    }

    /// An integer in a register that grows is mostly a counter, which is not worth waiting for.
    fn as_register<'h>(&self, how: Merge<'h>) -> Merge<'h> {
        match (self, how) {
            (Self::Scalar(Value { number: Number::Int(_), .. }), Merge::Patient(hints)) => Merge::Widen(hints),
            _ => how,
        }
    }

    pub fn merge(&self, other: &Self, how: Merge) -> Self {
        match (self, other) {
            (Self::Scalar(own), Self::Scalar(its)) if own.bits() == its.bits() => own.merge(its, how).into(),
            (Self::Scalar(own), _) if own.is_empty() => other.clone(),
            (_, Self::Scalar(its)) if its.is_empty() => self.clone(),
            // Only a model's variable can change its type.
            (Self::Scalar(own), Self::Scalar(its)) => own.derive_with(its, Value::any(128)).into(),
            (Self::Bytes(contents), _) | (_, Self::Bytes(contents)) => {
                let mut merged = self.contents(contents.order());
                merged.merge_with(&other.contents(contents.order()), how);
                merged.into()
            }
        }
    }
}

impl State {
    pub fn new(memory: Memory, config: Config) -> Self {
        let (constraints, sections, frame, renames, pending) = Default::default();
        Self { memory, constraints, config, sections, frame, renames, pending }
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
            && self.memory.leq(&other.memory)
    }

    /// Both are in the same partition. The constraints are left to the path.
    fn merge(&self, other: &Self, how: Merge) -> Self {
        let mut frame = self.frame.clone();
        frame.extend(other.frame.iter().copied().filter(|object| !self.frame.contains(object)));
        Self {
            memory: self.memory.merge(&other.memory, how),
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

    pub fn measures(&self) -> Measures<'_> {
        Measures { memory: &self.state.memory, slots: &self.values, registers: None }
    }
}

impl Endings {
    pub fn returning(state: State, value: impl Into<Datum>) -> Self {
        Self { returns: vec![Path::with(state, value)], thread_exits: Vec::new() }
    }

    pub fn append(&mut self, mut other: Self) {
        self.returns.append(&mut other.returns);
        self.thread_exits.append(&mut other.thread_exits);
    }

    /// No caller points to an object that the call itself has made.
    pub fn forget_inner_renames(&mut self, entry: &State) {
        let is_older = |object| entry.memory.get(object).is_some() || entry.renames.mentions(object);
        self.paths_mut().for_each(|path| path.state.renames.retain(is_older));
    }

    pub fn paths_mut(&mut self) -> impl Iterator<Item = &mut Path> {
        self.returns.iter_mut().chain(&mut self.thread_exits)
    }
}

pub(super) fn all_covered(paths: &[Path], by: &[Path]) -> bool {
    paths.iter().all(|path| by.iter().any(|larger| path.leq(larger)))
}
