//! The facts that a finding consists of. A baseline hides it only if it has them all.
//!
//! Users store these, so what goes into a hash must never change. None depends on the order of the inputs.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::fingerprint::{hash_at, hash_of};
use super::source::Sources;
use crate::finding::{Finding, Place, RaceSide, Rivals, Rule, Severity};

/// The hashes of the facts, by their files. A path starts at the root, unless the file lies outside that.
#[derive(Default, Deserialize, Serialize)]
pub struct Identity(BTreeMap<String, Vec<String>>);

impl Identity {
    pub fn of(finding: &Finding, sources: &Sources) -> Self {
        let mut facts = Facts { rule: finding.rule, sources, hashes: FxHashMap::default(), identity: Self::default() };
        match (&finding.race, finding.rule) {
            // A note is no cause to hide the warning that it becomes.
            _ if finding.severity == Severity::Note => facts.add(&finding.place, &["note"]),
            (Some(race), _) => facts.add_accesses(&race.rivals),
            (_, Rule::Deadlock | Rule::PriorityInversion) => {
                facts.add(&finding.place, &names_in(&finding.label));
                finding.related.iter().for_each(|related| facts.add(&related.place, &names_in(&related.label)));
            }
            _ => facts.add(&finding.place, &[]),
        }
        if finding.severity == Severity::Error {
            facts.add(&finding.place, &["error"]);
        }
        facts.identity.0.values_mut().for_each(|hashes| hashes.sort());
        facts.identity
    }

    /// Each as its file and its hash.
    pub fn facts(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().flat_map(|(file, hashes)| hashes.iter().map(|hash| (file.as_str(), hash.as_str())))
    }
}

struct Facts<'a> {
    rule: Rule,
    sources: &'a Sources,
    /// Many threads may pass one place.
    hashes: FxHashMap<&'a Place, String>,
    identity: Identity,
}

impl<'a> Facts<'a> {
    fn hash(&mut self, place: &'a Place) -> String {
        self.hashes.entry(place).or_insert_with(|| hash_at(self.rule, place, self.sources)).clone()
    }

    fn add(&mut self, place: &'a Place, details: &[&str]) {
        let (file, hash) = (self.sources.file(&place.file), self.hash(place));
        let path = self.sources.path_from_root(&file).to_string_lossy().into_owned();
        self.identity.0.entry(path).or_default().push(hash_of(&[&[hash.as_str()], details].concat()));
    }

    /// One fact for each thread at each place, however many locks and elements it has there.
    fn add_accesses(&mut self, rivals: &'a Rivals) {
        let mut accesses = BTreeSet::new();
        for RaceSide { variables, allocated_at, thread, is_multiple, places, .. } in &rivals.sides {
            for variable in variables.iter() {
                accesses.extend(places.iter().map(|place| (place, variable, allocated_at, thread, *is_multiple)));
            }
        }
        for (place, variable, allocated_at, thread, is_multiple) in accesses {
            let block = allocated_at.as_ref().map(|place| self.hash(place)).unwrap_or_default();
            self.add(place, &[variable, &block, unnumbered(thread)]);
            if is_multiple {
                self.add(place, &[variable, &block, unnumbered(thread), "multiple"]);
            }
        }
    }
}

/// The threads and locks that a label quotes.
fn names_in(label: &str) -> Vec<&str> {
    label.split('`').skip(1).step_by(2).map(unnumbered).collect::<BTreeSet<_>>().into_iter().collect()
}

/// The threads of one function are numbered in the order in which the analysis meets them.
fn unnumbered(thread: &str) -> &str {
    thread.split_once('#').map_or(thread, |(function, _)| function)
}
