//! Abstract threads: each is a creation site in its calling context.

use smallvec::SmallVec;

use crate::domain::{ObjectId, Storage};
use crate::ir::{FunctionId, Loc};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ThreadId(pub u16);

impl ThreadId {
    pub const MAIN: Self = Self(0);

    pub fn index(self) -> usize {
        self.0.into()
    }

    /// What the thread's handle points to.
    pub fn object(self) -> ObjectId {
        ObjectId::new(Storage::Thread, self.0, 0, 0)
    }
}

/// A bit set, with no zero word at its end.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct ThreadSet(SmallVec<[u64; 2]>);

impl ThreadSet {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, thread: ThreadId) -> bool {
        self.0.get(thread.index() / 64).is_some_and(|word| word >> (thread.0 % 64) & 1 == 1)
    }

    pub fn insert(&mut self, thread: ThreadId) {
        self.0.resize(self.0.len().max(thread.index() / 64 + 1), 0);
        self.0[thread.index() / 64] |= 1 << (thread.0 % 64);
    }

    pub fn remove(&mut self, thread: ThreadId) {
        if self.contains(thread) {
            self.0[thread.index() / 64] &= !(1 << (thread.0 % 64));
            while self.0.last() == Some(&0) {
                self.0.pop();
            }
        }
    }

    pub fn add_all(&mut self, other: &Self) {
        self.0.resize(self.0.len().max(other.0.len()), 0);
        self.0.iter_mut().zip(&other.0).for_each(|(own, its)| *own |= its);
    }

    pub fn intersects(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).any(|(own, its)| own & its != 0)
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.0.len() <= other.0.len() && self.0.iter().zip(&other.0).all(|(own, its)| own & !its == 0)
    }

    pub fn iter(&self) -> impl Iterator<Item = ThreadId> {
        (0..self.0.len() * 64).map(|index| ThreadId(index as u16)).filter(|thread| self.contains(*thread))
    }
}

impl FromIterator<ThreadId> for ThreadSet {
    fn from_iter<I: IntoIterator<Item = ThreadId>>(threads: I) -> Self {
        let mut set = Self::default();
        threads.into_iter().for_each(|thread| set.insert(thread));
        set
    }
}

/// When a thread's function runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Activation {
    Once,
    /// Again each time that it returns.
    Periodic,
    /// At each interrupt, for a handler that a model or the configuration declares.
    Interrupt,
    /// The same for this one of `Program::handlers`. It is one thread, whoever enables its line and however often.
    Vector(u16),
}

impl Activation {
    pub fn is_interrupt(self) -> bool {
        matches!(self, Self::Interrupt | Self::Vector(_))
    }

    pub fn vector(self) -> Option<u16> {
        if let Self::Vector(index) = self { Some(index) } else { None }
    }
}

/// What tells one abstract thread from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Creation {
    pub parent: ThreadId,
    /// A hash of the calls and unrolled iterations that lead to the creation. Threads that collide are one, and multiple.
    pub context: u64,
    pub loc: Loc,
    pub function: FunctionId,
    pub activation: Activation,
    /// The site makes one thread, whichever threads run it. That thread descends from them all.
    pub is_merged: bool,
}

#[derive(Clone)]
pub struct ThreadTree {
    /// Of every thread but the first.
    creations: Vec<Creation>,
    /// Each thread with its ancestors.
    lineages: Vec<ThreadSet>,
    adoptions: usize,
}

impl Default for ThreadTree {
    fn default() -> Self {
        let lineages = vec![[ThreadId::MAIN].into_iter().collect()];
        Self { creations: Vec::new(), lineages, adoptions: 0 }
    }
}

impl ThreadTree {
    pub fn len(&self) -> usize {
        self.lineages.len()
    }

    pub fn ids(&self) -> impl Iterator<Item = ThreadId> + use<> {
        (0..self.len()).map(|index| ThreadId(index as u16))
    }

    pub fn creation(&self, thread: ThreadId) -> Option<&Creation> {
        self.creations.get(thread.index().checked_sub(1)?)
    }

    /// How often a known thread has gained a parent.
    pub fn adoptions(&self) -> usize {
        self.adoptions
    }

    /// Yields the thread that stands for the creation, which may be new.
    pub fn add(&mut self, creation: Creation) -> ThreadId {
        if let Some(known) = self.find(&creation) {
            return known;
        }
        let mut lineage = self.lineages[creation.parent.index()].clone();
        if let Some(twin) =
            self.ids().find(|thread| Self::has_one_thread(&creation) && self.has_site_of(*thread, &creation))
        {
            self.lineages.iter_mut().filter(|own| own.contains(twin)).for_each(|own| own.add_all(&lineage));
            self.adoptions += 1;
            return twin;
        }
        let thread = ThreadId(self.len() as u16);
        lineage.insert(thread);
        self.creations.push(creation);
        self.lineages.push(lineage);
        thread
    }

    /// A thread that repeats the creation of one of its ancestors is that ancestor, which keeps the tree finite.
    pub fn find(&self, creation: &Creation) -> Option<ThreadId> {
        let is_alike = |thread: &ThreadId| self.has_site_of(*thread, creation);
        if Self::has_one_thread(creation) {
            return self.ids().find(is_alike).filter(|thread| self.descends_from(*thread, creation.parent));
        }
        let known = || self.ids().find(|thread| self.creation(*thread) == Some(creation));
        self.lineages[creation.parent.index()].iter().find(is_alike).or_else(known)
    }

    fn has_one_thread(creation: &Creation) -> bool {
        creation.is_merged || creation.activation.vector().is_some()
    }

    /// It runs one of `Program::handlers`.
    pub fn is_vectored(&self, thread: ThreadId) -> bool {
        self.creation(thread).is_some_and(|creation| creation.activation.vector().is_some())
    }

    fn has_site_of(&self, thread: ThreadId, creation: &Creation) -> bool {
        let site = |creation: &Creation| (creation.loc, creation.function, creation.activation, creation.is_merged);
        self.creation(thread).is_some_and(|known| site(known) == site(creation))
    }

    /// Whether `thread` is `ancestor`, or was created by it, directly or not.
    pub fn descends_from(&self, thread: ThreadId, ancestor: ThreadId) -> bool {
        thread == ancestor || self.lineages.get(thread.index()).is_some_and(|lineage| lineage.contains(ancestor))
    }

    /// A running thread stands for the threads that it may create, too.
    pub fn covers(&self, running: &ThreadSet, thread: ThreadId) -> bool {
        self.lineages.get(thread.index()).map_or(running.contains(thread), |lineage| lineage.intersects(running))
    }

    /// Whether two points of execution can be in progress at once. Each lists the threads created before it and not
    /// joined since, so of two threads that overlap, the later knows of the earlier.
    pub fn overlap(&self, first: (ThreadId, &ThreadSet), second: (ThreadId, &ThreadSet)) -> bool {
        if first.0 == second.0 && self.is_vectored(first.0) {
            // Those who enable its line again make no second instance of it.
            return first.1.contains(first.0) || second.1.contains(first.0);
        }
        self.covers(first.1, second.0) || self.covers(second.1, first.0)
    }
}
