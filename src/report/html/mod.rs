//! One self-contained page. It carries the report as JSON, which its script turns into elements and never into markup.

use std::collections::BTreeMap;
use std::rc::Rc;

use serde_json::{Map, Value, json};

use super::Report;
use super::json::array;
use super::source::SourceFile;
use super::wording::{self, harmless};
use crate::finding::{FileInsight, LineState, Rule, SharedVariable};

const PAGE: &str = include_str!("page.html");
const STYLE: &str = include_str!("style.css");
const SCRIPT: &str = concat!(
    include_str!("elements.js"),
    include_str!("findings.js"),
    include_str!("source.js"),
    include_str!("sharing.js"),
    include_str!("main.js"),
);

impl Report {
    pub fn html(&self) -> String {
        let rule = |rule: &Rule| (rule.id().into(), json!([rule.info().description, rule.info().help]));
        let mut data = json!({
            "headline": self.headline(),
            "clean": self.is_clean(),
            "verdict_rows": self.verdict_rows(),
            "report": self.json_value(),
            "rules": self.rules.iter().map(rule).collect::<Map<_, _>>(),
            "files": self.html_files(),
            "shared": array(&self.outcome.insight.shared, |variable| self.html_variable(variable)),
        });
        make_harmless(&mut data);
        // With no `<` left, nothing in the data can end its element. The data goes in last, as it may hold anything.
        let data = data.to_string().replace('<', "\\u003c");
        PAGE.replacen("{{style}}", STYLE, 1).replacen("{{script}}", SCRIPT, 1).replacen("{{data}}", &data, 1)
    }

    fn html_files(&self) -> Value {
        // A header can be known under several paths.
        let mut files: BTreeMap<String, (Rc<SourceFile>, Vec<&FileInsight>)> = BTreeMap::new();
        for (path, insight) in &self.outcome.insight.files {
            let file = self.sources.file(path);
            files.entry(file.name.clone()).or_insert((file, Vec::new())).1.push(insight);
        }
        array(files.into_values(), |(file, insights)| {
            let mut states: BTreeMap<u32, &LineState> = BTreeMap::new();
            for (line, state) in insights.iter().flat_map(|insight| &insight.states) {
                let gravest = states.entry(*line).or_insert(state);
                *gravest = state.max(gravest);
            }
            let states =
                states.iter().filter_map(|(line, state)| Some((line.to_string(), self.mark_of(state)?.into())));
            let mut ranges: BTreeMap<u32, Vec<String>> = BTreeMap::new();
            for (line, here) in insights.iter().flat_map(|insight| &insight.ranges).filter(|_| self.is_complete()) {
                let phrases = here.iter().map(|range| format!("`{}` {}", range.variable, range.values));
                ranges.entry(*line).or_default().extend(phrases);
            }
            let (lines, states): (Vec<_>, Map<_, _>) = (file.lines().collect(), states.collect());
            json!({ "name": file.name, "lines": lines, "states": states, "ranges": ranges })
        })
    }

    /// An incomplete run proves no line, and a disabled rule leaves its line open.
    fn mark_of(&self, state: &LineState) -> Option<&'static str> {
        match state {
            LineState::Warned(failing) if failing.iter().any(|rule| self.rules.contains(rule)) => Some("warned"),
            LineState::Warned(failing) if failing.iter().any(|rule| rule.info().on_by_default) => None,
            _ if !self.is_complete() => None,
            LineState::Warned(_) | LineState::Proved => Some("proved"),
            LineState::Unreached => Some("unreached"),
        }
    }

    fn html_variable(&self, variable: &SharedVariable) -> Value {
        let uses = array(&variable.uses, |one| {
            let place = self.json_place(&one.place);
            json!({ "thread": one.thread, "action": wording::action(one), "guard": one.guard, "place": place })
        });
        json!({ "name": variable.name, "races": variable.races, "uses": uses })
    }
}

fn make_harmless(value: &mut Value) {
    match value {
        Value::String(text) => *text = harmless(text),
        Value::Array(items) => items.iter_mut().for_each(make_harmless),
        Value::Object(fields) => fields.values_mut().for_each(make_harmless),
        _ => {}
    }
}
