//! Notes on racy accesses that the optimizer has hoisted or removed, as it may since C leaves a race undefined.

use std::collections::{BTreeMap, BTreeSet};

use super::errors::places;
use super::matching::{Matched, Side};
use crate::domain::ObjectId;
use crate::finding::{Finding, Place, Rule, Severity};

pub fn racy_accesses(findings: &[Finding], original: &Side, optimized: &Side) -> Vec<Finding> {
    let racy: BTreeSet<&Place> = findings.iter().filter(|one| one.rule == Rule::DataRace).flat_map(places).collect();
    let mut notes = BTreeMap::new();
    for own in original.accesses.values().flatten().filter(|one| one.family != ObjectId::ANYWHERE) {
        let place = own.access.trace.steps.last().filter(|place| racy.contains(place));
        let conflicts = |other: &Matched| {
            own.access.guard.rivals.contains(other.access.thread)
                && (own.access.kind.writes() || other.access.kind.writes())
        };
        if let Some(place) = place.filter(|_| original.near(own).any(conflicts))
            && let Some(message) = fate(own, original, optimized)
        {
            notes.entry((place, message.clone())).or_insert_with(|| note(own, place, message));
        }
    }
    notes.into_values().collect()
}

/// `None` if the optimized thread still makes the access about as often.
fn fate(own: &Matched, original: &Side, optimized: &Side) -> Option<String> {
    let (subject, writes) = (&own.access.subject, own.access.kind.writes());
    let is_alike = |other: &&Matched| other.thread == own.thread && other.access.kind.writes() == writes;
    let kept: Vec<&Matched> = optimized.near(own).filter(is_alike).collect();
    let depth = original.code.loop_depth(own.access);
    if kept.is_empty() {
        let (action, place) =
            (if writes { "write to" } else { "read of" }, if depth > 0 { " from its loop" } else { "" });
        return Some(format!("the optimizer has removed this racy {action} {subject}{place}"));
    }
    // An unrolled loop has more loads in place of its depth.
    let loads = |side: &Side| {
        let locs: BTreeSet<_> = side.near(own).filter(is_alike).map(|other| other.access.loc).collect();
        locs.into_iter().map(|loc| side.code.loads_at(loc)).sum::<usize>()
    };
    let is_shallower = |other: &&Matched| optimized.code.loop_depth(other.access) < depth;
    let is_one_cell = matches!(own.spans[..], [span] if span.is_single() && span.bytes <= 16);
    let is_hoisted =
        !writes && is_one_cell && kept.iter().all(is_shallower) && (1..=loads(original)).contains(&loads(optimized));
    is_hoisted.then(|| format!("the optimizer has moved this racy read of {subject} out of its loop"))
}

fn note(own: &Matched, place: &Place, message: String) -> Finding {
    Finding {
        rule: Rule::DataRace,
        severity: Severity::Note,
        message,
        place: place.clone(),
        label: format!("in the original: {}", own.access.label),
        related: Vec::new(),
        traces: vec![own.access.trace.clone()],
        notes: vec!["to pass a value between threads, make the variable atomic or guard it with a lock".into()],
        race: None,
    }
}
