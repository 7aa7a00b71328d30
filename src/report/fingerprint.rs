//! Names a finding by what stays the same when its line moves, is indented anew, or lies in another checkout.
//!
//! Users store these in baselines and dashboards, so what goes into the hash must never change.

use std::hash::Hasher;

use fnv::FnvHasher;
use rustc_hash::FxHashMap;

use super::expression;
use super::source::Sources;
use crate::finding::Finding;

/// For each finding `HASH:N`, where N counts the findings so far with that hash.
pub fn of_each(findings: &[Finding], sources: &Sources) -> Vec<String> {
    let mut occurrences: FxHashMap<u64, usize> = FxHashMap::default();
    let fingerprint = |finding: &Finding| {
        let place = finding.race.as_ref().map_or(&finding.place, |race| &race.anchor);
        let file = place.file.file_name().unwrap_or_default().to_string_lossy();
        let (line, span) = sources.locate(place).excerpt.unwrap_or_default();
        let (statement, culprit) = (expression::code(&line), expression::code(&line[span]));
        let mut hasher = FnvHasher::default();
        hasher.write([finding.rule.id(), &file, &place.function, &statement, &culprit].join("\0").as_bytes());
        let occurrence = occurrences.entry(hasher.finish()).or_default();
        *occurrence += 1;
        format!("{:016x}:{occurrence}", hasher.finish())
    };
    findings.iter().map(fingerprint).collect()
}

pub fn hash_in(fingerprint: &str) -> &str {
    fingerprint.split_once(':').map_or(fingerprint, |(hash, _)| hash)
}
