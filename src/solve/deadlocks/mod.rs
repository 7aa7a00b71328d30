//! Deadlocks: waits that can all be in progress at once, each for something that the next one's thread has.

mod describe;
mod wakers;

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use self::describe::describe;
use super::rounds::Solution;
use super::sharing;
use super::wording::Wording;
use crate::finding::Finding;
use crate::ir::Loc;
use crate::summary::{Awaited, CallPath, Need, Wait};
use crate::sync::{Environment, Mode, Mutex, ThreadId, ThreadSet, Users, rules};

#[derive(Clone, Copy)]
struct Waiter<'a> {
    thread: ThreadId,
    wait: &'a Wait,
    path: &'a CallPath,
}

struct Graph<'a> {
    solution: &'a Solution,
    environment: &'a Environment,
    waiters: Vec<Waiter<'a>>,
    /// For each wait, those whose thread may keep it waiting.
    blockers: Vec<Vec<usize>>,
    blocked: Vec<Vec<usize>>,
    search_steps: u32,
}

impl<'a> Graph<'a> {
    fn new(solution: &'a Solution) -> Self {
        let waits = solution.summaries.iter().flat_map(|(thread, summary)| {
            summary.waits.iter().map(|(wait, path)| Waiter { thread: *thread, wait, path })
        });
        let mut waiters: Vec<Waiter> = waits.collect();
        waiters.sort_by_key(|waiter| (waiter.wait.loc, waiter.thread, waiter.wait.config.holds.len()));
        let mut graph = Self {
            solution,
            environment: &solution.environment,
            blockers: Vec::new(),
            blocked: vec![Vec::new(); waiters.len()],
            search_steps: solution.budget.rounds.cycle_search,
            waiters,
        };
        let holds_any =
            |waiter: &Waiter| !waiter.wait.config.holds.is_empty() || !waiter.wait.config.maybe_held.is_empty();
        let all: Vec<usize> = (0..graph.waiters.len()).collect();
        let holders: Vec<usize> = all.iter().copied().filter(|index| holds_any(&graph.waiters[*index])).collect();
        let mut all_wakers = Vec::new();
        for (index, waiter) in graph.waiters.iter().enumerate() {
            let candidates = if matches!(waiter.wait.awaited, Awaited::Mutex(..)) { &holders } else { &all };
            let wakers = wakers::of(solution, waiter.thread, waiter.wait);
            let blockers: Vec<usize> = candidates
                .iter()
                .copied()
                .filter(|other| graph.is_blocked_by(waiter, &wakers, &graph.waiters[*other]))
                .collect();
            blockers.iter().for_each(|blocker| graph.blocked[*blocker].push(index));
            graph.blockers.push(blockers);
            all_wakers.push(wakers);
        }
        all_wakers.iter().enumerate().for_each(|(index, wakers)| graph.require_all_held_up(index, wakers));
        graph
    }

    /// Where any one of the wakers can end the wait, it lasts only if it holds up each of them.
    fn require_all_held_up(&mut self, index: usize, wakers: &ThreadSet) {
        let needs_one = matches!(self.waiters[index].wait.awaited, Awaited::Others(_, Need::Write | Need::Post));
        if needs_one && !self.blockers[index].is_empty() {
            let leads_back = self.leading_to(index);
            let held_up = self.blockers[index].iter().filter(|blocker| leads_back[**blocker]);
            if !wakers.is_subset(&held_up.map(|blocker| self.waiters[*blocker].thread).collect()) {
                self.blockers[index].clear();
            }
        }
    }

    fn is_blocked_by(&self, waiter: &Waiter, wakers: &ThreadSet, other: &Waiter) -> bool {
        let config = &other.wait.config;
        let delays_join = || {
            !other.wait.awaited.is_final()
                && (other.thread != waiter.thread || self.environment.is_multiple(waiter.thread))
        };
        let is_kept = match &waiter.wait.awaited {
            Awaited::Nothing | Awaited::Never => false,
            // Threads that wait for each other's writes, posts or ends mostly take turns, so only a lock closes a cycle.
            Awaited::Others(own, need) => {
                wakers.contains(other.thread)
                    && match &other.wait.awaited {
                        Awaited::Mutex(..) => true,
                        Awaited::Others(its, Need::Release) => its != own || own.lock().is_none(),
                        Awaited::Thread(_) | Awaited::AnyThread => *need == Need::Release,
                        Awaited::Nothing => {
                            *need == Need::Release && wakers::may_leave_set(self.solution, other.thread, own)
                        }
                        _ => false,
                    }
            }
            Awaited::Thread(thread) => *thread == other.thread && delays_join(),
            Awaited::AnyThread => delays_join(),
            Awaited::Mutex(mutex, mode) => {
                // A reader waits behind a writer that waits for another reader.
                let excludes =
                    |held: Mode| held == Mode::Exclusive || *mode == Mode::Exclusive || self.has_writer(mutex);
                config.holds.iter().any(|hold| hold.is_owned() && hold.mutex.may_alias(mutex) && excludes(hold.mode))
                    || config.maybe_held.iter().any(|(held, _)| held.may_alias(mutex))
            }
        };
        is_kept && self.can_wait_together(waiter, other)
    }

    fn has_writer(&self, mutex: &Mutex) -> bool {
        self.waiters.iter().any(
            |waiter| matches!(&waiter.wait.awaited, Awaited::Mutex(other, Mode::Exclusive) if other.may_alias(mutex)),
        )
    }

    fn can_wait_together(&self, first: &Waiter, second: &Waiter) -> bool {
        let (own, its) = (&first.wait.config, &second.wait.config);
        // A thread that has ended keeps its mutexes after it is joined, also from its next instance. The first thread
        // runs the exit handlers after its own end.
        let has_successor = |thread: ThreadId| {
            thread == ThreadId::MAIN
                || sharing::users_of(self.environment, thread) == Users::Several
                || self.environment.is_repeated(&self.environment.threads, thread)
        };
        let outlasts =
            second.wait.awaited == Awaited::Nothing && (first.thread != second.thread || has_successor(first.thread));
        outlasts && !own.excludes(its)
            || rules::can_coexist(&self.environment.threads, (first.thread, own), (second.thread, its))
    }

    /// The waits from which `target` can be reached.
    fn leading_to(&self, target: usize) -> Vec<bool> {
        let (mut leads, mut waiting) = (vec![false; self.waiters.len()], vec![target]);
        while let Some(index) = waiting.pop() {
            waiting
                .extend(self.blocked[index].iter().filter(|earlier| !std::mem::replace(&mut leads[**earlier], true)));
        }
        leads
    }

    /// Extends the chain to a cycle. Whether it did, or ran out of steps.
    fn close(&self, chain: &mut Vec<usize>, leads_back: &[bool], steps: &mut u32) -> bool {
        for next in self.blockers[chain[chain.len() - 1]].iter().filter(|next| leads_back[**next]) {
            *steps += 1;
            if *next == chain[0] || *steps > self.search_steps {
                return true;
            }
            if !chain.contains(next)
                && chain.iter().all(|earlier| self.can_wait_together(&self.waiters[*earlier], &self.waiters[*next]))
            {
                chain.push(*next);
                if self.close(chain, leads_back, steps) {
                    return true;
                }
                chain.pop();
            }
        }
        false
    }

    /// The waits of a deadlock that begins with this one.
    fn deadlock_from(&self, index: usize) -> Option<Vec<usize>> {
        if let Some(ended) = self.blockers[index].iter().find(|other| self.waiters[**other].wait.awaited.is_final()) {
            return Some(vec![index, *ended]);
        }
        let leads_back =
            (!self.blockers[index].is_empty() && !self.blocked[index].is_empty()).then(|| self.leading_to(index))?;
        let mut chain = vec![index];
        self.close(&mut chain, &leads_back, &mut 0).then_some(chain)
    }
}

/// The findings, and the places of the waits in them.
pub(super) fn find(wording: &Wording, solution: &Solution) -> (Vec<Finding>, BTreeSet<Loc>) {
    let graph = Graph::new(solution);
    // The waits in a wrapper of a lock all have one place, so what they wait for tells deadlocks apart.
    let key = |waiter: &Waiter| (waiter.wait.loc, waiter.wait.awaited.clone());
    let (mut deadlocks, mut named) = (Vec::new(), FxHashSet::default());
    // All who wait for one thread that never releases are one finding.
    let mut abandoned: BTreeMap<Loc, Vec<Waiter>> = BTreeMap::new();
    for index in 0..graph.waiters.len() {
        let Some(cycle) = (!named.contains(&key(&graph.waiters[index]))).then(|| graph.deadlock_from(index)).flatten()
        else {
            continue;
        };
        let waiters: Vec<Waiter> = cycle.iter().map(|index| graph.waiters[*index]).collect();
        named.extend(waiters.iter().map(key));
        match waiters[..] {
            [waiter, ended] if ended.wait.awaited.is_final() => {
                abandoned.entry(ended.wait.loc).and_modify(|all| all.push(waiter)).or_insert(waiters);
            }
            _ => deadlocks.push(waiters),
        }
    }
    let distinct = deadlocks.iter().filter(|waiters| !deadlocks.iter().any(|other| restates(waiters, other)));
    let findings = distinct.chain(abandoned.values()).map(|waiters| describe(wording, waiters));
    (findings.collect(), named.into_iter().map(|(loc, _)| loc).collect())
}

/// A loop that polls a variable and waits on a condition is two waits, but one deadlock. The poll stands for it.
fn restates(waiters: &[Waiter], others: &[Waiter]) -> bool {
    let needs = |waiter: &Waiter, need: Need| matches!(waiter.wait.awaited, Awaited::Others(_, its) if its == need);
    let has_counterpart = |own: &Waiter| {
        others.iter().filter(|its| its.thread == own.thread).any(|its| match needs(own, Need::Post) {
            true => needs(its, Need::Write) && its.wait.config.holds.len() >= own.wait.config.holds.len(),
            false => its.wait.loc == own.wait.loc && its.wait.awaited == own.wait.awaited,
        })
    };
    waiters.iter().any(|own| needs(own, Need::Post))
        && !others.iter().any(|its| needs(its, Need::Post))
        && waiters.iter().all(has_counterpart)
}
