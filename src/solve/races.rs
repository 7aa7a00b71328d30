//! Data races: accesses to the same bytes that can be in progress at once.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::rounds::Solution;
use super::wording::{Wording, listed};
use crate::domain::{Age, ObjectId, Storage};
use crate::finding::{Finding, Related, Rule, Scheduler, Severity};
use crate::interpret::{Access, AccessKind, Accessed};
use crate::ir::Loc;
use crate::memory::Span;
use crate::sync::{Config, Environment, Ownership, ThreadId};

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
    touches: Vec<Touch<'a>>,
}

/// The racing accesses of one memory location.
struct Race<'a> {
    /// Two of them that race with each other, the first a write, with the narrower of their spans.
    witness: (Touch<'a>, Touch<'a>, Span),
    touches: Vec<Touch<'a>>,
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
            || config.excludes(its_config)
            || config.is_ordered_with(its_config)
            || ownership.zip(its_ownership).is_some_and(|(own, its)| own.excludes(its))
    };
    (kind.writes() || its_kind.writes())
        && !are_synchronized()
        && environment.threads.overlap((thread, &config.running), (other, &its_config.running))
        && (environment.scheduler == Scheduler::Parallel
            || config.can_preempt(its_config)
            || its_config.can_preempt(config))
}

fn races(environment: &Environment, own: &Node, its: &Node) -> bool {
    let keeps_out = |owner: &Node, node: &Node| {
        owner
            .class
            .3
            .is_some_and(|ownership| ownership.excludes_holder(node.touches[0].access.object, &node.span, node.class.2))
    };
    conflicts(environment, own.class, its.class) && !keeps_out(own, its) && !keeps_out(its, own)
}

/// Sorted by where their spans start.
fn nodes_of<'a>(touches: &[Touch<'a>]) -> Vec<Node<'a>> {
    let (mut nodes, mut known) = (Vec::<Node>::new(), FxHashMap::default());
    for touch in touches {
        let class = (touch.thread, touch.access.kind, &touch.access.config, touch.access.ownership);
        for span in touch.accessed.spans.iter() {
            let index = *known.entry((*span, class)).or_insert(nodes.len());
            if index == nodes.len() {
                nodes.push(Node { span: *span, class, touches: Vec::new() });
            }
            nodes[index].touches.push(*touch);
        }
    }
    nodes.sort_by_key(|node| node.span);
    nodes
}

fn witness<'a>(first: &Node<'a>, second: &Node<'a>) -> (Touch<'a>, Touch<'a>, Span) {
    let span = if second.span.bytes < first.span.bytes { second.span } else { first.span };
    let (first, second) = (first.touches[0], second.touches[second.touches.len() - 1]);
    if first.access.kind.writes() { (first, second, span) } else { (second, first, span) }
}

fn root(parents: &mut [usize], mut node: usize) -> usize {
    while parents[node] != node {
        parents[node] = parents[parents[node]];
        node = parents[node];
    }
    node
}

fn races_within<'a>(environment: &Environment, nodes: &[Node<'a>]) -> Vec<Race<'a>> {
    let mut parents: Vec<usize> = (0..nodes.len()).collect();
    let mut rivals: Vec<Option<usize>> = vec![None; nodes.len()];
    for (index, node) in nodes.iter().enumerate() {
        for (later, other) in
            nodes.iter().enumerate().skip(index).take_while(|(_, other)| other.span.first < node.span.end())
        {
            if node.span.overlaps(&other.span) && races(environment, node, other) {
                rivals[index].get_or_insert(later);
                rivals[later].get_or_insert(index);
                let (own, its) = (root(&mut parents, index), root(&mut parents, later));
                parents[own.max(its)] = own.min(its);
            }
        }
    }
    let racing: Vec<(usize, usize)> =
        rivals.iter().enumerate().filter_map(|(index, rival)| Some((index, (*rival)?))).collect();
    for pair in racing.windows(2).filter(|pair| nodes[pair[0].0].span == nodes[pair[1].0].span) {
        let (own, its) = (root(&mut parents, pair[0].0), root(&mut parents, pair[1].0));
        parents[own.max(its)] = own.min(its);
    }
    let mut races: BTreeMap<usize, Race> = BTreeMap::new();
    for (index, rival) in racing {
        let new = || Race { witness: witness(&nodes[index], &nodes[rival]), touches: Vec::new() };
        races.entry(root(&mut parents, index)).or_insert_with(new).touches.extend(&nodes[index].touches);
    }
    races.into_values().collect()
}

/// All that an unknown pointer may race with is one finding, as it has one cause.
fn wild_race<'a>(
    environment: &Environment,
    wild: &[Node<'a>],
    escaped: impl Iterator<Item = Node<'a>>,
) -> Option<Race<'a>> {
    let (mut race, mut takes_part) = (None::<Race>, vec![false; wild.len()]);
    for node in escaped {
        let rivals: Vec<usize> =
            (0..wild.len()).filter(|index| conflicts(environment, wild[*index].class, node.class)).collect();
        rivals.iter().for_each(|index| takes_part[*index] = true);
        if let Some(rival) = rivals.first() {
            race.get_or_insert_with(|| Race { witness: witness(&wild[*rival], &node), touches: Vec::new() })
                .touches
                .extend(node.touches);
        }
    }
    let mut race = race?;
    race.touches
        .extend(wild.iter().zip(takes_part).filter(|(_, takes_part)| *takes_part).flat_map(|(node, _)| &node.touches));
    Some(race)
}

pub(super) fn exist(environment: &Environment, by_object: &BTreeMap<ObjectId, Vec<Touch>>) -> bool {
    by_object.values().any(|touches| !races_within(environment, &nodes_of(touches)).is_empty())
}

/// The findings, and the places of the accesses in them.
pub(super) fn find(
    wording: &Wording,
    solution: &Solution,
    by_object: &BTreeMap<ObjectId, Vec<Touch>>,
) -> (Vec<Finding>, BTreeSet<Loc>) {
    // The blocks of one allocation site, and the instances of one variable, are one location to the reader.
    let mut races: BTreeMap<(ObjectId, Span), Race> = BTreeMap::new();
    for (object, touches) in by_object.iter().filter(|(object, _)| **object != ObjectId::ANYWHERE) {
        let family = if object.is_dynamic() {
            ObjectId::new(object.storage(), 0, object.site(), 0).aged(Age::Recent)
        } else {
            *object
        };
        for race in races_within(&solution.environment, &nodes_of(touches)) {
            let new = || Race { witness: race.witness, touches: Vec::new() };
            races.entry((family, race.witness.2)).or_insert_with(new).touches.extend(&race.touches);
        }
    }
    let mut races: Vec<(ObjectId, Race)> =
        races.into_values().map(|race| (race.witness.0.access.object, race)).collect();
    if let Some(wild) = by_object.get(&ObjectId::ANYWHERE) {
        let has_escaped = |object: ObjectId| {
            object.storage() != Storage::Static || wording.prepared.site(object).is_none_or(|site| site.address_taken)
        };
        let escaped =
            by_object.iter().filter(|(object, _)| has_escaped(**object)).flat_map(|(_, touches)| nodes_of(touches));
        races.extend(wild_race(&solution.environment, &nodes_of(wild), escaped).map(|race| (ObjectId::ANYWHERE, race)));
    }
    let places = races.iter().flat_map(|(_, race)| &race.touches).map(|touch| touch.access.loc).collect();
    (races.into_iter().map(|(object, race)| describe(wording, solution, object, race)).collect(), places)
}

fn describe(
    wording: &Wording,
    solution: &Solution,
    object: ObjectId,
    Race { witness: (writer, rival, span), mut touches }: Race,
) -> Finding {
    touches.sort_by_key(Touch::order);
    let label = |touches: &[Touch]| {
        let distinct = |phrase: &dyn Fn(&Touch) -> String| {
            touches.iter().map(phrase).collect::<BTreeSet<_>>().into_iter().collect::<Vec<_>>()
        };
        let mut threads: Vec<ThreadId> = touches.iter().map(|touch| touch.thread).collect();
        threads.dedup();
        let actions = listed(distinct(&|touch| wording.action(touch.access, touch.accessed)));
        let holds =
            listed(distinct(&|touch| wording.holds(&touch.access.config))).replace(" and holding ", " or holding ");
        format!("{actions} by {}, {holds}", wording.threads(&threads))
    };
    let places = touches.chunk_by(|first, second| first.access.loc == second.access.loc);
    let (primary, others): (Vec<_>, Vec<_>) = places.partition(|touches| touches[0].access.loc == writer.access.loc);
    let mut related: Vec<Related> = others
        .iter()
        .map(|touches| Related { place: wording.place(touches[0].access.loc), label: label(touches) })
        .collect();
    related.sort_by(|first, second| first.place.cmp(&second.place));
    related.dedup();
    let spelled = if writer.accessed.address.is_some() { writer.accessed } else { rival.accessed };
    let mut notes = Vec::new();
    if writer.thread == rival.thread && solution.environment.is_multiple(writer.thread) {
        notes.push(format!("several instances of thread `{}` may run at once", wording.thread(writer.thread)));
    }
    if touches.iter().any(|touch| touch.access.config.holds.iter().any(|hold| hold.mutex.lock().is_none())) {
        notes.push("a mutex protects only if it is certainly one and the same object".to_owned());
    }
    Finding {
        rule: Rule::DataRace,
        severity: Severity::Warning,
        message: format!("threads may race on {}", wording.location(object, &span, spelled)),
        place: wording.place(writer.access.loc),
        label: primary.first().map(|touches| label(touches)).unwrap_or_default(),
        related,
        traces: [writer, rival]
            .iter()
            .map(|touch| wording.trace(touch.thread, &touch.accessed.path, touch.access.loc))
            .collect(),
        notes,
    }
}
