//! The effect of a finished call, and the frame rule: it holds in any state that agrees on what the call touched.

use std::sync::Arc;

use super::endings::Endings;
use super::path::{Path, State};
use crate::domain::{ObjectId, Storage};
use crate::memory::block_leq;
use crate::track::Footprint;

#[derive(Clone)]
pub struct CallEffect {
    pub input: Path,
    pub footprint: Footprint,
    pub endings: Endings,
}

impl CallEffect {
    fn closes_outer_section(&self) -> bool {
        self.footprint.closed.iter().any(|gate| self.input.state.sections.is_open(*gate))
    }

    pub fn has_same_surroundings(&self, call: &Path) -> bool {
        let (own, its) = (&self.input.state, &call.state);
        own.config == its.config
            && own.has_spawned == its.has_spawned
            && own.sections.same_gates(&its.sections)
            && self.input.values.len() == call.values.len()
    }

    pub fn applies_to(&self, call: &Path, exactly: bool) -> bool {
        let (own, its) = (&self.input.state, &call.state);
        let arguments = || self.input.values.iter().zip(&call.values);
        let has_facts = |object: Option<ObjectId>| {
            its.constraints.states_all(&own.constraints, object)
                && (!exactly || own.constraints.states_all(&its.constraints, object))
        };
        let agrees_on = |object: &ObjectId| {
            let (known, given) = (own.memory.0.get(*object), its.memory.0.get(*object));
            let is_same = known.zip(given).map_or(known.is_none() && given.is_none(), |(known, given)| {
                Arc::ptr_eq(known, given) || known == given
            });
            (is_same || !exactly && block_leq(given, known))
                && its.sections.leq_on(&own.sections, *object)
                && has_facts(Some(*object))
        };
        self.has_same_surroundings(call)
            && arguments().all(|(known, given)| if exactly { known == given } else { given.leq(known) })
            && has_facts(None)
            && self.footprint.objects().all(|object| agrees_on(&object))
            && (!self.closes_outer_section() || its.sections.leq(&own.sections))
            && (!(self.footprint.reads_all || self.footprint.feeds_recursion) || its.memory.0.leq(&own.memory.0))
    }

    /// What the call makes of a state that its input covers.
    pub fn apply(&self, given: &State, replaces_sections: bool) -> Endings {
        let carry_over = |ending: &Path| {
            let mut state =
                State { memory: given.memory.clone(), constraints: given.constraints.clone(), ..ending.state.clone() };
            let written = || self.footprint.written();
            state.constraints.take_over(&ending.state.constraints, written());
            for object in written() {
                // The input may hold the variables of other callers.
                let is_foreign = || {
                    object.storage() == Storage::Stack
                        && object.is_single()
                        && given.memory.0.get(object).is_none()
                        && self.input.state.memory.0.get(object).is_some_and(|block| !block.shared.yes)
                };
                match ending.state.memory.0.get(object) {
                    Some(block) if state.memory.0.get(object).is_some_and(|old| Arc::ptr_eq(old, block)) => {}
                    Some(_) if is_foreign() => {}
                    Some(block) => state.memory.0.insert(object, block.clone()),
                    None => drop(state.memory.0.remove(object)),
                }
            }
            if !replaces_sections && !self.closes_outer_section() {
                state.sections = given.sections.clone();
                state.sections.after_call(&ending.state.sections, self.footprint.objects(), &self.footprint.opened);
            }
            Path { state, values: ending.values.clone() }
        };
        Endings::from_fn(|kind| self.endings[kind].iter().map(carry_over).collect())
    }
}
