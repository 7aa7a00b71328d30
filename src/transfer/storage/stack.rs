//! Local variables that live in memory: their birth, their scopes and their end.

use super::{imports, links, pool, publish};
use crate::code::Code;
use crate::code::statics::site_of;
use crate::domain::{Age, ObjectId, Storage, Value};
use crate::finding::Rule;
use crate::ir::{Operand, SiteId, SiteKind};
use crate::memory::{Block, Contents, Maybe, Rename};
use crate::state::Datum;
use crate::state::{Path, State};
use crate::summary::Complaint;
use crate::transfer::context::Context;
use crate::transfer::intent::Extent;
use crate::transfer::relate::{cells, prefixes};
use crate::transfer::views;
use crate::transfer::wording::IS;

fn uninitialized(cx: &Context, bytes: u64) -> Contents {
    Contents::filled(cx.prepared.statics.order, Value::indeterminate(8), bytes)
}

pub fn create_thread_locals(cx: &mut Context, state: &mut State) {
    for (site, block) in &cx.prepared.statics.thread_locals {
        let object = ObjectId::new(Storage::Stack, cx.thread.0, site.as_u32(), cx.limits.instances);
        let mut block = block.clone();
        match cx.block(state, object).is_some_and(|earlier| earlier.shared.yes) {
            true => {
                revive(cx, state, object, &mut block);
                // The earlier life was another instance's, so this one must be published to have a birth.
                block.shared.no = true;
            }
            false => drop(publish::rename(cx, state, object, None)),
        }
        let address = publish::place_object(cx, state, object, block);
        cx.thread_locals.extend(address.targets.objects().map(|object| (*site, object)));
        state.settle([]);
        state.frame.extend(address.targets.objects());
    }
}

/// Sizes that do not wrap fall under the assumption that the stack does not overflow.
pub fn check_array_length(cx: &mut Context, length: Operand, element_bytes: u64) {
    let length = cx.scalar(length).frozen();
    let (least, most) = length.as_int().unsigned_bounds().unwrap_or_default();
    let fits = |length: u128| length.saturating_mul(element_bytes.into()) >> (cx.pointer_bits - 1) == 0;
    cx.check(Rule::OutOfBounds, fits(least), !fits(most), |_| {
        Complaint::new("the length of this array", IS, "negative, or too large for any object").blame(&length)
    });
}

/// The caller settles the state, and the address needs no rename.
pub fn allocate_local(
    cx: &mut Context,
    state: &mut State,
    site: SiteId,
    size: Extent,
    contents: Option<Contents>,
) -> Value {
    let largest = cx.prepared.statics.largest_object - 1;
    let (min, max) = (size.min.min(largest), size.max.min(largest));
    let mut block = Block::new(contents.unwrap_or_else(|| uninitialized(cx, max)), min, max, Maybe::NO);
    let instance = |index| ObjectId::new(Storage::Stack, cx.thread.0, site.as_u32(), index);
    // Each further instance would cost a summarized recursion another step.
    let most = if cx.calls.is_summarizing { cx.limits.recursive_instances } else { cx.limits.instances };
    let instances = (0..most).map(instance).collect::<smallvec::SmallVec<[_; 16]>>();
    let mut object = instances[0].aged(Age::Old);
    for (index, candidate) in (0..).zip(instances) {
        let Some(earlier) = cx.block(state, candidate).cloned() else {
            object = candidate;
            break;
        };
        // Only a function that is still running can own a live one.
        let is_over = !earlier.alive.yes && !state.frame.contains(&candidate) && !is_recursive(cx);
        if is_over && index >= cx.limits.tombstones {
            object = candidate;
            revive(cx, state, candidate, &mut block);
            // The arguments and the callers' registers may still point to the earlier one.
            state.pending = state.pending.then(&Rename::stale(candidate).into());
            break;
        }
    }
    links::link(cx, state, object, &block.contents.targets());
    let address = publish::place_object(cx, state, object, block);
    for object in address.targets.objects() {
        if !state.frame.contains(&object) {
            state.frame.push(object);
        }
    }
    address
}

/// The object's storage is used again. `fresh` is what takes its place.
fn revive(cx: &mut Context, state: &mut State, object: ObjectId, fresh: &mut Block) {
    let Some(earlier) = cx.block(state, object).cloned() else { return };
    let stale = Rename::stale(object);
    for holder in earlier.holders.iter() {
        publish::rewrite_pointers(cx, state, *holder, &stale);
    }
    (fresh.holders, fresh.exposed) = (earlier.holders.clone(), earlier.exposed);
    if earlier.shared.yes {
        // Another thread may hand back a pointer to the earlier one, which has the same name.
        fresh.alive.no = !cx.is_alone(state);
        fresh.shared = earlier.shared;
    }
    state.memory.remove(cx.tracker, object);
}

/// Changes the registers that `select` picks.
fn map_registers(cx: &mut Context, select: impl Fn(Operand) -> bool, change: impl Fn(&Value) -> Value) {
    for value in cx.registers.filled() {
        if let Some(datum) = cx.registers.get(value).filter(|_| select(Operand::Value(value))) {
            cx.registers.set(value, datum.map(&change));
        }
    }
}

pub fn start_lifetime(cx: &mut Context, code: &Code, state: &mut State, variable: Operand) {
    if cx.scalar(variable).dangling {
        let is_derived = |register| code.root(register) == variable;
        map_registers(cx, is_derived, |value| Value { dangling: false, ..value.clone() });
    }
    for object in cx.scalar(variable).targets.objects().filter(|object| object.is_single()) {
        let Some(earlier) = cx.block(state, object).cloned() else { continue };
        let mut fresh = Block {
            contents: uninitialized(cx, earlier.max_bytes),
            terminators: Vec::new(),
            filled: (0, 0),
            alive: Maybe::YES,
            ..Block::clone(&earlier)
        };
        if earlier.alive.no {
            revive(cx, state, object, &mut fresh);
            let stale = Rename::stale(object);
            map_registers(cx, |register| code.root(register) != variable, |value| stale.apply(value));
        }
        cx.registers.links.clear();
        cx.tracker.write(object);
        cells::forget_cells(cx, state, object, |_| true);
        prefixes::forget_filled(cx, state, object);
        state.memory.insert(cx.tracker, object, fresh);
    }
    leave_summary(cx, code, state, variable);
}

/// The variable's last life was published among others. The new one starts as its own object, with no value.
fn leave_summary(cx: &mut Context, code: &Code, state: &mut State, variable: Operand) -> Option<()> {
    let targets = cx.scalar(variable).targets;
    for summary in targets.objects().filter(|object| object.age() == Age::Shared) {
        imports::catch_up(cx, state, summary);
        let fresh = match targets.objects().find(|object| object.is_single()) {
            Some(own) => vec![own],
            None => {
                let size = cx.block(state, summary).map(|block| Extent::between(block.min_bytes, block.max_bytes))?;
                allocate_local(cx, state, site_of(cx.program, summary)?, size, None).targets.objects().collect()
            }
        };
        let moved = Rename { from: summary, to: fresh, may_dangle: false };
        map_registers(cx, |register| code.root(register) == variable, |value| moved.apply(value));
    }
    Some(())
}

pub fn leave_scope(cx: &mut Context, state: &mut State, variable: Operand) {
    for object in cx.scalar(variable).targets.objects() {
        end_lifetime(cx, state, object);
        doubt_registers(cx, object);
    }
}

/// An object that stands for several outlives each of them, so the pointers to it have to tell of their end.
fn doubt_registers(cx: &mut Context, object: ObjectId) {
    if !object.is_single() {
        let stale = Rename::stale(object);
        map_registers(cx, |_| true, |value| stale.apply(value));
    }
}

fn end_lifetime(cx: &mut Context, state: &mut State, object: ObjectId) {
    cx.registers.links.clear();
    pool::show_pool(cx, state);
    let Some(block) = cx.block(state, object).filter(|block| block.alive.yes) else { return };
    let may_be_named = block.shared.yes || !block.holders.is_empty();
    publish::record_death(cx, state, object);
    cells::forget_object(cx, state, object);
    match cx.block_mut(state, object) {
        Some(block) if object.is_single() => block.kill(),
        Some(block) => block.alive.no |= may_be_named,
        None => {}
    }
}

/// Ends the object, and where no other thread can name it, forgets it.
fn release(cx: &mut Context, state: &mut State, object: ObjectId) {
    if object.is_single() && !views::is_contended(cx, state, object) {
        publish::rename(cx, state, object, None);
    } else {
        end_lifetime(cx, state, object);
    }
}

pub fn release_stack(cx: &mut Context, state: &mut State, sites: &[SiteId]) {
    let is_released = |object: &ObjectId| sites.iter().any(|site| site.as_u32() == object.site());
    let (released, kept) = std::mem::take(&mut state.frame).into_iter().partition::<Vec<_>, _>(is_released);
    state.frame = kept.into();
    for object in released {
        release(cx, state, object);
        doubt_registers(cx, object);
    }
}

/// Ends the variables of every call in progress.
pub fn end_frames(cx: &mut Context, state: &mut State) {
    own_locals(cx, state).into_iter().for_each(|object| end_lifetime(cx, state, object));
}

/// A cancellation may end the published variables at any time, so also while a thread that has just started runs.
pub fn expose_locals_to_cancellation(cx: &mut Context, state: &mut State) {
    if !cx.others.facts().may_be_cancelled(cx.thread) {
        return;
    }
    for object in own_locals(cx, state) {
        if cx.block(state, object).is_some_and(|block| block.alive.yes && block.shared.yes) {
            publish::record_cancellation(cx, state, object);
        }
    }
}

fn own_locals(cx: &mut Context, state: &State) -> Vec<ObjectId> {
    // Those that have no block yet may get one.
    cx.pooling
        .pool
        .members
        .iter()
        .filter(|object| object.storage() == Storage::Stack)
        .for_each(|object| cx.tracker.read(*object));
    let pooled = cx.pooling.pool.memory.iter();
    let is_local = |object: &ObjectId| {
        object.storage() == Storage::Stack
            && object.thread() == cx.thread.0
            && cx.prepared.site(*object).is_some_and(|site| matches!(site.kind, SiteKind::Local { .. }))
    };
    state.memory.whole(cx.tracker).iter().chain(pooled).map(|(object, _)| object).filter(is_local).collect()
}

/// Callers have no pointer into the frame, so only the result follows its end.
pub fn leave_frame(cx: &mut Context, Path { state, values }: &mut Path) {
    for object in std::mem::take(&mut state.frame) {
        release(cx, state, object);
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

/// The answer depends on all calls in progress.
fn is_recursive(cx: &Context) -> bool {
    cx.tracker.use_context(u32::MAX);
    cx.calls.is_recursive()
}
