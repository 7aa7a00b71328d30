//! An `Outcome` as text, JSON, SARIF, a GitLab report or a web page, without the findings that the user hides.

mod baseline;
mod comments;
mod disabled;
mod expression;
mod fingerprint;
mod gitlab;
mod html;
mod identity;
mod ignore;
mod insight;
mod json;
mod rules;
mod sarif;
mod source;
mod text;
mod verdict;
mod wording;

use std::mem;
use std::path::Path;

pub use baseline::Baseline;
pub use rules::{explain, list_rules};
pub use wording::harmless;

use self::identity::Identity;
use self::ignore::{Ignores, UnusedIgnore};
use self::source::Sources;
use crate::finding::{Finding, Outcome, Rule, Severity};

/// An outcome as the user asked to see it.
pub struct Report {
    /// Its findings have moved to `shown` and `hidden`.
    outcome: Outcome,
    shown: Vec<Entry>,
    hidden: Vec<(Entry, HiddenBy)>,
    unused_ignores: Vec<UnusedIgnore>,
    /// The rules that are reported.
    rules: Vec<Rule>,
    sources: Sources,
}

struct Entry {
    finding: Finding,
    fingerprint: String,
    identity: Identity,
}

#[derive(PartialEq, Eq)]
enum HiddenBy {
    Comment { reason: String },
    Baseline,
}

impl Report {
    pub fn new(mut outcome: Outcome, rules: Vec<Rule>, baseline: Baseline) -> Self {
        outcome.assumptions.extend(disabled::assumptions(&outcome.findings, &rules));
        outcome.findings.retain(|finding| rules.contains(&finding.rule));
        outcome.checks.retain(|checks| rules.contains(&checks.rule));
        // What was not analysed could break any check, and reach any function.
        if !outcome.gaps.is_empty() {
            outcome.checks.iter_mut().for_each(|checks| checks.proved = 0);
        }
        let (findings, sources) = (mem::take(&mut outcome.findings), Sources::new());
        insight::keep_ranges_of_names_in_sight(&mut outcome.insight, &sources);
        let files: Vec<&Path> = outcome.insight.files.keys().map(AsRef::as_ref).collect();
        let mut ignores = Ignores::in_files(files.iter().copied(), &sources);
        let judge = |(fingerprint, mut finding): (String, Finding)| {
            let by = ignores.apply(&mut finding, &sources).map(|reason| HiddenBy::Comment { reason });
            (Entry { identity: Identity::of(&finding, &sources), finding, fingerprint }, by)
        };
        let judged: Vec<_> = fingerprint::of_each(&findings, &sources).into_iter().zip(findings).map(judge).collect();
        let is_note = |entry: &Entry| entry.finding.severity == Severity::Note;
        let open = judged.iter().filter(|(entry, by)| by.is_none() && !is_note(entry)).map(|(entry, _)| entry);
        let mut is_known = baseline.hides(&open.collect::<Vec<_>>(), &files, &sources).into_iter();
        let (mut shown, mut hidden) = (Vec::new(), Vec::new());
        for (entry, by) in judged {
            match by {
                Some(_) if is_note(&entry) => {}
                Some(by) => hidden.push((entry, by)),
                None if !is_note(&entry) && is_known.next() == Some(true) => hidden.push((entry, HiddenBy::Baseline)),
                None => shown.push(entry),
            }
        }
        let is_judged = |rule: &Rule| outcome.gaps.is_empty() && rule.compares() == outcome.comparison.is_some();
        let unused_ignores = ignores.unused(&rules.iter().copied().filter(is_judged).collect::<Vec<_>>());
        Self { outcome, shown, hidden, unused_ignores, rules, sources }
    }

    pub fn is_complete(&self) -> bool {
        self.outcome.gaps.is_empty()
    }

    pub fn shows_findings(&self) -> bool {
        self.findings().any(|finding| finding.severity != Severity::Note)
    }

    pub fn findings(&self) -> impl Iterator<Item = &Finding> {
        self.shown.iter().map(|entry| &entry.finding)
    }

    /// The run is complete, and nothing was found or hidden.
    pub fn is_clean(&self) -> bool {
        self.is_complete() && !self.shows_findings() && self.hidden.is_empty()
    }

    /// The rules that are on by default, and were turned off.
    fn disabled_rules(&self) -> Vec<&'static str> {
        let is_disabled = |rule: &Rule| rule.info().on_by_default && !self.rules.contains(rule);
        Rule::ALL.into_iter().filter(is_disabled).map(Rule::id).collect()
    }

    /// How many checks are proved, and how many there are.
    fn check_counts(&self) -> (usize, usize) {
        self.outcome.checks.iter().fold((0, 0), |(proved, total), one| (proved + one.proved, total + one.total))
    }

    /// How many findings comments hide, and how many the baseline.
    fn hidden_counts(&self) -> (usize, usize) {
        let by_baseline = self.hidden.iter().filter(|(_, by)| *by == HiddenBy::Baseline).count();
        (self.hidden.len() - by_baseline, by_baseline)
    }
}
