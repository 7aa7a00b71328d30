//! Float expressions whose results are fed back into them, as in a digital filter.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::ir::{BlockId, ValueId};

/// The roles of an expression's leaves. They guide the analysis, which is sound whatever they are.
#[derive(Default)]
pub struct Feedback {
    /// Those that its result may become in the next step.
    pub states: SmallVec<[ValueId; 2]>,
    /// The one that the first state becomes.
    pub delayed: Option<ValueId>,
}

#[derive(Default)]
pub struct Feedbacks {
    pub by_result: FxHashMap<ValueId, Feedback>,
    /// The blocks that only store to memory, and lead to where a second-order filter goes on.
    pub resets: FxHashSet<BlockId>,
}

impl Feedbacks {
    pub fn may_reset(&self, block: BlockId) -> bool {
        self.resets.contains(&block)
    }
}
