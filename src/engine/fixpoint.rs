//! Widening to a stable invariant, and narrowing it once.

use super::Engine;
use super::ascent::Ascent;
use crate::certificate::Invariant;
use crate::domain::Merge;
use crate::state::{Path, all_covered};
use crate::transfer::context::Context;
use crate::transfer::partition::{joined, keep_common_holds};

/// It yields the paths that go round again, and whatever else comes of it.
pub(super) trait Pass<'a, T>: FnMut(&mut Engine<'a>, &mut Context<'a>, Vec<Path>) -> (Vec<Path>, T) {}

impl<'a, T, F: FnMut(&mut Engine<'a>, &mut Context<'a>, Vec<Path>) -> (Vec<Path>, T)> Pass<'a, T> for F {}

/// An invariant, and what came of a pass over it.
type Stable<T> = (Invariant, T);

impl<'a> Engine<'a> {
    /// Runs `pass` any number of times from `entry`. Any paths that cover the entry are a sound start, and `guess` is
    /// likely to be near the end.
    pub(super) fn stabilize<T>(
        &mut self,
        cx: &mut Context<'a>,
        entry: &[Path],
        guess: Option<&[Path]>,
        pass: &mut impl Pass<'a, T>,
    ) -> Stable<T> {
        let (is_recording, start) = (cx.sink.set_recording(false), self.policy.effort());
        let mut first = joined(cx, entry.iter().cloned());
        let mut ascent = Ascent::new(first.iter().map(|path| with_guess(path, guess)).collect(), 0);
        if guess.is_some() && is_recording {
            // The last invariant is likely to hold still, and then this is the only pass.
            cx.sink.set_recording(true);
            if let Some(stable) = self.try_invariant(cx, (entry, start), &mut ascent, pass) {
                return stable;
            }
            cx.sink.set_recording(false);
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
        if ascent.collapsed {
            keep_common_holds(cx, &mut [&mut first, &mut again]);
        }
        // The invariant covers every execution, so what one more step makes of it does too.
        // Where a guess needed no widening, leaving it as it is lets the last pass reuse the calls of the last run.
        let is_tight = guess.is_some() && !ascent.has_widened() && !ascent.collapsed;
        let narrowed = if is_tight { ascent.paths.clone() } else { joined(cx, first.into_iter().chain(again)) };
        if is_recording {
            cx.sink.set_recording(true);
            return self.ascend_from(cx, entry, Ascent::after_narrowing(narrowed, ascent.collapsed), pass);
        }
        let outcome = if all_covered(&ascent.paths, &narrowed) { outcome } else { pass(self, cx, narrowed.clone()).1 };
        (Invariant { paths: narrowed, is_collapsed: ascent.collapsed, claims: Vec::new() }, outcome)
    }

    /// As `stabilize`, with no narrowing, from paths that are likely to be stable as they are.
    pub(super) fn stabilize_roughly<T>(
        &mut self,
        cx: &mut Context<'a>,
        entry: &[Path],
        guess: Vec<Path>,
        pass: &mut impl Pass<'a, T>,
    ) -> Stable<T> {
        let ascent = Ascent::new(joined(cx, guess), 1);
        self.ascend_from(cx, entry, ascent, pass)
    }

    /// What the earlier passes record, the last one covers.
    fn ascend_from<T>(
        &mut self,
        cx: &mut Context<'a>,
        entry: &[Path],
        mut ascent: Ascent,
        pass: &mut impl Pass<'a, T>,
    ) -> Stable<T> {
        let start = self.policy.effort();
        loop {
            if let Some(stable) = self.try_invariant(cx, (entry, start), &mut ascent, pass) {
                return stable;
            }
        }
    }

    /// One pass. `None` if the paths are not inductive, and have therefore grown.
    fn try_invariant<T>(
        &mut self,
        cx: &mut Context<'a>,
        (entry, start): (&[Path], u64),
        ascent: &mut Ascent,
        pass: &mut impl Pass<'a, T>,
    ) -> Option<Stable<T>> {
        let outer = self.notary.open();
        let (mut next, outcome) = pass(self, cx, ascent.paths.clone());
        let claims = self.notary.close(outer);
        // The proof rests on the recorded pass alone, so it does not trust that the search began at the entry.
        let is_left_out = |path: &&Path| cx.sink.is_recording() && !ascent.paths.iter().any(|known| path.leq(known));
        next.extend(entry.iter().filter(is_left_out).cloned());
        let has_grown = ascent.ascend(cx, (&self.policy, self.oversight), &mut next, self.policy.effort() - start);
        (!has_grown).then(|| {
            (Invariant { paths: std::mem::take(&mut ascent.paths), is_collapsed: ascent.collapsed, claims }, outcome)
        })
    }
}

fn with_guess(entered: &Path, guess: Option<&[Path]>) -> Path {
    let known = guess.into_iter().flatten().find(|known| known.state.config == entered.state.config);
    let mut path = known.unwrap_or(entered).clone();
    if known.is_some() && !entered.leq(&path) {
        path.merge(entered, Merge::Join);
    }
    path
}
