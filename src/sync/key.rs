//! The parts of the environment. A thread's run depends on those that it reads, and runs again when one grows.

use rustc_hash::FxHashMap;

use crate::domain::ObjectId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    Of(ObjectId, Aspect),
    Whole(Topic),
}

/// What is known of one object. A thread is named by its object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aspect {
    /// The writes that the reader can see in its configuration.
    View,
    Writes,
    /// Who writes which bytes, whatever the values.
    Writers,
    Sharing,
    /// Whether it joins the shared summary of its site when it is made or published.
    Naming,
    LockInvariants,
    SyncObjects,
    /// Its block in the pool.
    Pooled,
    Start,
    StartConfig,
    Exit,
    /// Which objects the thread writes.
    Written,
    Instances,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    /// Whether there is any write through an unknown pointer.
    WildWrites,
    /// Which objects have interferences.
    Written,
    Births,
    Handoffs,
    /// Which objects are pooled.
    Pool,
    /// Whether a write through an unknown pointer may reach the pool.
    WildWritesToPool,
    /// Which known thread descends from which.
    Ancestry,
    /// Which threads there are.
    Threads,
    Repeated,
    Claims,
    Cancelled,
    Restarted,
    Steered,
    ExitHandlers,
    SignalHandlers,
    Endless,
    Enablers,
    Contenders,
    Abandoned,
    DeviceBuffers,
    Semaphores,
    ResetControls,
}

/// One bit for each `Aspect`.
pub type Aspects = u16;

impl Aspect {
    pub const fn bit(self) -> Aspects {
        1 << self as u8
    }
}

impl Topic {
    pub const fn bit(self) -> u32 {
        1 << self as u8
    }
}

#[derive(Clone, Debug, Default)]
pub struct KeySet {
    /// One bit for each `Topic`.
    pub topics: u32,
    /// No entry is 0.
    pub objects: FxHashMap<ObjectId, Aspects>,
}

impl KeySet {
    pub fn is_empty(&self) -> bool {
        self.topics == 0 && self.objects.is_empty()
    }

    pub fn insert(&mut self, key: Key) {
        match key {
            Key::Of(object, aspect) => *self.objects.entry(object).or_default() |= aspect.bit(),
            Key::Whole(topic) => self.topics |= topic.bit(),
        }
    }

    pub fn insert_if(&mut self, is_member: bool, key: Key) {
        if is_member {
            self.insert(key);
        }
    }

    pub fn add_all(&mut self, other: &Self) {
        self.topics |= other.topics;
        other.objects.iter().for_each(|(object, aspects)| *self.objects.entry(*object).or_default() |= aspects);
    }

    pub fn objects_with(&self, aspect: Aspect) -> impl Iterator<Item = ObjectId> {
        self.objects.iter().filter(move |(_, aspects)| **aspects & aspect.bit() != 0).map(|(object, _)| *object)
    }

    pub fn remove(&mut self, object: ObjectId, aspect: Aspect) {
        let rest = self.objects.remove(&object).unwrap_or(0) & !aspect.bit();
        self.objects.extend((rest != 0).then_some((object, rest)));
    }

    fn common_objects<'s>(&'s self, other: &'s Self) -> impl Iterator<Item = (ObjectId, Aspects)> {
        let (fewer, more) = if self.objects.len() < other.objects.len() { (self, other) } else { (other, self) };
        let common = |(object, own): (&ObjectId, &Aspects)| Some((*object, more.objects.get(object)? & own));
        fewer.objects.iter().filter_map(common).filter(|(_, aspects)| *aspects != 0)
    }

    pub fn intersects(&self, other: &Self) -> bool {
        self.topics & other.topics != 0 || self.common_objects(other).next().is_some()
    }

    pub fn intersection(&self, other: &Self) -> Self {
        Self { topics: self.topics & other.topics, objects: self.common_objects(other).collect() }
    }

    /// Once one of these has grown, a thread may name objects or hold locks differently. What it has recorded before
    /// is then still sound, but would only add false alarms.
    pub fn outdates_records(&self) -> bool {
        use Topic::*;
        let topics =
            [Pool, Ancestry, Cancelled, Restarted, Steered, SignalHandlers, Semaphores, ResetControls, Handoffs];
        let aspects = Aspect::Naming.bit() | Aspect::Instances.bit();
        topics.iter().any(|topic| self.topics & topic.bit() != 0) || self.objects.values().any(|own| own & aspects != 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn set(keys: &[Key]) -> KeySet {
        let mut set = KeySet::default();
        keys.iter().for_each(|key| set.insert(*key));
        set
    }

    #[test]
    fn keys_meet_only_in_the_same_aspect_of_the_same_object() {
        let (one, other) = (ObjectId::fixed(1), ObjectId::fixed(2));
        let reads = set(&[Key::Of(one, Aspect::View), Key::Of(other, Aspect::Writers), Key::Whole(Topic::Births)]);
        assert!(!reads.intersects(&set(&[Key::Of(one, Aspect::Writers), Key::Whole(Topic::Pool)])));
        let mut common = reads.intersection(&set(&[Key::Of(one, Aspect::View), Key::Of(other, Aspect::View)]));
        assert_eq!(common.objects_with(Aspect::View).collect::<Vec<_>>(), [one]);
        common.remove(one, Aspect::View);
        assert!(common.is_empty());
    }
}
