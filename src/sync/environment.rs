//! All that one thread needs to know of the others.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Config, Facts, Handoff, Idioms, Interferences, Pool, Sharing, ThreadId, ThreadSet, ThreadTree};
use crate::domain::{Merge, ObjectId, Value};
use crate::finding::Scheduler;
use crate::memory::{Block, Memory};

#[derive(Clone)]
pub struct Start {
    /// The thread's object holds its argument.
    pub memory: Memory,
    pub config: Config,
    /// Escaped objects have yet to take in a write through an unknown pointer.
    pub after_wild_write: bool,
    /// It may come from a coarse function, whose memory lacks all that is not pooled.
    pub is_isolated: bool,
}

#[derive(Clone)]
pub struct Exit {
    pub last: Start,
    pub result: Value,
    /// The thread and those that it may have joined, whose writes its last memory holds.
    pub family: ThreadSet,
}

/// An object as it was when its thread first let others reach it.
#[derive(Clone)]
pub struct Birth {
    pub block: Arc<Block>,
    pub running: ThreadSet,
}

#[derive(Clone, Default)]
pub struct Births(BTreeMap<ObjectId, Birth>);

#[derive(Clone, Default)]
pub struct Environment {
    pub scheduler: Scheduler,
    pub threads: ThreadTree,
    pub starts: BTreeMap<ThreadId, Start>,
    pub exits: BTreeMap<ThreadId, Exit>,
    pub handoffs: BTreeMap<Handoff, Start>,
    pub idioms: Idioms,
    pub interferences: Interferences,
    pub sharing: Sharing,
    pub births: Births,
    /// Its objects have no births and no interferences.
    pub pool: Pool,
    pub facts: Facts,
}

impl Start {
    pub fn leq(&self, other: &Self) -> bool {
        self.after_wild_write <= other.after_wild_write
            && self.is_isolated <= other.is_isolated
            && self.config.leq(&other.config)
            && self.memory.leq(&other.memory)
    }

    pub fn merge(&self, other: &Self, how: Merge) -> Self {
        Self {
            memory: self.memory.merge(&other.memory, how),
            config: self.config.join(&other.config),
            after_wild_write: self.after_wild_write || other.after_wild_write,
            is_isolated: self.is_isolated || other.is_isolated,
        }
    }
}

impl Exit {
    pub fn leq(&self, other: &Self) -> bool {
        self.family.is_subset(&other.family) && self.result.leq(&other.result) && self.last.leq(&other.last)
    }

    pub fn merge(&self, other: &Self, how: Merge) -> Self {
        let mut family = self.family.clone();
        family.add_all(&other.family);
        Self { last: self.last.merge(&other.last, how), result: self.result.merge(&other.result, how), family }
    }
}

impl Births {
    pub fn iter(&self) -> impl Iterator<Item = (ObjectId, &Birth)> {
        self.0.iter().map(|(object, birth)| (*object, birth))
    }

    pub fn withdraw(&mut self, thread: ThreadId) {
        self.0.retain(|object, _| object.thread() != thread.0);
    }

    pub fn covers(&self, object: ObjectId, birth: &Birth) -> bool {
        self.0
            .get(&object)
            .is_some_and(|known| birth.running.is_subset(&known.running) && birth.block.leq(&known.block))
    }

    pub fn add(&mut self, object: ObjectId, birth: &Birth, how: Merge) {
        let known = self.0.entry(object).or_insert_with(|| birth.clone());
        if !birth.block.leq(&known.block) {
            known.block = Arc::new(known.block.merge(&birth.block, how));
        }
        known.running.add_all(&birth.running);
    }
}

impl Environment {
    /// It may have several instances, at once or in turn. `threads` may know more threads than the environment.
    pub fn is_repeated(&self, threads: &ThreadTree, thread: ThreadId) -> bool {
        threads.creation(thread).is_some_and(|creation| creation.is_merged)
            || self.facts.repeated.iter().any(|ancestor| threads.descends_from(thread, *ancestor))
    }

    /// Several instances of it may run at once, or it may be restarted.
    pub fn has_several_lives(&self, thread: ThreadId) -> bool {
        self.facts.may_be_restarted(thread) || self.is_multiple(thread)
    }

    /// Once it or an ancestor has been joined, another instance may follow, and gets its writes through the creator.
    pub fn may_start_again(&self, joined: &ThreadSet, thread: ThreadId) -> bool {
        let may_end = |one: ThreadId| self.exits.contains_key(&one) || self.facts.may_be_cancelled(one);
        joined.iter().any(|one| may_end(one) && self.threads.descends_from(thread, one))
    }

    /// Several instances of it may run at once.
    pub fn is_multiple(&self, thread: ThreadId) -> bool {
        let first = self.starts.get(&thread).map(|start| (thread, &start.config.running));
        first.is_some_and(|first| self.threads.overlap(first, first))
    }
}
