//! What a verdict rests on once a rule is turned off.

use std::collections::BTreeSet;

use crate::finding::{Assumption, AssumptionKind, Finding, Rule, Severity};

/// The analysis goes on only where a check passes, whether or not its rule is reported. A certain failure hides all the
/// code behind it, so each is listed, ahead of one line for each rule's possible failures.
pub(super) fn assumptions(findings: &[Finding], enabled: &[Rule]) -> Vec<Assumption> {
    let unreported = |severity: Severity| {
        findings.iter().filter(move |finding| {
            finding.severity == severity && finding.rule.may_end_execution() && !enabled.contains(&finding.rule)
        })
    };
    let assume = |finding: &Finding, subject: String| Assumption {
        kind: AssumptionKind::DisabledRule,
        subject,
        place: Some(finding.place.clone()),
    };
    let certain = unreported(Severity::Error).map(|finding| {
        let rule = finding.rule.id();
        assume(finding, format!("no execution reaches this certain `{rule}` error, past which nothing is checked"))
    });
    let mut listed = BTreeSet::new();
    let possible = unreported(Severity::Warning).filter(|finding| listed.insert(finding.rule)).map(|finding| {
        assume(finding, format!("no `{}` error occurs, though the analysis cannot rule it out", finding.rule.id()))
    });
    certain.chain(possible).collect()
}
