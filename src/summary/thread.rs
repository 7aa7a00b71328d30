//! What the analysis of one thread yields.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::records::{Access, Accessed, CallPath, Event, Observations, Verdict, Wait};
use crate::domain::{Hints, ObjectId, Origin};
use crate::finding::Scheduler;
use crate::finding::{AssumptionKind, Rule};
use crate::ir::{FunctionId, Loc, Sign};
use crate::sync::KeySet;
use crate::sync::{
    Births, Config, Creation, Exit, Facts, Handoff, Interferences, Pool, Start, ThreadId, ThreadSet, View, Word,
};
use crate::track::Views;

#[derive(Default)]
pub struct ThreadSummary {
    pub interferences: Interferences,
    pub births: Births,
    pub pool: Pool,
    pub facts: Facts,
    pub starts: BTreeMap<ThreadId, Start>,
    pub exit: Option<Exit>,
    pub handoffs: BTreeMap<Handoff, Start>,
    /// Flag locks that it may clear without owning them, or with no release.
    pub broken_locks: FxHashSet<Word>,
    /// The configurations in which it starts the declared threads.
    pub launches: FxHashSet<Config>,
    /// Creations that the environment did not know. New threads are numbered on from those that it did.
    pub created: Vec<(ThreadId, Creation)>,
    pub hints: Hints,

    /// The objects that it may touch once another thread has been created.
    pub touched: FxHashSet<ObjectId>,
    /// What it has read of the environment.
    pub reads: KeySet,
    /// What it has seen of other threads' writes to each object, in each of its configurations.
    pub views: FxHashMap<ObjectId, Vec<(Config, Scheduler, Arc<View>)>>,
    /// The threads whose writes it may take over at their end.
    pub joined: ThreadSet,

    pub accesses: FxHashMap<Access, Accessed>,
    pub waits: FxHashMap<Wait, CallPath>,
    pub events: FxHashMap<Event, CallPath>,
    pub checks: FxHashMap<(Loc, Rule), Verdict>,
    pub assumptions: FxHashMap<(AssumptionKind, String), Loc>,
    pub gaps: FxHashSet<(String, Loc)>,
    /// The functions whose addresses it gives away, each with the first place.
    pub escapes: FxHashMap<Sign, Loc>,
    pub reached: FxHashSet<FunctionId>,
    pub observations: Observations,
    /// Where the values that it writes to shared memory came from.
    pub written: FxHashMap<Loc, Origin>,
    pub effort: u64,
    /// The part of it that coarser functions could spare, and the share of each function, with its callees.
    pub billed: u64,
    pub costs: Vec<(FunctionId, u64)>,
    /// It was cut short, and says nothing.
    pub is_over_budget: bool,
}

impl ThreadSummary {
    pub fn keep_views(&mut self, views: Views) {
        for ((config, object, scheduler), view) in views {
            let known = self.views.entry(object).or_default();
            known.retain(|(own, under, _)| (own, *under) != (&config, scheduler));
            known.push((config, scheduler, view));
        }
    }
}
