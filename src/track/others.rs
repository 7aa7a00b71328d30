//! Tracked reads of the environment: all that one thread knows of the others.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::ancestry::Ancestry;
use super::facts::KnownFacts;
use super::tracker::Tracker;
use crate::domain::ObjectId;
use crate::finding::Scheduler;
use crate::memory::Spans;
use crate::sync::{
    Aspect, Births, Config, Creation, Effect, Environment, Exit, Handoff, Idioms, Key, Pool, Source, Start, ThreadId,
    ThreadTree, Topic, View,
};

/// What a thread has seen of each object, in each of its configurations and under each scheduler that it asked for.
pub type Views = FxHashMap<(Config, ObjectId, Scheduler), Arc<View>>;

pub struct Others<'a> {
    environment: &'a Environment,
    tracker: &'a Tracker,
    reader: ThreadId,
    /// With the threads that this run has found.
    threads: Arc<ThreadTree>,
    views: Views,
}

impl<'a> Others<'a> {
    pub fn new(environment: &'a Environment, tracker: &'a Tracker, reader: ThreadId) -> Self {
        Self { environment, tracker, reader, threads: Arc::new(environment.threads.clone()), views: Views::default() }
    }

    pub fn into_views(self) -> Views {
        self.views
    }

    fn get(&self, key: Key) -> &'a Environment {
        self.tracker.consult(key);
        self.environment
    }

    fn of_thread(&self, thread: ThreadId, aspect: Aspect) -> &'a Environment {
        self.get(Key::Of(thread.object(), aspect))
    }

    /// It is the same in all rounds.
    pub fn scheduler(&self) -> Scheduler {
        self.environment.scheduler
    }

    /// They are the same in all rounds.
    pub fn idioms(&self) -> &'a Idioms {
        &self.environment.idioms
    }

    pub fn facts(&self) -> KnownFacts<'a> {
        KnownFacts { facts: &self.environment.facts, tracker: self.tracker }
    }

    pub fn ancestry(&self) -> Ancestry {
        self.tracker.consult(Key::Whole(Topic::Ancestry));
        Ancestry(self.threads.clone())
    }

    pub fn threads(&self) -> impl Iterator<Item = ThreadId> + use<> {
        self.tracker.consult(Key::Whole(Topic::Threads));
        self.threads.ids()
    }

    /// The thread that stands for the creation, and whether that is news. `None` if there are too many.
    pub fn identify(&mut self, creation: Creation) -> Option<(ThreadId, bool)> {
        self.tracker.consult(Key::Whole(Topic::Ancestry));
        match self.threads.find(&creation) {
            Some(known) => Some((known, false)),
            None if self.threads.len() == ObjectId::MAX_THREADS => None,
            None => Some((Arc::make_mut(&mut self.threads).add(creation), true)),
        }
    }

    /// Several instances of it may run at once.
    pub fn is_multiple(&self, thread: ThreadId) -> bool {
        self.of_thread(thread, Aspect::Instances).is_multiple(thread)
    }

    /// It may have several instances, at once or in turn.
    pub fn is_repeated(&self, thread: ThreadId) -> bool {
        self.tracker.consult(Key::Whole(Topic::Ancestry));
        self.get(Key::Whole(Topic::Repeated)).is_repeated(&self.threads, thread)
    }

    pub fn start(&self, thread: ThreadId) -> Option<&'a Start> {
        self.of_thread(thread, Aspect::Start).starts.get(&thread)
    }

    pub fn start_config(&self, thread: ThreadId) -> Option<&'a Config> {
        self.of_thread(thread, Aspect::StartConfig).starts.get(&thread).map(|start| &start.config)
    }

    pub fn exit(&self, thread: ThreadId) -> Option<&'a Exit> {
        self.of_thread(thread, Aspect::Exit).exits.get(&thread)
    }

    pub fn handoff(&self, handoff: Handoff) -> Option<&'a Start> {
        self.get(Key::Whole(Topic::Handoffs)).handoffs.get(&handoff)
    }

    pub fn births(&self) -> &'a Births {
        &self.get(Key::Whole(Topic::Births)).births
    }

    /// Whoever has a pooled object in a footprint depends on its block, which `Footprint::leave_to_pool` notes.
    pub fn pool(&self) -> &'a Pool {
        &self.get(Key::Whole(Topic::Pool)).pool
    }

    pub fn is_private(&self, object: ObjectId) -> bool {
        self.get(Key::Of(object, Aspect::Sharing)).sharing.is_private(object)
    }

    /// Some thread writes through an unknown pointer.
    pub fn has_wild_writes(&self) -> bool {
        self.get(Key::Whole(Topic::WildWrites)).interferences.on(ObjectId::ANYWHERE).next().is_some()
    }

    pub fn writes(&self, object: ObjectId) -> impl Iterator<Item = (&'a Source, &'a Effect)> + use<'a> {
        self.get(Key::Of(object, Aspect::Writes)).interferences.on(object)
    }

    pub fn writers(&self, object: ObjectId) -> impl Iterator<Item = (&'a Source, &'a Spans)> + use<'a> {
        self.get(Key::Of(object, Aspect::Writers))
            .interferences
            .on(object)
            .map(|(source, effect)| (source, &effect.spans))
    }

    /// Sorted.
    pub fn written(&self) -> Vec<ObjectId> {
        self.get(Key::Whole(Topic::Written)).interferences.objects()
    }

    /// The objects that any of the threads writes, sorted.
    pub fn written_by(&self, threads: &[ThreadId]) -> Vec<ObjectId> {
        threads.iter().for_each(|thread| self.tracker.consult(Key::Of(thread.object(), Aspect::Written)));
        let (interferences, mut objects) = (&self.environment.interferences, self.environment.interferences.objects());
        objects.retain(|object| interferences.on(*object).any(|(source, _)| threads.contains(&source.thread)));
        objects
    }

    pub fn view(&mut self, object: ObjectId, config: &Config, scheduler: Scheduler) -> Arc<View> {
        self.tracker.consult(Key::Whole(Topic::Ancestry));
        let environment = self.get(Key::Of(object, Aspect::View));
        let compute =
            || Arc::new(environment.interferences.view(object, (self.reader, config), &environment.threads, scheduler));
        self.views.entry((config.clone(), object, scheduler)).or_insert_with(compute).clone()
    }
}
