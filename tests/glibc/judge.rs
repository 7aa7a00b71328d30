//! Analyses cases, and holds the report against their demands.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::case::{Case, Demand, Kind};
use crate::program::{Layout, Program};
use crate::table::folder;

const FILE_NAME: &str = "program.c";
const STANDING_ASSUMPTIONS: &str = include_str!("../../docs/soundness.md");

pub struct Fault {
    pub function: String,
    pub kind: Kind,
    /// Whether an assumption that the description quotes covers it.
    pub is_excused: bool,
    explanation: String,
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} [{}] {}", self.function, self.kind.name(), self.explanation)
    }
}

#[derive(Default)]
pub struct Options {
    /// Whether clang may fold calls, and replace them with its own code.
    pub has_builtins: bool,
    pub broken_model: Option<PathBuf>,
}

/// A program that shows a fault of the built-in models is kept in Cargo's folder for tests.
pub fn faults(cases: &[Case], options: &Options) -> Result<Vec<Fault>> {
    let program = Program::new(cases);
    let scratch = tempfile::Builder::new().prefix("glibc-").tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    let file = scratch.path().join(FILE_NAME);
    std::fs::write(&file, program.lines.join("\n"))?;
    let report = match Report::of(&file, options) {
        Ok(report) => report,
        Err(error) => return Err(error.context(format!("in {}", scratch.keep().display()))),
    };
    let mut faults = Vec::new();
    for (case, layout) in cases.iter().zip(&program.layouts) {
        let description = case.call.description;
        for (kind, fact) in report.failures(case, layout) {
            let flaw = case.flaw.map(|(index, flaw)| format!(" with p{} {flaw:?}", index + 1)).unwrap_or_default();
            let mut excuses = description.excuses.iter().filter(|(excused, _)| *excused == kind);
            faults.push(Fault {
                function: description.function.clone(),
                kind,
                is_excused: excuses.any(|(_, assumption)| report.assumes(assumption)),
                explanation: format!(
                    "{}{flaw}: {fact}\n    {}, {}:{}{}",
                    case.call.text,
                    description.place,
                    file.display(),
                    layout.start,
                    if case.is_vague { " (vague)" } else { "" }
                ),
            });
        }
    }
    if options.broken_model.is_none() && faults.iter().any(|fault| !fault.is_excused) {
        _ = scratch.keep();
    }
    Ok(faults)
}

struct Report {
    /// A message for each line with a finding.
    findings: BTreeMap<usize, String>,
    assumptions: Vec<String>,
    unknown_functions: Vec<String>,
}

impl Report {
    fn of(file: &Path, options: &Options) -> Result<Report> {
        let binary = std::env::var_os("THREADPROOF").unwrap_or_else(|| env!("CARGO_BIN_EXE_threadproof").into());
        let mut command = std::process::Command::new(&binary);
        command.args(["check", "--verify", "--no-config", "--format", "json", "--jobs", "1"]).arg(file);
        for model in [&folder().join("fixtures.model")].into_iter().chain(&options.broken_model) {
            command.arg("--model").arg(model);
        }
        command.args(["--", "-w", "-I"]).arg(folder()).args((!options.has_builtins).then_some("-fno-builtin"));
        let output = command.output().with_context(|| format!("cannot run {}", binary.display()))?;
        let json: Value = serde_json::from_slice(&output.stdout)
            .with_context(|| format!("no report ({}): {}", output.status, String::from_utf8_lossy(&output.stderr)))?;
        ensure!(json["complete"] == true, "the analysis is incomplete: {}", json["gaps"]);
        ensure!(json["verdict"]["precision"] == "default", "the program is so large that the precision was lowered");

        let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
        let mut findings = BTreeMap::new();
        for finding in list(&json["findings"]) {
            let place = &finding["place"];
            ensure!(text(&place["file"]).ends_with(FILE_NAME), "a finding is in no case: {finding}");
            // These may stand at the earlier of the two calls that conflict.
            let has_two_ends = ["data-race", "deadlock", "lock-misuse"].contains(&text(&finding["rule"]).as_str());
            let related = list(&finding["related"]).filter(|_| has_two_ends).map(|related| &related["place"]);
            for line in related.chain([place]).filter_map(|place| place["line"].as_u64()) {
                findings.insert(line.try_into()?, format!("{}: {}", text(&finding["rule"]), text(&finding["message"])));
            }
        }
        let assumptions = || list(&json["assumptions"]);
        let unknown = assumptions().filter(|assumption| assumption["kind"] == "unknown-function");
        Ok(Report {
            findings,
            assumptions: assumptions().map(|assumption| text(&assumption["message"])).collect(),
            unknown_functions: unknown.map(|assumption| text(&assumption["subject"])).collect(),
        })
    }

    fn assumes(&self, assumption: &str) -> bool {
        let standing = STANDING_ASSUMPTIONS.split_whitespace().collect::<Vec<_>>().join(" ");
        standing.contains(assumption) || self.assumptions.iter().any(|listed| listed.contains(assumption))
    }

    fn first_in(&self, lines: &[usize]) -> Option<&String> {
        lines.iter().find_map(|line| self.findings.get(line))
    }

    fn failures(&self, case: &Case, layout: &Layout) -> Vec<(Kind, String)> {
        let is_proved = matches!(case.demand, Demand::Allow { is_proved: true, .. });
        if self.unknown_functions.contains(&case.call.description.function) {
            return Vec::from_iter(is_proved.then(|| (Kind::Alarm, "the function has no model".to_owned())));
        }
        let mut failures = Vec::new();
        if let Some(message) = self.first_in(&layout.described).filter(|_| is_proved) {
            failures.push((Kind::Alarm, message.clone()));
        }
        if self.first_in(&layout.call).is_some() {
            return failures;
        }
        if let Demand::Report(kind) = case.demand {
            failures.push((kind, "the call is not reported".to_owned()));
        }
        // No execution is left after the first probe that fails, so the later ones tell nothing.
        let missed = layout.probes.iter().find(|probe| !self.findings.contains_key(&probe.line));
        failures.extend(missed.map(|probe| (probe.kind, format!("the model does not allow that {}", probe.fact))));
        failures
    }
}

fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}
