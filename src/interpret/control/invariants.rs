//! Starting a costly loop from its last invariant. Else each loop would multiply the cost of those inside it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::domain::{Merge, ObjectId, Storage};
use crate::interpret::Interpreter;
use crate::interpret::state::{Datum, Path};
use crate::ir::{BlockId, FunctionId};
use crate::memory::{Block, Memory};
use crate::sync::Config;

pub(super) type LoopId = (FunctionId, BlockId);

/// What a loop changed, in one partition.
struct Changes {
    config: Config,
    parameters: Vec<Datum>,
    blocks: Vec<(ObjectId, Arc<Block>)>,
}

#[derive(Clone, Copy, Default)]
struct Spent {
    runs: u32,
    effort: u64,
}

impl Spent {
    fn add(&mut self, effort: u64) {
        (self.runs, self.effort) = (self.runs.saturating_add(1), self.effort + effort);
    }

    fn exceeds(self, (runs, effort): (u32, u64), least_average: u64) -> bool {
        self.runs >= runs
            && self.effort >= effort
            && self.effort / u64::from(self.runs.max(1)) >= least_average.min(effort)
    }
}

#[derive(Default)]
struct History {
    solved: Spent,
    unrolled: Spent,
    /// It has changed a variable that was not yet initialized, so its first iteration is worth keeping apart.
    initializes: bool,
    changes: Vec<Changes>,
}

#[derive(Default)]
pub(in crate::interpret) struct Invariants {
    histories: FxHashMap<LoopId, History>,
    /// Of the costly outermost loops, by calling context: from the thread's last run, and from this one.
    pub(super) earlier: FxHashMap<(LoopId, u64), Vec<Path>>,
    pub(super) latest: FxHashMap<(LoopId, u64), Vec<Path>>,
}

impl Invariants {
    /// What the next run of the thread starts with.
    pub fn for_next_run(mut self) -> Self {
        self.earlier.extend(self.latest);
        Self { earlier: self.earlier, ..Self::default() }
    }
}

impl Interpreter<'_> {
    pub(super) fn is_costly(&self, id: LoopId) -> bool {
        let spent = self.invariants.histories.get(&id).map(|history| history.solved).unwrap_or_default();
        spent.exceeds(self.budget().reuse_invariant, self.budget().worth_merging)
    }

    pub(super) fn is_costly_to_unroll(&self, id: LoopId) -> bool {
        let spent = self.invariants.histories.get(&id).map(|history| history.unrolled).unwrap_or_default();
        spent.exceeds(self.budget().all_unrolling, self.budget().worth_merging)
    }

    pub(super) fn count_run(&mut self, id: LoopId, effort: u64) {
        self.invariants.histories.entry(id).or_default().solved.add(effort);
    }

    pub(super) fn count_unrolling(&mut self, id: LoopId, effort: u64) {
        self.invariants.histories.entry(id).or_default().unrolled.add(effort);
    }

    pub(super) fn may_initialize(&self, id: LoopId) -> bool {
        self.invariants.histories.get(&id).is_some_and(|history| history.initializes)
    }

    pub(super) fn note_initialization(&mut self, id: LoopId, before: &Memory, after: &Memory) {
        let history = self.invariants.histories.entry(id).or_default();
        before.for_each_changed_from(after, |object, block| {
            history.initializes |= object.storage() == Storage::Stack && block.contents.may_be_unset();
        });
    }

    pub(super) fn remember_invariant(&mut self, id: LoopId, parameters: usize, entry: &[Path], invariant: &[Path]) {
        let changes_in = |path: &Path| {
            let (mut blocks, start) = (Vec::new(), entry.iter().find(|start| start.same_partition(path))?);
            path.state
                .memory
                .for_each_changed_from(&start.state.memory, |object, block| blocks.push((object, block.clone())));
            Some(Changes { config: path.state.config.clone(), parameters: path.values[..parameters].into(), blocks })
        };
        self.invariants.histories.entry(id).or_default().changes = invariant.iter().filter_map(changes_in).collect();
    }

    /// Any superset of the entry is a sound start. This one leaves out the variables of calls that have ended.
    pub(super) fn add_last_invariant(&mut self, id: LoopId, entry: &mut [Path]) {
        let Some(history) = self.invariants.histories.get(&id) else { return };
        for Path { state, values } in entry {
            let Some(changes) = history.changes.iter().find(|known| known.config.same_partition(&state.config)) else {
                continue;
            };
            for (value, earlier) in values.iter_mut().zip(&changes.parameters) {
                *value = value.merge(earlier, Merge::Join);
            }
            for (object, block) in &changes.blocks {
                if object.storage() == Storage::Heap || state.memory.get(*object).is_some() {
                    self.footprint.write(*object);
                    state.memory.absorb(*object, block, Merge::Join);
                }
            }
        }
    }
}
