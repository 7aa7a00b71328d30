//! The threads that can end a wait for something other than a mutex or a thread.

use crate::memory::Span;
use crate::solve::rounds::Solution;
use crate::summary::{AccessKind, Awaited, EventKind, Need, ThreadSummary, Wait};
use crate::sync::{Config, Mutex, ThreadId, ThreadSet, rules};

/// The configurations in which the thread writes at the address.
fn writes<'a>(summary: &'a ThreadSummary, address: &Mutex) -> impl Iterator<Item = (AccessKind, &'a Config)> {
    let targets = address.address(u64::BITS).targets;
    let hits = summary.accesses.iter().filter(move |(access, accessed)| {
        let offsets = targets.get(access.object).filter(|_| access.kind.writes() && access.kind != AccessKind::Free);
        offsets.is_some_and(|offsets| accessed.spans.iter().any(|span| span.is_hit_by(offsets)))
    });
    hits.map(|(access, _)| (access.kind, &access.config))
}

/// The thread's waits for the same thing.
fn waits_alike<'a>(summary: &'a ThreadSummary, address: &Mutex, need: Need) -> impl Iterator<Item = &'a Wait> {
    let is_alike = move |wait: &&Wait| matches!(&wait.awaited, Awaited::Others(other, its) if *its == need && other.may_alias(address));
    summary.waits.keys().filter(is_alike)
}

/// A thread that waits for the same write or post does not count, since it needs one before it gives one.
pub(super) fn of(solution: &Solution, waiter: ThreadId, wait: &Wait) -> ThreadSet {
    let Awaited::Others(address, need) = &wait.awaited else { return ThreadSet::default() };
    let is_waker = |thread: ThreadId, summary: &ThreadSummary| {
        let overlaps =
            |config: &Config| rules::overlap(&solution.environment.threads, (waiter, &wait.config), (thread, config));
        let mut alike = waits_alike(summary, address, *need);
        match need {
            Need::Write => {
                !alike.any(|other| other.loc == wait.loc)
                    && writes(summary, address).any(|(_, config)| overlaps(config))
            }
            Need::Post => {
                let posts = |kind: &EventKind| matches!(kind, EventKind::Posts(posted) if posted.may_alias(address));
                alike.next().is_none()
                    && summary.events.keys().any(|event| posts(&event.kind) && overlaps(&event.config))
            }
            Need::Release => writes(summary, address).any(|(kind, config)| kind.is_atomic() && overlaps(config)),
            Need::Arrival => alike.any(|other| overlaps(&other.config)),
        }
    };
    solution
        .summaries
        .iter()
        .filter(|(thread, summary)| is_waker(**thread, summary))
        .map(|(thread, _)| *thread)
        .collect()
}

/// The thread may end with this spin lock set in its own copy, which holds its own last write.
pub(super) fn may_leave_set(solution: &Solution, thread: ThreadId, word: &Mutex) -> bool {
    let last = || {
        let lock = word.lock()?;
        let accesses = solution.summaries.get(&thread)?.accesses.iter();
        let own = accesses.filter(|(access, accessed)| {
            access.object == lock.object && accessed.spans.overlaps(&Span::at(lock.offset, 1))
        });
        let width = own.filter_map(|(_, accessed)| accessed.width).max()?;
        let block = solution.environment.exits.get(&thread)?.last.memory.get(lock.object)?;
        block.contents.read(Span::at(lock.offset, width)).value.filter(|_| !solution.environment.pool.has(lock.object))
    };
    last().is_none_or(|value| value.as_int().may_be_nonzero())
}
