//! The part of the state that a call depends on or changes.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::domain::ObjectId;
use crate::domain::relation::Constraints;
use crate::sync::{Gate, Mutex};

#[derive(Clone, Default)]
pub struct Footprint {
    /// `true` for an object that it may change, even where its abstract value stays the same.
    pub objects: FxHashMap<ObjectId, bool>,
    /// It depends on all of memory, and not only on `objects`.
    pub reads_all: bool,
    /// Counts every write, so that a caller can tell whether there was one.
    pub writes: u64,
    /// How many threads it starts. Each starts from all of memory.
    pub spawns: u32,
    /// The sections that it opens or starts afresh, and those that it closes.
    pub opened: SmallVec<[Gate; 2]>,
    pub closed: SmallVec<[Gate; 2]>,
    /// The mutexes that it may let go of altogether.
    pub released: Vec<Mutex>,
    /// How many enclosing calls go into the names of what it creates.
    pub context: u32,
}

fn include(gates: &mut SmallVec<[Gate; 2]>, gate: Gate) -> bool {
    let is_new = !gates.contains(&gate);
    gates.extend(is_new.then_some(gate));
    is_new
}

impl Footprint {
    pub fn read(&mut self, object: ObjectId) {
        self.objects.entry(object).or_insert(false);
    }

    pub fn write(&mut self, object: ObjectId) {
        self.writes += 1;
        self.objects.insert(object, true);
    }

    /// Starts to look out for writes to the object. Yields what `unwatch` needs.
    pub fn watch(&mut self, object: ObjectId) -> bool {
        self.objects.insert(object, false).unwrap_or(false)
    }

    /// Whether the object may have been written since `watch`.
    pub fn unwatch(&mut self, object: ObjectId, was_written: bool) -> bool {
        let is_written = self.objects.get(&object) == Some(&true);
        self.objects.insert(object, is_written || was_written);
        is_written
    }

    /// What facts tie to an object that it touches may have gone into its result too.
    pub fn include_related(&mut self, constraints: &Constraints) {
        if constraints.is_empty() {
            return;
        }
        let mut waiting: Vec<Option<ObjectId>> = self.objects.keys().copied().map(Some).chain([None]).collect();
        while let Some(next) = waiting.pop() {
            for variable in constraints.on(next).flat_map(|fact| fact.shape.variables()) {
                if let Some(object) = variable.place.object().filter(|object| !self.objects.contains_key(object)) {
                    self.read(object);
                    waiting.push(Some(object));
                }
            }
        }
    }

    pub fn open(&mut self, gate: Gate) {
        include(&mut self.opened, gate);
    }

    pub fn close(&mut self, gate: Gate) {
        include(&mut self.closed, gate);
    }

    pub fn release(&mut self, mutex: &Mutex) {
        if !self.released.contains(mutex) {
            self.released.push(mutex.clone());
        }
    }

    pub fn use_context(&mut self, calls: u32) {
        self.context = self.context.max(calls);
    }

    pub fn include(&mut self, callee: &Self) {
        let context = self.context;
        self.absorb(callee);
        self.context =
            context.max(if callee.context == u32::MAX { u32::MAX } else { callee.context.saturating_sub(1) });
    }

    /// Takes in another run of the same call. Whether it grew by something that the call's effect depends on.
    pub fn absorb(&mut self, callee: &Self) -> bool {
        let mut grew = false;
        for (object, written) in &callee.objects {
            let known = self.objects.entry(*object).or_insert(false);
            grew |= *written && !*known;
            *known |= written;
        }
        callee.opened.iter().for_each(|gate| grew |= include(&mut self.opened, *gate));
        callee.closed.iter().for_each(|gate| grew |= include(&mut self.closed, *gate));
        callee.released.iter().for_each(|mutex| self.release(mutex));
        self.spawns = self.spawns.saturating_add(callee.spawns);
        self.writes += callee.writes.min(1);
        self.reads_all |= callee.reads_all;
        self.use_context(callee.context);
        grew
    }
}
