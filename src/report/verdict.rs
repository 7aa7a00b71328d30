//! The end of the text report: what was proved, of what, and on which assumptions.

use annotate_snippets::renderer::{DEFAULT_ERROR_STYLE, DEFAULT_NOTE_STYLE};

use super::Report;
use super::wording::{self, count, fill, harmless};
use crate::finding::{Assumption, AssumptionKind, Place, Rule, Scheduler, Severity, Thread};
use crate::finding::{CoarseFunction, Coarsened, Precision};

/// More than these are also counted by rule.
const FEW_FINDINGS: usize = 5;
const MOST_NAMES: usize = 20;
/// Of each kind.
const MOST_ASSUMPTIONS: usize = 8;

impl Report {
    /// One line, for standard error when the report goes elsewhere.
    pub fn summary(&self) -> String {
        let (proved, total) = self.check_counts();
        match self.outcome.gaps.first() {
            Some(gap) => format!("verdict: {}: {}", self.headline(), gap.reason),
            None => format!("verdict: {}; {proved} of {} proved", self.headline(), count(total, "check")),
        }
    }

    pub(super) fn headline(&self) -> String {
        let counted = |severity| self.findings().filter(|finding| finding.severity == severity).count();
        let counts = [(counted(Severity::Error), "error"), (counted(Severity::Warning), "warning")];
        let counts: Vec<_> = counts.iter().filter(|(n, _)| *n > 0).map(|(n, noun)| count(*n, noun)).collect();
        let (shown, hidden) = (counts.join(" and "), count(self.hidden.len(), "hidden finding"));
        let found = match (!self.shows_findings(), self.hidden.is_empty()) {
            (true, true) if !self.is_complete() => return "incomplete, so nothing is proved".into(),
            (true, true) if self.disabled_rules().is_empty() && self.outcome.comparison.is_some() => {
                return "confirmed: the optimized form adds no write and no error".into();
            }
            (true, true) if self.disabled_rules().is_empty() => return "no findings".into(),
            (true, true) => return "no findings of the rules that are enabled".into(),
            (true, false) if self.is_complete() => return format!("{hidden}, so this is no proof"),
            (true, false) => hidden,
            (false, true) => shown,
            (false, false) => format!("{shown}, and {hidden}"),
        };
        if self.is_complete() { found } else { format!("{found} so far; incomplete, so nothing is proved") }
    }

    /// Such as "1 by a comment, 3 by the baseline".
    pub(super) fn hidden_phrase(&self) -> Option<String> {
        let (by_comment, by_baseline) = self.hidden_counts();
        let counts =
            [(by_comment, if by_comment == 1 { "a comment" } else { "comments" }), (by_baseline, "the baseline")];
        let counts: Vec<_> = counts.iter().filter(|(n, _)| *n > 0).map(|(n, by)| format!("{n} by {by}")).collect();
        (!counts.is_empty()).then(|| counts.join(", "))
    }

    pub(super) fn verdict(&self, colour: bool) -> String {
        let style = if self.is_clean() { DEFAULT_NOTE_STYLE } else { DEFAULT_ERROR_STYLE };
        let title = if colour { format!("{style}verdict{style:#}") } else { "verdict".into() };
        let mut text = format!("{title}: {}\n", self.headline());
        for (name, values) in self.verdict_rows() {
            let bullet = if values.len() > 1 { "- " } else { "" };
            for (index, value) in values.iter().enumerate() {
                text += &fill(&format!("  {:13}{bullet}", if index == 0 { name } else { "" }), &harmless(value));
            }
        }
        text
    }

    /// Each row's name, and its items.
    pub(super) fn verdict_rows(&self) -> Vec<(&'static str, Vec<String>)> {
        let mut rows = Vec::new();
        let mut row = |name, value: &str| rows.push((name, vec![value.to_owned()]));
        let (proved, total) = self.check_counts();
        if self.is_complete() {
            row("checks", &format!("{proved} of {total} proved"));
        } else {
            row("checks", "unknown: any check may fail, and there may be more findings, threads and assumptions");
        }
        if self.shown.len() > FEW_FINDINGS {
            row("findings", &self.findings_by_rule());
        }
        match self.outcome.comparison.filter(|_| self.is_complete()).map(|comparison| comparison.original_findings) {
            Some(0) => row("original", "no findings"),
            Some(own) => row("original", &format!("{}, which `threadproof check` shows", count(own, "finding"))),
            None => {}
        }
        if let Some(hidden) = self.hidden_phrase() {
            row("hidden", &hidden);
        }
        if let disabled @ [_, ..] = self.disabled_rules().as_slice() {
            row("disabled", &disabled.join(", "));
        }
        if !self.outcome.threads.is_empty() {
            row("threads", &shortened(self.outcome.threads.iter().map(thread_name).collect()));
            row("scheduler", scheduler_description(self.outcome.scheduler));
        }
        if !self.outcome.coarsened.functions.is_empty() {
            rows.push(("precision", self.coarsened_lines()));
        }
        let mut row = |name, value: &str| rows.push((name, vec![value.to_owned()]));
        if self.outcome.is_verified && self.is_complete() {
            row("verified", "an independent pass has checked every invariant, summary, alarm and access");
        }
        if self.outcome.defined_functions > 0 {
            row("functions", &self.functions_reached());
        }
        if let handlers @ [_, ..] = self.never_enabled_handlers() {
            row("handlers", &format!("never enabled, so not analysed: {}", function_names(handlers)));
        }
        match self.assumption_lines() {
            lines if lines.is_empty() && self.is_complete() => row("assumptions", "none"),
            lines => rows.push(("assumptions", lines)),
        }
        rows
    }

    fn coarsened_lines(&self) -> Vec<String> {
        let Coarsened { functions, objects } = &self.outcome.coarsened;
        let named = |function: &CoarseFunction| {
            format!("{} (after {:.1}M steps)", function.place.function, function.steps as f64 / 1e6)
        };
        let line = |group: &[CoarseFunction]| {
            let (level, names) = (group[0].level, shortened(group.iter().map(named).collect()));
            let callees = if level == Precision::Coarse { ", callees included" } else { "" };
            format!("lowered to {}{callees}: {names}", level.name())
        };
        let mut lines: Vec<String> = functions.chunk_by(|own, its| own.level == its.level).map(line).collect();
        lines.extend((!objects.is_empty()).then(|| {
            format!("one value for all times, as coarse functions touch them: {}", shortened(objects.clone()))
        }));
        lines.push("this saves time and is still sound, with more false alarms there".to_owned());
        lines
    }

    fn findings_by_rule(&self) -> String {
        let mut counts = Rule::ALL.map(|rule| (self.findings().filter(|finding| finding.rule == rule).count(), rule));
        counts.sort_by_key(|(count, _)| std::cmp::Reverse(*count));
        let present = counts.iter().filter(|(count, _)| *count > 0);
        present.map(|(count, rule)| format!("{count} {}", rule.id())).collect::<Vec<_>>().join(", ")
    }

    fn functions_reached(&self) -> String {
        let (defined, unreached) = (self.outcome.defined_functions, &self.outcome.unreached_functions);
        let mut parts = vec![format!("{} of {defined} reached", defined.saturating_sub(unreached.len()))];
        let never = if self.is_complete() { "never" } else { "not yet" };
        let referenced: Vec<_> = self.outcome.referenced_unreached_functions().collect();
        let unreferenced: Vec<_> = self.outcome.unreferenced_functions.iter().collect();
        for (places, kind) in [(referenced, "referred to but"), (unreferenced, "unused and")] {
            if !places.is_empty() {
                parts.push(format!("{} {kind} {never} reached: {}", places.len(), function_names(places)));
            }
        }
        parts.join("; ")
    }

    /// An incomplete run may have missed what enables them.
    pub(super) fn never_enabled_handlers(&self) -> &[Place] {
        if self.is_complete() { &self.outcome.never_enabled_handlers } else { &[] }
    }

    fn assumption_lines(&self) -> Vec<String> {
        let mut assumptions: Vec<_> = self.outcome.assumptions.iter().collect();
        assumptions.sort_by_key(|assumption| assumption.kind);
        let mut lines = Vec::new();
        for group in assumptions.chunk_by(|a, b| a.kind == b.kind) {
            if group[0].kind == AssumptionKind::UnknownFunction && group.len() > 1 {
                let names = shortened(group.iter().map(|assumption| assumption.subject.clone()).collect());
                let total = group.len();
                lines
                    .push(format!("{total} unknown functions write and call only what their arguments reach: {names}"));
                continue;
            }
            lines.extend(group.iter().take(MOST_ASSUMPTIONS).map(|assumption| self.assumption_line(assumption)));
            if group.len() > MOST_ASSUMPTIONS {
                lines
                    .push(format!("{} more of this kind, which `--format json` lists", group.len() - MOST_ASSUMPTIONS));
            }
        }
        lines
    }

    fn assumption_line(&self, assumption: &Assumption) -> String {
        let clause = wording::assumption(assumption);
        match &assumption.place {
            Some(place) if place.line > 0 => format!("{clause} ({})", self.sources.locate(place).file_and_line()),
            Some(place) if !place.function.is_empty() => format!("{clause} (in `{}`)", place.function),
            _ => clause,
        }
    }
}

fn function_names<'a>(places: impl IntoIterator<Item = &'a Place>) -> String {
    shortened(places.into_iter().map(|place| place.function.clone()).collect())
}

fn thread_name(thread: &Thread) -> String {
    format!("{}{}", thread.name, if thread.multiple { " (several)" } else { "" })
}

fn scheduler_description(scheduler: Scheduler) -> &'static str {
    match scheduler {
        Scheduler::Parallel => "parallel: any interleaving, on any number of processors",
        Scheduler::Priority => "priority: one processor, strict priorities",
    }
}

fn shortened(names: Vec<String>) -> String {
    if names.len() <= MOST_NAMES {
        return names.join(", ");
    }
    format!("{} and {} more, which `--format json` lists", names[..MOST_NAMES].join(", "), names.len() - MOST_NAMES)
}
