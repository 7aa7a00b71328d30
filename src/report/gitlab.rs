//! GitLab's Code Quality report.

use serde_json::{Value, json};

use super::{Entry, Report};
use crate::finding::{Place, Severity};

impl Report {
    pub fn gitlab(&self) -> String {
        // The format has no verdict, and an empty list would pass for a proof.
        let gaps = self.outcome.gaps.iter().enumerate().map(|(index, gap)| {
            let description = format!("The analysis is incomplete, so nothing is proved: {}", gap.reason);
            self.gitlab_issue("incomplete", &format!("incomplete:{index}"), "blocker", description, gap.place.as_ref())
        });
        let findings = self.shown.iter().map(|Entry { finding, fingerprint, .. }| {
            let severity = match finding.severity {
                Severity::Error => "critical",
                Severity::Warning => "major",
                Severity::Note => "info",
            };
            let mut description = finding.headline();
            if let Some(related) = finding.related.first() {
                description += &format!("; {}: {}", self.sources.locate(&related.place).file_and_line(), related.label);
            }
            self.gitlab_issue(finding.rule.id(), fingerprint, severity, description, Some(&finding.place))
        });
        let unused = self.unused_ignores.iter().enumerate().map(|(index, unused)| {
            let fingerprint = format!("unused-ignore:{index}");
            self.gitlab_issue("unused-ignore", &fingerprint, "info", unused.message.clone(), Some(&unused.place))
        });
        format!("{:#}\n", gaps.chain(findings).chain(unused).collect::<Value>())
    }

    fn gitlab_issue(&self, check: &str, fingerprint: &str, severity: &str, text: String, at: Option<&Place>) -> Value {
        let path =
            at.map(|place| self.sources.path_from_root(&self.sources.file(&place.file)).to_string_lossy().into_owned());
        let line = at.map_or(1, |place| place.line.max(1));
        json!({
            "check_name": check,
            "description": text,
            "fingerprint": fingerprint,
            "severity": severity,
            "location": { "path": path.as_deref().unwrap_or("."), "lines": { "begin": line } },
        })
    }
}
