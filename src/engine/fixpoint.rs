//! Widening to a stable invariant, and narrowing it once.

use super::Engine;
use super::ascent::Ascent;
use crate::domain::Merge;
use crate::state::{Path, all_covered};
use crate::transfer::context::Context;
use crate::transfer::partition::{joined, keep_common_holds};

impl<'a> Engine<'a> {
    /// As `stabilize`, with no narrowing, for an entry that is likely to be stable as it is. What the earlier passes
    /// record, the last one covers.
    pub fn stabilize_roughly<T>(
        &mut self,
        cx: &mut Context<'a>,
        entry: Vec<Path>,
        mut pass: impl FnMut(&mut Self, &mut Context<'a>, Vec<Path>) -> (Vec<Path>, T),
    ) -> (Vec<Path>, T) {
        let (mut ascent, start) = (Ascent::new(joined(cx, entry), 1), self.policy.effort());
        loop {
            let (mut again, outcome) = pass(self, cx, ascent.paths.clone());
            if !ascent.ascend(cx, (&self.policy, self.oversight), &mut again, self.policy.effort() - start) {
                return (ascent.paths, outcome);
            }
        }
    }

    /// Runs `pass` any number of times from `entry`. A pass yields the paths that go round again, and whatever else
    /// comes of it. The result is an invariant, and what came of a pass over it.
    pub fn stabilize<T>(
        &mut self,
        cx: &mut Context<'a>,
        entry: Vec<Path>,
        pass: impl FnMut(&mut Self, &mut Context<'a>, Vec<Path>) -> (Vec<Path>, T),
    ) -> (Vec<Path>, T) {
        self.stabilize_from(cx, entry, None, pass)
    }

    /// As `stabilize`. Any paths that cover the entry are a sound start, and `guess` is likely to be near the end.
    pub fn stabilize_from<T>(
        &mut self,
        cx: &mut Context<'a>,
        entry: Vec<Path>,
        guess: Option<&[Path]>,
        mut pass: impl FnMut(&mut Self, &mut Context<'a>, Vec<Path>) -> (Vec<Path>, T),
    ) -> (Vec<Path>, T) {
        let (recording, start) = (cx.sink.set_recording(false), self.policy.effort());
        let mut entry = joined(cx, entry);
        let mut ascent = Ascent::new(entry.clone(), 0);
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
            cx.sink.set_recording(true);
            let (mut again, outcome) = pass(self, cx, ascent.paths.clone());
            cx.sink.set_recording(false);
            if !ascent.ascend(cx, (&self.policy, self.oversight), &mut again, self.policy.effort() - start)
                && !ascent.collapsed
            {
                cx.sink.set_recording(true);
                return (ascent.paths, outcome);
            }
        }
        let (mut again, outcome) = loop {
            let heads = cx.guide.heads.len();
            cx.guide.heads.extend(ascent.paths.iter().map(|path| path.state.memory.clone()));
            let (mut again, outcome) = pass(self, cx, ascent.paths.clone());
            cx.guide.heads.truncate(heads);
            if !ascent.ascend(cx, (&self.policy, self.oversight), &mut again, self.policy.effort() - start) {
                break (again, outcome);
            }
        };
        cx.sink.set_recording(recording);
        if ascent.collapsed {
            // A mutex that is forgotten publishes its section, which the passes so far did not record.
            keep_common_holds(cx, &mut [&mut entry, &mut again]);
        }
        // The invariant covers every execution, so what one more step makes of it does too.
        // Where a guess needed no widening, leaving it as it is lets the last pass reuse the calls of the last run.
        let is_tight = guess.is_some() && !ascent.has_widened() && !ascent.collapsed;
        let narrowed = if is_tight { ascent.paths.clone() } else { joined(cx, entry.into_iter().chain(again)) };
        if !recording && all_covered(&ascent.paths, &narrowed) {
            return (narrowed, outcome);
        }
        let (mut again, outcome) = pass(self, cx, narrowed.clone());
        if ascent.collapsed {
            keep_common_holds(cx, &mut [&mut ascent.paths, &mut again]);
        }
        (narrowed, outcome)
    }
}
