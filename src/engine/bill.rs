//! The effort that coarser functions could spare, and which functions have caused it.

use rustc_hash::FxHashMap;

use crate::ir::FunctionId;

/// A coarse function is as cheap as it gets. Its callers are billed for it only once they have had it run this often.
const FREE_RUNS: u32 = 2;

pub struct Bill {
    /// What the run may be billed: so much, and so much for each instruction that it has reached.
    allowance: Option<(u64, u64)>,
    total: u64,
    is_over_budget: bool,
    is_free: bool,
    /// Each with its callees.
    by_function: FxHashMap<FunctionId, u64>,
    coarse_runs: FxHashMap<FunctionId, u32>,
}

impl Bill {
    pub fn new(allowance: Option<(u64, u64)>) -> Self {
        let (total, is_over_budget, is_free, by_function, coarse_runs) = Default::default();
        Self { allowance, total, is_over_budget, is_free, by_function, coarse_runs }
    }

    pub fn total(&self) -> u64 {
        self.total
    }

    pub fn is_over_budget(&self) -> bool {
        self.is_over_budget
    }

    pub fn charge(&mut self, steps: u64, reached_instructions: u64) {
        if !self.is_free {
            self.total += steps;
            self.is_over_budget |=
                self.allowance.is_some_and(|(base, each)| self.total > base + each * reached_instructions);
        }
    }

    /// Precise code has a coarse function run.
    pub fn begin_coarse_run(&mut self, function: FunctionId) {
        let runs = self.coarse_runs.entry(function).or_default();
        *runs += 1;
        self.is_free = *runs <= FREE_RUNS;
    }

    pub fn end_coarse_run(&mut self) {
        self.is_free = false;
    }

    /// The total was `start` when the call began.
    pub fn note_call(&mut self, function: FunctionId, start: u64) {
        if self.total > start {
            *self.by_function.entry(function).or_default() += self.total - start;
        }
    }

    pub fn costs(&self) -> Vec<(FunctionId, u64)> {
        self.by_function.iter().map(|(function, cost)| (*function, *cost)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_coarse_callee_is_billed_only_to_a_caller_that_keeps_running_it() {
        let (mut bill, callee) = (Bill::new(Some((100, 0))), FunctionId::from_u32(1));
        for run in 1..=FREE_RUNS + 1 {
            assert!(!bill.is_over_budget(), "before run {run}");
            bill.begin_coarse_run(callee);
            bill.charge(1_000, 0);
            bill.end_coarse_run();
        }
        assert_eq!((bill.is_over_budget(), bill.total()), (true, 1_000));
    }
}
