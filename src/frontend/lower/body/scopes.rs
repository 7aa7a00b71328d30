//! The lifetimes that clang does not mark: of compound literals, and of variables that follow a label or that a jump
//! may pass. They follow from the blocks in the debug information.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Builder;
use super::locals::{is_single, marks_lifetime};
use crate::frontend::llvm::{Block, Node, Opcode, Value};

/// An alloca, and whether its life starts or ends.
pub type Crossing<'m> = (Value<'m>, bool);

/// The scopes around an instruction. `None` if it has no position.
fn scopes_of(instruction: Value) -> Option<Vec<usize>> {
    let location = instruction.location().filter(|location| location.position().0 != 0)?;
    Some(location.enclosing_scopes().map(Node::id).collect())
}

/// The instructions that use the address, or one inside the same object.
fn uses_of(address: Value) -> Vec<Value> {
    let derived = address.users().filter(|user| user.is(Opcode::LLVMGetElementPtr) || user.is(Opcode::LLVMBitCast));
    address.users().chain(derived.flat_map(uses_of)).collect()
}

/// Whether the block is part of the loop that this branch closes.
fn is_in_loop<'m>(block: Block<'m>, latch: Value<'m>) -> bool {
    let (mut seen, mut waiting) = (FxHashSet::from_iter([latch.successor(0), block]), vec![block]);
    while let Some(next) = waiting.pop() {
        if next == latch.block() {
            return true;
        }
        waiting.extend(next.terminator().successors().filter(|successor| seen.insert(*successor)));
    }
    false
}

impl<'m> Builder<'_, 'm> {
    /// The body of a loop is a block even with no braces, but the debug information has no scope for it then.
    fn find_literals_in_loops(&mut self, allocas: &[Value<'m>]) {
        let is_literal = |alloca: &&Value<'m>| {
            is_single(**alloca)
                && !self.records.contains_key(alloca)
                && !self.promoted.contains_key(alloca)
                && !alloca.users().any(marks_lifetime)
        };
        let literals: Vec<Value> = allocas.iter().filter(is_literal).copied().collect();
        let blocks = self.function.blocks().filter(|_| !literals.is_empty());
        let latches: Vec<Value> = blocks.map(Block::terminator).filter(|branch| branch.closes_loop()).collect();
        for literal in literals.into_iter().filter(|_| !latches.is_empty()) {
            let mut instructions = self.function.blocks().flat_map(Block::instructions);
            let Some(first) = instructions.find(|one| one.operands().any(|operand| operand == literal)) else {
                continue;
            };
            let ends: Vec<Value> = latches.iter().copied().filter(|latch| is_in_loop(first.block(), *latch)).collect();
            let starts = ends.first().map(|_| (first, true));
            for (instruction, starts) in ends.iter().map(|latch| (*latch, false)).chain(starts) {
                let known = self.crossings.entry(instruction).or_default();
                known.extend(Some((literal, starts)).filter(|crossing| !known.contains(crossing)));
            }
        }
    }

    /// The inner block in which an alloca with no markers lives.
    fn unmarked_scope(&self, alloca: Value<'m>) -> Option<usize> {
        let variable = self.records.get(&alloca).filter(|record| record.is_address).map(|record| record.variable);
        if !is_single(alloca) || variable.is_none() && self.promoted.contains_key(&alloca) {
            return None;
        }
        let scope = match variable {
            Some(variable) => variable.variable_scope(),
            None => alloca.users().find_map(Value::location)?.enclosing_scopes().next(),
        };
        let (scope, uses) = (scope.filter(|scope| scope.is_lexical_block())?.id(), uses_of(alloca));
        // The compiler's own temporaries may carry a value out of the block.
        let is_inside = |user: &Value| scopes_of(*user).is_some_and(|scopes| scopes.contains(&scope));
        (!uses.iter().any(|user| marks_lifetime(*user)) && uses.iter().all(is_inside)).then_some(scope)
    }

    pub(super) fn find_scope_crossings(&mut self) {
        let entry = self.function.blocks().take(1).flat_map(|block| block.instructions());
        let allocas = entry.filter(|instruction| !self.draft.is_optimized && instruction.is(Opcode::LLVMAlloca));
        let allocas: Vec<Value> = allocas.collect();
        self.find_literals_in_loops(&allocas);
        let mut residents = FxHashMap::<usize, Vec<Value>>::default();
        for (scope, alloca) in allocas.into_iter().filter_map(|alloca| Some((self.unmarked_scope(alloca)?, alloca))) {
            residents.entry(scope).or_default().push(alloca);
        }
        if residents.is_empty() {
            return;
        }
        let inhabited = |instruction: Value<'m>| {
            let mut scopes = scopes_of(instruction).filter(|_| !instruction.is(Opcode::LLVMPHI))?;
            scopes.retain(|scope| residents.contains_key(scope));
            Some(scopes)
        };
        let mut waiting: Vec<(Block, Vec<usize>)> =
            self.function.blocks().take(1).map(|entry| (entry, Vec::new())).collect();
        let mut seen = FxHashSet::default();
        while let Some((block, mut before)) = waiting.pop() {
            if !seen.insert((block, before.clone())) {
                continue;
            }
            for (instruction, now) in block.instructions().filter_map(|one| Some((one, inhabited(one)?))) {
                let left = before.iter().filter(|scope| !now.contains(scope)).map(|scope| (scope, false));
                let entered = now.iter().filter(|scope| !before.contains(scope)).map(|scope| (scope, true));
                for (scope, starts) in left.chain(entered) {
                    let known = self.crossings.entry(instruction).or_default();
                    let all = residents[scope].iter().map(|alloca| (*alloca, starts));
                    known.extend(all.filter(|crossing| !known.contains(crossing)).collect::<Vec<_>>());
                }
                before = now;
            }
            waiting.extend(block.terminator().successors().map(|next| (next, before.clone())));
        }
    }

    pub(super) fn cross_scopes(&mut self, instruction: Value<'m>) {
        for (alloca, starts) in self.crossings.get(&instruction).cloned().unwrap_or_default() {
            // A literal has no closing brace to point to, so its end stands where it is written.
            let loc = self.loc;
            if let Some(user) = alloca.users().last().filter(|_| !starts && !self.records.contains_key(&alloca)) {
                self.move_to(user);
            }
            self.mark_lifetime(alloca, starts);
            self.loc = loc;
        }
    }
}
