//! Hides the findings of a baseline that has only fingerprints, as those of version 0.1.0 have.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::report::source::Sources;
use crate::report::{Entry, fingerprint};

pub struct Fingerprinted {
    /// Without its number, since mending a finding renumbers its equals.
    pub hash: String,
    /// How many related places it had.
    pub related: usize,
}

pub fn hide(known: &[Fingerprinted], entries: &[&Entry], sources: &Sources, is_hidden: &mut [bool]) {
    if known.is_empty() {
        return;
    }
    let mut left: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
    known.iter().for_each(|one| left.entry(&one.hash).or_default().push(one.related));
    let mut take = |hash: &str, related: usize| {
        left.get_mut(hash)
            .and_then(|left| Some(left.swap_remove(left.iter().position(|had| *had >= related)?)))
            .is_some()
    };
    for (entry, is_hidden) in entries.iter().zip(&mut *is_hidden) {
        *is_hidden = *is_hidden || take(fingerprint::hash_in(&entry.fingerprint), 0);
    }
    // Which of a race's places gives the fingerprint depends on the order of the inputs.
    for (Entry { finding, .. }, is_hidden) in entries.iter().zip(&mut *is_hidden) {
        let places = [&finding.place].into_iter().chain(finding.related.iter().map(|related| &related.place));
        let mut hashes = places.map(|place| fingerprint::hash_at(finding.rule, place, sources));
        *is_hidden = *is_hidden || finding.race.is_some() && hashes.any(|hash| take(&hash, finding.related.len()));
    }
    hide_joined_races(entries, is_hidden);
}

/// Such a baseline has one finding for all the members that one access joins, as a copy of their structure does.
fn hide_joined_races(entries: &[&Entry], is_hidden: &mut [bool]) {
    let extents = |index: usize| {
        let finding = &entries[index].finding;
        finding.race.iter().flat_map(|race| &race.rivals.sides).map(|side| (finding.rule, side.extent))
    };
    let mut covered = FxHashSet::default();
    let mut latest: Vec<usize> = (0..entries.len()).filter(|index| is_hidden[*index]).collect();
    while !latest.is_empty() {
        covered.extend(latest.into_iter().flat_map(extents));
        let is_joined = |index: &usize| !is_hidden[*index] && extents(*index).any(|extent| covered.contains(&extent));
        latest = (0..entries.len()).filter(is_joined).collect();
        latest.iter().for_each(|index| is_hidden[*index] = true);
    }
}
