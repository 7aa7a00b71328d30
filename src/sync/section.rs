//! What a thread has touched in each critical section that it is in.
//!
//! The paper imports all that a mutex guards when it is locked. We import each object when the section first touches
//! it, and publish only what the section wrote, so a section costs what it touches.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Config, Lock};
use crate::domain::{Map, ObjectId};
use crate::memory::{Span, Spans};

/// What keeps other threads' writes out for a while.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Gate {
    Mutex(Lock),
    /// Under strict priorities, the time between two blocking points.
    Processor,
    /// The time since a write through an unknown pointer, which escaped objects take in when they are next touched.
    WildWrite,
}

/// The bytes written, by the protection that they have had since.
type Dirty = SmallVec<[(Config, Spans); 1]>;

#[derive(Clone)]
struct Section {
    gate: Gate,
    imported: Map<()>,
    dirty: Map<Dirty>,
}

/// Sorted by gate.
#[derive(Clone, Default)]
pub struct Sections(Vec<Section>);

fn dirty_leq(own: Option<&Dirty>, its: Option<&Dirty>) -> bool {
    let covered = |(config, spans): &(Config, Spans)| {
        its.into_iter().flatten().any(|(its_config, its_spans)| config == its_config && spans.leq(its_spans))
    };
    own.into_iter().flatten().all(covered)
}

fn add_dirty(dirty: &mut Dirty, config: &Config, more: &Spans) {
    match dirty.iter_mut().find(|(known, _)| known == config) {
        Some((_, spans)) => spans.extend(more),
        None => dirty.push((config.clone(), more.clone())),
    }
}

impl Sections {
    fn get(&self, gate: Gate) -> Option<&Section> {
        self.0.iter().find(|section| section.gate == gate)
    }

    fn get_mut(&mut self, gate: Gate) -> Option<&mut Section> {
        self.0.iter_mut().find(|section| section.gate == gate)
    }

    pub fn is_open(&self, gate: Gate) -> bool {
        self.get(gate).is_some()
    }

    /// If it is open already, every object is imported anew.
    pub fn open(&mut self, gate: Gate) {
        match self.0.binary_search_by_key(&gate, |section| section.gate) {
            Ok(index) => self.0[index].imported = Map::default(),
            Err(index) => self.0.insert(index, Section { gate, imported: Map::default(), dirty: Map::default() }),
        }
    }

    /// Yields what was written in the section. Those writes are no longer protected by its mutex.
    pub fn close(&mut self, gate: Gate) -> Vec<(ObjectId, Config, Spans)> {
        let Some(index) = self.0.iter().position(|section| section.gate == gate) else { return Vec::new() };
        let closed = self.0.remove(index);
        // Under nested mutexes each outer section has the same configurations, so each is changed once.
        let mut changed = FxHashMap::<Config, Config>::default();
        let mut unprotected = |config: &Config| match gate {
            Gate::Mutex(lock) => {
                let without = |config: &Config| {
                    config.with(|settings| settings.holds.retain(|hold| hold.mutex.lock() != Some(lock)))
                };
                changed.entry(config.clone()).or_insert_with_key(without).clone()
            }
            _ => config.clone(),
        };
        let mut written = Vec::new();
        for (key, dirty) in closed.dirty.iter() {
            written.extend(
                dirty.iter().map(|(config, spans)| (ObjectId::from_key(key), unprotected(config), spans.clone())),
            );
            let outer =
                self.0.iter_mut().filter(|section| matches!((gate, section.gate), (Gate::Mutex(_), Gate::Mutex(_))));
            for dirty in outer.filter_map(|section| section.dirty.get_mut(key)) {
                for (config, spans) in std::mem::take(dirty) {
                    add_dirty(dirty, &unprotected(&config), &spans);
                }
            }
        }
        written
    }

    pub fn needs_import(&self, gate: Gate, object: ObjectId) -> bool {
        self.get(gate).is_some_and(|section| section.imported.get(object.key()).is_none())
    }

    pub fn mark_imported(&mut self, gate: Gate, object: ObjectId) {
        self.get_mut(gate).into_iter().for_each(|section| section.imported.insert(object.key(), ()));
    }

    pub fn mark_dirty(&mut self, object: ObjectId, span: Span, config: &Config) {
        for section in &mut self.0 {
            let is_published = match section.gate {
                Gate::Mutex(lock) => config.protection(lock) != Some(super::Mode::Passed),
                gate => gate == Gate::Processor,
            };
            let known = section.dirty.get(object.key());
            if is_published && !known.into_iter().flatten().any(|(tag, spans)| tag == config && spans.covers(&span)) {
                let mut dirty = known.cloned().unwrap_or_default();
                add_dirty(&mut dirty, config, &span.into());
                section.dirty.insert(object.key(), dirty);
            }
        }
    }

    /// Both are in one partition, so only the wild write's section can be missing from either.
    pub fn join(&self, other: &Self) -> Self {
        let mut joined = self.clone();
        for its in &other.0 {
            let Some(own) = joined.get_mut(its.gate) else {
                joined.0.push(its.clone());
                continue;
            };
            if !own.imported.same(&its.imported) {
                own.imported.retain(|key, ()| its.imported.get(key).is_some());
            }
            own.dirty = own.dirty.union(&its.dirty, |_, own, its| {
                (!dirty_leq(Some(its), Some(own))).then(|| {
                    let mut dirty = own.clone();
                    its.iter().for_each(|(config, spans)| add_dirty(&mut dirty, config, spans));
                    dirty
                })
            });
        }
        joined
    }

    pub fn leq(&self, other: &Self) -> bool {
        self.0.iter().all(|own| {
            other.get(own.gate).is_some_and(|its| {
                own.imported.all_differing(&its.imported, |_, own, its| own.is_some() || its.is_none())
                    && own.dirty.all_differing(&its.dirty, |_, own, its| dirty_leq(own, its))
            })
        })
    }

    pub fn same_gates(&self, other: &Self) -> bool {
        self.0.iter().map(|section| section.gate).eq(other.0.iter().map(|section| section.gate))
    }

    /// As `leq`, for one object, where both have the same gates.
    pub fn leq_on(&self, other: &Self, object: ObjectId) -> bool {
        let key = object.key();
        self.0.iter().zip(&other.0).all(|(own, its)| {
            own.imported.get(key).is_some() >= its.imported.get(key).is_some()
                && dirty_leq(own.dirty.get(key), its.dirty.get(key))
        })
    }

    /// Takes over what `other` knows of one object, where both have the same gates.
    pub fn copy_from(&mut self, other: &Self, object: ObjectId) {
        let key = object.key();
        for (own, its) in self.0.iter_mut().zip(&other.0) {
            match (own.imported.get(key), its.imported.get(key)) {
                (None, Some(())) => own.imported.insert(key, ()),
                (Some(()), None) => drop(own.imported.remove(key)),
                _ => {}
            }
            its.dirty.get(key).into_iter().for_each(|dirty| own.dirty.insert(key, dirty.clone()));
        }
    }

    /// The sections after a call that left them as `other`, where the call was last seen with other contents in them.
    /// It closed none that it did not open, and `touched` lists what it touched. `reopened` are those whose imports it reset.
    pub fn after_call(&mut self, other: &Self, touched: impl Iterator<Item = ObjectId>, reopened: &[Gate]) {
        for its in &other.0 {
            if reopened.contains(&its.gate) || !self.is_open(its.gate) {
                self.open(its.gate);
            }
        }
        if !self.0.is_empty() {
            touched.for_each(|object| self.copy_from(other, object));
        }
    }
}
