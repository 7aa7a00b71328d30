//! Relations between cells that hold whenever their mutex is free.

use rustc_hash::FxHashMap;

use super::Lock;
use crate::domain::ObjectId;
use crate::domain::relation::Fact;

const MOST_GROWTHS: u32 = 3;

#[derive(Clone, Debug)]
pub struct LockInvariant {
    pub lock: Lock,
    /// Its bound covers what each section leaves that writes one of its cells. An infinite one says nothing.
    pub fact: Fact,
    growths: u32,
}

/// Each is listed under every object that it speaks of.
#[derive(Clone, Default)]
pub struct LockInvariants(FxHashMap<ObjectId, Vec<LockInvariant>>);

impl LockInvariants {
    pub fn on(&self, object: ObjectId) -> &[LockInvariant] {
        self.0.get(&object).map_or(&[], |invariants| invariants)
    }

    /// Whether it was news. With `widens`, a bound that grows too often is given up.
    pub fn add(&mut self, lock: Lock, fact: &Fact, widens: bool) -> bool {
        let mut is_news = false;
        for object in fact.shape.variables().filter_map(|variable| variable.place.object()) {
            let all = self.0.entry(object).or_default();
            match all.iter_mut().find(|known| known.lock == lock && known.fact.shape == fact.shape) {
                Some(known) if fact.bound <= known.fact.bound => continue,
                Some(known) => {
                    known.growths += u32::from(widens);
                    known.fact.bound = if known.growths > MOST_GROWTHS { f64::INFINITY } else { fact.bound };
                }
                None => all.push(LockInvariant { lock, fact: fact.clone(), growths: 0 }),
            }
            is_news = true;
        }
        is_news
    }

    /// Tells `changed` each object on which one is news.
    pub fn absorb(&mut self, more: &Self, mut changed: impl FnMut(ObjectId)) {
        for new in more.0.values().flatten().filter(|new| self.add(new.lock, &new.fact, true)) {
            new.fact.shape.variables().filter_map(|variable| variable.place.object()).for_each(&mut changed);
        }
    }
}
