//! Starting a costly loop from its last invariant. Else each loop would multiply the cost of those inside it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::domain::{Merge, ObjectId, Storage};
use crate::interpret::Interpreter;
use crate::interpret::state::{Datum, Path};
use crate::ir::{BlockId, FunctionId};
use crate::memory::Block;
use crate::sync::Config;

pub(super) type LoopId = (FunctionId, BlockId);

/// What a loop changed, in one partition.
struct Changes {
    config: Config,
    parameters: Vec<Datum>,
    blocks: Vec<(ObjectId, Arc<Block>)>,
}

#[derive(Default)]
struct History {
    runs: u32,
    effort: u64,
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
        let (runs, effort) = self.budget().reuse_invariant;
        let spent = self.invariants.histories.get(&id).map_or((0, 0), |history| (history.runs, history.effort));
        spent.0 >= runs && spent.1 >= effort
    }

    pub(super) fn count_run(&mut self, id: LoopId, effort: u64) {
        let history = self.invariants.histories.entry(id).or_default();
        (history.runs, history.effort) = (history.runs.saturating_add(1), history.effort + effort);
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
