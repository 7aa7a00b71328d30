//! Compares the analyses of a program and its optimized form.
//!
//! The paper's result carries over to a transformed program if no thread of it has an error, or makes an
//! interference, that the original thread cannot. `docs/optimized.md` tells how far this comparison shows that.

mod code;
mod errors;
mod lost;
mod matching;
mod writes;

use std::collections::BTreeMap;

use anyhow::{Result, ensure};

use self::code::Code;
use self::matching::{Families, Side};
use crate::finding::{Assumption, AssumptionKind, Checks, Comparison, Gap, Outcome, Rule};
use crate::ir::Program;
use crate::solve::{self, Options};

/// Compares the errors of these `rules` alone.
pub fn compare(original: &Program, optimized: &Program, options: &Options, rules: &[Rule]) -> Result<Outcome> {
    let layout = |program: &Program| (program.target.pointer_bytes, program.target.big_endian);
    ensure!(
        layout(original) == layout(optimized),
        "the two forms are for different targets; give `--target` and its like after `--`, where they hold for both"
    );
    let (before, conduct_before) = solve::analyze_conduct(original, options);
    let options = Options { scheduler: Some(before.scheduler), observes: false, ..options.clone() };
    let (after, conduct_after) = solve::analyze_conduct(optimized, &options);
    let mut outcome = combine(&before, &after, rules);
    if !outcome.gaps.is_empty() {
        return Ok(outcome);
    }

    let mut families = Families::between(original, optimized);
    let original = Side::new(Code::new(original), &conduct_before, &mut families);
    let optimized = Side::new(Code::new(optimized), &conduct_after, &mut families);
    let (writes, write_checks) = writes::introduced(&original, &optimized);
    let errors = errors::introduced(&before.findings, &after.findings, &writes, rules);
    let total = after.checks.iter().filter(|checks| rules.contains(&checks.rule)).map(|checks| checks.total).sum();
    let error_checks =
        Checks { rule: Rule::IntroducedError, proved: usize::saturating_sub(total, errors.len()), total };
    outcome.checks = vec![write_checks, error_checks];
    outcome.findings = [writes, errors, lost::racy_accesses(&before.findings, &original, &optimized)].concat();
    outcome
        .findings
        .sort_by(|own, its| (&own.place, own.rule, &own.message).cmp(&(&its.place, its.rule, &its.message)));
    let assumed = |subject: String| Assumption { kind: AssumptionKind::HiddenCheck, subject, place: None };
    outcome.assumptions.extend(families.caveats.into_iter().map(assumed));
    Ok(outcome)
}

/// All of the outcome but its findings and checks.
fn combine(before: &Outcome, after: &Outcome, rules: &[Rule]) -> Outcome {
    let gaps = [(before, "original"), (after, "optimized form")].into_iter().flat_map(|(outcome, form)| {
        outcome.gaps.iter().map(move |gap| Gap { reason: format!("in the {form}, {}", gap.reason), ..gap.clone() })
    });
    // What optimization hides is the subject here, and no assumption.
    let shown = after.assumptions.iter().filter(|assumption| assumption.kind != AssumptionKind::HiddenCheck);
    let assumptions: BTreeMap<_, _> =
        shown.chain(&before.assumptions).map(|one| ((one.kind, &one.subject), one)).collect();
    let mut insight = before.insight.clone();
    insight.files.values_mut().for_each(|file| file.states.clear());
    Outcome {
        findings: Vec::new(),
        checks: Vec::new(),
        gaps: gaps.collect(),
        assumptions: assumptions.into_values().cloned().collect(),
        precision: before.precision.min(after.precision),
        coarsened: if after.precision < before.precision { &after.coarsened } else { &before.coarsened }.clone(),
        is_verified: before.is_verified && after.is_verified,
        comparison: Some(Comparison {
            original_findings: before.findings.iter().filter(|finding| rules.contains(&finding.rule)).count(),
        }),
        insight,
        ..before.clone()
    }
}
