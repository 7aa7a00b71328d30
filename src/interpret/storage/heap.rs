//! Heap blocks: one abstract object for each allocation site and calling context.

use super::{Extent, Intent};
use crate::domain::{Age, HeapKind, ObjectId, Storage, Value};
use crate::finding::Rule;
use crate::interpret::checks::IS;
use crate::interpret::state::State;
use crate::interpret::{AccessKind, Complaint, Interpreter};
use crate::memory::{Block, Contents, Maybe, Span, Terminator};

impl Interpreter<'_> {
    /// `contents` start at offset 0, and follow any rename that the allocation makes.
    pub(in crate::interpret) fn allocate(
        &mut self,
        state: &mut State,
        size: Extent,
        contents: &Contents,
        string: Option<Terminator>,
    ) -> Value {
        self.allocate_as(HeapKind::Block, state, size, contents, string)
    }

    pub(in crate::interpret) fn allocate_as(
        &mut self,
        kind: HeapKind,
        state: &mut State,
        size: Extent,
        contents: &Contents,
        string: Option<Terminator>,
    ) -> Value {
        self.lock_allocator();
        self.allocate_in_context(state, size, contents, string, (self.calls_that_tell_blocks_apart(), kind))
    }

    /// A model's own calls all stand at the user's one, and so tell nothing apart.
    pub(super) fn calls_that_tell_blocks_apart(&self) -> u32 {
        let calls = self.budget().heap_context;
        if calls == 0 { 0 } else { calls + self.calls.depth_in_model() }
    }

    fn lock_allocator(&mut self) {
        if self.environment.facts.signal_handlers.contains(&self.thread) {
            self.check(Rule::Deadlock, true, true, |_| {
                Complaint::plain(
                    "a signal handler may wait for the allocator's lock, which the interrupted thread holds",
                )
                .label("this uses the heap".into())
            });
        }
    }

    /// A kernel has few objects, and a mutex protects only if it is one. So they are kept apart as threads are.
    pub(in crate::interpret) fn allocate_record(&mut self, state: &mut State, size: Extent) -> Value {
        let nothing = Contents::empty(self.prepared.statics.order);
        self.allocate_in_context(state, size, &nothing, None, (self.budget().thread_context, HeapKind::Record))
    }

    pub(super) fn allocate_in_context(
        &mut self,
        state: &mut State,
        size: Extent,
        contents: &Contents,
        string: Option<Terminator>,
        (calls, kind): (u32, HeapKind),
    ) -> Value {
        self.footprint.use_context(calls);
        let object = ObjectId::on_heap(self.thread.0, self.here.loc.as_u32(), self.calls.context(calls), kind);
        let earlier = std::mem::take(&mut state.pending);
        if let Some(shared) = self.block(state, object).map(|block| block.shared) {
            if shared.yes && self.recording && !self.is_alone(state) {
                self.summary.facts.crowded.insert(object);
            }
            if shared.yes {
                self.publish(state, [object].into_iter());
            }
            self.rename(state, object, Some(if shared.yes { Age::Crowd } else { Age::Old }));
        }
        let largest = self.prepared.statics.largest_object - 1;
        let (min, max) = (size.min.min(largest), size.max.min(largest));
        let contents = contents.slice(0, max).map(|value| state.pending.apply(value));
        state.pending = earlier.then(&state.pending);
        let targets = contents.targets();
        self.link(state, object, &targets);
        let block = Block { terminators: string.into_iter().collect(), ..Block::new(contents, min, max, Maybe::NO) };
        self.place_object(state, object, block)
    }

    /// The blocks that the pointer may name, with the checks of `free`. `None` if it is never valid.
    fn live_blocks(&mut self, state: &mut State, pointer: &Value, allocator: u32) -> Option<Vec<ObjectId>> {
        let (mut blocks, mut fault) = (Vec::new(), None);
        let mut may_pass = !pointer.number.is_empty();
        if pointer.dangling {
            fault = Some("an object that is already gone".to_owned());
        } else if pointer.near_null || pointer.number_bits().may_be_nonzero() {
            fault = Some("no known block".to_owned());
        }
        for (object, offsets) in pointer.targets.addresses() {
            let name = |this: &Self| this.prepared.object_name(*object);
            if object.storage() != Storage::Heap || object.mapping().is_some() {
                may_pass |= self.is_opaque(*object);
                fault = Some(format!("{}, which is not on the heap", name(self)));
                continue;
            }
            if object.heap_kind() == Some(HeapKind::Opaque) {
                fault = Some("a handle of the library, which only its own function may close".to_owned());
                continue;
            }
            let may_be_freed = self.catch_up(state, *object);
            let Some(alive) = self.block(state, *object).map(|block| block.alive) else { continue };
            if alive.no || may_be_freed {
                fault = Some(format!("{}, which is already freed", name(self)));
            } else if offsets.may_be_nonzero() {
                fault = Some(format!("the inside of {}", name(self)));
            } else if object.allocator() != allocator && !object.is_record() {
                fault = Some(format!("{}, which comes from another allocator", name(self)));
            }
            if alive.yes && offsets.may_be_zero() {
                blocks.push(*object);
            }
        }
        may_pass |= !blocks.is_empty();
        self.check(Rule::InvalidFree, may_pass, fault.is_some(), |this| {
            Complaint::new(
                &this.operation_name("this call"),
                IS,
                &format!("given a pointer to {}", fault.unwrap_or_default()),
            )
            .blame(pointer)
        });
        may_pass.then_some(blocks)
    }

    pub(in crate::interpret) fn free(&mut self, state: &mut State, pointer: &Value, allocator: u32) -> Option<()> {
        let blocks = self.live_blocks(state, pointer, allocator)?;
        if blocks.iter().any(|block| !block.is_record()) {
            self.lock_allocator();
        }
        let is_certain = blocks.len() == 1 && blocks[0].is_single() && pointer.number.is_empty();
        blocks.into_iter().for_each(|object| self.end_block(state, object, is_certain));
        Some(())
    }

    pub(in crate::interpret) fn end_block(&mut self, state: &mut State, object: ObjectId, is_certain: bool) {
        self.note_overwritten_holds(state, (object, &Span::WHOLE), AccessKind::Free);
        self.record_death(state, object);
        self.forget_object(state, object);
        match self.block_mut(state, object) {
            Some(block) if is_certain => block.kill(),
            Some(block) => block.alive.no = true,
            None => {}
        }
    }

    pub(in crate::interpret) fn reallocate(
        &mut self,
        state: &mut State,
        pointer: &Value,
        size: Extent,
    ) -> Option<Value> {
        let order = self.prepared.statics.order;
        let fresh = Contents::filled(order, Value::indeterminate(8), size.max);
        let numbers = pointer.number_bits();
        let mut contents = if numbers.may_be_zero() { fresh.clone() } else { Contents::empty(order) };
        if numbers.may_be_nonzero() {
            contents.absorb(&Contents::filled(order, Value::any(8), size.max));
        }
        for object in self.live_blocks(state, pointer, 0)? {
            let Some((smallest, largest)) = self.block(state, object).map(|block| (block.min_bytes, block.max_bytes))
            else {
                continue;
            };
            let span = Span::at(0, largest.min(size.max));
            let Some(old) = self.visible_contents(state, object, span, Intent::READ) else { continue };
            let old = self.mark_copies(state, (object, span), old);
            let mut moved = fresh.clone();
            moved.overwrite(0, smallest.min(size.max), &old);
            moved.absorb(&old.slice(0, span.bytes));
            contents.absorb(&moved);
        }
        contents.absorb(&fresh.selected(Span::at(contents.end(), size.max - contents.end().min(size.max))));
        self.free(state, pointer, 0)?;
        Some(self.allocate(state, size, &contents, None))
    }
}
