//! What each thread does to memory that others can reach, in a form that outlives the analysis.

use std::collections::BTreeMap;

use super::races::{self, Touch};
use super::rounds::Solution;
use super::wording::Wording;
use crate::code::Prepared;
use crate::domain::ObjectId;
use crate::finding::{Scheduler, Trace};
use crate::ir::{FunctionId, Loc};
use crate::memory::{Contents, Spans};
use crate::summary::{AccessKind, Manner};
use crate::sync::{Channel, Lock, Mode, Rank, ThreadId, ThreadSet};

#[derive(Default)]
pub struct Conduct {
    /// Where each thread starts.
    pub entries: BTreeMap<ThreadId, FunctionId>,
    /// Those made while another thread exists, in a fixed order.
    pub accesses: Vec<SharedAccess>,
}

pub struct SharedAccess {
    pub thread: ThreadId,
    pub object: ObjectId,
    pub spans: Spans,
    pub kind: AccessKind,
    /// Covers what it writes, where it lies in the object. Other writes under the same guard may have added to it.
    pub written: Option<Contents>,
    pub guard: Guard,
    pub loc: Loc,
    /// The calls in progress.
    pub calls: Vec<Loc>,
    /// The memory, as a finding names it.
    pub subject: String,
    /// Such as "write by thread `main`, holding `m`".
    pub label: String,
    pub trace: Trace,
}

/// What keeps other threads away from an access.
pub struct Guard {
    pub locks: Vec<(Lock, Mode)>,
    /// Another analysis may see other locks: these are uncertain, or were inferred from how a word is used.
    pub is_uncertain: bool,
    /// Only threads above this can cut in.
    pub floor: Rank,
    /// The threads that may be running, its own if there are several of it.
    pub rivals: ThreadSet,
}

pub(super) fn gather(prepared: &Prepared, solution: &Solution) -> Conduct {
    let (wording, environment) = (Wording::new(prepared, solution), &solution.environment);
    let touches: Vec<Touch> = races::touches_by_object(solution)
        .into_values()
        .flatten()
        .filter(|touch| touch.access.manner != Manner::Device)
        .collect();
    let mut ever_running: BTreeMap<ThreadId, ThreadSet> = BTreeMap::new();
    for touch in &touches {
        ever_running.entry(touch.thread).or_default().add_all(&touch.access.config.running);
    }
    let is_inferred = |lock| environment.idioms.flag_locks.iter().any(|word| word.lock() == lock);
    let guard = |Touch { thread, access, .. }: &Touch| {
        let config = &access.config;
        let overlaps = |(other, running): &(&ThreadId, &ThreadSet)| {
            environment.threads.overlap((*thread, &config.running), (**other, running))
        };
        Guard {
            locks: config.holds.iter().filter_map(|hold| Some((hold.protection()?, hold.mode))).collect(),
            is_uncertain: !config.maybe_held.is_empty()
                || config.holds.iter().any(|hold| hold.mutex.lock().is_none_or(is_inferred)),
            floor: if environment.scheduler == Scheduler::Priority { config.floor() } else { Rank::LOWEST },
            rivals: ever_running.iter().filter(overlaps).map(|(other, _)| *other).collect(),
        }
    };
    let describe = |touch: &Touch| {
        let Touch { thread, access, accessed } = *touch;
        let (action, holds) = (wording.action(access, accessed), wording.holds(&access.config));
        Some(SharedAccess {
            thread,
            object: access.object,
            spans: accessed.spans.clone(),
            kind: access.kind,
            written: written(solution, touch),
            guard: guard(touch),
            loc: access.loc,
            calls: accessed.path.calls().collect(),
            subject: wording.location(access.object, accessed.spans.iter().next()?, accessed),
            label: format!("{action} by {}, {holds}", wording.threads(&[thread])),
            trace: wording.trace(thread, &accessed.path, access.loc),
        })
    };
    let entry = |thread| environment.threads.creation(thread).map_or(prepared.program.entry, |one| one.function);
    Conduct {
        entries: solution.summaries.keys().map(|thread| (*thread, entry(*thread))).collect(),
        accesses: touches.iter().filter(|touch| touch.access.kind != AccessKind::Free).filter_map(describe).collect(),
    }
}

fn written(solution: &Solution, Touch { thread, access, accessed }: &Touch) -> Option<Contents> {
    let effects = solution.summaries[thread].interferences.on(access.object).filter(|(source, _)| {
        access.kind.writes() && source.config == access.config && !matches!(source.channel, Channel::Leaving(_))
    });
    let parts = effects.flat_map(|(_, effect)| accessed.spans.iter().map(|span| effect.contents.selected(*span)));
    parts.reduce(|mut all, part| {
        all.absorb(&part);
        all
    })
}
