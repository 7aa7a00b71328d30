//! The report for people: each finding with its source, and then the verdict.

use std::rc::Rc;

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};

use super::Report;
use super::source::Located;
use super::wording::{count, harmless};
use crate::finding::{Finding, Gap, Place, Severity, Trace};

/// Beyond these, a related place gets one line and no excerpt.
const MOST_EXCERPTS: usize = 8;
const FEW_ACCESSES: usize = 3;
const MOST_RELATED: usize = 20;
const MOST_TRACES: usize = 4;
const MOST_STEPS: usize = 12;
const MOST_GAPS: usize = 20;
/// Places this many lines apart share an excerpt.
const NEAR: u32 = 4;

struct Mark {
    at: Located,
    function: String,
    label: String,
    kind: AnnotationKind,
}

impl Report {
    pub fn text(&self, colour: bool) -> String {
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        let findings = self.findings().map(|finding| self.finding_group(finding));
        let gaps = self.outcome.gaps.iter().take(MOST_GAPS).map(|gap| self.gap_group(gap));
        let unused = self.unused_ignores.iter().map(|unused| {
            let title = Level::WARNING.primary_title(harmless(&unused.message)).id("unused-ignore");
            title.elements(elements(self.mark(&unused.place, "", AnnotationKind::Primary), [], 0))
        });
        let mut text: String =
            findings.chain(unused).chain(gaps).map(|group| renderer.render(&[group]) + "\n\n").collect();
        if self.outcome.gaps.len() > MOST_GAPS {
            let more = count(self.outcome.gaps.len() - MOST_GAPS, "more reason");
            text += &format!("incomplete: {more}, which `--format json` lists\n\n");
        }
        text + &self.advice() + &self.verdict(colour)
    }

    fn advice(&self) -> String {
        let mut advice = String::new();
        if let Some(first) = self.findings().min_by_key(|finding| finding.severity == Severity::Note) {
            advice += &format!("To learn what a rule means, try `threadproof explain {}`.\n", first.rule.id());
        }
        if self.is_complete() && self.outcome.threads.len() == 1 && !self.outcome.unreached_functions.is_empty() {
            advice +=
                "If a function that is never reached is a task or an interrupt handler, list it in threadproof.toml.\n";
        }
        if self.findings().any(|finding| finding.place.line == 0) {
            advice += "To see lines and names, build the IR with `clang -c -emit-llvm $(threadproof cflags)`.\n";
        }
        if advice.is_empty() { advice } else { advice + "\n" }
    }

    fn mark(&self, place: &Place, label: &str, kind: AnnotationKind) -> Mark {
        Mark { at: self.sources.locate(place), function: harmless(&place.function), label: harmless(label), kind }
    }

    fn finding_group(&self, finding: &Finding) -> Group<'static> {
        let level = match finding.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let related = finding
            .related
            .iter()
            .take(MOST_RELATED)
            .map(|one| self.mark(&one.place, &one.label, AnnotationKind::Context));
        let primary = self.mark(&finding.place, &finding.label, AnnotationKind::Primary);
        let mut notes: Vec<_> = finding.notes.iter().map(|note| harmless(note)).collect();
        if finding.related.len() > MOST_RELATED {
            notes.push(format!(
                "`--format json` and `html` have {}",
                count(finding.related.len() - MOST_RELATED, "more place")
            ));
        }
        let tells_more = |trace: &&Trace| trace.steps.len() > 1 || self.outcome.threads.len() > 1;
        notes.extend(finding.traces.iter().take(MOST_TRACES).filter(tells_more).map(|trace| self.trace_note(trace)));
        notes.dedup();
        if finding.traces.len() > MOST_TRACES {
            notes.push(format!("`--format json` has {}", count(finding.traces.len() - MOST_TRACES, "more trace")));
        }
        let title = level.primary_title(harmless(&finding.message)).id(finding.rule.id());
        // Two accesses show a race, and many more excerpts would bury them.
        let excerpts = if finding.race.is_some() && finding.related.len() > FEW_ACCESSES { 1 } else { MOST_EXCERPTS };
        title
            .elements(elements(primary, related, excerpts))
            .elements(notes.into_iter().map(|note| Level::NOTE.message(note)))
    }

    fn gap_group(&self, gap: &Gap) -> Group<'static> {
        let title = Level::ERROR.with_name("incomplete").primary_title(harmless(&gap.reason));
        let marks = gap.place.iter().map(|place| self.mark(place, "", AnnotationKind::Primary));
        title.elements(marks.flat_map(|mark| elements(mark, [], 0)))
    }

    /// "in thread `logger`: logger (main.c:40) -> flush (log.c:12)", or one call a line if there are more.
    fn trace_note(&self, Trace { thread, steps }: &Trace) -> String {
        let describe = |step: &Place| match step.line {
            0 => harmless(&step.function),
            _ => harmless(&format!("{} ({})", step.function, self.sources.locate(step).file_and_line())),
        };
        let calls: Vec<_> = if steps.len() > MOST_STEPS {
            let (head, tail) = (&steps[..MOST_STEPS / 2], &steps[steps.len() - MOST_STEPS / 2..]);
            let skipped = format!("... {}", count(steps.len() - MOST_STEPS, "more call"));
            head.iter().map(describe).chain([skipped]).chain(tail.iter().map(describe)).collect()
        } else {
            steps.iter().map(describe).collect()
        };
        let thread = harmless(thread);
        match calls.len() {
            0 => format!("in thread `{thread}`"),
            1..=2 => format!("in thread `{thread}`: {}", calls.join(" -> ")),
            _ => format!("in thread `{thread}`: {}", calls.join("\n  -> ")),
        }
    }
}

/// The excerpts, the primary one first, and then a line for each place that has none.
fn elements(primary: Mark, related: impl IntoIterator<Item = Mark>, most_excerpts: usize) -> Vec<Element<'static>> {
    let (mut elements, mut listed) = (Vec::new(), Vec::new());
    let mut excerpts: Vec<Vec<Mark>> = Vec::new();
    if primary.at.excerpt.is_some() {
        excerpts.push(vec![primary]);
    } else {
        elements.push(origin(&primary.at).into());
        let function = Some(format!("in `{}`", primary.function)).filter(|_| !primary.function.is_empty());
        let words: Vec<_> = function.into_iter().chain(Some(primary.label).filter(|label| !label.is_empty())).collect();
        listed.extend(Some(words.join(": ")).filter(|line| !line.is_empty()));
    }
    for (index, mark) in related.into_iter().enumerate() {
        if index >= most_excerpts || mark.at.excerpt.is_none() {
            let function = if mark.function.is_empty() { String::new() } else { format!(", in `{}`", mark.function) };
            listed.push(format!("{}{function}: {}", harmless(&mark.at.file_and_line()), mark.label));
        } else if let Some(excerpt) = excerpts.iter_mut().find(|marks| marks.iter().any(|other| is_near(&mark, other)))
        {
            excerpt.push(mark);
        } else {
            excerpts.push(vec![mark]);
        }
    }
    elements.extend(excerpts.iter().map(|marks| snippet(marks).into()));
    listed.dedup();
    elements.extend(listed.into_iter().map(|line| Level::NOTE.message(line).into()));
    elements
}

fn is_near(a: &Mark, b: &Mark) -> bool {
    Rc::ptr_eq(&a.at.file, &b.at.file) && a.at.line.zip(b.at.line).is_some_and(|(a, b)| a.abs_diff(b) <= NEAR)
}

fn origin(at: &Located) -> Origin<'static> {
    let origin = Origin::path(harmless(&at.file.name));
    match (at.line, at.column) {
        (Some(line), Some(column)) => origin.line(line as usize).char_column(column),
        (Some(line), None) => origin.line(line as usize),
        (None, _) => origin,
    }
}

/// The marks are of one file, and each has an excerpt.
fn snippet(marks: &[Mark]) -> Snippet<'static, annotate_snippets::Annotation<'static>> {
    let file = &marks[0].at.file;
    let lines = || marks.iter().filter_map(|mark| mark.at.line);
    let (first, last) = (lines().min().unwrap_or(1), lines().max().unwrap_or(1));
    let (mut source, mut starts) = (String::new(), Vec::new());
    for number in first..=last {
        starts.push(source.len());
        source += &(harmless(&file.line(number).unwrap_or_default()) + "\n");
    }
    let annotations = marks.iter().filter_map(|mark| {
        let (text, span) = mark.at.excerpt.as_ref()?;
        let line_start = starts[(mark.at.line? - first) as usize];
        let offset = |end| line_start + harmless(&text[..end]).len();
        let label = Some(mark.label.clone()).filter(|label| !label.is_empty());
        Some(mark.kind.span(offset(span.start)..offset(span.end)).label(label))
    });
    Snippet::source(source).line_start(first as usize).path(harmless(&file.name)).annotations(annotations)
}
