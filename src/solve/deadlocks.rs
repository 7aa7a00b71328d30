//! Deadlocks: waits that can all be in progress at once, each for something that the next one's thread has.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::rounds::Solution;
use super::sharing;
use super::wording::{Wording, listed};
use crate::finding::{Finding, Related, Rule, Severity};
use crate::interpret::{Awaited, CallPath, Wait};
use crate::ir::Loc;
use crate::sync::{Environment, Mode, Mutex, ThreadId, ThreadSet, Users};

#[derive(Clone, Copy)]
struct Waiter<'a> {
    thread: ThreadId,
    wait: &'a Wait,
    path: &'a CallPath,
}

struct Graph<'a> {
    environment: &'a Environment,
    joined: ThreadSet,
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
            environment: &solution.environment,
            joined: solution.summaries.values().flat_map(|summary| summary.joined.iter()).collect(),
            blockers: Vec::new(),
            blocked: vec![Vec::new(); waiters.len()],
            search_steps: solution.budget.limits.cycle_search,
            waiters,
        };
        let holds_any =
            |waiter: &Waiter| !waiter.wait.config.holds.is_empty() || !waiter.wait.config.maybe_held.is_empty();
        let all: Vec<usize> = (0..graph.waiters.len()).collect();
        let holders: Vec<usize> = all.iter().copied().filter(|index| holds_any(&graph.waiters[*index])).collect();
        for (index, waiter) in graph.waiters.iter().enumerate() {
            let candidates =
                if matches!(waiter.wait.awaited, Awaited::Thread(_) | Awaited::AnyThread) { &all } else { &holders };
            let blockers: Vec<usize> = candidates
                .iter()
                .copied()
                .filter(|other| graph.is_blocked_by(waiter, &graph.waiters[*other]))
                .collect();
            blockers.iter().for_each(|blocker| graph.blocked[*blocker].push(index));
            graph.blockers.push(blockers);
        }
        graph
    }

    fn is_blocked_by(&self, waiter: &Waiter, other: &Waiter) -> bool {
        let config = &other.wait.config;
        let delays_join = || {
            other.wait.awaited != Awaited::Nothing
                && (other.thread != waiter.thread || self.environment.is_multiple(waiter.thread))
        };
        let is_kept = match &waiter.wait.awaited {
            Awaited::Nothing => false,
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
        is_kept && self.can_coexist(waiter, other)
    }

    fn has_writer(&self, mutex: &Mutex) -> bool {
        self.waiters.iter().any(
            |waiter| matches!(&waiter.wait.awaited, Awaited::Mutex(other, Mode::Exclusive) if other.may_alias(mutex)),
        )
    }

    fn can_coexist(&self, first: &Waiter, second: &Waiter) -> bool {
        let (own, its) = (&first.wait.config, &second.wait.config);
        // A thread that has ended keeps its mutexes after it is joined, also from its next instance. The first thread
        // runs the exit handlers after its own end.
        let has_successor = |thread: ThreadId| {
            thread == ThreadId::MAIN
                || sharing::users_of(self.environment, thread) == Users::Several
                || sharing::may_start_again(self.environment, &self.joined, thread)
        };
        let outlasts =
            second.wait.awaited == Awaited::Nothing && (first.thread != second.thread || has_successor(first.thread));
        !own.excludes(its)
            && (outlasts
                || self.environment.threads.overlap((first.thread, &own.running), (second.thread, &its.running)))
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
                && chain.iter().all(|earlier| self.can_coexist(&self.waiters[*earlier], &self.waiters[*next]))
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
        if let Some(ended) =
            self.blockers[index].iter().find(|other| self.waiters[**other].wait.awaited == Awaited::Nothing)
        {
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
    // All who wait for one ended thread are one finding.
    let mut abandoned: BTreeMap<Loc, Vec<Waiter>> = BTreeMap::new();
    for index in 0..graph.waiters.len() {
        let Some(cycle) = (!named.contains(&key(&graph.waiters[index]))).then(|| graph.deadlock_from(index)).flatten()
        else {
            continue;
        };
        let waiters: Vec<Waiter> = cycle.iter().map(|index| graph.waiters[*index]).collect();
        named.extend(waiters.iter().map(key));
        match waiters[..] {
            [waiter, ended] if ended.wait.awaited == Awaited::Nothing => {
                abandoned.entry(ended.wait.loc).and_modify(|all| all.push(waiter)).or_insert(waiters);
            }
            _ => deadlocks.push(waiters),
        }
    }
    let findings = deadlocks.iter().chain(abandoned.values()).map(|waiters| describe(wording, waiters));
    (findings.collect(), named.into_iter().map(|(loc, _)| loc).collect())
}

fn describe(wording: &Wording, waiters: &[Waiter]) -> Finding {
    let label = |waiter: &Waiter| {
        let (thread, mut holds) = (wording.thread(waiter.thread), wording.holds(&waiter.wait.config));
        let uncertain: Vec<String> =
            waiter.wait.config.maybe_held.iter().map(|(held, _)| wording.mutex(held)).collect();
        if !uncertain.is_empty() {
            holds += &format!(" for certain, and perhaps {}", listed(uncertain));
        }
        match &waiter.wait.awaited {
            Awaited::Mutex(mutex, _) => format!("thread `{thread}` waits for {}, {holds}", wording.mutex(mutex)),
            Awaited::Thread(joined) => {
                format!("thread `{thread}` waits for the end of `{}`, {holds}", wording.thread(*joined))
            }
            Awaited::AnyThread => format!("thread `{thread}` waits for the end of an unknown thread, {holds}"),
            Awaited::Nothing => format!("thread `{thread}` may end, {holds}"),
        }
    };
    let has_ended = waiters.iter().any(|waiter| waiter.wait.awaited == Awaited::Nothing);
    let alone =
        format!("several instances of thread `{}` may wait here for each other", wording.thread(waiters[0].thread));
    Finding {
        rule: Rule::Deadlock,
        severity: Severity::Warning,
        message: if has_ended {
            "a thread may wait for ever for a mutex whose owner has ended"
        } else {
            "threads may wait for each other for ever"
        }
        .to_owned(),
        place: wording.place(waiters[0].wait.loc),
        label: label(&waiters[0]),
        related: waiters[1..]
            .iter()
            .map(|waiter| Related { place: wording.place(waiter.wait.loc), label: label(waiter) })
            .collect(),
        traces: waiters.iter().map(|waiter| wording.trace(waiter.thread, waiter.path, waiter.wait.loc)).collect(),
        notes: (waiters.len() == 1).then_some(alone).into_iter().collect(),
        race: None,
    }
}
