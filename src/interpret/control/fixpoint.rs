//! Widening to a stable invariant, and narrowing it once.

use crate::domain::{Hints, Merge};
use crate::interpret::Interpreter;
use crate::interpret::state::{Path, all_covered};
use crate::memory::Span;

/// However much they cost, thresholds get this many steps.
const FEWEST_STEPS_WITH_THRESHOLDS: u32 = 3;
const PLAIN_STEPS: u32 = 5;
/// From here on, `-vvv` tells what still grows.
pub(in crate::interpret) const SLOW_STEPS: u32 = 4;
const LOGGED_BYTES: u64 = 1024;
/// Widening ends long before this.
const MOST_STEPS: u32 = 1_000;

/// A chain of ever larger sets of paths, which becomes stable.
#[derive(Clone, Default)]
pub(in crate::interpret) struct Ascent {
    pub paths: Vec<Path>,
    steps: u32,
    /// The fewest objects that grew in a step, and how many steps have not done better since.
    fewest_growing: Option<usize>,
    stalls: u32,
    /// Those past all patience.
    widenings: u32,
    /// What the steps before them cost. Thresholds may always cost as much again.
    patient_effort: u64,
    /// Those with no thresholds.
    plain_steps: u32,
    /// There were too many sets of mutexes to keep apart.
    collapsed: bool,
}

impl Ascent {
    fn note_progress(&mut self, next: &[Path]) {
        let mut growing = 0;
        for (path, known) in next.iter().zip(&self.paths).filter(|_| self.widenings == 0) {
            path.state.memory.for_each_changed_from(&known.state.memory, |_, _| growing += 1);
        }
        if self.fewest_growing.is_none_or(|fewest| growing < fewest) {
            (self.fewest_growing, self.stalls) = (Some(growing), 0);
        } else {
            self.stalls += 1;
        }
    }
}

impl Interpreter<'_> {
    /// Whether it had to grow to cover `next`. `effort` is what the iteration has cost so far.
    pub(in crate::interpret) fn ascend(&mut self, ascent: &mut Ascent, next: &mut Vec<Path>, effort: u64) -> bool {
        ascent.collapsed |= ascent.paths.len() > self.budget().locksets;
        let config_before = ascent.paths.first().map(|path| path.state.config.clone());
        let paths_before = ascent.paths.len();
        if ascent.collapsed {
            self.keep_common_holds(&mut [&mut ascent.paths, next]);
        }
        let is_same = ascent.paths.len() == paths_before
            && ascent.paths.first().map(|path| &path.state.config) == config_before.as_ref();
        if is_same && all_covered(next, &ascent.paths) || self.must_stop() {
            return false;
        }
        if ascent.steps == MOST_STEPS {
            self.give_up("an iteration does not become stable");
            return false;
        }
        if ascent.steps >= SLOW_STEPS {
            tracing::trace!(
                step = ascent.steps,
                function = self.program.functions[self.here.function].name,
                "not stable yet"
            );
            next.iter().zip(&ascent.paths).for_each(|(path, known)| self.log_growth(path, known));
        }
        let before = self.controls.self_check.then(|| ascent.paths.clone());
        let (no_hints, (most_steps, most_effort)) = (Hints::default(), self.budget().thresholds);
        ascent.note_progress(next);
        if ascent.widenings == 0 {
            ascent.patient_effort = effort;
        }
        let last_effort = (effort - ascent.patient_effort.min(effort)).saturating_sub(ascent.patient_effort);
        let how = match ascent.widenings {
            0 if ascent.steps == 0 && effort < self.budget().limits.cheap_pass => Merge::Join,
            0 if ascent.stalls < self.budget().patience => Merge::Patient(&self.summary.hints),
            steps if steps < most_steps && (steps < FEWEST_STEPS_WITH_THRESHOLDS || last_effort < most_effort) => {
                ascent.widenings += 1;
                Merge::Widen(&self.summary.hints)
            }
            _ => {
                ascent.widenings += 1;
                ascent.plain_steps += 1;
                Merge::after(ascent.plain_steps, 0, PLAIN_STEPS, &no_hints)
            }
        };
        for path in next.iter() {
            match ascent.paths.iter_mut().find(|known| known.same_partition(path)) {
                Some(known) => known.merge(path, how),
                None => ascent.paths.push(path.clone()),
            }
        }
        ascent.steps += 1;
        if before.is_some_and(|before| !all_covered(&before, &ascent.paths) || !all_covered(next, &ascent.paths)) {
            self.give_up("self-check: a widening does not cover its arguments");
        }
        true
    }

    pub(in crate::interpret) fn log_growth(&self, path: &Path, known: &Path) {
        if tracing::enabled!(tracing::Level::TRACE) {
            let function = &self.program.functions[self.here.function].name;
            for (new, old) in path.values.iter().zip(&known.values).filter(|(new, old)| !new.leq(old)) {
                tracing::trace!(function, ?new, ?old, "a register grows");
            }
            path.state.memory.for_each_changed_from(&known.state.memory, |object, new| {
                let old = known.state.memory.get(object);
                for span in (0..new.max_bytes.min(LOGGED_BYTES) / 4).map(|word| Span::at(4 * word, 4)) {
                    let (new, old) = (new.contents.read(span).value, old.and_then(|old| old.contents.read(span).value));
                    if let Some((new, old)) = new.zip(old).filter(|(new, old)| !new.leq(old)) {
                        tracing::trace!(new = ?new.number, old = ?old.number, "{} grows", self.prepared.part_name(object, Some(&span)));
                    }
                }
                tracing::trace!(function, "{} has grown", self.prepared.object_name(object));
            });
        }
    }

    /// As `stabilize`, with no narrowing, for an entry that is likely to be stable as it is. What the earlier passes
    /// record, the last one covers.
    pub(in crate::interpret) fn stabilize_roughly<T>(
        &mut self,
        entry: Vec<Path>,
        mut pass: impl FnMut(&mut Self, Vec<Path>) -> (Vec<Path>, T),
    ) -> (Vec<Path>, T) {
        let (mut ascent, start) = (Ascent { paths: self.joined(entry), steps: 1, ..Ascent::default() }, self.effort);
        loop {
            let (mut again, outcome) = pass(self, ascent.paths.clone());
            if !self.ascend(&mut ascent, &mut again, self.effort - start) {
                return (ascent.paths, outcome);
            }
        }
    }

    /// Runs `pass` any number of times from `entry`. A pass yields the paths that go round again, and whatever else
    /// comes of it. The result is an invariant, and what came of a pass over it.
    pub(in crate::interpret) fn stabilize<T>(
        &mut self,
        entry: Vec<Path>,
        pass: impl FnMut(&mut Self, Vec<Path>) -> (Vec<Path>, T),
    ) -> (Vec<Path>, T) {
        self.stabilize_from(entry, None, pass)
    }

    /// As `stabilize`. Any paths that cover the entry are a sound start, and `guess` is likely to be near the end.
    pub(super) fn stabilize_from<T>(
        &mut self,
        entry: Vec<Path>,
        guess: Option<&[Path]>,
        mut pass: impl FnMut(&mut Self, Vec<Path>) -> (Vec<Path>, T),
    ) -> (Vec<Path>, T) {
        let (recording, start) = (std::mem::replace(&mut self.recording, false), self.effort);
        let mut entry = self.joined(entry);
        let mut ascent = Ascent { paths: entry.clone(), ..Ascent::default() };
        for path in &mut ascent.paths {
            if let Some(known) = guess.into_iter().flatten().find(|known| known.state.config == path.state.config) {
                let entered = std::mem::replace(path, known.clone());
                if !entered.leq(path) {
                    path.merge(&entered, Merge::Join);
                }
            }
        }
        if guess.is_some() && recording {
            // The last invariant is likely to hold still, and then this is the only pass.
            self.recording = true;
            let (mut again, outcome) = pass(self, ascent.paths.clone());
            self.recording = false;
            if !self.ascend(&mut ascent, &mut again, self.effort - start) && !ascent.collapsed {
                self.recording = true;
                return (ascent.paths, outcome);
            }
        }
        let (mut again, outcome) = loop {
            let heads = self.heads.len();
            self.heads.extend(ascent.paths.iter().map(|path| path.state.memory.clone()));
            let (mut again, outcome) = pass(self, ascent.paths.clone());
            self.heads.truncate(heads);
            if !self.ascend(&mut ascent, &mut again, self.effort - start) {
                break (again, outcome);
            }
        };
        self.recording = recording;
        if ascent.collapsed {
            // A mutex that is forgotten publishes its section, which the passes so far did not record.
            self.keep_common_holds(&mut [&mut entry, &mut again]);
        }
        // The invariant covers every execution, so what one more step makes of it does too.
        // Where a guess needed no widening, leaving it as it is lets the last pass reuse the calls of the last run.
        let is_tight = guess.is_some() && ascent.widenings == 0 && !ascent.collapsed;
        let narrowed = if is_tight { ascent.paths.clone() } else { self.joined(entry.into_iter().chain(again)) };
        if !recording && all_covered(&ascent.paths, &narrowed) {
            return (narrowed, outcome);
        }
        let (mut again, outcome) = pass(self, narrowed.clone());
        if ascent.collapsed {
            self.keep_common_holds(&mut [&mut ascent.paths, &mut again]);
        }
        (narrowed, outcome)
    }
}
