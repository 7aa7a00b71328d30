//! An ascending chain of paths, and how each step of it joins or widens.

use super::policy::Policy;
use crate::domain::{Hints, Merge};
use crate::memory::Span;
use crate::state::{Path, all_covered};
use crate::track::Oversight;
use crate::transfer::context::Context;
use crate::transfer::partition::keep_common_holds;

/// However much they cost, thresholds get this many steps.
const FEWEST_STEPS_WITH_THRESHOLDS: u32 = 3;
const JOINS_AFTER_NARROWING: u32 = 2;
const PLAIN_STEPS: u32 = 5;
/// From here on, `-vvv` tells what still grows.
pub const SLOW_STEPS: u32 = 4;
const LOGGED_BYTES: u64 = 1024;
/// Widening ends long before this.
const MOST_STEPS: u32 = 100_000;

/// A chain of ever larger sets of paths, which becomes stable.
#[derive(Clone, Default)]
pub struct Ascent {
    pub paths: Vec<Path>,
    steps: u32,
    /// So many first steps only join.
    joins: u32,
    /// The fewest objects that grew in a step, and how many steps have not done better since.
    fewest_growing: Option<usize>,
    stalls: u32,
    /// The steps that widened every value.
    widenings: u32,
    /// What the steps before the first widening cost. Thresholds may always cost as much again.
    patient_effort: u64,
    /// The widenings that used no thresholds.
    plain_steps: u32,
    /// There were too many sets of mutexes to keep apart.
    pub collapsed: bool,
}

impl Ascent {
    /// `steps` count as taken already.
    pub fn new(paths: Vec<Path>, steps: u32) -> Self {
        Self { paths, steps, ..Self::default() }
    }

    /// Narrowed paths cover every execution. Where a pass cannot show that, they lack little, so they are joined first.
    pub fn after_narrowing(paths: Vec<Path>, collapsed: bool) -> Self {
        Self { paths, collapsed, joins: JOINS_AFTER_NARROWING, ..Self::default() }
    }

    pub fn has_widened(&self) -> bool {
        self.widenings > 0
    }

    fn note_progress(&mut self, oversight: Oversight, next: &[Path]) {
        let mut growing = 0;
        for (path, known) in next.iter().zip(&self.paths).filter(|_| self.widenings == 0) {
            path.state
                .memory
                .untracked(oversight)
                .for_each_changed_from(known.state.memory.untracked(oversight), |_, _| growing += 1);
        }
        if self.fewest_growing.is_none_or(|fewest| growing < fewest) {
            (self.fewest_growing, self.stalls) = (Some(growing), 0);
        } else {
            self.stalls += 1;
        }
    }

    /// Whether it had to grow to cover `next`. `effort` is what the iteration has cost so far.
    pub fn ascend(
        &mut self,
        cx: &mut Context,
        (policy, oversight): (&Policy, Oversight),
        next: &mut Vec<Path>,
        effort: u64,
    ) -> bool {
        self.collapsed |= self.paths.len() > policy.budget().limits.locksets;
        let config_before = self.paths.first().map(|path| path.state.config.clone());
        let paths_before = self.paths.len();
        if self.collapsed {
            keep_common_holds(cx, &mut [&mut self.paths, next]);
        }
        let is_same = self.paths.len() == paths_before
            && self.paths.first().map(|path| &path.state.config) == config_before.as_ref();
        if is_same && all_covered(next, &self.paths) || policy.must_stop() {
            return false;
        }
        if self.steps == MOST_STEPS {
            cx.give_up("an iteration does not become stable");
            return false;
        }
        if self.steps >= SLOW_STEPS {
            tracing::trace!(
                step = self.steps,
                function = cx.program.functions[cx.here.function].name,
                "not stable yet"
            );
            next.iter().zip(&self.paths).for_each(|(path, known)| log_growth(cx, oversight, path, known));
        }
        let (no_hints, (most_steps, most_effort)) = (Hints::default(), policy.budget().widening.thresholds);
        self.note_progress(oversight, next);
        if self.widenings == 0 {
            self.patient_effort = effort;
        }
        let last_effort = (effort - self.patient_effort.min(effort)).saturating_sub(self.patient_effort);
        let how = match self.widenings {
            0 if self.steps < self.joins => Merge::Join,
            0 if self.steps == 0 && effort < policy.budget().widening.cheap_pass => Merge::Join,
            0 if self.stalls < policy.budget().widening.patience => Merge::Patient(&cx.guide.hints),
            steps if steps < most_steps && (steps < FEWEST_STEPS_WITH_THRESHOLDS || last_effort < most_effort) => {
                self.widenings += 1;
                Merge::Widen(&cx.guide.hints)
            }
            _ => {
                self.widenings += 1;
                self.plain_steps += 1;
                Merge::after(self.plain_steps, 0, PLAIN_STEPS, &no_hints)
            }
        };
        for path in next.iter() {
            match self.paths.iter_mut().find(|known| known.same_partition(path)) {
                Some(known) => known.merge(path, how),
                None => self.paths.push(path.clone()),
            }
        }
        self.steps += 1;
        true
    }
}

pub fn log_growth(cx: &Context, oversight: Oversight, path: &Path, known: &Path) {
    if tracing::enabled!(tracing::Level::TRACE) {
        let function = &cx.program.functions[cx.here.function].name;
        for (new, old) in path.values.iter().zip(&known.values).filter(|(new, old)| !new.leq(old)) {
            tracing::trace!(function, ?new, ?old, "a register grows");
        }
        path.state.memory.untracked(oversight).for_each_changed_from(known.state.memory.untracked(oversight), |object, new| {
                let old = known.state.memory.untracked(oversight).get(object);
                for span in (0..new.max_bytes.min(LOGGED_BYTES) / 4).map(|word| Span::at(4 * word, 4)) {
                    let (new, old) = (new.contents.read(span).value, old.and_then(|old| old.contents.read(span).value));
                    if let Some((new, old)) = new.zip(old).filter(|(new, old)| !new.leq(old)) {
                        tracing::trace!(new = ?new.number, old = ?old.number, "{} grows", cx.prepared.part_name(object, Some(&span)));
                    }
                }
                tracing::trace!(function, "{} has grown", cx.prepared.object_name(object));
            });
    }
}
