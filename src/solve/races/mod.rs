//! Data races: accesses to the same bytes that can be in progress at once.

mod describe;
mod hazards;
mod locations;
mod rivals;
mod updates;

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use self::hazards::{Hazard, Judge};
use self::locations::Location;
use self::updates::{Part, Updates};
use super::rounds::Solution;
use super::wording::Wording;
use crate::domain::{Age, ObjectId, Storage};
use crate::finding::{Finding, RaceKind, Rivals, Rule};
use crate::ir::{Loc, Processor};
use crate::memory::Span;
use crate::summary::{Access, AccessKind, Accessed, Manner};
use crate::sync::{Config, Environment, Ownership, ThreadId, rules};

#[derive(Clone, Copy)]
pub(super) struct Touch<'a> {
    pub thread: ThreadId,
    pub access: &'a Access,
    pub accessed: &'a Accessed,
}

/// All that decides whether two accesses to the same bytes race.
pub(super) type Class<'a> = (ThreadId, AccessKind, &'a Config, Option<Ownership>);

/// The accesses of one class to one span.
struct Node<'a> {
    span: Span,
    class: Class<'a>,
    manner: Manner,
    part: Part,
    touches: Vec<Touch<'a>>,
}

/// Two accesses that race with each other, with the narrower of their spans.
#[derive(Clone, Copy)]
struct Witness<'a> {
    writer: Touch<'a>,
    rival: Touch<'a>,
    span: Span,
}

/// The racing accesses of one variable or member.
struct Race<'a> {
    witness: Witness<'a>,
    /// The write of the first pair in the order of the bytes, whichever pair shows the race best.
    anchor: Loc,
    kind: RaceKind,
    /// The hardware makes it harmless.
    is_word: bool,
    touches: Vec<Touch<'a>>,
    rivals: Rivals,
}

impl Node<'_> {
    fn kind(&self) -> AccessKind {
        self.class.1
    }

    /// The size of its loads or stores, which may be less than that of its span.
    fn width(&self) -> Option<u64> {
        self.touches[0].accessed.width
    }
}

impl<'a> Witness<'a> {
    fn of(first: &Node<'a>, second: &Node<'a>) -> Self {
        let span = if second.span.bytes < first.span.bytes { second.span } else { first.span };
        let (first, second) = (first.touches[0], second.touches[second.touches.len() - 1]);
        let (writer, rival) = if first.access.kind.writes() { (first, second) } else { (second, first) };
        Self { writer, rival, span }
    }
}

impl<'a> Race<'a> {
    fn new(witness: Witness<'a>, kind: RaceKind, is_word: bool) -> Self {
        Self {
            witness,
            anchor: witness.writer.access.loc,
            kind,
            is_word,
            touches: Vec::new(),
            rivals: Rivals::default(),
        }
    }
}

pub(super) fn touches_by_object(solution: &Solution) -> BTreeMap<ObjectId, Vec<Touch<'_>>> {
    let mut by_object: BTreeMap<ObjectId, Vec<Touch>> = BTreeMap::new();
    for (thread, summary) in &solution.summaries {
        for (access, accessed) in &summary.accesses {
            by_object.entry(access.object).or_default().push(Touch { thread: *thread, access, accessed });
        }
    }
    by_object.values_mut().for_each(|touches| touches.sort_by_key(Touch::order));
    by_object
}

impl Touch<'_> {
    fn order(&self) -> (Loc, ThreadId, AccessKind, usize) {
        (self.access.loc, self.thread, self.access.kind, self.access.config.holds.len())
    }
}

pub(super) fn conflicts(environment: &Environment, own: Class, its: Class) -> bool {
    let ((thread, kind, config, ownership), (other, its_kind, its_config, its_ownership)) = (own, its);
    let are_synchronized = || {
        kind.is_atomic() && its_kind.is_atomic()
            || ownership.zip(its_ownership).is_some_and(|(own, its)| own.excludes(its))
    };
    (kind.writes() || its_kind.writes())
        && !are_synchronized()
        && rules::can_interleave(&environment.threads, environment.scheduler, (thread, config), (other, its_config))
}

/// Sorted by where their spans start. Accesses past the end of `parts` are no part of an update.
fn nodes_of<'a>(touches: &[Touch<'a>], parts: &[Part]) -> Vec<Node<'a>> {
    let (mut nodes, mut known) = (Vec::<Node>::new(), FxHashMap::default());
    for (index, touch) in touches.iter().enumerate() {
        let class = (touch.thread, touch.access.kind, &touch.access.config, touch.access.ownership);
        let (manner, part) = (touch.access.manner, parts.get(index).copied().unwrap_or(Part::None));
        for span in touch.accessed.spans.iter() {
            let index = *known.entry((*span, class, manner, part)).or_insert(nodes.len());
            if index == nodes.len() {
                nodes.push(Node { span: *span, class, manner, part, touches: Vec::new() });
            }
            nodes[index].touches.push(*touch);
        }
    }
    nodes.sort_by_key(|node| node.span);
    nodes
}

/// Each pair of nodes that have a byte in common, a node and itself included.
fn overlapping(nodes: &[Node]) -> impl Iterator<Item = (usize, usize)> {
    nodes.iter().enumerate().flat_map(move |(index, node)| {
        let near = nodes.iter().enumerate().skip(index).take_while(|(_, other)| other.span.first < node.span.end());
        near.filter(|(_, other)| node.span.overlaps(&other.span)).map(move |(later, _)| (index, later))
    })
}

/// All that an unknown pointer may race with is one finding, as it has one cause.
fn wild_race<'a>(
    wording: &Wording,
    environment: &Environment,
    mut wild: Vec<Node<'a>>,
    escaped: impl Iterator<Item = Node<'a>>,
) -> Option<Race<'a>> {
    let (mut race, mut takes_part) = (None::<Race>, vec![false; wild.len()]);
    let kind_of = |own: &Node, its: &Node| match own.kind().writes() && its.kind().writes() {
        true => RaceKind::ConflictingWrites,
        false => RaceKind::UnorderedRead,
    };
    let (mut others, mut pairs) = (Vec::new(), Vec::new());
    for node in escaped.filter(|node| node.manner != Manner::Device) {
        let rivals: Vec<usize> =
            (0..wild.len()).filter(|index| conflicts(environment, wild[*index].class, node.class)).collect();
        rivals.iter().for_each(|index| takes_part[*index] = true);
        if let Some(rival) = rivals.first() {
            race.get_or_insert_with(|| {
                Race::new(Witness::of(&wild[*rival], &node), kind_of(&wild[*rival], &node), false)
            })
            .touches
            .extend(&node.touches);
            pairs.extend(rivals.iter().map(|rival| (*rival as u32, (wild.len() + others.len()) as u32)));
            others.push(node);
        }
    }
    let mut race = race?;
    race.touches
        .extend(wild.iter().zip(takes_part).filter(|(_, takes_part)| *takes_part).flat_map(|(node, _)| &node.touches));
    wild.append(&mut others);
    race.rivals = rivals::of(wording, environment, (ObjectId::ANYWHERE, &Location::Whole), &wild, &pairs);
    Some(race)
}

/// Whether there is a race that more synchronization could explain away.
pub(super) fn exist(environment: &Environment, by_object: &BTreeMap<ObjectId, Vec<Touch>>) -> bool {
    by_object.values().any(|touches| {
        let nodes = nodes_of(touches, &[]);
        let judge = Judge { environment, nodes: &nodes, word_bytes: u64::MAX };
        overlapping(&nodes).any(|(own, its)| matches!(judge.hazard(&nodes[own], &nodes[its]), Some(Hazard::Race(_))))
    })
}

/// The findings, and the places of the accesses in them by their rule.
pub(super) fn find(
    wording: &Wording,
    solution: &Solution,
    by_object: &BTreeMap<ObjectId, Vec<Touch>>,
) -> (Vec<Finding>, BTreeSet<(Rule, Loc)>) {
    let (prepared, environment, updates) = (wording.prepared, &solution.environment, Updates::new(wording.prepared));
    let target = &prepared.program.target;
    let word_bytes = target.processor.map_or(target.pointer_bytes.into(), Processor::word_bytes);
    // The blocks of one allocation site, and the instances of one variable, are one location to the reader.
    let mut races: BTreeMap<_, Race> = BTreeMap::new();
    for (object, touches) in by_object.iter().filter(|(object, _)| **object != ObjectId::ANYWHERE) {
        let nodes = nodes_of(touches, &[]);
        if !overlapping(&nodes).any(|(own, its)| conflicts(environment, nodes[own].class, nodes[its].class)) {
            continue;
        }
        let family = if object.is_dynamic() {
            ObjectId::new(object.storage(), 0, object.site(), 0).aged(Age::Recent)
        } else {
            *object
        };
        let nodes = nodes_of(touches, &updates.parts(touches));
        let judge = Judge { environment, nodes: &nodes, word_bytes };
        for (location, race, pairs) in locations::races_within(prepared, &judge, &nodes) {
            let mut rivals = rivals::of(wording, environment, (family, &location), &nodes, &pairs);
            let new = || Race { touches: Vec::new(), rivals: Rivals::default(), ..race };
            let merged = races.entry((family, location, race.is_word)).or_insert_with(new);
            merged.touches.extend(&race.touches);
            merged.rivals.append(&mut rivals);
        }
    }
    let mut races: Vec<(ObjectId, Race)> =
        races.into_values().map(|race| (race.witness.writer.access.object, race)).collect();
    if let Some(wild) = by_object.get(&ObjectId::ANYWHERE) {
        let has_escaped = |object: ObjectId| {
            object.storage() != Storage::Static || prepared.site(object).is_none_or(|site| site.address_taken)
        };
        let escaped = by_object
            .iter()
            .filter(|(object, _)| has_escaped(**object))
            .flat_map(|(_, touches)| nodes_of(touches, &[]));
        races.extend(
            wild_race(wording, environment, nodes_of(wild, &[]), escaped).map(|race| (ObjectId::ANYWHERE, race)),
        );
    }
    let mut places = BTreeSet::new();
    for (_, race) in &races {
        let rule = if race.is_word { Rule::VolatileRace } else { Rule::DataRace };
        places.extend(race.touches.iter().map(|touch| (rule, touch.access.loc)));
    }
    (races.into_iter().map(|(object, race)| describe::describe(wording, solution, object, race)).collect(), places)
}
