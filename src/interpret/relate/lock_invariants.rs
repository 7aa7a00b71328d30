//! Relations that cross threads through a mutex.
//!
//! If cells are written only under one mutex, then whoever takes it finds them as the last section that wrote any of
//! them left them, or else as they are in its own copy. So each such section measures the relation when it ends.

use smallvec::SmallVec;

use crate::domain::ObjectId;
use crate::domain::relation::{Fact, Place, Shape};
use crate::interpret::Interpreter;
use crate::interpret::state::State;
use crate::memory::{Span, Spans};
use crate::sync::{Channel, Config, Gate, Hold, Lock, Mode};

fn cells(shape: &Shape) -> impl Iterator<Item = (ObjectId, Span)> {
    shape.variables().filter_map(|variable| match variable.place {
        Place::Cell { object, offset, bytes } => Some((object, Span::at(offset, bytes.into()))),
        _ => None,
    })
}

impl Interpreter<'_> {
    fn is_guarded(&mut self, lock: Lock, shape: &Shape) -> bool {
        let interferences = &self.environment.interferences;
        self.summary.consulted_writers.extend(cells(shape).map(|(object, _)| object));
        interferences.on(ObjectId::ANYWHERE).next().is_none()
            && cells(shape).all(|(object, span)| {
                !self.is_pooled(object)
                    && interferences.on(object).all(|(source, effect)| {
                        matches!(source.channel, Channel::Leaving(_))
                            || !effect.spans.overlaps(&span)
                            || source.config.protection(lock) == Some(Mode::Exclusive)
                    })
            })
    }

    /// Imports all objects that the invariants tie to this one at once, with their relations. An import goes through
    /// every mutex that is held, so all their invariants count: each will be measured on this copy.
    pub(in crate::interpret) fn import_invariants(&mut self, state: &mut State, object: ObjectId) {
        let invariants = &self.environment.facts.lock_invariants;
        let is_due =
            |lock: Lock| state.sections.needs_import(Gate::Mutex(lock), object) && state.config.imports_through(lock);
        if !invariants.on(object).iter().any(|known| is_due(known.lock)) {
            return;
        }
        let (mut objects, mut facts) = (SmallVec::<[ObjectId; 4]>::from_elem(object, 1), Vec::new());
        let mut locks = SmallVec::<[Lock; 2]>::new();
        for index in 0.. {
            let Some(next) = objects.get(index).copied() else { break };
            for known in invariants.on(next).iter().filter(|known| state.config.imports_through(known.lock)) {
                locks.extend((!locks.contains(&known.lock)).then_some(known.lock));
                if known.fact.bound == f64::INFINITY {
                    continue;
                }
                let own = state.constraints.greatest(&known.fact.shape, &self.measures(&state.memory));
                if self.is_guarded(known.lock, &known.fact.shape) {
                    facts.push(Fact { bound: own.max(known.fact.bound), ..known.fact.clone() });
                }
                for (tied, _) in cells(&known.fact.shape) {
                    objects.extend((!objects.contains(&tied)).then_some(tied));
                }
            }
        }
        for object in objects {
            self.footprint.write(object);
            self.import(state, object);
            locks.iter().for_each(|lock| state.sections.mark_imported(Gate::Mutex(*lock), object));
        }
        state.constraints.extend(facts);
    }

    /// From the next round on, each section of the mutexes that are held now will measure the shape.
    pub(super) fn propose_invariant(&mut self, state: &State, shape: Shape) {
        if self.recording && cells(&shape).filter(|(object, _)| self.is_contended(state, *object)).count() == 2 {
            let fact = Fact { shape, bound: f64::NEG_INFINITY };
            for lock in state.config.holds.iter().filter(|hold| hold.is_owned()).filter_map(Hold::protection) {
                self.summary.facts.lock_invariants.add(lock, &fact, false);
            }
        }
    }

    /// A section of the mutex ends, and has written these bytes.
    pub(in crate::interpret) fn publish_invariants(
        &mut self,
        state: &State,
        lock: Lock,
        written: &[(ObjectId, Config, Spans)],
    ) {
        let is_written = |(object, span): (ObjectId, Span)| {
            written.iter().any(|(own, _, spans)| *own == object && spans.overlaps(&span))
        };
        for (object, ..) in written {
            let known = self.environment.facts.lock_invariants.on(*object).iter().filter(|known| known.lock == lock);
            let known = known.map(|known| &known.fact.shape).filter(|shape| cells(shape).any(is_written));
            for shape in known {
                cells(shape).for_each(|(object, _)| self.footprint.read(object));
                let bound = state.constraints.greatest(shape, &self.measures(&state.memory));
                self.summary.facts.lock_invariants.add(lock, &Fact { shape: shape.clone(), bound }, false);
            }
        }
    }
}
