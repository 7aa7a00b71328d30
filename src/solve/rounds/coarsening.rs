//! Which functions are analysed below the level of the run, because they cost too much. Levels only ever go down.

use std::collections::{BTreeMap, BTreeSet};

use crate::code::Prepared;
use crate::engine::{Budget, Budgets, Minimum, WideningBudget};
use crate::finding::Precision;
use crate::ir::FunctionId;
use crate::summary::ThreadSummary;
use crate::sync::ThreadId;

/// A thread is costly if it has been billed at least this fraction of what the costliest has.
const COSTLY_THREAD: u64 = 10;
/// A function is lowered with its thread if it has caused at least this fraction of the thread's bill.
const COSTLY_FUNCTION: u64 = 100;
/// Once a function is coarse, the rounds get this fraction of a budget before the next one is.
const LATER_ALLOWANCE: u64 = 4;
/// A coarse function takes its callees with it. So the innermost one that has caused so many tenths of a thread's bill is
/// tried first, then one further out, and at last the thread's entry.
const SHARES_TO_COARSEN: [u64; 2] = [5, 9];

/// What a thread has been billed since functions were last coarsened.
#[derive(Clone, Default)]
struct Account {
    total: u64,
    by_function: BTreeMap<FunctionId, u64>,
    is_cut_short: bool,
}

#[derive(Clone)]
pub struct Coarsening {
    usual: Precision,
    minimized: Vec<Minimum>,
    may_pool: bool,
    configured: BTreeMap<FunctionId, Precision>,
    /// Each with what it had cost by then.
    lowered: BTreeMap<FunctionId, (Precision, u64)>,
    spent: BTreeMap<FunctionId, u64>,
    /// The level to which each thread's costly functions have come.
    stages: BTreeMap<ThreadId, Precision>,
    /// How many functions of each thread have been made coarse.
    attempts: BTreeMap<ThreadId, u32>,
    /// The threads in which nothing is left to coarsen.
    exhausted: BTreeSet<ThreadId>,
    accounts: BTreeMap<ThreadId, Account>,
    /// What each round since then has been billed.
    rounds: Vec<u64>,
}

impl Coarsening {
    pub fn new(prepared: &Prepared, usual: Precision, minimized: &[Minimum], may_pool: bool) -> Self {
        let (lowered, spent, stages, attempts, exhausted, accounts, rounds) = Default::default();
        let mut configured: BTreeMap<_, _> = prepared.program.function_precision.iter().copied().collect();
        if minimized.contains(&Minimum::Isolation) {
            let own = prepared
                .program
                .functions
                .keys()
                .filter(|id| prepared.body(*id).is_some_and(|(body, _)| !body.in_model));
            configured
                .extend(own.filter(|id| *id != prepared.program.entry).step_by(2).map(|id| (id, Precision::Coarse)));
        }
        Self {
            usual,
            minimized: minimized.to_vec(),
            may_pool,
            configured,
            lowered,
            spent,
            stages,
            attempts,
            exhausted,
            accounts,
            rounds,
        }
    }

    pub fn with_new_allowance(self) -> Self {
        Self { accounts: BTreeMap::new(), rounds: Vec::new(), ..self }
    }

    pub fn budgets(&self) -> Budgets {
        let mut levels = self.configured.clone();
        levels.extend(self.lowered.iter().map(|(function, (level, _))| (*function, *level)));
        Budgets::new(self.usual, &self.minimized, levels, self.may_pool)
    }

    pub fn lowered(&self) -> impl Iterator<Item = (FunctionId, Precision, u64)> {
        self.lowered.iter().map(|(function, (level, cost))| (*function, *level, *cost))
    }

    pub fn lowest(&self) -> Precision {
        self.lowered().map(|(_, level, _)| level).fold(self.usual, Precision::min)
    }

    fn level_of(&self, function: FunctionId) -> Precision {
        self.lowered
            .get(&function)
            .map(|(level, _)| level)
            .or(self.configured.get(&function))
            .copied()
            .unwrap_or(self.usual)
    }

    fn stage_of(&self, thread: ThreadId) -> Precision {
        self.stages.get(&thread).copied().unwrap_or(self.usual)
    }

    /// How what the thread writes is widened.
    pub fn widening_of(&self, thread: ThreadId) -> WideningBudget {
        Budget::of(self.stage_of(thread)).with_minima(&self.minimized).widening
    }

    /// Coarser functions could make a run of the thread cheaper.
    fn can_lower(&self, thread: ThreadId) -> bool {
        self.usual != Precision::Coarse && !self.exhausted.contains(&thread)
    }

    /// By how much the budget of the thread's next run is divided. Each run that is cut short is lost, and all of those
    /// that follow a first coarse function together cost no more than one.
    pub fn divisor_of(&self, thread: ThreadId) -> Option<u64> {
        self.can_lower(thread).then(|| {
            1 << self.attempts.get(&thread).map_or(0, |attempts| (*attempts).min(SHARES_TO_COARSEN.len() as u32))
        })
    }

    pub fn begin_round(&mut self) {
        self.rounds.push(0);
    }

    pub fn charge(&mut self, thread: ThreadId, summary: &ThreadSummary) {
        if self.can_lower(thread) {
            let account = self.accounts.entry(thread).or_default();
            account.total += summary.billed;
            self.rounds.last_mut().into_iter().for_each(|round| *round += summary.billed);
            account.is_cut_short |= summary.is_over_budget;
            for (function, cost) in &summary.costs {
                *account.by_function.entry(*function).or_default() += cost;
                *self.spent.entry(*function).or_default() += cost;
            }
        }
    }

    /// `checks` are how many may fail, of how many.
    pub fn is_over_budget(&self, instructions: u64, checks: (usize, usize)) -> bool {
        let level = self.lowest().max(Precision::Fast);
        let allowance = Budget::of(level).with_minima(&self.minimized).rounds.for_all_runs(instructions, checks);
        // The next level loses far more than this one, so rounds that have begun to settle may go on for longer.
        let is_settling =
            self.rounds.last().zip(self.rounds.iter().max()).is_some_and(|(last, most)| 4 * last < 3 * most);
        let allowance = match self.lowest() {
            Precision::Coarse => allowance / LATER_ALLOWANCE,
            Precision::Fast if is_settling => 2 * allowance,
            _ => allowance,
        };
        self.accounts.values().map(|account| account.total).sum::<u64>() > allowance
            || self.accounts.values().any(|account| account.is_cut_short)
    }

    /// Lowers the costly functions of the costly threads by one level. Yields the threads in which that changes any.
    pub fn lower(&mut self) -> BTreeSet<ThreadId> {
        let accounts = std::mem::take(&mut self.accounts);
        self.rounds.clear();
        let most = accounts.values().map(|account| account.total).max().unwrap_or(0);
        let (before, mut changed) = (self.clone(), BTreeSet::new());
        for (thread, account) in
            accounts.iter().filter(|(_, own)| own.is_cut_short || own.total * COSTLY_THREAD >= most)
        {
            let level = self.stage_of(*thread).lower();
            self.stages.insert(*thread, level);
            let functions = before.to_lower(*thread, account, level);
            *self.attempts.entry(*thread).or_default() += u32::from(level == Precision::Coarse);
            changed.extend((!functions.is_empty()).then_some(*thread));
            if functions.is_empty() && level == Precision::Coarse {
                self.exhausted.insert(*thread);
            }
            for function in
                functions.into_iter().filter(|function| self.level_of(*function) > level).collect::<Vec<_>>()
            {
                self.lowered.insert(function, (level, self.spent[&function]));
            }
        }
        changed
    }

    fn to_lower(&self, thread: ThreadId, account: &Account, level: Precision) -> Vec<FunctionId> {
        let above = account.by_function.iter().filter(|(function, _)| self.level_of(**function) > level);
        if level == Precision::Coarse && self.may_pool {
            let function =
                match SHARES_TO_COARSEN.get(self.attempts.get(&thread).map_or(0, |attempts| *attempts as usize)) {
                    Some(share) => {
                        above.filter(|(_, cost)| **cost * 10 >= account.total * share).min_by_key(|(_, cost)| **cost)
                    }
                    None => above.filter(|(_, cost)| **cost * 2 >= account.total).max_by_key(|(_, cost)| **cost),
                };
            return function.map(|(function, _)| *function).into_iter().collect();
        }
        let is_free = |function: &FunctionId| level == Precision::Coarse || !self.configured.contains_key(function);
        above
            .filter(|(function, cost)| **cost * COSTLY_FUNCTION >= account.total && is_free(function))
            .map(|(function, _)| *function)
            .collect()
    }
}
