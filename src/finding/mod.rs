//! Rules, findings, and the outcome of a run. Everything here speaks C, not IR.

mod example;
mod insight;
mod race;
mod rule;

use std::path::PathBuf;

pub use insight::{FileInsight, Insight, LineState, SharedUse, SharedVariable, VariableRange};
pub use race::{RaceDetail, RaceKind, RaceSide, Rivals};
pub use rule::Rule;

pub use crate::ir::Precision;

#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// Sorted by place, then rule.
    pub findings: Vec<Finding>,
    /// For each rule, the checks that the analysis reached.
    pub checks: Vec<Checks>,
    pub threads: Vec<Thread>,
    pub scheduler: Scheduler,
    /// How many functions the program defines, models aside.
    pub defined_functions: usize,
    /// Each place names its function.
    pub unreached_functions: Vec<Place>,
    /// Those of them that nothing live refers to, in order.
    pub unreferenced_functions: Vec<Place>,
    /// Interrupt handlers that have no thread, since the program never enables their lines.
    pub never_enabled_handlers: Vec<Place>,
    pub assumptions: Vec<Assumption>,
    /// Why the run proves nothing. Empty when it is complete.
    pub gaps: Vec<Gap>,
    pub rounds: usize,
    /// The sets of mutexes under which a thread touches shared memory, over all threads.
    pub partitions: usize,
    /// The lowest level that any function was given for its cost, or else that of the run.
    pub precision: Precision,
    pub coarsened: Coarsened,
    /// An independent pass has checked the analysis.
    pub is_verified: bool,
    /// The findings are what optimization has changed, and not what the program has.
    pub comparison: Option<Comparison>,
    pub insight: Insight,
}

/// What was analysed below the level that was asked for, since it cost too much.
#[derive(Clone, Debug, Default)]
pub struct Coarsened {
    /// The lowest levels come first, and within each the costliest.
    pub functions: Vec<CoarseFunction>,
    /// The names of the objects that have one value for all times, because a coarse function touches them.
    pub objects: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct CoarseFunction {
    pub place: Place,
    pub level: Precision,
    /// What it had cost, with its callees, when it got that level.
    pub steps: u64,
}

impl Outcome {
    /// The functions that are not reached, though live code or data refers to them.
    pub fn referenced_unreached_functions(&self) -> impl Iterator<Item = &Place> {
        self.unreached_functions.iter().filter(|place| self.unreferenced_functions.binary_search(place).is_err())
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Comparison {
    /// How many findings the original has by itself.
    pub original_findings: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Scheduler {
    #[default]
    Parallel,
    Priority,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Checks {
    pub rule: Rule,
    pub proved: usize,
    pub total: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    /// Absolute where the IR tells the directory. Without debug information, the module's source file.
    pub file: PathBuf,
    /// From 1; 0 when unknown.
    pub line: u32,
    /// In bytes, from 1; 0 when unknown.
    pub column: u32,
    /// Empty outside any function.
    pub function: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// It happens whenever the line is reached.
    Error,
    Warning,
    /// Worth knowing, but it fails no run.
    Note,
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub rule: Rule,
    pub severity: Severity,
    /// The headline, such as "`100 / gain` may divide by zero".
    pub message: String,
    pub place: Place,
    /// What stands under the caret, such as "`gain` in [0, 4]". May be empty.
    pub label: String,
    /// The other accesses of a race, or the writes that a bad value came from.
    pub related: Vec<Related>,
    /// How each thread that takes part gets there.
    pub traces: Vec<Trace>,
    pub notes: Vec<String>,
    pub race: Option<RaceDetail>,
}

impl Finding {
    /// The message with its label, for a reader who sees no excerpt.
    pub fn headline(&self) -> String {
        match self.label.as_str() {
            "" => self.message.clone(),
            label => format!("{}: {label}", self.message),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Related {
    pub place: Place,
    pub label: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trace {
    pub thread: String,
    /// The calls from the thread's entry, outermost first, and last the place of the operation itself.
    pub steps: Vec<Place>,
}

#[derive(Clone, Debug)]
pub struct Thread {
    /// Unique in the outcome: its entry function, numbered where several threads share one.
    pub name: String,
    /// `None` for the initial thread.
    pub created_at: Option<Place>,
    /// Several instances may run at once.
    pub multiple: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Assumption {
    pub kind: AssumptionKind,
    /// For an unknown function its name; otherwise a clause in lower case.
    pub subject: String,
    /// Where it is first relied on.
    pub place: Option<Place>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum AssumptionKind {
    /// It returns anything, writes whatever its arguments reach, and may call the functions that they reach.
    UnknownFunction,
    Assembly,
    Device,
    /// Stated by a runtime model.
    Model,
    /// A check that this IR cannot show.
    HiddenCheck,
    /// A check that is not reported, and that the analysis takes to pass.
    DisabledRule,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Gap {
    pub reason: String,
    pub place: Option<Place>,
}
