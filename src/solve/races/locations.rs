//! Gathers racing pairs of accesses by the variable or member that they meet in.

use std::collections::BTreeSet;

use super::hazards::{Hazard, Judge, Loss};
use super::updates::Part;
use super::{Node, Race, Witness};
use crate::code::Prepared;
use crate::domain::ObjectId;
use crate::finding::RaceKind;
use crate::memory::Span;

/// What tells one finding on an object from another.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Location {
    /// Such as `.ports[*].state`.
    Member(String),
    /// Where the object's type is not known: these bytes, and those that overlap them.
    Scalar(Span),
    Block(Span),
    /// The end of its life is one cause, whatever it races with.
    Whole,
}

/// The indices of nodes that race.
type Pairs = Vec<(u32, u32)>;

struct Group<'a> {
    location: Location,
    race: Race<'a>,
    /// The lower, the better the witness shows what is wrong.
    rank: (RaceKind, Loss, bool, u64),
    nodes: BTreeSet<usize>,
    pairs: Pairs,
    /// Where its pairs meet, unless that is in several elements.
    span: Option<Span>,
}

impl Location {
    fn of(prepared: &Prepared, object: ObjectId, narrower: &Node, kind: RaceKind) -> Self {
        let Span { first, bytes, .. } = narrower.span;
        match prepared.site(object).and_then(|site| site.c_type) {
            _ if kind == RaceKind::EndOfLife => Self::Whole,
            Some(c_type) => {
                Self::Member(prepared.program.summary_path(c_type, first, bytes).trim_end_matches("[*]").into())
            }
            None if narrower.width().is_some() => Self::Scalar(narrower.span),
            None => Self::Block(narrower.span),
        }
    }

    fn meets(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Scalar(own), Self::Scalar(its)) | (Self::Block(own), Self::Block(its)) => own.overlaps(its),
            _ => self == other,
        }
    }
}

pub(super) fn races_within<'a>(
    prepared: &Prepared,
    judge: &Judge,
    nodes: &[Node<'a>],
) -> Vec<(Location, Race<'a>, Pairs)> {
    let mut groups: Vec<Group> = Vec::new();
    // Where a node is the narrower of a pair, for the end of a life and for the rest.
    let mut locations: Vec<[Option<Location>; 2]> = vec![[None, None]; nodes.len()];
    for (index, later) in super::overlapping(nodes) {
        let (node, other) = (&nodes[index], &nodes[later]);
        let Some(hazard) = judge.hazard(node, other) else { continue };
        let (kind, is_word) = match hazard {
            Hazard::Race(kind) => (kind, false),
            Hazard::VolatileWord => (RaceKind::UnorderedRead, true),
        };
        let narrower = if other.span.bytes < node.span.bytes { later } else { index };
        let location = locations[narrower][usize::from(kind == RaceKind::EndOfLife)]
            .get_or_insert_with(|| Location::of(prepared, node.touches[0].access.object, &nodes[narrower], kind));
        let is_load = node.part == Part::Load || other.part == Part::Load;
        let rank = (kind, judge.loss(node, other), is_load, node.span.bytes.max(other.span.bytes));
        let known = groups.iter().position(|group| group.race.is_word == is_word && group.location.meets(location));
        let group = match known {
            Some(known) => &mut groups[known],
            None => {
                let race = Race::new(Witness::of(node, other), kind, is_word);
                groups.push(Group {
                    location: location.clone(),
                    race,
                    rank,
                    nodes: BTreeSet::new(),
                    pairs: Vec::new(),
                    span: Some(nodes[narrower].span),
                });
                let last = groups.len() - 1;
                &mut groups[last]
            }
        };
        group.nodes.extend([index, later]);
        group.pairs.push((index as u32, later as u32));
        group.span = group.span.filter(|span| span.overlaps(&nodes[narrower].span));
        if rank < group.rank {
            (group.rank, group.race.kind, group.race.witness) = (rank, kind, Witness::of(node, other));
        }
    }
    let finish = |Group { location, mut race, nodes: own, pairs, span, .. }: Group<'a>| {
        let shown = race.witness.span;
        if span.is_none() && shown.is_single() && matches!(location, Location::Member(_)) {
            race.witness.span = Span::strided(shown.first, shown.end(), shown.bytes, shown.bytes);
        }
        own.into_iter().for_each(|index| race.touches.extend(&nodes[index].touches));
        (location, race, pairs)
    };
    groups.into_iter().map(finish).collect()
}
