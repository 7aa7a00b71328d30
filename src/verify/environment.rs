//! Checks that what the threads assume of each other covers what they do.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Rejection, require};
use crate::domain::ObjectId;
use crate::ir::Program;
use crate::memory::Span;
use crate::summary::{AccessKind, ThreadSummary};
use crate::sync::{Environment, Exit, KeySet, Start, ThreadId, ThreadSet};

fn are_covered<K: Ord>(found: &BTreeMap<K, Start>, assumed: &BTreeMap<K, Start>) -> bool {
    found.iter().all(|(key, start)| assumed.get(key).is_some_and(|known| start.leq(known)))
}

pub fn check_thread(assumed: &Environment, thread: ThreadId, found: &ThreadSummary) -> Result<(), Rejection> {
    require(found.created.is_empty(), "a thread creates one that is not known")?;
    require(found.interferences.is_subset(&assumed.interferences), "a thread writes what the others do not assume")?;
    require(are_covered(&found.starts, &assumed.starts), "a thread may start in a state that was not analysed")?;
    require(are_covered(&found.handoffs, &assumed.handoffs), "a thread hands on a state that was not analysed")?;
    let is_assumed = |exit| assumed.exits.get(&thread).is_some_and(|known| Exit::leq(exit, known));
    require(found.exit.as_ref().is_none_or(is_assumed), "a thread may end in a state that its joiner does not assume")?;
    let are_born = found.births.iter().all(|(object, birth)| assumed.births.covers(object, birth));
    require(are_born, "a thread publishes an object that the others do not assume")?;
    let is_pooled = found.pool.leq(&assumed.pool);
    require(is_pooled, "a thread writes what the pool does not hold")?;
    let mut grown = KeySet::default();
    assumed.facts.clone().absorb(&found.facts, &mut grown);
    require(grown.is_empty(), "a thread does something that the others do not heed")?;
    let is_known_broken = found.broken_locks.iter().all(|flag| assumed.idioms.broken_locks.contains(flag));
    require(is_known_broken, "a word is taken for a lock, and a thread may clear it without owning it")?;
    let mut writes =
        found.accesses.iter().filter(|(access, _)| access.kind.writes() && access.kind != AccessKind::Free);
    let lasting: Vec<_> = assumed.facts.objects.once_controls.difference(&assumed.facts.reset_controls).collect();
    let is_reset = writes.any(|(access, accessed)| {
        lasting
            .iter()
            .any(|control| control.object == access.object && accessed.spans.overlaps(&Span::at(control.offset, 1)))
    });
    require(!is_reset, "a once-control is taken to stay as it is, and a thread may write it")
}

/// A global that is taken for private has no interferences, so one instance of one thread must have it to itself.
pub fn check_all(
    program: &Program,
    assumed: &Environment,
    found: &BTreeMap<ThreadId, ThreadSummary>,
) -> Result<(), Rejection> {
    const SHARED: &str = "a global is taken for private, and two threads may touch it";
    let mut joined = ThreadSet::default();
    found.values().for_each(|summary| joined.add_all(&summary.joined));
    let mut users = FxHashMap::<ObjectId, ThreadId>::default();
    for (thread, summary) in found {
        let is_single = !assumed.has_several_lives(*thread) && !assumed.may_start_again(&joined, *thread);
        for object in summary.touched.iter().filter(|object| assumed.sharing.is_private(**object)) {
            require(is_single && users.insert(*object, *thread).is_none(), SHARED)?;
        }
    }
    let is_wild = found.values().any(|summary| summary.touched.contains(&ObjectId::ANYWHERE));
    let mut escaped = program.sites.iter().filter(|(_, site)| site.address_taken);
    require(!is_wild || escaped.all(|(site, _)| !assumed.sharing.is_private(ObjectId::fixed(site.as_u32()))), SHARED)
}
