//! Names a finding by what stays the same when its line moves, is indented anew, or lies in another checkout.
//!
//! Users store these in baselines and dashboards, so what goes into the hash must never change.

use std::hash::Hasher;

use fnv::FnvHasher;
use rustc_hash::FxHashMap;

use super::expression;
use super::source::Sources;
use crate::finding::{Finding, Place, Rule};

/// For each finding `HASH:N`, where N counts the findings so far with that hash.
pub fn of_each(findings: &[Finding], sources: &Sources) -> Vec<String> {
    let mut occurrences: FxHashMap<String, usize> = FxHashMap::default();
    let fingerprint = |finding: &Finding| {
        let place = finding.race.as_ref().map_or(&finding.place, |race| &race.anchor);
        let hash = hash_at(finding.rule, place, sources);
        let occurrence = occurrences.entry(hash.clone()).or_default();
        *occurrence += 1;
        format!("{hash}:{occurrence}")
    };
    findings.iter().map(fingerprint).collect()
}

/// The hash of a finding that stands at this place.
pub fn hash_at(rule: Rule, place: &Place, sources: &Sources) -> String {
    let file = place.file.file_name().unwrap_or_default().to_string_lossy();
    let (line, span) = sources.locate(place).excerpt.unwrap_or_default();
    hash_of(&[rule.id(), &file, &place.function, &expression::code(&line), &expression::code(&line[span])])
}

pub fn hash_of(words: &[&str]) -> String {
    let mut hasher = FnvHasher::default();
    hasher.write(words.join("\0").as_bytes());
    format!("{:016x}", hasher.finish())
}

pub fn hash_in(fingerprint: &str) -> &str {
    fingerprint.split_once(':').map_or(fingerprint, |(hash, _)| hash)
}
