//! SARIF 2.1.0, within the limits of GitHub and GitLab.

use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use serde_json::{Value, json};

use super::json::array;
use super::{Entry, HiddenBy, Report, wording};
use crate::finding::{Finding, Place, Rule, Trace};

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');
const MOST_RESULTS: usize = 25_000;
/// For each result: its own and the related ones, and again the steps of its flows.
const MOST_LOCATIONS: usize = 1_000;
const MOST_FLOWS: usize = 20;
const MOST_MESSAGE_CHARACTERS: usize = 2_048;

struct Log<'a> {
    report: &'a Report,
}

impl Report {
    pub fn sarif(&self) -> String {
        let (log, root) = (Log { report: self }, self.sources.root());
        let baselined = self.hidden.iter().filter(|(_, by)| *by == HiddenBy::Baseline);
        let run = json!({
            "tool": { "driver": {
                "name": "threadproof",
                "semanticVersion": env!("CARGO_PKG_VERSION"),
                "rules": array(Rule::ALL, rule),
            } },
            "invocations": [{
                "executionSuccessful": self.is_complete(),
                "toolExecutionNotifications": log.notifications(),
            }],
            "originalUriBaseIds": { "%SRCROOT%": { "uri": format!("file://{}", escaped(&root.join(""))) } },
            "columnKind": "unicodeCodePoints",
            "results": array(self.shown.iter().take(MOST_RESULTS), |entry| log.result(entry)),
            "properties": {
                "verdict": self.json_verdict(),
                "baselineFingerprints": array(baselined.clone(), |(entry, _)| json!(entry.fingerprint)),
                "baselineIdentities": array(baselined, |(entry, _)| json!(entry.identity)),
            },
        });
        format!("{:#}\n", json!({ "$schema": SCHEMA, "version": "2.1.0", "runs": [run] }))
    }
}

impl Log<'_> {
    fn notifications(&self) -> Vec<Value> {
        let outcome = &self.report.outcome;
        let notification = |level, id, text: &str, place: &Option<Place>| {
            let locations = array(place, |place| self.location(place, ""));
            json!({ "level": level, "descriptor": { "id": id }, "message": message(text), "locations": locations })
        };
        let gaps = outcome.gaps.iter().map(|gap| notification("error", "incomplete", &gap.reason, &gap.place));
        let assumptions = outcome.assumptions.iter().map(|one| {
            let text = format!("Assumption: {}", wording::assumption(one));
            notification("note", wording::assumption_kind(one.kind), &text, &one.place)
        });
        let shown = self.report.shown.len();
        let omitted = (shown > MOST_RESULTS).then(|| {
            let text = format!("Only {MOST_RESULTS} of {shown} findings are here; `--format json` has all");
            notification("warning", "results-omitted", &text, &None)
        });
        let hidden = self.report.hidden_phrase().map(|phrase| {
            notification("warning", "results-hidden", &format!("Hidden, and not proved: {phrase}"), &None)
        });
        let unused = self.report.unused_ignores.iter();
        let unused = unused.map(|one| notification("warning", "unused-ignore", &one.message, &Some(one.place.clone())));
        gaps.chain(omitted).chain(hidden).chain(unused).chain(assumptions).collect()
    }

    fn result(&self, Entry { finding, fingerprint, identity }: &Entry) -> Value {
        let mut result = json!({
            "ruleId": finding.rule.id(),
            "ruleIndex": finding.rule as usize,
            "level": wording::severity(finding.severity),
            "message": { "text": self.result_text(finding) },
            "locations": [self.location(&finding.place, &finding.label)],
            "partialFingerprints": { "primaryLocationLineHash": fingerprint },
            "properties": { "identity": identity },
        });
        if !finding.related.is_empty() {
            result["relatedLocations"] = array(finding.related.iter().zip(1..MOST_LOCATIONS), |(related, id)| {
                let mut location = self.location(&related.place, &related.label);
                location["id"] = id.into();
                location
            });
        }
        let traces = finding.traces.iter().filter(|trace| !trace.steps.is_empty()).take(MOST_FLOWS);
        let flows: Vec<_> = traces.enumerate().map(|(index, trace)| self.thread_flow(index, trace)).collect();
        if !flows.is_empty() {
            result["codeFlows"] = json!([{ "threadFlows": flows }]);
        }
        result
    }

    /// The headline, the label, the notes, and a link to each related place for as long as there is room.
    fn result_text(&self, finding: &Finding) -> String {
        const ROOM: usize = MOST_MESSAGE_CHARACTERS - "\n... and 1000000 more places".len();
        let lines: Vec<_> = [&finding.headline()].into_iter().chain(&finding.notes).map(|line| literal(line)).collect();
        let mut text: String = lines.join("\n").chars().take(ROOM).collect();
        for (index, related) in finding.related.iter().enumerate() {
            let name = self.report.sources.locate(&related.place).file_and_line();
            let name = literal(&name).replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]");
            let line = format!("\n[{name}]({}): {}", index + 1, literal(&related.label));
            if text.chars().count() + line.chars().count() > ROOM {
                return format!("{text}\n... and {}", wording::count(finding.related.len() - index, "more place"));
            }
            text += &line;
        }
        text
    }

    fn thread_flow(&self, index: usize, Trace { thread, steps }: &Trace) -> Value {
        // The innermost calls say the most.
        let first = steps.len().saturating_sub(MOST_LOCATIONS / MOST_FLOWS);
        let locations = array(first..steps.len(), |depth| {
            let label = match steps.get(depth + 1) {
                Some(next) => format!("`{}` calls `{}`", steps[depth].function, next.function),
                None => format!("in `{}`", steps[depth].function),
            };
            json!({ "location": self.location(&steps[depth], &label), "nestingLevel": depth - first })
        });
        let id = format!("{thread}/{index}");
        json!({ "id": id, "message": message(&format!("thread `{thread}`")), "locations": locations })
    }

    fn location(&self, place: &Place, label: &str) -> Value {
        let at = self.report.sources.locate(place);
        let artifact = match at.file.path.strip_prefix(self.report.sources.root()) {
            Ok(relative) => json!({ "uri": escaped(relative), "uriBaseId": "%SRCROOT%" }),
            Err(_) => json!({ "uri": format!("file://{}", escaped(&at.file.path)) }),
        };
        let mut location = json!({ "physicalLocation": { "artifactLocation": artifact } });
        // GitHub shows no result that lacks a line.
        let line = Some(at.line.unwrap_or(1) as usize);
        for (key, number) in [("startLine", line), ("startColumn", at.column), ("endColumn", at.end_column)] {
            if let Some(number) = number {
                location["physicalLocation"]["region"][key] = number.into();
            }
        }
        if !place.function.is_empty() {
            location["logicalLocations"] = json!([{ "name": place.function, "kind": "function" }]);
        }
        if !label.is_empty() {
            location["message"] = message(label);
        }
        location
    }
}

fn rule(rule: Rule) -> Value {
    let info = rule.info();
    json!({
        "id": info.id,
        "name": pascal_case(info.summary),
        "shortDescription": { "text": info.summary },
        "fullDescription": { "text": info.description },
        "help": { "text": info.help, "markdown": format!("{}\n\n{}", info.description, info.help) },
        "defaultConfiguration": { "enabled": info.on_by_default, "level": "warning" },
        "properties": {
            "tags": ["security", "correctness", format!("external/cwe/cwe-{}", info.cwe)],
            "security-severity": format!("{:.1}", info.security_severity),
        },
    })
}

/// SARIF wants a name that reads as an identifier, and differs from the id.
fn pascal_case(phrase: &str) -> String {
    let words = phrase.split(|c: char| !c.is_ascii_alphabetic()).filter(|word| !word.is_empty());
    words.map(|word| word[..1].to_ascii_uppercase() + &word[1..]).collect()
}

fn escaped(path: &Path) -> String {
    percent_encode(path.as_os_str().as_bytes(), ESCAPED).to_string()
}

fn message(text: &str) -> Value {
    json!({ "text": literal(text) })
}

/// In a message, braces would mark a placeholder, and `handlers[i](1)` a link.
fn literal(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}").replace("](", "] (")
}
