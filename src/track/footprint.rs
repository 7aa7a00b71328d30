//! What a call or a thread depends on, and what it changes.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::domain::ObjectId;
use crate::domain::relation::Constraints;
use crate::sync::{Aspect, Gate, Key, KeySet, Mutex, Pool, Topic};

/// The bits of `Footprint::objects`.
pub(super) const READ: u8 = 1;
/// It may change the object, even where the abstract value stays the same.
pub(super) const WRITTEN: u8 = 2;
/// It accesses the object at a time when another thread may have been created.
pub(super) const TOUCHED: u8 = 4;

#[derive(Clone, Default)]
pub struct Footprint {
    pub(super) objects: FxHashMap<ObjectId, u8>,
    /// What it reads of the environment.
    pub keys: KeySet,
    /// It depends on all of memory, and not only on `objects`.
    pub reads_all: bool,
    /// Its state goes into the input of a recursion that is still being summarized, so it too depends on all of memory.
    pub feeds_recursion: bool,
    /// Counts every write, so that a caller can tell whether there was one.
    pub writes: u64,
    /// How many threads it starts.
    pub spawns: u32,
    /// The sections that it opens or starts afresh, and those that it closes.
    pub opened: SmallVec<[Gate; 2]>,
    pub closed: SmallVec<[Gate; 2]>,
    /// The mutexes that it may let go of altogether.
    pub released: Vec<Mutex>,
    /// How many enclosing calls go into the names of what it creates.
    pub context: u32,
}

/// Whether it is new.
pub(super) fn include(gates: &mut SmallVec<[Gate; 2]>, gate: Gate) -> bool {
    let is_new = !gates.contains(&gate);
    gates.extend(is_new.then_some(gate));
    is_new
}

impl Footprint {
    /// Those that it reads or writes.
    pub fn objects(&self) -> impl ExactSizeIterator<Item = ObjectId> {
        self.objects.keys().copied()
    }

    pub fn has(&self, object: ObjectId) -> bool {
        self.objects.contains_key(&object)
    }

    fn objects_with(&self, bit: u8) -> impl Iterator<Item = ObjectId> {
        self.objects.iter().filter(move |(_, uses)| **uses & bit != 0).map(|(object, _)| *object)
    }

    pub fn written(&self) -> impl Iterator<Item = ObjectId> {
        self.objects_with(WRITTEN)
    }

    pub fn touched(&self) -> impl Iterator<Item = ObjectId> {
        self.objects_with(TOUCHED)
    }

    /// No state holds a pooled object, so it is a part of the environment.
    pub fn leave_to_pool(&mut self, pool: &Pool) {
        for (object, _) in self.objects.extract_if(|object, _| pool.has(*object)) {
            self.keys.insert(Key::Of(object, Aspect::Pooled));
            self.keys.insert(Key::Whole(Topic::WildWritesToPool));
        }
    }

    /// What facts tie to an object that it touches may have gone into its result too.
    pub fn include_related(&mut self, constraints: &Constraints) {
        if constraints.is_empty() {
            return;
        }
        let mut waiting: Vec<Option<ObjectId>> = self.objects().map(Some).chain([None]).collect();
        while let Some(next) = waiting.pop() {
            for variable in constraints.on(next).flat_map(|fact| fact.shape.variables()) {
                if let Some(object) = variable.place.object().filter(|object| !self.has(*object)) {
                    self.objects.insert(object, READ);
                    waiting.push(Some(object));
                }
            }
        }
    }

    pub(super) fn release(&mut self, mutex: &Mutex) {
        if !self.released.contains(mutex) {
            self.released.push(mutex.clone());
        }
    }

    pub fn changes_no_more_than(&self, other: &Self) -> bool {
        self.written().all(|object| other.objects.get(&object).is_some_and(|uses| uses & WRITTEN != 0))
            && self.opened.iter().all(|gate| other.opened.contains(gate))
            && self.closed.iter().all(|gate| other.closed.contains(gate))
    }

    /// Of memory and of the calls in progress.
    pub fn reads_no_more_than(&self, other: &Self) -> bool {
        self.objects.iter().all(|(object, uses)| other.objects.get(object).is_some_and(|its| uses & !its == 0))
            && self.reads_all <= other.reads_all
            && self.feeds_recursion <= other.feeds_recursion
            && self.context <= other.context
    }

    /// Takes in another run of the same call. Whether it grew by something that the call's effect depends on.
    pub fn absorb(&mut self, other: &Self) -> bool {
        let mut grew = false;
        for (object, uses) in &other.objects {
            let known = self.objects.entry(*object).or_default();
            grew |= uses & !*known & WRITTEN != 0;
            *known |= uses;
        }
        self.keys.add_all(&other.keys);
        other.opened.iter().for_each(|gate| grew |= include(&mut self.opened, *gate));
        other.closed.iter().for_each(|gate| grew |= include(&mut self.closed, *gate));
        other.released.iter().for_each(|mutex| self.release(mutex));
        self.spawns = self.spawns.saturating_add(other.spawns);
        self.writes += other.writes.min(1);
        self.reads_all |= other.reads_all;
        self.feeds_recursion |= other.feeds_recursion;
        self.context = self.context.max(other.context);
        grew
    }
}
