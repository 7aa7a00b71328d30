//! The budget of each function: that of the run, unless the function has a level of its own.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::budget::Budget;
use super::minimum::Minimum;
use crate::finding::Precision;
use crate::ir::FunctionId;
use crate::transfer::limits::LimitTable;

pub struct Budgets {
    pub usual: Budget,
    in_isolation: Budget,
    by_function: FxHashMap<FunctionId, Budget>,
    pub(super) limits: Arc<LimitTable>,
}

impl Budgets {
    /// Without `may_pool`, a coarse function merges all that it can, but keeps its callers' memory.
    pub fn new(
        usual: Precision,
        minimized: &[Minimum],
        levels: impl IntoIterator<Item = (FunctionId, Precision)>,
        may_pool: bool,
    ) -> Self {
        let budget_of = |level| Budget::of(level).with_minima(minimized);
        let levels: Vec<_> = levels.into_iter().collect();
        let by_function: FxHashMap<_, _> =
            levels.iter().map(|(function, level)| (*function, budget_of(*level))).collect();
        let isolated = levels.iter().filter(|(_, level)| may_pool && *level == Precision::Coarse);
        let limits = LimitTable {
            usual: budget_of(usual).limits,
            by_function: by_function.iter().map(|(function, budget)| (*function, budget.limits)).collect(),
            isolated: isolated.map(|(function, _)| *function).collect(),
            isolates_all: may_pool && usual == Precision::Coarse,
            in_isolation: budget_of(Precision::Coarse).limits,
        };
        Self {
            usual: budget_of(usual),
            in_isolation: budget_of(Precision::Coarse),
            by_function,
            limits: Arc::new(limits),
        }
    }

    pub(super) fn of(&self, function: FunctionId, is_isolated: bool) -> &Budget {
        if is_isolated { &self.in_isolation } else { self.by_function.get(&function).unwrap_or(&self.usual) }
    }
}
