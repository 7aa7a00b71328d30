//! A scheduler configuration: what is known of locks, threads and priorities at one point of one thread.

use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::{Hold, Level, Lines, Lock, Mode, Mutex, Priority, Progress, Rank, ThreadId, ThreadSet};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Settings {
    /// States are partitioned by these. Certain mutexes come first, in order.
    pub holds: Vec<Hold>,
    /// Held on some paths only, which matters to deadlocks. Those marked `true` may be held many times over.
    pub maybe_held: Vec<(Mutex, bool)>,
    /// The threads that were created before this point and may not have been joined.
    pub running: ThreadSet,
    /// The threads that this one may have joined, by a handle that names one instance.
    pub joined: ThreadSet,
    /// Those that it may have detached.
    pub detached: ThreadSet,
    /// Threads that will start when the system does.
    pub declared: ThreadSet,
    /// How each of them starts, in their order.
    pub declarations: Vec<Declaration>,
    /// The threads that are declared on every path, and are ready as soon as it starts.
    pub punctual: ThreadSet,
    pub priority: Priority,
    pub lines: Lines,
    /// A device may have been given an address.
    pub has_lent_memory: bool,
    pub progress: Progress,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Declaration {
    pub thread: ThreadId,
    pub priority: Priority,
    /// Several instances start.
    pub is_many: bool,
}

/// Cheap to clone, hash and compare.
#[derive(Clone, Debug)]
pub struct Config(Arc<(u64, Settings)>);

impl From<Settings> for Config {
    fn from(mut settings: Settings) -> Self {
        settings.holds.sort_by_key(|hold| (hold.mutex.lock().is_none(), hold.mutex.lock()));
        Self(Arc::new((FxBuildHasher.hash_one(&settings), settings)))
    }
}

impl Deref for Config {
    type Target = Settings;

    fn deref(&self) -> &Settings {
        &self.0.1
    }
}

impl PartialEq for Config {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0 == other.0
    }
}

impl Eq for Config {}

impl Hash for Config {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.0.0);
    }
}

impl Config {
    pub fn new(holds: Vec<Hold>, running: ThreadSet, priority: Priority) -> Self {
        let (maybe_held, joined, detached, declared, punctual, lines, has_lent_memory, progress) = Default::default();
        Settings {
            holds,
            maybe_held,
            running,
            joined,
            detached,
            declared,
            declarations: Vec::new(),
            punctual,
            priority,
            lines,
            has_lent_memory,
            progress,
        }
        .into()
    }

    #[must_use]
    pub fn with(&self, change: impl FnOnce(&mut Settings)) -> Self {
        let mut settings = Settings::clone(self);
        change(&mut settings);
        if settings == **self { self.clone() } else { settings.into() }
    }

    pub fn same_partition(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.holds == other.holds
    }

    /// Keeps the holds that both have.
    pub fn join(&self, other: &Self) -> Self {
        if self == other {
            return self.clone();
        }
        self.with(|joined| {
            joined.holds.retain(|hold| other.holds.contains(hold));
            other.maybe_held.iter().for_each(|(mutex, deep)| joined.may_hold(mutex, *deep));
            joined.running.add_all(&other.running);
            joined.joined.add_all(&other.joined);
            joined.detached.add_all(&other.detached);
            other.declarations.iter().for_each(|declaration| joined.declare(*declaration));
            joined.punctual = self.punctual.iter().filter(|one| other.punctual.contains(*one)).collect();
            joined.lines.join_with(&other.lines);
            joined.has_lent_memory |= other.has_lent_memory;
            joined.progress = joined.progress.join(other.progress);
            joined.priority = joined.priority.join(other.priority);
        })
    }

    pub fn leq(&self, other: &Self) -> bool {
        other.join(self) == *other
    }
}

impl Settings {
    pub fn declare(&mut self, new: Declaration) {
        self.declared.insert(new.thread);
        match self.declarations.binary_search_by_key(&new.thread, |known| known.thread) {
            Ok(index) => {
                let known = &mut self.declarations[index];
                (known.priority, known.is_many) = (known.priority.join(new.priority), known.is_many || new.is_many);
            }
            Err(index) => self.declarations.insert(index, new),
        }
    }

    pub fn may_hold(&mut self, mutex: &Mutex, deep: bool) {
        match self.maybe_held.iter_mut().find(|(known, _)| known == mutex) {
            Some((_, known)) => *known |= deep,
            None => self.maybe_held.push((mutex.clone(), deep)),
        }
    }

    pub fn protection(&self, lock: Lock) -> Option<Mode> {
        self.holds.iter().find(|hold| hold.protection() == Some(lock)).map(|hold| hold.mode)
    }

    pub fn imports_through(&self, lock: Lock) -> bool {
        self.holds.iter().any(|hold| hold.protection() == Some(lock) && !hold.is_first)
    }

    /// No two threads can be in these configurations at once, because of a mutex.
    pub fn excludes(&self, other: &Self) -> bool {
        self.holds.iter().any(|hold| {
            let theirs = hold.protection().and_then(|lock| other.protection(lock));
            theirs.is_some_and(|mode| mode == Mode::Exclusive || hold.mode == Mode::Exclusive)
        })
    }

    /// A signal, or the order of the leaders, puts this point before the other.
    pub fn precedes(&self, other: &Self) -> bool {
        let has_earlier_turn =
            |hold: &Hold| hold.mutex.lock().and_then(Lock::as_opening).is_some_and(|rank| rank < other.progress.turn);
        self.progress.before & other.progress.after != 0
            || other.progress.turn > 0 && self.holds.iter().any(has_earlier_turn)
    }

    pub fn is_ordered_with(&self, other: &Self) -> bool {
        self.precedes(other) || other.precedes(self)
    }

    pub fn reach(&self) -> Rank {
        self.priority.reach(&self.holds)
    }

    pub fn floor(&self) -> Rank {
        self.priority.floor(&self.holds)
    }

    /// On one processor: a thread can get here while the other is in the middle of a step there.
    pub fn can_preempt(&self, other: &Self) -> bool {
        let is_masked = |own| other.holds.iter().any(|hold| hold.protocol.masked_handler == Some(own));
        if self.lines.own.is_some_and(is_masked) {
            return false;
        }
        match self.is_on_other_scale(other) || other.is_on_other_scale(self) {
            true => self.reach() > Priority::UNKNOWN_HANDLER.floor(&other.holds),
            false => self.reach() > other.floor(),
        }
    }

    /// A harness or the configuration numbers its handlers from 0 up, which says nothing of the hardware's priorities.
    fn is_on_other_scale(&self, other: &Self) -> bool {
        self.lines.own.is_none() && self.priority.high >= Level::Interrupt(0) && other.lines.own.is_some()
    }

    pub fn stops_other_threads(&self) -> bool {
        let masks = [Lock::INTERRUPT_MASK, Lock::FAULT_MASK, Lock::THRESHOLD, Lock::PREEMPTION];
        masks.into_iter().any(|mask| self.hold_on(mask).is_some())
    }

    pub fn hold_on(&self, lock: Lock) -> Option<&Hold> {
        self.holds.iter().find(|hold| hold.mutex.lock() == Some(lock))
    }
}
