//! The last invariants of costly loops, to start from. Else each loop would multiply the cost of those inside it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::policy::LoopId;
use crate::domain::{Merge, ObjectId, Storage};
use crate::memory::{Block, Memory};
use crate::state::{Datum, Path};
use crate::sync::Config;
use crate::track::{Oversight, Tracker};

/// What a loop changed, in one partition.
struct Changes {
    config: Config,
    parameters: Vec<Datum>,
    blocks: Vec<(ObjectId, Arc<Block>)>,
}

#[derive(Default)]
struct History {
    /// It has changed a variable that was not yet initialized, so its first iteration is worth keeping apart.
    initializes: bool,
    changes: Vec<Changes>,
}

#[derive(Default)]
pub struct Invariants {
    histories: FxHashMap<LoopId, History>,
    /// Of the costly outermost loops, by calling context: from the thread's last run, and from this one.
    pub earlier: FxHashMap<(LoopId, u64), Vec<Path>>,
    pub latest: FxHashMap<(LoopId, u64), Vec<Path>>,
}

impl Invariants {
    /// What the next run of the thread starts with.
    pub fn for_next_run(mut self) -> Self {
        self.earlier.extend(self.latest);
        Self { earlier: self.earlier, ..Self::default() }
    }

    pub fn may_initialize(&self, id: LoopId) -> bool {
        self.histories.get(&id).is_some_and(|history| history.initializes)
    }

    pub fn note_initialization(&mut self, id: LoopId, before: &Memory, after: &Memory) {
        let history = self.histories.entry(id).or_default();
        before.for_each_changed_from(after, |object, block| {
            history.initializes |= object.storage() == Storage::Stack && block.contents.may_be_unset();
        });
    }

    pub fn remember_invariant(
        &mut self,
        id: LoopId,
        (parameters, oversight): (usize, Oversight),
        entry: &[Path],
        invariant: &[Path],
    ) {
        let changes_in = |path: &Path| {
            let (mut blocks, start) = (Vec::new(), entry.iter().find(|start| start.same_partition(path))?);
            path.state
                .memory
                .untracked(oversight)
                .for_each_changed_from(start.state.memory.untracked(oversight), |object, block| {
                    blocks.push((object, block.clone()))
                });
            Some(Changes { config: path.state.config.clone(), parameters: path.values[..parameters].into(), blocks })
        };
        self.histories.entry(id).or_default().changes = invariant.iter().filter_map(changes_in).collect();
    }

    /// Any superset of the entry is a sound start. This one leaves out the variables of calls that have ended.
    pub fn add_last_invariant(&self, id: LoopId, entry: &mut [Path], (tracker, oversight): (&Tracker, Oversight)) {
        let Some(history) = self.histories.get(&id) else { return };
        for Path { state, values } in entry {
            let Some(changes) = history.changes.iter().find(|known| known.config.same_partition(&state.config)) else {
                continue;
            };
            for (value, earlier) in values.iter_mut().zip(&changes.parameters) {
                *value = value.merge(earlier, Merge::Join);
            }
            for (object, block) in &changes.blocks {
                if object.storage() == Storage::Heap || state.memory.untracked(oversight).get(*object).is_some() {
                    state.memory.absorb(tracker, *object, block);
                }
            }
        }
    }
}
