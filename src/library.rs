//! The analysis, for other Rust programs.

use std::ffi::OsString;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::cli::{self, Limits};
use crate::finding::{self, Severity};
use crate::frontend::{Build, Config, Reading, Request, Selection};
use crate::{report, solve};

/// One program to analyse. Each method is named after what it stands for in `threadproof check`.
///
/// ```
/// let report = threadproof::Analysis::new(["examples/firmware/main.c"])
///     .config("examples/firmware/threadproof.toml")
///     .run()?;
/// assert!(report.is_proof(), "{}", report.to_text());
/// # Ok::<(), threadproof::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Analysis {
    inputs: Vec<PathBuf>,
    database: Option<PathBuf>,
    mapped_paths: Vec<(String, PathBuf)>,
    dropped_flags: Vec<String>,
    clang_arguments: Vec<OsString>,
    config: Option<PathBuf>,
    timeout: Option<Duration>,
}

impl Analysis {
    /// The C files, IR files and archives of the program.
    pub fn new(inputs: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        let inputs = inputs.into_iter().map(Into::into).collect();
        Self {
            inputs,
            database: None,
            mapped_paths: Vec::new(),
            dropped_flags: Vec::new(),
            clang_arguments: Vec::new(),
            config: None,
            timeout: None,
        }
    }

    /// As `-p`: the inputs then choose among the entries of this `compile_commands.json`.
    pub fn database(self, path: impl Into<PathBuf>) -> Self {
        Self { database: Some(path.into()), ..self }
    }

    /// As `--map-path`: what the database has under the folder `there` is in `here`. May be repeated.
    pub fn map_path(mut self, there: impl Into<String>, here: impl Into<PathBuf>) -> Self {
        self.mapped_paths.push((there.into(), here.into()));
        self
    }

    /// As `--drop-flag`: this flag of the build is assumed to change no meaning. May be repeated.
    pub fn drop_flag(mut self, flag: impl Into<String>) -> Self {
        self.dropped_flags.push(flag.into());
        self
    }

    /// The flags for compiling the C inputs.
    pub fn clang_arguments(self, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> Self {
        Self { clang_arguments: arguments.into_iter().map(Into::into).collect(), ..self }
    }

    /// A `threadproof.toml`, which has the entry, scheduler, precision, models and rules. None is read by default.
    pub fn config(self, path: impl Into<PathBuf>) -> Self {
        Self { config: Some(path.into()), ..self }
    }

    /// After this time the report is an incomplete one.
    pub fn timeout(self, limit: Duration) -> Self {
        Self { timeout: Some(limit), ..self }
    }

    /// Compiles and analyses the program, on all processors. Progress goes to `tracing`.
    ///
    /// Unlike the command, it reads IR in the calling process, which corrupt bitcode can crash.
    pub fn run(&self) -> Result<Report, Error> {
        self.analyze().map_err(Error)
    }

    fn analyze(&self) -> anyhow::Result<Report> {
        let config = self.config.as_deref().map(Config::read).transpose()?.unwrap_or_default();
        let selection = Selection { paths: &self.inputs, ..Selection::default() };
        let Self { clang_arguments, mapped_paths, dropped_flags, .. } = self;
        let build = match &self.database {
            Some(path) => {
                Build::from_database(path, &selection, &Reading { clang_arguments, mapped_paths, dropped_flags })?
            }
            None => Build::of_files(&self.inputs),
        };
        let limits = Limits { jobs: cli::jobs(None), time: self.timeout, memory: None };
        let options = solve::Options {
            scheduler: config.scheduler,
            precision: config.precision.unwrap_or_default(),
            jobs: limits.jobs,
            stop: Arc::new(AtomicBool::new(false)),
            verifies: false,
            minimized: Vec::new(),
            observes: true,
        };
        let clang_arguments = clang_arguments.clone();
        let request = Request { clang_arguments, is_embedded: true, ..Request::new(build, config) };
        let rules = request.rules.clone();
        let (outcome, _) = cli::analyze(request, options, &limits)?;
        Ok(Report(report::Report::new(outcome, rules, report::Baseline::default())))
    }
}

/// What an [`Analysis`] found.
pub struct Report(report::Report);

impl Report {
    /// False after a limit, an unsupported construct or an internal failure. There may then be more findings.
    pub fn is_complete(&self) -> bool {
        self.0.is_complete()
    }

    /// The run is complete, and no enabled rule has a finding, shown or hidden. The verdict lists the assumptions.
    pub fn is_proof(&self) -> bool {
        self.0.is_clean()
    }

    /// Those that no `threadproof-ignore` comment hides, in the order of their places.
    pub fn findings(&self) -> impl Iterator<Item = Finding<'_>> {
        self.0.findings().map(Finding)
    }

    /// As `--format text`, without colour.
    pub fn to_text(&self) -> String {
        self.0.text(false)
    }

    /// As `--format json`, which has every detail.
    pub fn to_json(&self) -> String {
        self.0.json()
    }

    /// As `--format sarif`.
    pub fn to_sarif(&self) -> String {
        self.0.sarif()
    }

    /// As `--format html`.
    pub fn to_html(&self) -> String {
        self.0.html()
    }
}

/// An error or a race that can happen.
#[derive(Clone, Copy, Debug)]
pub struct Finding<'a>(&'a finding::Finding);

impl<'a> Finding<'a> {
    /// Such as `data-race`.
    pub fn rule(self) -> &'static str {
        self.0.rule.id()
    }

    /// It happens whenever its line is reached. Any other finding may be a false alarm.
    pub fn is_error(self) -> bool {
        self.0.severity == Severity::Error
    }

    /// One line for people, with the values. Its wording may change.
    pub fn message(self) -> String {
        self.0.headline()
    }

    /// Absolute, where the debug information tells the folder.
    pub fn file(self) -> &'a Path {
        &self.0.place.file
    }

    /// From 1. `None` for IR without debug information.
    pub fn line(self) -> Option<u32> {
        Some(self.0.place.line).filter(|line| *line > 0)
    }
}

/// Bad input, for which the command exits with 2. Its text names the file, the cause and the remedy.
#[derive(Debug)]
pub struct Error(anyhow::Error);

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:#}", self.0)
    }
}

impl std::error::Error for Error {}
