//! The whole outcome as JSON, for scripts. `docs/usage.md` describes each field.

use serde_json::{Value, json};

use super::{Entry, HiddenBy, Report, wording};
use crate::finding::{Place, RaceKind};

/// Rises when a field goes or changes its meaning, and not when one is added.
pub const FORMAT_VERSION: u32 = 1;

pub fn array<T>(items: impl IntoIterator<Item = T>, convert: impl FnMut(T) -> Value) -> Value {
    items.into_iter().map(convert).collect()
}

impl Report {
    pub fn json(&self) -> String {
        format!("{:#}\n", self.json_value())
    }

    pub(super) fn json_value(&self) -> Value {
        let outcome = &self.outcome;
        let optional = |place: &Option<Place>| place.as_ref().map(|place| self.json_place(place));
        json!({
            "format_version": FORMAT_VERSION,
            "tool": { "name": "threadproof", "version": env!("CARGO_PKG_VERSION") },
            "complete": self.is_complete(),
            "findings": array(&self.shown, |entry| self.json_finding(entry)),
            "hidden_findings": array(&self.hidden, |(entry, by)| self.json_hidden_finding(entry, by)),
            "unused_ignores": array(&self.unused_ignores, |unused| {
                json!({ "message": unused.message, "place": self.json_place(&unused.place) })
            }),
            "gaps": array(&outcome.gaps, |gap| json!({ "reason": gap.reason, "place": optional(&gap.place) })),
            "assumptions": array(&outcome.assumptions, |assumption| json!({
                "kind": wording::assumption_kind(assumption.kind),
                "subject": assumption.subject,
                "message": wording::assumption(assumption),
                "place": optional(&assumption.place),
            })),
            "verdict": self.json_verdict(),
        })
    }

    pub(super) fn json_verdict(&self) -> Value {
        let outcome = &self.outcome;
        let (proved, total) = self.check_counts();
        let (by_comment, by_baseline) = self.hidden_counts();
        json!({
            "checks": {
                "proved": proved,
                "total": total,
                "by_rule": array(&outcome.checks, |checks| {
                    json!({ "rule": checks.rule.id(), "proved": checks.proved, "total": checks.total })
                }),
            },
            "hidden": { "comment": by_comment, "baseline": by_baseline },
            "disabled_rules": self.disabled_rules(),
            "scheduler": wording::scheduler(outcome.scheduler),
            "threads": array(&outcome.threads, |thread| json!({
                "name": thread.name,
                "multiple": thread.multiple,
                "created_at": thread.created_at.as_ref().map(|place| self.json_place(place)),
            })),
            "defined_functions": outcome.defined_functions,
            "unreached_functions": array(&outcome.unreached_functions, |place| self.json_place(place)),
            "unreferenced_functions": array(&outcome.unreferenced_functions, |place| self.json_place(place)),
            "referenced_unreached_functions":
                array(outcome.referenced_unreached_functions(), |place| self.json_place(place)),
            "never_enabled_handlers": array(self.never_enabled_handlers(), |place| self.json_place(place)),
            "original_findings": outcome.comparison.map(|comparison| comparison.original_findings),
            "rounds": outcome.rounds,
            "partitions": outcome.partitions,
            "precision": outcome.precision.name(),
            "coarsened_functions": array(&outcome.coarsened.functions, |function| json!({
                "place": self.json_place(&function.place),
                "precision": function.level.name(),
                "steps": function.steps,
            })),
            "coarsened_objects": outcome.coarsened.objects,
            "verified": outcome.is_verified,
        })
    }

    fn json_hidden_finding(&self, entry: &Entry, by: &HiddenBy) -> Value {
        let mut finding = self.json_finding(entry);
        let (by, reason) = match by {
            HiddenBy::Comment { reason } => ("comment", Some(reason)),
            HiddenBy::Baseline => ("baseline", None),
        };
        finding["hidden_by"] = json!(by);
        finding["reason"] = json!(reason);
        finding
    }

    fn json_finding(&self, Entry { finding, fingerprint, identity }: &Entry) -> Value {
        json!({
            "rule": finding.rule.id(),
            "severity": wording::severity(finding.severity),
            "message": finding.message,
            "place": self.json_place(&finding.place),
            "label": finding.label,
            "related": array(&finding.related, |related| {
                json!({ "place": self.json_place(&related.place), "label": related.label })
            }),
            "traces": array(&finding.traces, |trace| {
                json!({ "thread": trace.thread, "steps": array(&trace.steps, |step| self.json_place(step)) })
            }),
            "notes": finding.notes,
            "race_kind": finding.race.as_ref().and_then(|race| race.kind).map(RaceKind::name),
            "fingerprint": fingerprint,
            "identity": identity,
        })
    }

    pub(super) fn json_place(&self, place: &Place) -> Value {
        let at = self.sources.locate(place);
        json!({
            "file": at.file.name,
            "line": at.line,
            "column": at.column,
            "end_column": at.end_column,
            "function": Some(&place.function).filter(|name| !name.is_empty()),
        })
    }
}
