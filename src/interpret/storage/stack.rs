//! Local variables that live in memory: their birth, their scopes and their end.

use super::Extent;
use crate::domain::{Age, ObjectId, Storage, Value};
use crate::finding::Rule;
use crate::interpret::checks::IS;
use crate::interpret::code::Code;
use crate::interpret::state::{Datum, Path, State};
use crate::interpret::statics::{object_of, site_of};
use crate::interpret::{Complaint, Interpreter};
use crate::ir::{Operand, SiteId, SiteKind};
use crate::memory::{Block, Contents, Maybe, Rename};

impl Interpreter<'_> {
    fn uninitialized(&self, bytes: u64) -> Contents {
        Contents::filled(self.prepared.statics.order, Value::indeterminate(8), bytes)
    }

    pub(in crate::interpret) fn address_of(&self, site: SiteId) -> Value {
        Value::address(self.thread_locals.get(&site).copied().unwrap_or(object_of(site)), self.offset(0))
    }

    pub(in crate::interpret) fn create_thread_locals(&mut self, state: &mut State) {
        for (site, block) in &self.prepared.statics.thread_locals {
            let object = ObjectId::new(Storage::Stack, self.thread.0, site.as_u32(), self.budget().limits.instances);
            let mut block = block.clone();
            match self.block(state, object).is_some_and(|earlier| earlier.shared.yes) {
                true => {
                    self.revive(state, object, &mut block);
                    // The earlier life was another instance's, so this one must be published to have a birth.
                    block.shared.no = true;
                }
                false => drop(self.rename(state, object, None)),
            }
            let address = self.place_object(state, object, block);
            self.thread_locals.extend(address.targets.objects().map(|object| (*site, object)));
            state.settle([]);
            state.frame.extend(address.targets.objects());
        }
    }

    /// It would be that of whichever thread the handler interrupts.
    pub(super) fn refuse_thread_local_in_handler(&mut self, state: &State, object: ObjectId) {
        if (state.config.priority.is_of_handler() || self.environment.facts.signal_handlers.contains(&self.thread))
            && self.thread_locals.values().any(|own| *own == object)
            && self.code.is_none_or(|code| !code.body.in_model)
        {
            self.give_up("a thread-local variable in a signal or interrupt handler is not supported");
        }
    }

    /// Sizes that do not wrap fall under the assumption that the stack does not overflow.
    pub(super) fn check_array_length(&mut self, length: Operand, element_bytes: u64) {
        let length = self.scalar(length).frozen();
        let (least, most) = length.as_int().unsigned_bounds().unwrap_or_default();
        let fits = |length: u128| length.saturating_mul(element_bytes.into()) >> (self.pointer_bits - 1) == 0;
        self.check(Rule::OutOfBounds, fits(least), !fits(most), |_| {
            Complaint::new("the length of this array", IS, "negative, or too large for any object").blame(&length)
        });
    }

    /// The caller settles the state, and the address needs no rename.
    pub(in crate::interpret) fn allocate_local(
        &mut self,
        state: &mut State,
        site: SiteId,
        size: Extent,
        contents: Option<Contents>,
    ) -> Value {
        let largest = self.prepared.statics.largest_object - 1;
        let (min, max) = (size.min.min(largest), size.max.min(largest));
        let mut block = Block::new(contents.unwrap_or_else(|| self.uninitialized(max)), min, max, Maybe::NO);
        let instance = |index| ObjectId::new(Storage::Stack, self.thread.0, site.as_u32(), index);
        // Each further instance would cost a summarized recursion another step.
        let most =
            if self.recursion_step() == 0 { self.budget().limits.instances } else { self.budget().recursive_instances };
        let instances = (0..most).map(instance).collect::<smallvec::SmallVec<[_; 16]>>();
        let mut object = instances[0].aged(Age::Old);
        for (index, candidate) in (0..).zip(instances) {
            let Some(earlier) = self.block(state, candidate).cloned() else {
                object = candidate;
                break;
            };
            // Only a function that is still running can own a live one.
            let is_over = !earlier.alive.yes && !state.frame.contains(&candidate) && !self.calls.is_recursive();
            if is_over && index >= self.budget().limits.tombstones {
                object = candidate;
                self.revive(state, candidate, &mut block);
                // The arguments and the callers' registers may still point to the earlier one.
                state.pending = state.pending.then(&Rename::stale(candidate).into());
                break;
            }
        }
        self.link(state, object, &block.contents.targets());
        let address = self.place_object(state, object, block);
        for object in address.targets.objects() {
            if !state.frame.contains(&object) {
                state.frame.push(object);
            }
        }
        address
    }

    /// The object's storage is used again. `fresh` is what takes its place.
    fn revive(&mut self, state: &mut State, object: ObjectId, fresh: &mut Block) {
        let Some(earlier) = self.block(state, object).cloned() else { return };
        let stale = Rename::stale(object);
        for holder in earlier.holders.iter() {
            self.rewrite_pointers(state, *holder, &stale);
        }
        (fresh.holders, fresh.exposed) = (earlier.holders.clone(), earlier.exposed);
        if earlier.shared.yes {
            // Another thread may hand back a pointer to the earlier one, which has the same name.
            fresh.alive.no = !self.is_alone(state);
            fresh.shared = earlier.shared;
        }
        self.footprint.write(object);
        state.memory.remove(object);
    }

    /// Changes the registers that `select` picks.
    fn map_registers(&mut self, select: impl Fn(Operand) -> bool, change: impl Fn(&Value) -> Value) {
        for value in self.registers.filled() {
            if let Some(datum) = self.registers.get(value).filter(|_| select(Operand::Value(value))) {
                self.registers.set(value, datum.map(&change));
            }
        }
    }

    pub(super) fn start_lifetime(&mut self, code: &Code, state: &mut State, variable: Operand) {
        if self.scalar(variable).dangling {
            let is_derived = |register| code.root(register) == variable;
            self.map_registers(is_derived, |value| Value { dangling: false, ..value.clone() });
        }
        for object in self.scalar(variable).targets.objects().filter(|object| object.is_single()) {
            let Some(earlier) = self.block(state, object).cloned() else { continue };
            let mut fresh = Block {
                contents: self.uninitialized(earlier.max_bytes),
                terminators: Vec::new(),
                filled: (0, 0),
                alive: Maybe::YES,
                ..Block::clone(&earlier)
            };
            if earlier.alive.no {
                self.revive(state, object, &mut fresh);
                let stale = Rename::stale(object);
                self.map_registers(|register| code.root(register) != variable, |value| stale.apply(value));
            }
            self.registers.links.clear();
            self.footprint.write(object);
            self.forget_cells(state, object, |_| true);
            self.forget_filled(state, object);
            state.memory.insert(object, fresh);
        }
        self.leave_crowd(code, state, variable);
    }

    /// The variable's last life was published among others. The new one starts as its own object, with no value.
    fn leave_crowd(&mut self, code: &Code, state: &mut State, variable: Operand) -> Option<()> {
        let targets = self.scalar(variable).targets;
        for crowd in targets.objects().filter(|object| object.age() == Age::Crowd) {
            self.catch_up(state, crowd);
            let fresh = match targets.objects().find(|object| object.is_single()) {
                Some(own) => vec![own],
                None => {
                    let size =
                        self.block(state, crowd).map(|block| Extent::between(block.min_bytes, block.max_bytes))?;
                    self.allocate_local(state, site_of(self.program, crowd)?, size, None).targets.objects().collect()
                }
            };
            let moved = Rename { from: crowd, to: fresh, may_dangle: false };
            self.map_registers(|register| code.root(register) == variable, |value| moved.apply(value));
        }
        Some(())
    }

    pub(super) fn leave_scope(&mut self, state: &mut State, variable: Operand) {
        for object in self.scalar(variable).targets.objects() {
            self.end_lifetime(state, object);
            self.doubt_registers(object);
        }
    }

    /// An object that stands for several outlives each of them, so the pointers to it have to tell of their end.
    fn doubt_registers(&mut self, object: ObjectId) {
        if !object.is_single() {
            let stale = Rename::stale(object);
            self.map_registers(|_| true, |value| stale.apply(value));
        }
    }

    fn end_lifetime(&mut self, state: &mut State, object: ObjectId) {
        self.registers.links.clear();
        self.show_pool(state);
        let Some(block) = self.block(state, object).filter(|block| block.alive.yes) else { return };
        let may_be_named = block.shared.yes || !block.holders.is_empty();
        self.record_death(state, object);
        self.forget_object(state, object);
        match self.block_mut(state, object) {
            Some(block) if object.is_single() => block.kill(),
            Some(block) => block.alive.no |= may_be_named,
            None => {}
        }
    }

    /// Ends the object, and where no other thread can name it, forgets it.
    fn release(&mut self, state: &mut State, object: ObjectId) {
        if object.is_single() && !self.is_contended(state, object) {
            self.rename(state, object, None);
        } else {
            self.end_lifetime(state, object);
        }
    }

    pub(super) fn release_stack(&mut self, state: &mut State, sites: &[SiteId]) {
        let is_released = |object: &ObjectId| sites.iter().any(|site| site.as_u32() == object.site());
        let (released, kept) = std::mem::take(&mut state.frame).into_iter().partition::<Vec<_>, _>(is_released);
        state.frame = kept.into();
        for object in released {
            self.release(state, object);
            self.doubt_registers(object);
        }
    }

    /// Ends the variables of every call in progress.
    pub(in crate::interpret) fn end_frames(&mut self, state: &mut State) {
        self.own_locals(state).into_iter().for_each(|object| self.end_lifetime(state, object));
    }

    /// A cancellation may end the published variables at any time, so also while a thread that has just started runs.
    pub(in crate::interpret) fn expose_locals_to_cancellation(&mut self, state: &mut State) {
        if !self.environment.facts.may_be_cancelled(self.thread) {
            return;
        }
        for object in self.own_locals(state) {
            if self.block(state, object).is_some_and(|block| block.alive.yes && block.shared.yes) {
                self.record_cancellation(state, object);
            }
        }
    }

    fn own_locals(&mut self, state: &State) -> Vec<ObjectId> {
        self.footprint.reads_all = true;
        let pooled = self.pooling.iter().flat_map(|pooling| pooling.pool.memory.iter());
        let is_local = |object: &ObjectId| {
            object.storage() == Storage::Stack
                && object.thread() == self.thread.0
                && self.prepared.site(*object).is_some_and(|site| matches!(site.kind, SiteKind::Local { .. }))
        };
        state.memory.iter().chain(pooled).map(|(object, _)| object).filter(is_local).collect()
    }

    /// Callers have no pointer into the frame, so only the result follows its end.
    pub(in crate::interpret) fn leave_frame(&mut self, Path { state, values }: &mut Path) {
        for object in std::mem::take(&mut state.frame) {
            self.release(state, object);
            let stale = Rename::stale(object);
            for result in values.iter_mut().filter(|_| !object.is_single()) {
                *result = result.map(|value| stale.apply(value));
            }
        }
        let ended = std::mem::take(&mut state.pending);
        if !ended.is_empty() {
            values.iter_mut().for_each(|result: &mut Datum| result.rename(&ended));
        }
    }
}
