//! Heap blocks: one abstract object for each allocation site and calling context.

use super::{access, imports, links, publish};
use crate::domain::{Age, HeapKind, ObjectId, Storage, Value};
use crate::finding::Rule;
use crate::memory::{Block, Contents, Maybe, Span, StringEnd};
use crate::state::State;
use crate::summary::{AccessKind, Complaint};
use crate::sync::Discovery;
use crate::transfer::context::Context;
use crate::transfer::intent::{Extent, Intent};
use crate::transfer::relate::cells;
use crate::transfer::wording::IS;
use crate::transfer::{objects, wording};

/// `contents` start at offset 0, and follow any rename that the allocation makes.
pub fn allocate(
    cx: &mut Context,
    state: &mut State,
    size: Extent,
    contents: &Contents,
    string: Option<StringEnd>,
) -> Value {
    allocate_as(cx, HeapKind::Block, state, size, contents, string)
}

pub fn allocate_as(
    cx: &mut Context,
    kind: HeapKind,
    state: &mut State,
    size: Extent,
    contents: &Contents,
    string: Option<StringEnd>,
) -> Value {
    lock_allocator(cx);
    allocate_in_context(cx, state, size, contents, string, (calls_that_tell_blocks_apart(cx), kind))
}

/// A model's own calls all stand at the user's one, and so tell nothing apart.
pub fn calls_that_tell_blocks_apart(cx: &Context) -> u32 {
    let calls = cx.limits.heap_context;
    if calls == 0 { 0 } else { calls + cx.calls.depth_in_model() }
}

fn lock_allocator(cx: &mut Context) {
    if cx.others.facts().is_signal_handler(cx.thread) {
        cx.check(Rule::Deadlock, true, true, |_| {
            Complaint::plain("a signal handler may wait for the allocator's lock, which the interrupted thread holds")
                .label("this uses the heap".into())
        });
    }
}

/// A kernel has few objects, and a mutex protects only if it is one. So they are kept apart as threads are.
pub fn allocate_record(cx: &mut Context, state: &mut State, size: Extent) -> Value {
    let nothing = Contents::empty(cx.prepared.statics.order);
    allocate_in_context(cx, state, size, &nothing, None, (cx.limits.thread_context, HeapKind::Record))
}

pub fn allocate_in_context(
    cx: &mut Context,
    state: &mut State,
    size: Extent,
    contents: &Contents,
    string: Option<StringEnd>,
    (calls, kind): (u32, HeapKind),
) -> Value {
    cx.tracker.use_context(calls);
    let object = ObjectId::on_heap(cx.thread.0, cx.here.loc.as_u32(), cx.calls.context(calls), kind);
    let earlier = std::mem::take(&mut state.pending);
    if let Some(shared) = cx.block(state, object).map(|block| block.shared) {
        if shared.yes && !cx.is_alone(state) {
            cx.sink.emit(Discovery::Summarized(object));
        }
        if shared.yes {
            publish::publish(cx, state, [object].into_iter());
        }
        publish::rename(cx, state, object, Some(if shared.yes { Age::Shared } else { Age::Old }));
    }
    let largest = cx.prepared.statics.largest_object - 1;
    let (min, max) = (size.min.min(largest), size.max.min(largest));
    let contents = contents.slice(0, max).map(|value| state.pending.apply(value));
    state.pending = earlier.then(&state.pending);
    let targets = contents.targets();
    links::link(cx, state, object, &targets);
    let block = Block { terminators: string.into_iter().collect(), ..Block::new(contents, min, max, Maybe::NO) };
    publish::place_object(cx, state, object, block)
}

/// The blocks that the pointer may name, with the checks of `free`. `None` if it is never valid.
fn live_blocks(cx: &mut Context, state: &mut State, pointer: &Value, allocator: u32) -> Option<Vec<ObjectId>> {
    let (mut blocks, mut fault) = (Vec::new(), None);
    let mut may_pass = !pointer.number.is_empty();
    if pointer.dangling {
        fault = Some("an object that is already gone".to_owned());
    } else if pointer.near_null || pointer.number_bits().may_be_nonzero() {
        fault = Some("no known block".to_owned());
    }
    for (object, offsets) in pointer.targets.addresses() {
        let name = |cx: &Context| cx.prepared.object_name(*object);
        if object.storage() != Storage::Heap || object.mapping().is_some() {
            may_pass |= objects::is_opaque(cx, *object);
            fault = Some(format!("{}, which is not on the heap", name(cx)));
            continue;
        }
        if object.heap_kind() == Some(HeapKind::Opaque) {
            fault = Some("a handle of the library, which only its own function may close".to_owned());
            continue;
        }
        let may_be_freed = imports::catch_up(cx, state, *object);
        let Some(alive) = cx.block(state, *object).map(|block| block.alive) else { continue };
        if alive.no || may_be_freed {
            fault = Some(format!("{}, which is already freed", name(cx)));
        } else if offsets.may_be_nonzero() {
            fault = Some(format!("the inside of {}", name(cx)));
        } else if object.allocator() != allocator && !object.is_record() {
            fault = Some(format!("{}, which comes from another allocator", name(cx)));
        }
        if alive.yes && offsets.may_be_zero() {
            blocks.push(*object);
        }
    }
    may_pass |= !blocks.is_empty();
    cx.check(Rule::InvalidFree, may_pass, fault.is_some(), |cx| {
        Complaint::new(
            &wording::operation_name(cx, "this call"),
            IS,
            &format!("given a pointer to {}", fault.unwrap_or_default()),
        )
        .blame(pointer)
    });
    may_pass.then_some(blocks)
}

pub fn free(cx: &mut Context, state: &mut State, pointer: &Value, allocator: u32) -> Option<()> {
    let blocks = live_blocks(cx, state, pointer, allocator)?;
    if blocks.iter().any(|block| !block.is_record()) {
        lock_allocator(cx);
    }
    let is_certain = blocks.len() == 1 && blocks[0].is_single() && pointer.number.is_empty();
    blocks.into_iter().for_each(|object| end_block(cx, state, object, is_certain));
    Some(())
}

pub fn end_block(cx: &mut Context, state: &mut State, object: ObjectId, is_certain: bool) {
    for protocol in cx.protocols {
        protocol.overwrite(cx, state, (object, &Span::WHOLE), AccessKind::Free);
    }
    publish::record_death(cx, state, object);
    cells::forget_object(cx, state, object);
    match cx.block_mut(state, object) {
        Some(block) if is_certain => block.kill(),
        Some(block) => block.alive.no = true,
        None => {}
    }
}

pub fn reallocate(cx: &mut Context, state: &mut State, pointer: &Value, size: Extent) -> Option<Value> {
    let order = cx.prepared.statics.order;
    let fresh = Contents::filled(order, Value::indeterminate(8), size.max);
    let numbers = pointer.number_bits();
    let mut contents = if numbers.may_be_zero() { fresh.clone() } else { Contents::empty(order) };
    if numbers.may_be_nonzero() {
        contents.absorb(&Contents::filled(order, Value::any(8), size.max));
    }
    for object in live_blocks(cx, state, pointer, 0)? {
        let Some((smallest, largest)) = cx.block(state, object).map(|block| (block.min_bytes, block.max_bytes)) else {
            continue;
        };
        let span = Span::at(0, largest.min(size.max));
        let Some(old) = access::visible_contents(cx, state, object, span, Intent::READ) else { continue };
        let old = access::mark_copies(cx, state, (object, span), old);
        let mut moved = fresh.clone();
        moved.overwrite(0, smallest.min(size.max), &old);
        moved.absorb(&old.slice(0, span.bytes));
        contents.absorb(&moved);
    }
    contents.absorb(&fresh.selected(Span::at(contents.end(), size.max - contents.end().min(size.max))));
    free(cx, state, pointer, 0)?;
    Some(allocate(cx, state, size, &contents, None))
}
