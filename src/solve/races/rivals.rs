//! The racing pairs behind one finding, by which baselines and ignore comments tell a new race from a known one.

use std::collections::BTreeSet;
use std::hash::BuildHasher;
use std::sync::Arc;

use cranelift_entity::EntityRef;
use rustc_hash::FxBuildHasher;

use super::locations::Location;
use super::{Node, Touch};
use crate::domain::{ObjectId, Storage};
use crate::finding::{RaceSide, Rivals};
use crate::ir::Loc;
use crate::memory::Span;
use crate::solve::wording::Wording;
use crate::sync::Environment;

/// A span of more pieces is taken for an array, and named as one.
const MOST_PIECES: usize = 32;

/// `pairs` holds indices of `nodes`. `family` is their object, or the one that stands for all from its site.
pub(super) fn of(
    wording: &Wording,
    environment: &Environment,
    (family, location): (ObjectId, &Location),
    nodes: &[Node],
    pairs: &[(u32, u32)],
) -> Rivals {
    let mut takes_part = vec![false; nodes.len()];
    pairs.iter().flat_map(|(own, its)| [own, its]).for_each(|index| takes_part[*index as usize] = true);
    let indices: Vec<u32> =
        (0..).zip(takes_part).filter_map(|(index, takes_part)| takes_part.then_some(index)).collect();
    let racing = || indices.iter().map(|index| &nodes[*index as usize]);
    let is_block = family.storage() == Storage::Heap;
    let mut is_narrower = vec![false; nodes.len()];
    for (own, its) in pairs.iter().flat_map(|&(own, its)| [(own, its), (its, own)]) {
        is_narrower[own as usize] |= nodes[own as usize].span.bytes <= nodes[its as usize].span.bytes;
    }
    let narrower: Vec<&Node> = nodes.iter().zip(is_narrower).filter_map(|(node, is)| is.then_some(node)).collect();
    let object = if is_block { String::new() } else { wording.prepared.object_name(family) };
    let members = if *location == Location::Whole { [String::new()].into() } else { members(wording, &narrower) };
    let variables: Arc<[String]> = members.into_iter().map(|member| object.clone() + &member).collect();
    let side = |node: &Node| {
        let (thread, locs) = (node.class.0, node.touches.iter().map(|touch| touch.access.loc));
        RaceSide {
            variables: variables.clone(),
            allocated_at: is_block.then(|| wording.place(Loc::new(family.site() as usize))),
            extent: FxBuildHasher.hash_one((family, node.span)),
            thread: wording.thread(thread).to_owned(),
            is_multiple: environment.is_multiple(thread),
            places: locs.collect::<BTreeSet<_>>().into_iter().map(|loc| wording.place(loc)).collect(),
        }
    };
    let renumbered = |index: &u32| indices.partition_point(|other| other < index) as u32;
    Rivals {
        sides: racing().map(side).collect(),
        pairs: pairs.iter().map(|(own, its)| (renumbered(own), renumbered(its))).collect(),
    }
}

/// The members that the nodes touch. A name outlasts changes to the structure, so an offset is the last resort.
fn members(wording: &Wording, nodes: &[&Node]) -> BTreeSet<String> {
    let (prepared, touches) = (wording.prepared, || nodes.iter().flat_map(|node| &node.touches));
    let pieces: BTreeSet<Span> = nodes.iter().flat_map(|node| pieces(node.span, node.width())).collect();
    if let Some(c_type) = touches().next().and_then(|touch| prepared.site(touch.access.object)?.c_type) {
        let path = |piece: &Span| prepared.program.summary_path(c_type, piece.first, piece.bytes);
        return pieces.iter().map(|piece| path(piece).trim_end_matches("[*]").to_owned()).collect();
    }
    let spelled = |touch: &Touch| {
        let (function, address, bytes) = touch.accessed.address?;
        let spelled = prepared.names(function)?.pointee(address, bytes)?;
        let (_, path) = spelled.rsplit_once("->").or_else(|| spelled.split_once('.'))?;
        Some(format!(".{}", path.split('[').next()?))
    };
    let names: BTreeSet<String> = touches().filter_map(spelled).collect();
    if names.is_empty() { pieces.iter().map(|piece| format!("+{}", piece.first)).collect() } else { names }
}

/// The accesses of one place to neighbouring members have merged into one span. This cuts a short one up again.
fn pieces(span: Span, width: Option<u64>) -> Vec<Span> {
    let width = width.unwrap_or(span.bytes).max(1);
    let starts = (span.first..=span.last).step_by(span.stride.max(1) as usize);
    let pieces = starts
        .flat_map(|start| (0..span.bytes.div_ceil(width)).map(move |index| Span::at(start + index * width, width)));
    Some(pieces.take(MOST_PIECES + 1).collect::<Vec<_>>()).filter(|all| all.len() <= MOST_PIECES).unwrap_or(vec![span])
}
