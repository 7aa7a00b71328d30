//! An `Outcome` as text, JSON or SARIF.

mod expression;
mod json;
mod rules;
mod sarif;
mod source;
mod text;
mod verdict;
mod wording;

pub use rules::{explain, list_rules};
pub use wording::harmless;

use self::source::Sources;
use crate::finding::{Outcome, Rule};

/// An outcome as the user asked to see it.
pub struct Report {
    outcome: Outcome,
    /// The rules that are reported.
    rules: Vec<Rule>,
    sources: Sources,
}

impl Report {
    pub fn new(mut outcome: Outcome, rules: Vec<Rule>) -> Self {
        outcome.findings.retain(|finding| rules.contains(&finding.rule));
        outcome.checks.retain(|checks| rules.contains(&checks.rule));
        // What was not analysed could break any check, and reach any function.
        if !outcome.gaps.is_empty() {
            outcome.checks.iter_mut().for_each(|checks| checks.proved = 0);
        }
        Self { outcome, rules, sources: Sources::new() }
    }

    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    fn is_complete(&self) -> bool {
        self.outcome.gaps.is_empty()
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
}
