//! Recursion: unrolled while that is cheap, and else summarized by one input and its endings, found by a fixpoint.

use std::sync::Arc;

use super::Footprint;
use super::reuse::Transfer;
use crate::domain::{Merge, ObjectId, Storage};
use crate::interpret::Interpreter;
use crate::interpret::code::Code;
use crate::interpret::control::Ascent;
use crate::interpret::state::{Endings, Path};
use crate::ir::FunctionId;
use crate::memory::Block;

const MOST_UNROLLED: u32 = 12;
const UNROLLING_EFFORT: u64 = 5_000;

pub(super) struct Recursion {
    /// Covers the input of every recursive call seen so far, and what each is assumed to do.
    assumed: Transfer,
    /// The input grew in this step.
    has_grown: bool,
    was_used: bool,
    growths: u32,
    /// Unique to this step of this recursion.
    step: u64,
}

impl<'a> Interpreter<'a> {
    /// The outer call that stands for this one.
    pub(super) fn recursion_head(&self, function: FunctionId, call: &Path) -> Option<usize> {
        let stands_for = |recursion: &Recursion| {
            recursion.assumed.input.same_partition(call) && recursion.assumed.input.values.len() == call.values.len()
        };
        let outer = &self.calls.activations
            [..if self.calls.occurrences(function) > 1 { self.calls.activations.len() } else { 0 }];
        outer.iter().rposition(|outer| outer.function == function && outer.recursion.as_deref().is_some_and(stands_for))
    }

    pub(super) fn must_summarize(&self, function: FunctionId) -> bool {
        let depth = self.calls.occurrences(function);
        let first = || self.calls.activations.iter().find(|outer| outer.function == function);
        self.reuse.summarized.contains(&function)
            || depth > MOST_UNROLLED
            || depth > 1 && first().is_some_and(|first| self.effort - first.effort_at_entry > UNROLLING_EFFORT)
    }

    pub(super) fn current_step(&self, head: usize) -> u64 {
        self.calls.activations.get(head).and_then(|head| head.recursion.as_ref()).map_or(0, |recursion| recursion.step)
    }

    pub(super) fn is_current_step(&self, head: usize, step: u64) -> bool {
        head + 1 < self.calls.activations.len() && self.current_step(head) == step
    }

    fn recursion_mut(&mut self, head: usize) -> &mut Recursion {
        self.calls.activations[head].recursion.as_mut().expect("a head keeps its recursion until it returns")
    }

    pub(super) fn call_recursively(&mut self, head: usize, mut call: Path) -> Endings {
        self.calls.rely_on(head);
        let unreachable = self.set_aside_frames(head, &mut call);
        let hints = &self.summary.hints;
        let recursion =
            self.calls.activations[head].recursion.as_mut().expect("a head keeps its recursion until it returns");
        recursion.was_used = true;
        if !call.leq(&recursion.assumed.input) {
            recursion.assumed.input.merge(&call, if recursion.growths < 2 { Merge::Join } else { Merge::Widen(hints) });
            recursion.has_grown = true;
        }
        let mut endings = recursion.assumed.apply(&call.state, true);
        self.footprint.include(&recursion.assumed.footprint);
        // The head's input took in all of this state, so no call in between is the same in another one.
        call.state.memory.iter().for_each(|(object, _)| self.footprint.read(object));
        for path in endings.paths_mut() {
            for (object, block) in &unreachable {
                let contents = block.contents.map(|value| path.state.renames.apply(value));
                self.link(&mut path.state, *object, &contents.targets());
                self.footprint.write(*object);
                path.state.memory.insert(*object, Block { contents, ..Block::clone(block) });
            }
        }
        endings
    }

    /// Takes out the variables of the calls in between that the callee cannot reach, so that it can use their names.
    fn set_aside_frames(&mut self, head: usize, call: &mut Path) -> Vec<(ObjectId, Arc<Block>)> {
        let mut passed = Vec::new();
        call.values.iter().for_each(|datum| datum.for_each_value(|value| passed.extend(value.targets.objects())));
        let input = &self.recursion_mut(head).assumed.input.state.memory;
        let is_unreachable = |(object, block): &(ObjectId, &Arc<Block>)| {
            object.storage() == Storage::Stack
                && object.is_single()
                && input.get(*object).is_none()
                && block.holders.is_empty()
                && !block.shared.yes
                && !block.exposed
                && !passed.contains(object)
        };
        let unreachable: Vec<_> =
            call.state.memory.iter().filter(is_unreachable).map(|(object, block)| (object, block.clone())).collect();
        unreachable.iter().for_each(|(object, _)| drop(call.state.memory.remove(*object)));
        unreachable
    }

    /// Yields an input that covers `input` and every recursive call under it, with its endings.
    pub(super) fn summarize_recursion(&mut self, code: &'a Code<'a>, input: Path) -> (Path, Endings) {
        let (head, start) = (self.calls.activations.len() - 1, self.effort);
        let assumed = Transfer { input, footprint: Footprint::default(), endings: Endings::default() };
        self.calls.activations[head].recursion =
            Some(Box::new(Recursion { assumed, has_grown: false, was_used: false, growths: 0, step: 0 }));
        let recording = std::mem::replace(&mut self.recording, false);
        let mut ascents: [Ascent; 2] = Default::default();
        let result = loop {
            self.reuse.recursion_steps += 1;
            let step = self.reuse.recursion_steps;
            let recursion = self.recursion_mut(head);
            recursion.growths += u32::from(recursion.has_grown);
            (recursion.step, recursion.has_grown) = (step, false);
            let input = recursion.assumed.input.clone();
            let mut endings = self.run_body(code, input.clone(), false);

            let effort = self.effort - start;
            let mut grew = self.ascend(&mut ascents[0], &mut endings.returns, effort);
            grew |= self.ascend(&mut ascents[1], &mut endings.thread_exits, effort);
            let footprint = Footprint { spawns: self.footprint.spawns.min(1), ..self.footprint.clone() };
            let recursion = self.recursion_mut(head);
            recursion.assumed.endings =
                Endings { returns: ascents[0].paths.clone(), thread_exits: ascents[1].paths.clone() };
            grew |= recursion.assumed.footprint.include(&footprint) || recursion.has_grown;
            let is_stable = !grew || !recursion.was_used;
            if recursion.growths > 200 {
                self.give_up("a recursion does not become stable");
            } else if !self.must_stop() && (!is_stable || self.recording != recording) {
                self.recording |= is_stable;
                continue;
            }
            break (input, endings);
        };
        self.recording = recording;
        self.calls.activations[head].recursion = None;
        if self.effort - start > UNROLLING_EFFORT {
            self.reuse.summarized.insert(code.function);
        }
        result
    }
}
