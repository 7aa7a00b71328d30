//! What each thread may write in each configuration, and which of it a reader sees.

use rustc_hash::FxHashMap;

use super::rules::{self, Channel, Sight};
use super::{Config, Gate, ThreadId, ThreadTree};
use crate::domain::{Hints, Merge, ObjectId};
use crate::finding::Scheduler;
use crate::memory::{Contents, Spans};

/// An interference is widened once it has grown in this many rounds.
const JOINS_BEFORE_WIDENING: u32 = 2;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    pub thread: ThreadId,
    /// At the write. Where a mutex is released, it keeps only the mutexes that have been held ever since.
    pub config: Config,
    pub channel: Channel,
}

#[derive(Clone, Debug)]
pub struct Effect {
    pub contents: Contents,
    pub spans: Spans,
    /// It may end the object's life.
    pub frees: bool,
}

impl Effect {
    fn leq(&self, other: &Self) -> bool {
        self.frees <= other.frees && self.spans.leq(&other.spans) && self.contents.is_written_by(&other.contents)
    }

    fn merge(&mut self, other: &Self, how: Merge) {
        self.contents.merge_with(&other.contents, how);
        self.spans.extend(&other.spans);
        self.frees |= other.frees;
    }
}

#[derive(Clone)]
struct Entry {
    source: Source,
    effect: Effect,
    growths: u8,
}

/// How the writes to an object are taken in.
#[derive(Clone, Copy, PartialEq)]
pub enum Pace {
    Usual,
    HeldBack,
    /// They are widened at once.
    Hurried,
}

/// How the interferences on an object grew.
#[derive(Clone, Copy)]
pub struct Growth {
    pub is_widened: bool,
    /// By a new writer or new bytes, and not only by new values.
    pub has_spread: bool,
}

#[derive(Clone, Default)]
pub struct Interferences(FxHashMap<ObjectId, Vec<Entry>>);

/// What a reader in one configuration sees of one object.
#[derive(Default)]
pub struct View {
    /// It may happen between any two of the reader's steps.
    pub weak: Option<Effect>,
    /// It may have happened before the reader passed the gate.
    pub imports: Vec<(Gate, Effect)>,
    /// The least order among the writes that it sees other than through a mutex.
    pub has_plain_writes: bool,
    pub has_release_writes: bool,
}

impl View {
    /// A reader learns nothing from it that it has not seen in `other`.
    pub fn leq(&self, other: &Self) -> bool {
        let is_imported =
            |(gate, effect): &(Gate, Effect)| other.imports.iter().any(|(known, its)| known == gate && effect.leq(its));
        self.has_plain_writes <= other.has_plain_writes
            && self.has_release_writes <= other.has_release_writes
            && self.weak.as_ref().is_none_or(|own| other.weak.as_ref().is_some_and(|its| own.leq(its)))
            && self.imports.iter().all(is_imported)
    }
}

impl Interferences {
    pub fn on(&self, object: ObjectId) -> impl Iterator<Item = (&Source, &Effect)> {
        self.0.get(&object).into_iter().flatten().map(|entry| (&entry.source, &entry.effect))
    }

    /// It takes more time than a round does to tell whether they have grown, and misses fewer inclusions.
    pub fn is_subset(&self, other: &Self) -> bool {
        let covers = |own: &Effect, its: &Effect| {
            own.frees <= its.frees && own.spans.is_subset(&its.spans) && own.contents.is_written_by(&its.contents)
        };
        let is_covered = |object, own: &Entry| {
            other.on(object).any(|(source, its)| *source == own.source && covers(&own.effect, its))
        };
        self.0.iter().all(|(object, entries)| entries.iter().all(|own| is_covered(*object, own)))
    }

    /// Removes the thread's. Yields the objects that it had any on.
    pub fn withdraw(&mut self, thread: ThreadId) -> Vec<ObjectId> {
        let mut objects = Vec::new();
        self.0.retain(|object, entries| {
            objects
                .extend((entries.extract_if(.., |entry| entry.source.thread == thread).count() > 0).then_some(*object));
            !entries.is_empty()
        });
        objects
    }

    /// Sorted.
    pub fn objects(&self) -> Vec<ObjectId> {
        let mut objects: Vec<ObjectId> = self.0.keys().copied().collect();
        objects.sort_unstable();
        objects
    }

    pub fn add(&mut self, object: ObjectId, source: Source, effect: Effect) {
        let entries = self.0.entry(object).or_default();
        match entries.iter_mut().find(|entry| entry.source == source) {
            Some(entry) if effect.leq(&entry.effect) => {}
            Some(entry) => entry.effect.merge(&effect, Merge::Join),
            None => entries.push(Entry { source, effect, growths: 0 }),
        }
    }

    /// Takes in one thread's latest interferences, and tells `grew` each object on which they are new.
    pub fn accumulate(
        &mut self,
        latest: &Self,
        hints: &Hints,
        (patience, widenings): (u32, u32),
        pace: impl Fn(ObjectId) -> Pace,
        mut grew: impl FnMut(ObjectId, Growth),
    ) {
        for (object, news) in latest.0.iter().filter(|(object, _)| pace(**object) != Pace::HeldBack) {
            let entries = self.0.entry(*object).or_default();
            let head_start = if pace(*object) == Pace::Hurried { JOINS_BEFORE_WIDENING + patience } else { 0 };
            for new in news {
                let mut growth = Growth { is_widened: false, has_spread: true };
                match entries.iter_mut().find(|entry| entry.source == new.source) {
                    Some(entry) if new.effect.leq(&entry.effect) => continue,
                    Some(entry) => {
                        let how = match u32::from(entry.growths) + head_start {
                            growths if (JOINS_BEFORE_WIDENING..JOINS_BEFORE_WIDENING + patience).contains(&growths) => {
                                Merge::Patient(hints)
                            }
                            growths => Merge::after(growths, JOINS_BEFORE_WIDENING + patience, widenings, hints),
                        };
                        let has_spread = !new.effect.spans.leq(&entry.effect.spans);
                        growth = Growth { is_widened: how.widens(), has_spread };
                        entry.effect.merge(&new.effect, how);
                        entry.growths = entry.growths.saturating_add(1);
                    }
                    None => entries.push(new.clone()),
                }
                grew(*object, growth);
            }
        }
    }

    pub fn view(
        &self,
        object: ObjectId,
        reader: (ThreadId, &Config),
        threads: &ThreadTree,
        scheduler: Scheduler,
    ) -> View {
        let mut view = View::default();
        for (source, effect) in self.on(object) {
            let sight = rules::sight(threads, scheduler, (source.thread, &source.config), source.channel, reader);
            match (sight, &mut view.weak) {
                (Sight::Hidden, _) => continue,
                (Sight::Always, Some(weak)) => weak.merge(effect, Merge::Join),
                (Sight::Always, weak) => *weak = Some(effect.clone()),
                (Sight::Before(gate), _) => match view.imports.iter_mut().find(|(known, _)| *known == gate) {
                    Some((_, import)) => import.merge(effect, Merge::Join),
                    None => view.imports.push((gate, effect.clone())),
                },
            }
            view.has_plain_writes |= source.channel == Channel::Write;
            view.has_release_writes |= source.channel == Channel::Release;
        }
        view
    }
}
