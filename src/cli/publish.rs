//! From an outcome to every report that was asked for, and to the exit code.

use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::arguments::{Format, Reporting};
use super::output::{self, Destination};
use super::{Exit, supervisor, tell};
use crate::finding::{Gap, Outcome, Rule};
use crate::report::{Baseline, Report};

pub struct Publisher {
    arguments: Reporting,
    rules: Vec<Rule>,
    baseline: Baseline,
    outputs: Vec<(Format, Destination)>,
}

impl Publisher {
    /// Finds every fault in the arguments now, and not after a long analysis.
    pub fn new(arguments: Reporting, rules: Vec<Rule>, inputs: &[PathBuf]) -> Result<Self> {
        let baseline = arguments.baseline.as_deref().map(Baseline::read).transpose()?.unwrap_or_default();
        let inputs: Vec<&Path> = inputs.iter().chain(&arguments.baseline).map(AsRef::as_ref).collect();
        let mut outputs = vec![(arguments.format, Destination::new(arguments.output.as_deref(), &inputs)?)];
        for (format, path) in &arguments.reports {
            let destination = Destination::new(Some(path), &inputs)?;
            ensure!(
                outputs.iter().all(|(_, taken)| *taken != destination),
                "two reports would go to `{}`; give each a file of its own",
                path.display()
            );
            outputs.push((*format, destination));
        }
        Ok(Self { arguments, rules, baseline, outputs })
    }

    pub fn shows_ranges(&self) -> bool {
        !self.arguments.show_ranges.is_empty() || self.outputs.iter().any(|(format, _)| *format == Format::Html)
    }

    pub fn main_destination(&self) -> &Destination {
        &self.outputs[0].1
    }

    pub fn publish(mut self, outcome: Outcome) -> Result<Exit> {
        let (report, texts) =
            panic::catch_unwind(AssertUnwindSafe(|| self.render(outcome))).unwrap_or_else(|payload| {
                let gaps = vec![Gap { reason: supervisor::describe_panic(&*payload), place: None }];
                self.render(Outcome { gaps, ..Outcome::default() })
            });
        let on_stdout = self.outputs.iter().find(|(_, to)| *to == Destination::Stdout).map(|(format, _)| *format);
        match on_stdout {
            None | Some(Format::Text) => output::print(&self.invariants(&report))?,
            Some(_) => tell(&self.invariants(&report)),
        }
        // One report that cannot be written must not cost the others.
        let written: Vec<_> = self.outputs.iter().zip(&texts).map(|((_, to), text)| to.write(text)).collect();
        written.into_iter().collect::<Result<()>>()?;
        if on_stdout != Some(Format::Text) {
            tell(&report.summary());
        }
        Ok(match report.is_complete() {
            false => Exit::Incomplete,
            true if report.shows_findings() && !self.arguments.exit_zero => Exit::Findings,
            true => Exit::Success,
        })
    }

    fn render(&mut self, outcome: Outcome) -> (Report, Vec<String>) {
        let report = Report::new(outcome, self.rules.clone(), std::mem::take(&mut self.baseline));
        let render = |(format, destination): &(Format, Destination)| match format {
            Format::Text => report.text(destination.wants_colour()),
            Format::Json => report.json(),
            Format::Sarif => report.sarif(),
            Format::Html => report.html(),
            Format::Gitlab => report.gitlab(),
        };
        let texts = self.outputs.iter().map(render).collect();
        (report, texts)
    }

    fn invariants(&self, report: &Report) -> String {
        let ranges = self.arguments.show_ranges.iter().map(|(file, line)| report.ranges_at(file, *line));
        ranges.chain(self.arguments.show_interferences.then(|| report.interferences())).collect()
    }
}
