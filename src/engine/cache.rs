//! The effects of finished calls, for the calls that follow.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHasher};

use crate::certificate::Summary;
use crate::domain::relation::Constraints;
use crate::domain::{Hints, Merge};
use crate::ir::{FunctionId, Loc};
use crate::state::CallEffect;
use crate::state::Path;
use crate::sync::KeySet;
use crate::track::Oversight;

pub struct Entry {
    pub effect: Arc<CallEffect>,
    /// Where a certificate is being written.
    pub summary: Option<Arc<Summary>>,
    pub context: u64,
    /// Its findings and interferences are in the summary.
    pub is_recorded: bool,
    /// How many calls its input was merged from. If any, it may stand for every call whose input it covers.
    pub generality: u32,
    /// The step of an unfinished recursion that it relies on.
    pub relies_on: Option<u64>,
}

/// What an effect depends on besides the state.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Key {
    pub function: FunctionId,
    pub splits_result: bool,
    pub is_isolated: bool,
    /// A model's findings stand at the user's call.
    pub blamed: Option<Loc>,
    /// A hash of the objects that the arguments point to, unless all calls are merged. It only narrows the search.
    pub pointers: u64,
}

pub fn hash_of_pointers(call: &Path) -> u64 {
    let mut hasher = FxHasher::default();
    call.values.iter().for_each(|datum| {
        datum.for_each_value(|value| value.targets.objects().for_each(|object| object.hash(&mut hasher)))
    });
    hasher.finish()
}

/// The latest entry for a key is its last.
#[derive(Default)]
pub struct Cache(FxHashMap<Key, Vec<Arc<Entry>>>);

impl Cache {
    pub fn entries(&self) -> usize {
        self.0.values().map(Vec::len).sum()
    }

    /// An exact entry goes before a general one.
    pub fn find(&self, key: Key, fits: impl Fn(&Entry) -> bool) -> Option<Arc<Entry>> {
        let all = self.0.get(&key)?;
        let exact = all.iter().rev().find(|known| known.generality == 0 && fits(known));
        exact.or_else(|| all.iter().rev().find(|known| known.generality > 0 && fits(known))).cloned()
    }

    /// The key keeps no more than `most` entries.
    pub fn insert(&mut self, key: Key, entry: Entry, most: usize) {
        let all = self.0.entry(key).or_default();
        if all.len() >= most {
            all.remove(all.iter().position(|known| known.generality == 0).unwrap_or(0));
        }
        all.push(Arc::new(entry));
    }

    /// An input that covers this call and an earlier one, with its generality.
    pub fn generalize(
        &self,
        key: Key,
        call: &Path,
        (hints, widenings): (&Hints, u32),
        oversight: Oversight,
    ) -> Option<(Path, u32)> {
        let all = self.0.get(&key)?;
        let candidates = || all.iter().rev().filter(|known| known.effect.has_same_surroundings(call));
        let earlier = candidates().find(|known| known.generality > 0).or_else(|| candidates().next())?;
        let how = Merge::after(earlier.generality, 1, widenings, hints);
        let generality = earlier.generality + 1;
        let (earlier, mut input) = (&earlier.effect, call.clone());
        let memory = input.state.memory.untracked_mut(oversight);
        for object in earlier.footprint.objects() {
            let Some(known) = earlier.input.state.memory.untracked(oversight).get(object) else { continue };
            let given = memory.get(object).cloned();
            memory.insert(object, known.clone());
            given.into_iter().for_each(|given| memory.absorb(object, &given, how));
        }
        input.state.constraints = Constraints::default();
        input.state.sections = input.state.sections.join(&earlier.input.state.sections);
        for (given, known) in input.values.iter_mut().zip(&earlier.input.values) {
            *given = known.merge(given, how);
        }
        Some((input, generality))
    }

    /// Keeps what the next run of the thread can use, if the summary stays.
    pub fn keep_final(&mut self) {
        self.0.values_mut().for_each(|all| all.retain(|known| known.is_recorded && known.relies_on.is_none()));
    }

    pub fn forget(&mut self, grown: &KeySet) {
        self.0.values_mut().for_each(|all| all.retain(|known| !known.effect.footprint.keys.intersects(grown)));
    }
}
