//! The paths that leave a call, by the way in which they leave it.

use std::ops::{Index, IndexMut};

use super::datum::Datum;
use super::path::{Path, State};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Return,
    ThreadExit,
}

impl Ending {
    pub const ALL: [Self; 2] = [Self::Return, Self::ThreadExit];
    /// These pass through a caller, which runs no more of its code.
    pub const UNWINDING: [Self; 1] = [Self::ThreadExit];
}

#[derive(Clone, Copy, Default)]
pub struct ByEnding<T>([T; Ending::ALL.len()]);

impl<T> ByEnding<T> {
    pub fn from_fn(make: impl FnMut(Ending) -> T) -> Self {
        Self(Ending::ALL.map(make))
    }
}

impl<T> Index<Ending> for ByEnding<T> {
    type Output = T;

    fn index(&self, kind: Ending) -> &T {
        &self.0[kind as usize]
    }
}

impl<T> IndexMut<Ending> for ByEnding<T> {
    fn index_mut(&mut self, kind: Ending) -> &mut T {
        &mut self.0[kind as usize]
    }
}

/// Each path has the result first, and then perhaps what is left of the arguments.
pub type Endings = ByEnding<Vec<Path>>;

impl Endings {
    pub fn only(kind: Ending, paths: Vec<Path>) -> Self {
        let mut endings = Self::default();
        endings[kind] = paths;
        endings
    }

    pub fn returning(state: State, value: impl Into<Datum>) -> Self {
        Self::only(Ending::Return, vec![Path::with(state, value)])
    }

    pub fn take(&mut self, kind: Ending) -> Vec<Path> {
        std::mem::take(&mut self[kind])
    }

    pub fn take_unwinding(&mut self) -> impl Iterator<Item = (Ending, Path)> {
        Ending::UNWINDING.into_iter().flat_map(|kind| self.take(kind).into_iter().map(move |path| (kind, path)))
    }

    pub fn append(&mut self, mut other: Self) {
        Ending::ALL.into_iter().for_each(|kind| self[kind].append(&mut other[kind]));
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(Vec::is_empty)
    }

    /// No caller points to an object that the call itself has made.
    pub fn forget_inner_renames(&mut self, entry: &State) {
        let is_older = |object| entry.memory.0.get(object).is_some() || entry.renames.mentions(object);
        self.paths_mut().for_each(|path| path.state.renames.retain(is_older));
    }

    pub fn paths_mut(&mut self) -> impl Iterator<Item = &mut Path> {
        self.0.iter_mut().flatten()
    }
}
