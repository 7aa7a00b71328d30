//! The configurations that the threads pass through under priorities.

use rustc_hash::FxHashSet;

use super::rounds::Solution;
use crate::ir::Loc;
use crate::summary::{CallPath, EventKind};
use crate::sync::{Config, Environment, Level, Mode, Mutex, ThreadId, rules};

/// A thread in one configuration.
#[derive(Clone)]
pub(super) struct Stage {
    pub thread: ThreadId,
    pub config: Config,
    pub loc: Loc,
    pub path: CallPath,
}

impl Stage {
    pub fn lowest(&self) -> Level {
        self.config.priority.effective(&self.config.holds).0
    }

    pub fn highest(&self) -> Level {
        let lent = self.config.holds.iter().filter_map(|hold| hold.protocol.lent);
        lent.fold(self.config.priority.effective(&self.config.holds).1, Level::max)
    }

    pub fn keeps_out(&self, mutex: &Mutex, mode: Mode) -> bool {
        let excludes = |held| held == Mode::Exclusive || held == Mode::Shared && mode == Mode::Exclusive;
        self.config.holds.iter().any(|hold| excludes(hold.mode) && hold.mutex.may_alias(mutex))
            || self.config.maybe_held.iter().any(|(held, _)| held.may_alias(mutex))
    }

    pub fn coexists(&self, other: &Self, environment: &Environment) -> bool {
        rules::can_coexist(&environment.threads, (self.thread, &self.config), (other.thread, &other.config))
    }
}

/// Each configuration of each thread, where the source first has it.
pub(super) fn gather(solution: &Solution) -> Vec<Stage> {
    let (environment, mut stages) = (&solution.environment, Vec::new());
    for (&thread, summary) in &solution.summaries {
        if let Some((creation, start)) = environment.threads.creation(thread).zip(environment.starts.get(&thread)) {
            let config = start.config.with(|first| first.priority = environment.facts.steer(thread, first.priority));
            stages.push(Stage { thread, config, loc: creation.loc, path: CallPath::default() });
        }
        for (event, path) in summary.events.iter().filter(|(event, _)| event.kind == EventKind::Runs) {
            stages.push(Stage { thread, config: event.config.clone(), loc: event.loc, path: path.clone() });
        }
    }
    stages.sort_by_key(|stage| (stage.thread, stage.config.holds.len(), stage.loc));
    let mut seen = FxHashSet::default();
    stages.retain(|stage| seen.insert((stage.thread, stage.config.clone())));
    stages
}
