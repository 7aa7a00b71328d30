//! How an object comes to be known to other objects and threads, and how it changes its name.
//!
//! The latest object of an allocation site is concrete and private. When the site allocates again, it grows old. When
//! its address is stored where other threads can see it, it is published: it stays concrete if no other of its kind can
//! be shared at the same time, and else joins the crowd.

use std::sync::Arc;

use super::Intent;
use crate::domain::{Age, Merge, ObjectId, Storage, Targets, Value};
use crate::interpret::state::State;
use crate::interpret::{AccessKind, Interpreter};
use crate::memory::{Block, Contents, Maybe, Rename, Renames, Span};
use crate::sync::{Birth, Channel, Config, Effect, Gate, Priority, Source};

impl Interpreter<'_> {
    /// Notes that `holder` may now point to the targets.
    pub(in crate::interpret) fn link(&mut self, state: &mut State, holder: ObjectId, targets: &Targets) {
        let me = self.thread.0;
        let may_be_renamed =
            |object: &ObjectId| object.is_dynamic() && object.thread() == me && object.age() != Age::Crowd;
        for object in targets.objects().filter(may_be_renamed) {
            self.footprint.write(object);
            if state.memory.get(object).is_some_and(|block| !block.is_held_by(holder)) {
                state.memory.get_mut(object).into_iter().for_each(|block| block.add_holders(&[holder]));
            }
        }
    }

    /// Code that we cannot see has been given these addresses.
    pub(in crate::interpret) fn expose(&mut self, state: &mut State, targets: &Targets) {
        for object in targets.objects().filter(|object| object.is_dynamic()) {
            self.footprint.write(object);
            if state.memory.get(object).is_some_and(|block| !block.exposed) {
                self.mark_as_escaped(state, object, |block| block.exposed = true);
            }
        }
    }

    /// Earlier writes through unknown pointers could not reach it.
    fn mark_as_escaped(&mut self, state: &mut State, object: ObjectId, mark: impl FnOnce(&mut Block)) {
        let Some(block) = self.block_mut(state, object) else { return };
        let had_escaped = block.exposed || block.shared.yes;
        mark(block);
        if !had_escaped {
            state.sections.mark_imported(Gate::WildWrite, object);
        }
    }

    /// Publishes what `new` points to, if the pointer may lead to shared memory. Yields both, renamed.
    pub(super) fn publish_for_store(&mut self, state: &mut State, pointer: &Value, new: Contents) -> (Value, Contents) {
        let targets = new.targets();
        if targets.objects().any(ObjectId::is_dynamic) {
            let mut is_shared = pointer.number_bits().may_be_nonzero();
            for object in pointer.targets.objects() {
                is_shared |= self.block(state, object).is_some_and(|block| block.shared.yes);
            }
            if is_shared {
                let renames = self.publish(state, targets.objects());
                if !renames.is_empty() {
                    return (renames.apply(pointer), new.map(|value| renames.apply(value)));
                }
            }
        }
        (pointer.clone(), new)
    }

    /// Lets other threads reach the objects, and all that they point to.
    pub(in crate::interpret) fn publish(
        &mut self,
        state: &mut State,
        objects: impl Iterator<Item = ObjectId>,
    ) -> Renames {
        let mut waiting: Vec<ObjectId> = objects.collect();
        let mut born: Vec<(ObjectId, Arc<Block>)> = Vec::new();
        while let Some(object) = waiting.pop() {
            if object.is_dynamic() && self.block(state, object).is_some_and(|block| block.shared.no) {
                self.catch_up(state, object);
                self.mark_as_escaped(state, object, |block| block.shared = Maybe::YES);
                born.extend(state.memory.get(object).map(|block| (object, block.clone())));
                born.last().into_iter().for_each(|(_, block)| waiting.extend(block.contents.targets().objects()));
            }
        }
        let mut renames = Renames::default();
        for (object, _) in &born {
            let is_crowded = self.environment.facts.crowded.contains(object) || self.is_pooled(object.aged(Age::Crowd));
            if self.is_multiple || !object.is_single() || is_crowded {
                if self.thread_locals.values().any(|own| own == object) {
                    // Its address is a constant, which cannot follow a rename, so next time it starts in the crowd.
                    self.summary.facts.unordered.insert(*object);
                }
                renames = renames.then(&self.rename(state, *object, Some(Age::Crowd)));
            }
        }
        for (object, block) in born {
            if self.recording && !self.is_alone(state) || self.is_pooled(object.aged(Age::Crowd)) {
                self.record_birth(state, object, &block, &renames);
            }
        }
        renames
    }

    fn record_birth(&mut self, state: &mut State, object: ObjectId, block: &Block, renames: &Renames) {
        for name in renames.names_of(object) {
            let contents = block.contents.map(|value| renames.apply(value));
            // A pointer to a dead object was marked as dangling when the object joined the crowd.
            let alive = if name == object { block.alive } else { Maybe::YES };
            let block = Arc::new(Block { contents, alive, holders: Arc::default(), ..block.clone() });
            if self.is_pooled(name) {
                self.add_to_pool(state, name, &block);
            } else {
                self.summary.births.add(name, &Birth { block, running: state.config.running.clone() }, Merge::Join);
            }
            if name.storage() == Storage::Stack && self.environment.facts.may_be_cancelled(self.thread) {
                self.record_death(state, name);
                self.record_cancellation(state, name);
            }
        }
    }

    /// Other threads see the end of an object's life as a write to all of it.
    pub(super) fn record_death(&mut self, state: &mut State, object: ObjectId) {
        let intent = Intent { kind: AccessKind::Free, ..Intent::WRITE };
        self.record_write(state, object, Span::WHOLE, &Contents::empty(self.prepared.statics.order), intent);
    }

    /// The variable may end along with its thread at any later time, so no present lock or priority hides that.
    pub(super) fn record_cancellation(&mut self, state: &mut State, object: ObjectId) {
        if self.is_pooled(object) {
            self.record_death(state, object);
        } else if self.recording {
            let config = Config::new(Vec::new(), state.config.running.clone(), Priority::UNKNOWN);
            let contents = Contents::empty(self.prepared.statics.order);
            let source = Source { thread: self.thread, config, channel: Channel::Write };
            self.summary.interferences.add(object, source, Effect { contents, spans: Span::WHOLE.into(), frees: true });
        }
    }

    /// Makes the object part of an older one, or with `None` ends it, and makes memory and registers follow.
    pub(super) fn rename(&mut self, state: &mut State, from: ObjectId, age: Option<Age>) -> Renames {
        self.catch_up(state, from);
        self.footprint.write(from);
        self.forget_object(state, from);
        let Some(block) = state.memory.remove(from) else { return Renames::default() };
        let to = age.filter(|_| block.alive.yes).map(|age| from.aged(age));
        let rename = Rename { from, to: to.into_iter().collect(), may_dangle: block.alive.no || age.is_none() };
        let mut holders: Vec<ObjectId> = Vec::new();
        // A block enters the pool at its birth, once all that it points to has its new name.
        if let Some(to) = to.filter(|to| !self.is_pooled(*to)) {
            let moved = Block { alive: Maybe::YES, holders: Arc::default(), ..Block::clone(&block) };
            self.footprint.write(to);
            state.memory.absorb(to, &Arc::new(moved), Merge::Join);
        }
        for holder in block.holders.iter().filter_map(|holder| if *holder == from { to } else { Some(*holder) }) {
            if self.rewrite_pointers(state, holder, &rename) {
                holders.push(holder);
            }
        }
        if let Some(to) = to {
            state.memory.get_mut(to).into_iter().for_each(|moved| moved.add_holders(&holders));
            self.link(state, to, &block.contents.targets().map(|object, offsets| (object != from).then_some(*offsets)));
        }
        self.rename_holds(state, &rename);
        let renames = Renames::from(rename);
        state.pending = state.pending.then(&renames);
        renames
    }

    /// Whether the holder had any.
    pub(super) fn rewrite_pointers(&mut self, state: &mut State, holder: ObjectId, rename: &Rename) -> bool {
        let is_affected = self.block(state, holder).is_some_and(|block| rename.affects(&block.contents));
        if let Some(block) = is_affected.then(|| self.block_mut(state, holder)).flatten() {
            block.contents = block.contents.map(|value| rename.apply(value));
        }
        is_affected
    }

    /// Puts a new object in memory, and yields its address.
    pub(super) fn place_object(&mut self, state: &mut State, object: ObjectId, block: Block) -> Value {
        self.footprint.write(object);
        self.forget_object(state, object);
        state.memory.absorb(object, &Arc::new(block), Merge::Join);
        let address = Value::address(object, self.offset(0));
        if self.environment.facts.unordered.contains(&object.aged(Age::Recent)) {
            return self.publish(state, [object].into_iter()).apply(&address);
        }
        address
    }
}
