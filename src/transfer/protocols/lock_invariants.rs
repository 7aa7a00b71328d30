//! Relations that cross threads through a mutex.
//!
//! If cells are written only under one mutex, then whoever takes it finds them as the last section that wrote any of
//! them left them, or else as they are in its own copy. So each such section measures the relation when it ends.

use smallvec::SmallVec;

use crate::domain::ObjectId;
use crate::domain::relation::{Fact, Shape};
use crate::memory::{Span, Spans};
use crate::state::State;
use crate::sync::{Channel, Config, Discovery, Gate, Lock, Mode};
use crate::transfer::context::Context;
use crate::transfer::context::Protocol;
use crate::transfer::relate::counters::cells;
use crate::transfer::storage::imports;

pub struct LockInvariants;

impl Protocol for LockInvariants {
    fn before_import(&self, cx: &mut Context, state: &mut State, object: ObjectId) {
        import_invariants(cx, state, object);
    }

    fn end_section(&self, cx: &mut Context, state: &State, lock: Lock, written: &[(ObjectId, Config, Spans)]) {
        publish_invariants(cx, state, lock, written);
    }
}

fn is_guarded(cx: &mut Context, lock: Lock, shape: &Shape) -> bool {
    !cx.others.has_wild_writes()
        && cells(shape).all(|(object, span)| {
            !cx.is_pooled(object)
                && cx.others.writers(object).all(|(source, spans)| {
                    matches!(source.channel, Channel::Leaving(_))
                        || !spans.overlaps(&span)
                        || source.config.protection(lock) == Some(Mode::Exclusive)
                })
        })
}

/// Imports all objects that the invariants tie to this one at once, with their relations. An import goes through
/// every mutex that is held, so all their invariants count: each will be measured on this copy.
fn import_invariants(cx: &mut Context, state: &mut State, object: ObjectId) {
    let known_facts = cx.others.facts();
    let is_due =
        |lock: Lock| state.sections.needs_import(Gate::Mutex(lock), object) && state.config.imports_through(lock);
    if !known_facts.lock_invariants(object).iter().any(|known| is_due(known.lock)) {
        return;
    }
    let (mut objects, mut facts) = (SmallVec::<[ObjectId; 4]>::from_elem(object, 1), Vec::new());
    let mut locks = SmallVec::<[Lock; 2]>::new();
    for index in 0.. {
        let Some(next) = objects.get(index).copied() else { break };
        for known in known_facts.lock_invariants(next).iter().filter(|known| state.config.imports_through(known.lock)) {
            locks.extend((!locks.contains(&known.lock)).then_some(known.lock));
            if known.fact.bound == f64::INFINITY {
                continue;
            }
            let own = state.constraints.greatest(&known.fact.shape, &cx.measures(&state.memory));
            if is_guarded(cx, known.lock, &known.fact.shape) {
                facts.push(Fact { bound: own.max(known.fact.bound), ..known.fact.clone() });
            }
            for (tied, _) in cells(&known.fact.shape) {
                objects.extend((!objects.contains(&tied)).then_some(tied));
            }
        }
    }
    for object in objects {
        cx.tracker.write(object);
        imports::import(cx, state, object);
        locks.iter().for_each(|lock| state.sections.mark_imported(Gate::Mutex(*lock), object));
    }
    state.constraints.extend(facts);
}

/// A section of the mutex ends, and has written these bytes.
fn publish_invariants(cx: &mut Context, state: &State, lock: Lock, written: &[(ObjectId, Config, Spans)]) {
    let is_written = |(object, span): (ObjectId, Span)| {
        written.iter().any(|(own, _, spans)| *own == object && spans.overlaps(&span))
    };
    for (object, ..) in written {
        let known = cx.others.facts().lock_invariants(*object).iter().filter(|known| known.lock == lock);
        let known = known.map(|known| &known.fact.shape).filter(|shape| cells(shape).any(is_written));
        for shape in known {
            let bound = state.constraints.greatest(shape, &cx.measures(&state.memory));
            cx.sink.emit(Discovery::LockInvariant(lock, Fact { shape: shape.clone(), bound }));
        }
    }
}
