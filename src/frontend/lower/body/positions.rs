//! The source position of each instruction, also where the optimizer has moved, copied or dropped it.

use std::iter::successors;

use super::Builder;
use crate::frontend::llvm::{Node, Opcode, Value};
use crate::frontend::lower::debug::text;
use crate::ir::{Inlining, Loc, Position};

/// Only corrupt debug information has a longer chain of inlined calls.
const MOST_INLINED_CALLS: usize = 256;
/// How many uses away an instruction that has lost its line looks for one.
const FARTHEST_USE: usize = 4;

fn known_location(instruction: Value<'_>) -> Option<Node<'_>> {
    instruction.location().filter(|location| location.position().0 > 0)
}

impl<'m> Builder<'_, 'm> {
    /// An instruction with no line takes that of its use if it was hoisted, and else that of the one before it.
    pub(super) fn move_to(&mut self, instruction: Value<'m>) {
        self.is_instrumentation = instruction.is_instrumentation();
        let is_optimized = self.draft.is_optimized;
        let uses = successors(Some(instruction), |value| value.users().next());
        let location = uses.take(if is_optimized { 1 + FARTHEST_USE } else { 1 }).find_map(known_location);
        self.loc = location.and_then(|location| self.position(location)).unwrap_or(self.loc);
        // Threads and heap blocks are named by their call, and an unrolled loop has many calls at one position.
        let is_call = instruction.is(Opcode::LLVMCall) && instruction.intrinsic().is_none();
        let sources = &mut self.lowering.program.sources;
        if sources.positions[self.loc].line == 0 || is_optimized && is_call {
            let inlining = sources.inlined.get(&self.loc).cloned();
            self.loc = sources.positions.push(sources.positions[self.loc]);
            sources.inlined.extend(inlining.map(|inlining| (self.loc, inlining)));
        }
    }

    fn position(&mut self, location: Node) -> Option<Loc> {
        let mut calls: Vec<Node> =
            successors(location.inlined_at(), |call| call.inlined_at()).take(MOST_INLINED_CALLS).collect();
        let mut caller = None;
        while let Some(call) = calls.pop() {
            caller = self.position_under(call, caller).or(caller);
        }
        self.position_under(location, caller)
    }

    fn position_under(&mut self, location: Node, call: Option<Loc>) -> Option<Loc> {
        let (line @ 1.., column, Some(file)) = location.position() else { return None };
        let position = Position { file: self.lowering.file(file), line, column, function: Some(self.id) };
        let sources = &mut self.lowering.program.sources;
        Some(*self.positions.entry((position, call)).or_insert_with(|| {
            let loc = sources.positions.push(position);
            let function = location.inlined_at().and_then(|_| location.function_name());
            sources.inlined.extend(function.map(|function| (loc, Inlining { function: text(function), call })));
            loc
        }))
    }
}
