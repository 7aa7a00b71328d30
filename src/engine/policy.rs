//! What has been spent, and what is therefore merged. The engine asks, and does as it is told.

use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::{FxHashMap, FxHashSet};

use super::bill::Bill;
use super::budget::Budget;
use super::cache::Key;
use super::levels::Budgets;
use crate::code::Code;
use crate::ir::{BlockId, FunctionId, Program};

const LOGGED_FUNCTIONS: usize = 15;

pub type LoopId = (FunctionId, BlockId);

#[derive(Clone, Copy, Default)]
struct Cost {
    runs: u32,
    /// Runs in one context are the passes of a loop, which merging would not spare.
    contexts: u32,
    total: u64,
    largest: u64,
}

impl Cost {
    fn add(&mut self, spent: u64, is_new_context: bool) {
        (self.runs, self.contexts) = (self.runs.saturating_add(1), self.contexts.saturating_add(is_new_context.into()));
        (self.total, self.largest) = (self.total + spent, self.largest.max(spent));
    }

    fn average(self) -> u64 {
        self.total / u64::from(self.runs.max(1))
    }

    fn exceeds_for_calls(self, (contexts, total): (u32, u64), budget: &Budget) -> bool {
        (self.contexts >= contexts || self.runs / budget.calls.runs_in_one_context >= contexts)
            && self.total >= total
            && self.average() >= budget.calls.worth_merging
    }

    fn exceeds_for_loops(self, (runs, total): (u32, u64), budget: &Budget) -> bool {
        self.runs >= runs && self.total >= total && self.average() >= budget.calls.worth_merging.min(total)
    }
}

/// What a policy has learnt that holds for the thread's next run too.
#[derive(Default)]
pub struct Lessons {
    /// The size of the functions that have run.
    reached_instructions: u64,
    /// The functions that get one summary for all their calls, and are not unrolled where they are recursive.
    /// Each is listed with whether that is in isolation.
    summarized: FxHashSet<(FunctionId, bool)>,
}

pub struct Policy<'a> {
    budgets: &'a Budgets,
    /// That of the innermost function of the program.
    budget: &'a Budget,
    stop: &'a AtomicBool,
    /// Instructions interpreted and cells visited so far. Unlike time, it is the same in every run.
    effort: u64,
    bill: Bill,
    lessons: Lessons,
    /// By whether the runs were recorded.
    functions: FxHashMap<FunctionId, [Cost; 2]>,
    /// The calls with the same pointer arguments, by whether they were recorded.
    alike: FxHashMap<(Key, bool), Cost>,
    contexts: FxHashSet<(u64, bool)>,
    fixpoints: FxHashMap<LoopId, Cost>,
    unrollings: FxHashMap<LoopId, Cost>,
}

impl Lessons {
    /// Leaves what holds even though the thread's records start afresh.
    pub fn of_isolation(mut self) -> Self {
        self.summarized.retain(|(_, is_isolated)| *is_isolated);
        Self { reached_instructions: 0, ..self }
    }
}

impl<'a> Policy<'a> {
    pub fn new(budgets: &'a Budgets, stop: &'a AtomicBool, lessons: Lessons, divisor: Option<u64>) -> Self {
        let (base, each) = budgets.usual.rounds.run;
        let (functions, alike, contexts, fixpoints, unrollings) = Default::default();
        Self {
            budgets,
            budget: &budgets.usual,
            stop,
            effort: 0,
            bill: Bill::new(divisor.map(|divisor| (base / divisor, each / divisor))),
            lessons,
            functions,
            alike,
            contexts,
            fixpoints,
            unrollings,
        }
    }

    pub fn into_lessons(self) -> Lessons {
        self.lessons
    }

    pub fn budget(&self) -> &'a Budget {
        self.budget
    }

    /// Yields what `leave` needs.
    pub fn enter(&mut self, function: FunctionId, is_isolated: bool) -> &'a Budget {
        std::mem::replace(&mut self.budget, self.budgets.of(function, is_isolated))
    }

    pub fn leave(&mut self, outer: &'a Budget) {
        self.budget = outer;
    }

    pub fn effort(&self) -> u64 {
        self.effort
    }

    pub fn spend(&mut self, steps: u64) {
        self.effort += steps;
        self.bill.charge(steps, self.lessons.reached_instructions);
    }

    pub fn bill(&mut self) -> &mut Bill {
        &mut self.bill
    }

    pub fn must_stop(&self) -> bool {
        self.bill.is_over_budget() || self.stop.load(Ordering::Relaxed)
    }

    pub fn reach(&mut self, code: &Code) {
        self.functions.entry(code.function).or_insert_with(|| {
            self.lessons.reached_instructions += code.instructions();
            Default::default()
        });
    }

    fn costs_of(&self, function: FunctionId) -> [Cost; 2] {
        self.functions.get(&function).copied().unwrap_or_default()
    }

    /// Every call of it so far was cheaper to run than to look up.
    pub fn is_cheap(&self, function: FunctionId) -> bool {
        let costs = self.costs_of(function);
        costs.iter().any(|cost| cost.runs > 0)
            && costs.iter().all(|cost| cost.largest < self.budget.calls.worth_remembering)
    }

    pub fn merges_all(&self, function: FunctionId, is_recording: bool) -> bool {
        let calls = &self.budget.calls;
        let most = calls.merge_all.1.max(calls.merge_all_growth * self.lessons.reached_instructions);
        self.costs_of(function)[usize::from(is_recording)].exceeds_for_calls((calls.merge_all.0, most), self.budget)
    }

    pub fn merges_alike(&self, key: Key, is_recording: bool) -> bool {
        let cost = self.alike.get(&(key, is_recording));
        cost.is_some_and(|cost| cost.exceeds_for_calls(self.budget.calls.merge_alike, self.budget))
    }

    pub fn note_cheap_call(&mut self, function: FunctionId, is_recording: bool, spent: u64) {
        self.functions.entry(function).or_default()[usize::from(is_recording)].add(spent, false);
    }

    pub fn note_call(&mut self, key: Key, (context, is_recording): (u64, bool), spent: u64) {
        let is_new_context = self.contexts.insert((context, is_recording));
        self.functions.entry(key.function).or_default()[usize::from(is_recording)].add(spent, is_new_context);
        self.alike.entry((key, is_recording)).or_default().add(spent, is_new_context);
    }

    pub fn is_worth_summarizing(&self, function: FunctionId, is_recording: bool) -> bool {
        let (cost, (runs, total)) =
            (self.costs_of(function)[usize::from(is_recording)], self.budget.calls.worth_summarizing);
        cost.runs >= runs && cost.exceeds_for_calls((0, total), self.budget)
    }

    pub fn summarize(&mut self, function: FunctionId, is_isolated: bool) {
        self.lessons.summarized.insert((function, is_isolated));
    }

    pub fn is_summarized(&self, function: FunctionId, is_isolated: bool) -> bool {
        self.lessons.summarized.contains(&(function, is_isolated))
    }

    pub fn is_costly_to_solve(&self, id: LoopId) -> bool {
        self.fixpoints
            .get(&id)
            .copied()
            .unwrap_or_default()
            .exceeds_for_loops(self.budget.loops.reuse_invariant, self.budget)
    }

    pub fn is_costly_to_unroll(&self, id: LoopId) -> bool {
        self.unrollings
            .get(&id)
            .copied()
            .unwrap_or_default()
            .exceeds_for_loops(self.budget.loops.all_unrolling, self.budget)
    }

    pub fn note_fixpoint(&mut self, id: LoopId, spent: u64) {
        self.fixpoints.entry(id).or_default().add(spent, false);
    }

    pub fn note_unrolling(&mut self, id: LoopId, spent: u64) {
        self.unrollings.entry(id).or_default().add(spent, false);
    }

    pub fn log_costs(&self, program: &Program, thread: u16) {
        if tracing::enabled!(tracing::Level::DEBUG) {
            let mut costs: Vec<_> = self.functions.iter().collect();
            costs.sort_by_key(|(_, [seeking, recording])| std::cmp::Reverse(seeking.total + recording.total));
            for (function, [seeking, recording]) in costs.into_iter().take(LOGGED_FUNCTIONS) {
                let (runs, effort) = ((seeking.runs, recording.runs), seeking.total + recording.total);
                tracing::debug!(thread, ?runs, effort, "`{}`", program.functions[*function].name);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::finding::Precision;

    fn key(function: u32, pointers: u64) -> Key {
        Key {
            function: FunctionId::from_u32(function),
            splits_result: false,
            is_isolated: false,
            blamed: None,
            pointers,
        }
    }

    #[test]
    fn only_the_costly_function_is_merged_and_only_for_its_costly_pointers() {
        let (budget, stop) = (Budgets::new(Precision::Default, &[], [], true), AtomicBool::new(false));
        let mut policy = Policy::new(&budget, &stop, Lessons::default(), None);
        for context in 0..20 {
            policy.note_call(key(0, 1), (context, true), 50_000);
            policy.note_call(key(1, 1), (100 + context, true), 100);
        }
        assert!(policy.merges_alike(key(0, 1), true));
        assert!(!policy.merges_alike(key(0, 2), true) && !policy.merges_alike(key(1, 1), true));
        assert!(!policy.merges_all(key(0, 1).function, true));
    }

    #[test]
    fn the_passes_of_one_loop_count_for_less_than_contexts() {
        let (budget, stop) = (Budgets::new(Precision::Default, &[], [], true), AtomicBool::new(false));
        let mut policy = Policy::new(&budget, &stop, Lessons::default(), None);
        (0..20).for_each(|_| policy.note_call(key(0, 1), (7, true), 50_000));
        assert!(!policy.merges_alike(key(0, 1), true));
    }
}
