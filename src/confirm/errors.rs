//! `introduced-error`: a finding of the optimized form that the original lacks.

use crate::finding::{Finding, Place, Rule, Severity};

/// `writes` are the introduced writes, which already stand for the races that they cause.
pub fn introduced(before: &[Finding], after: &[Finding], writes: &[Finding], rules: &[Rule]) -> Vec<Finding> {
    let is_explained = |finding: &Finding| {
        let takes_part = |write: &Finding| places(finding).any(|place| *place == write.place);
        finding.rule == Rule::DataRace && writes.iter().any(takes_part)
    };
    let is_new = |finding: &&Finding| {
        rules.contains(&finding.rule) && !is_explained(finding) && !before.iter().any(|old| is_same(old, finding))
    };
    after.iter().filter(is_new).map(describe).collect()
}

/// All that take part in a race or a deadlock, and else the finding's own.
pub fn places(finding: &Finding) -> impl Iterator<Item = &Place> {
    let related = finding.related.iter().filter(|_| matches!(finding.rule, Rule::DataRace | Rule::Deadlock));
    related.map(|related| &related.place).chain([&finding.place])
}

fn is_on_line(own: &Place, its: &Place) -> bool {
    (own.file.file_name(), own.line) == (its.file.file_name(), its.line)
}

/// The optimizer exploits a bad access in many ways, so that it may come back as any of these.
fn is_bad_access(rule: Rule) -> bool {
    use Rule::*;
    matches!(rule, OutOfBounds | NullDereference | DanglingPointer | MisalignedAccess | InvalidPointer | InvalidCall)
}

fn is_same(old: &Finding, new: &Finding) -> bool {
    let is_alike = match new.rule {
        // What is certain to be undefined becomes `unreachable`.
        Rule::Unreachable => !matches!(old.rule, Rule::DataRace | Rule::Deadlock),
        rule => old.rule == rule || is_bad_access(old.rule) && is_bad_access(rule),
    };
    let is_at_same_place = match new.rule {
        _ if old.race.as_ref().zip(new.race.as_ref()).is_some_and(|(old, new)| old.subject == new.subject) => true,
        Rule::DataRace | Rule::Deadlock if new.place.line > 0 => {
            places(new).all(|own| places(old).any(|its| is_on_line(own, its)))
        }
        Rule::DataRace => false,
        _ if old.place.line > 0 && new.place.line > 0 => is_on_line(&old.place, &new.place),
        // It may have been inlined into any of its callers.
        _ => {
            let callers = old.traces.iter().flat_map(|trace| &trace.steps);
            callers.chain([&old.place]).any(|step| step.function == new.place.function)
        }
    };
    is_alike && is_at_same_place
}

fn describe(finding: &Finding) -> Finding {
    let mut notes = vec![format!("the original has no `{}` here", finding.rule.id())];
    if finding.severity != Severity::Error {
        notes.push("the analysis of the optimized form may only be less precise".into());
    }
    notes.extend(finding.notes.iter().cloned());
    let message = format!("once optimized, {}", finding.message);
    Finding { rule: Rule::IntroducedError, message, notes, ..finding.clone() }
}
