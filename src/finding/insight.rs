//! What the analysis learnt besides its findings: line by line, and variable by variable.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::{Place, Rule};

#[derive(Clone, Debug, Default)]
pub struct Insight {
    /// Each file that has code, under the path that places give it.
    pub files: BTreeMap<PathBuf, FileInsight>,
    /// Sorted by name.
    pub shared: Vec<SharedVariable>,
}

/// By line number.
#[derive(Clone, Debug, Default)]
pub struct FileInsight {
    /// A line that may be reached and has no check is absent.
    pub states: BTreeMap<u32, LineState>,
    pub ranges: BTreeMap<u32, Vec<VariableRange>>,
}

/// Where a line has several, as a header's can, the greatest counts.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum LineState {
    Unreached,
    Proved,
    /// A check of each of these rules may fail.
    Warned(Vec<Rule>),
}

/// The values of a variable at a line, over all threads and calls.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VariableRange {
    /// As C spells it, such as `frame.length`.
    pub variable: String,
    /// What follows the name, such as "in [0, 16]" or "is 4".
    pub values: String,
}

/// Memory that one thread may write while another thread, or another instance of the same, uses it.
#[derive(Clone, Debug)]
pub struct SharedVariable {
    /// As findings name it, such as "`queue.head`".
    pub name: String,
    /// Accesses made while no other user runs, such as those before the threads are created, are left out.
    pub uses: Vec<SharedUse>,
    pub races: bool,
}

/// All accesses of one thread to a shared variable.
#[derive(Clone, Debug)]
pub struct SharedUse {
    pub thread: String,
    pub reads: bool,
    pub writes: bool,
    /// Every access is atomic.
    pub atomic: bool,
    /// What holds at every access, such as "holding `m`" or "holding no lock".
    pub guard: String,
    /// The first write, or else the first read.
    pub place: Place,
}
