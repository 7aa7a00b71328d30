//! The fixpoint over threads, and the findings that follow from their summaries.

mod conduct;
mod coverage;
mod deadlocks;
mod destroyed;
mod idioms;
mod insight;
mod interrupts;
mod inversions;
mod misuse;
mod origins;
mod outcome;
mod races;
mod ranges;
mod rounds;
mod sharing;
mod stages;
mod verification;
mod wording;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub use self::conduct::{Conduct, SharedAccess};
use self::rounds::{Coarsening, Solution, Task};
use crate::code::Prepared;
use crate::domain::ObjectId;
pub use crate::engine::Minimum;
use crate::finding::{Gap, Outcome, Precision, Scheduler};
use crate::ir::Program;
use crate::phase::timed;
use crate::sync::{Environment, Sharing};

/// The interpreter recurses on calls. Only the pages that it touches take memory.
const STACK_BYTES: usize = 1 << 30;

#[derive(Clone)]
pub struct Options {
    /// `None` lets the program's models choose.
    pub scheduler: Option<Scheduler>,
    pub precision: Precision,
    pub jobs: usize,
    /// Once set, the analysis returns soon, with an incomplete outcome.
    pub stop: Arc<AtomicBool>,
    /// Checks the finished analysis by a pass that shares no code with the search.
    pub verifies: bool,
    /// For tests: the thresholds and limits that are at their minimum.
    pub minimized: Vec<Minimum>,
    /// Records the values at each line, which costs time and memory.
    pub observes: bool,
}

pub fn analyze(program: &Program, options: &Options) -> Outcome {
    analyze_with(program, options, false, |_, _| ()).0
}

/// Also tells what each thread does to shared memory.
pub fn analyze_conduct(program: &Program, options: &Options) -> (Outcome, Conduct) {
    analyze_with(program, options, true, conduct::gather)
}

/// With `lists_writes`, every write to a global is an interference: none is taken for private, and none is pooled.
fn analyze_with<T: Default + Send>(
    program: &Program,
    options: &Options,
    lists_writes: bool,
    gather: fn(&Prepared, &Solution) -> T,
) -> (Outcome, T) {
    let refusal =
        |reason: String| (Outcome { gaps: vec![Gap { reason, place: None }], ..Outcome::default() }, T::default());
    if program.sites.len().max(program.sources.positions.len()) > ObjectId::MAX_SITES {
        return refusal(format!("the program has more than {} variables or source positions", ObjectId::MAX_SITES));
    }
    let pool = match rayon::ThreadPoolBuilder::new().num_threads(options.jobs.max(1)).stack_size(STACK_BYTES).build() {
        Ok(pool) => pool,
        Err(error) => return refusal(format!("cannot start the analysis's threads: {error}")),
    };
    pool.install(|| {
        let prepared = timed("lower", || Prepared::new(program));
        let default = if program.has_priorities { Scheduler::Priority } else { Scheduler::Parallel };
        let scheduler = options.scheduler.unwrap_or(default);
        let sharing = Sharing::new(if lists_writes { 0 } else { program.sites.len() });
        let environment = Environment { scheduler, sharing, ..Environment::default() };
        let coarsening = Coarsening::new(&prepared, options.precision, &options.minimized, !lists_writes);
        let task = Task {
            prepared: &prepared,
            stop: &options.stop,
            certifies: options.verifies,
            observes: options.observes,
            is_optional: false,
        };
        let solution = timed("analyse", || idioms::improve(task, rounds::solve(task, environment, coarsening)));
        let mut outcome = timed("races", || outcome::assemble(&prepared, &solution));
        if options.verifies && solution.failure.is_none() {
            let gap = timed("verify", || verification::check(&prepared, &solution, &options.stop));
            outcome.is_verified = gap.is_none();
            outcome.gaps.extend(gap);
        }
        (outcome, gather(&prepared, &solution))
    })
}
