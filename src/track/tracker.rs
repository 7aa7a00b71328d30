//! Builds the footprint of the innermost call.

use std::cell::{Cell, RefCell, RefMut};

use super::footprint::{Footprint, READ, TOUCHED, WRITTEN, include};
use crate::domain::ObjectId;
use crate::sync::{Aspects, Gate, Key, Mutex};

/// The right to look at memory with no trace, and to switch footprints. Only a driver has it.
#[derive(Clone, Copy)]
pub struct Oversight(());

/// What was last noted of one object. An access notes several things in a row, and they go to the maps together.
#[derive(Clone, Copy)]
struct Latest {
    object: ObjectId,
    uses: u8,
    aspects: Aspects,
}

pub struct Tracker {
    footprint: RefCell<Footprint>,
    latest: Cell<Latest>,
    topics: Cell<u32>,
    writes: Cell<u64>,
}

impl Tracker {
    pub fn new() -> (Self, Oversight) {
        let (footprint, topics, writes) = Default::default();
        let latest = Cell::new(Latest { object: ObjectId::ANYWHERE, uses: 0, aspects: 0 });
        (Self { footprint, latest, topics, writes }, Oversight(()))
    }

    fn current(&self) -> RefMut<'_, Footprint> {
        let (mut footprint, latest) = (self.footprint.borrow_mut(), self.latest.get());
        self.latest.set(Latest { uses: 0, aspects: 0, ..latest });
        if latest.uses != 0 {
            *footprint.objects.entry(latest.object).or_default() |= latest.uses;
        }
        if latest.aspects != 0 {
            *footprint.keys.objects.entry(latest.object).or_default() |= latest.aspects;
        }
        footprint.keys.topics |= self.topics.take();
        footprint.writes += self.writes.take();
        footprint
    }

    #[inline]
    fn note(&self, object: ObjectId, uses: u8, aspects: Aspects) {
        if self.latest.get().object != object {
            drop(self.current());
        }
        let latest = self.latest.get();
        self.latest.set(Latest { object, uses: latest.uses | uses, aspects: latest.aspects | aspects });
    }

    #[inline]
    pub fn read(&self, object: ObjectId) {
        self.note(object, READ, 0);
    }

    #[inline]
    pub fn write(&self, object: ObjectId) {
        self.note(object, READ | WRITTEN, 0);
        self.writes.set(self.writes.get() + 1);
    }

    pub fn touch(&self, object: ObjectId) {
        self.note(object, READ | TOUCHED, 0);
    }

    #[inline]
    pub(super) fn consult(&self, key: Key) {
        match key {
            Key::Of(object, aspect) => self.note(object, 0, aspect.bit()),
            Key::Whole(topic) => self.topics.set(self.topics.get() | topic.bit()),
        }
    }

    pub fn read_all(&self) {
        self.current().reads_all = true;
    }

    pub fn feed_recursion(&self) {
        self.current().feeds_recursion = true;
    }

    pub fn spawn(&self) {
        let mut footprint = self.current();
        footprint.spawns = footprint.spawns.saturating_add(1);
    }

    pub fn open(&self, gate: Gate) {
        include(&mut self.current().opened, gate);
    }

    pub fn close(&self, gate: Gate) {
        include(&mut self.current().closed, gate);
    }

    pub fn release(&self, mutex: &Mutex) {
        self.current().release(mutex);
    }

    pub fn use_context(&self, calls: u32) {
        let mut footprint = self.current();
        footprint.context = footprint.context.max(calls);
    }

    /// It grows with every write.
    pub fn writes(&self) -> u64 {
        self.current().writes
    }

    /// It grows with every thread that is started.
    pub fn spawns(&self) -> u32 {
        self.current().spawns
    }

    /// Starts to look out for writes to the object. Yields what `unwatch` needs.
    pub fn watch(&self, object: ObjectId) -> bool {
        let mut footprint = self.current();
        let uses = footprint.objects.entry(object).or_insert(READ);
        std::mem::replace(uses, *uses & !WRITTEN) & WRITTEN != 0
    }

    /// Whether the object may have been written since `watch`.
    pub fn unwatch(&self, object: ObjectId, was_written: bool) -> bool {
        let mut footprint = self.current();
        let uses = footprint.objects.entry(object).or_insert(READ);
        std::mem::replace(uses, *uses | if was_written { WRITTEN } else { 0 }) & WRITTEN != 0
    }

    /// Also yields the mutexes that `run` may release.
    pub fn watch_releases<T>(&self, run: impl FnOnce() -> T) -> (T, Vec<Mutex>) {
        let earlier = std::mem::take(&mut self.current().released);
        let outcome = run();
        let released = std::mem::replace(&mut self.current().released, earlier);
        released.iter().for_each(|mutex| self.release(mutex));
        (outcome, released)
    }

    /// Runs a callee's body within the caller's footprint.
    pub fn inline<T>(&self, run: impl FnOnce() -> T) -> T {
        let outer = std::mem::take(&mut self.current().context);
        let outcome = run();
        let inner = std::mem::replace(&mut self.current().context, outer);
        self.use_context(in_caller(inner));
        outcome
    }

    /// Takes in what a callee has done.
    pub fn include(&self, callee: &Footprint) {
        let mut footprint = self.current();
        let context = footprint.context;
        footprint.absorb(callee);
        footprint.context = context.max(in_caller(callee.context));
    }

    /// Takes in another run of the innermost call.
    pub fn absorb(&self, other: &Footprint) {
        self.current().absorb(other);
    }

    /// Yields the footprint so far, and goes on with `next`.
    pub fn switch(&self, _: Oversight, next: Footprint) -> Footprint {
        std::mem::replace(&mut self.current(), next)
    }
}

/// How many of the calls that go into a callee's names enclose its caller.
fn in_caller(context: u32) -> u32 {
    if context == u32::MAX { context } else { context.saturating_sub(1) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sync::{Aspect, Topic};

    const OBJECTS: [ObjectId; 2] = [ObjectId::fixed(1), ObjectId::fixed(2)];

    #[test]
    fn what_is_noted_last_belongs_to_the_call_that_noted_it() {
        let (tracker, oversight) = Tracker::new();
        tracker.write(OBJECTS[0]);
        let outer = tracker.switch(oversight, Footprint::default());
        tracker.read(OBJECTS[0]);
        tracker.consult(Key::Of(OBJECTS[1], Aspect::View));
        tracker.consult(Key::Whole(Topic::Births));
        let inner = tracker.switch(oversight, outer.clone());
        assert_eq!((outer.written().count(), outer.keys.is_empty()), (1, true));
        assert_eq!((inner.objects().collect::<Vec<_>>(), inner.written().count()), (vec![OBJECTS[0]], 0));
        assert_eq!(inner.keys.objects_with(Aspect::View).collect::<Vec<_>>(), [OBJECTS[1]]);
        assert_eq!(inner.keys.topics, Topic::Births.bit());
    }

    #[test]
    fn a_watch_sees_only_later_writes_and_loses_no_earlier_one() {
        let (tracker, oversight) = Tracker::new();
        tracker.write(OBJECTS[0]);
        let before = OBJECTS.map(|object| tracker.watch(object));
        tracker.write(OBJECTS[1]);
        assert_eq!([0, 1].map(|at| tracker.unwatch(OBJECTS[at], before[at])), [false, true]);
        assert_eq!(tracker.switch(oversight, Footprint::default()).written().count(), 2);
    }
}
