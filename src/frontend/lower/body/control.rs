//! Terminators and edges.

use super::Builder;
use super::idioms::is_scalar_result;
use super::locals::marks_lifetime;
use crate::frontend::llvm::{Block, Opcode, Slot, Value, ValueKind};
use crate::frontend::lower::Lowering;
use crate::ir::{BlockId, Check, Edge, Op, Operand, Terminator, Type};

/// How many scopes one jump may leave and still get its own copy of their ends.
const MOST_SCOPES: usize = 32;

impl<'m> Builder<'_, 'm> {
    /// Yields a block that is to be lowered in line, as the rest of the current one.
    pub(super) fn lower_terminator(&mut self, terminator: Value<'m>) -> Option<Block<'m>> {
        let from = terminator.block();
        let lowered = match terminator.opcode()? {
            Opcode::LLVMRet => {
                let returned = terminator.operands().next();
                let value = returned.map(|returned| self.operand_of(terminator, returned));
                let is_from_slot =
                    |returned: Value| returned.is(Opcode::LLVMLoad) && Some(returned.operand(0)) == self.result_slot;
                if !self.draft.is_optimized
                    && returned
                        .is_some_and(|returned| is_scalar_result(self.function, returned) && !is_from_slot(returned))
                {
                    value.into_iter().for_each(|value| self.effect(Op::Check(Check::Initialized(value))));
                }
                returned.into_iter().for_each(|returned| self.check_pointer(&[self.function], Slot::Result, returned));
                Terminator::Return(value)
            }
            Opcode::LLVMBr => {
                let Some(condition) = terminator.condition() else { return self.jump(from, terminator.successor(0)) };
                if let Some(next) = self.fold_check(terminator) {
                    return self.jump(from, next);
                }
                let condition = self.operand(condition);
                if let Some(truth) = self.known_integer(condition) {
                    return self.jump(from, terminator.successor(u32::from(truth == 0)));
                }
                let [if_true, if_false] = [0, 1].map(|index| self.edge(from, terminator.successor(index)));
                Terminator::Branch { condition, if_true, if_false }
            }
            Opcode::LLVMSwitch if matches!(self.type_of(terminator.operand(0)), Type::Int(_)) => {
                let value = self.operand(terminator.operand(0));
                let cases = terminator.switch_cases().filter_map(|(case, target)| Some((case.integer()?, target)));
                let cases: Vec<_> = cases.collect();
                if let Some(known) = self.known_integer(value) {
                    let taken = cases.iter().find(|(case, _)| *case == known);
                    return self.jump(from, taken.map_or(terminator.successor(0), |(_, target)| *target));
                }
                let cases = cases.into_iter().map(|(case, target)| (case, self.edge(from, target))).collect();
                Terminator::Switch { value, cases, default: self.edge(from, terminator.successor(0)) }
            }
            Opcode::LLVMIndirectBr => self.computed_goto(terminator),
            Opcode::LLVMSwitch | Opcode::LLVMCallBr => {
                let result = match terminator.is(Opcode::LLVMCallBr) {
                    true => self.lower_call(terminator),
                    false => Some(self.unsupported("a `switch` on more than 128 bits", terminator)),
                };
                result.into_iter().for_each(|result| self.define(terminator, result));
                Terminator::Choice(terminator.successors().map(|target| self.edge(from, target)).collect())
            }
            // A naked function has no `ret`, since its assembly returns.
            Opcode::LLVMUnreachable if self.is_naked() && !self.function.has_attribute(None, "noreturn") => {
                let ty = self.lowering.program.functions[self.id].signature.result;
                Terminator::Return((ty != Type::Void).then(|| self.any(ty)))
            }
            Opcode::LLVMUnreachable
                if terminator.previous().is_some_and(|call| is_trusted_to_end(self.lowering, call)) =>
            {
                Terminator::Halt
            }
            Opcode::LLVMUnreachable => Terminator::Unreachable,
            Opcode::LLVMInvoke => {
                self.unsupported("exception handling", terminator);
                self.lower_call(terminator).into_iter().for_each(|result| self.define(terminator, result));
                Terminator::Jump(self.edge(from, terminator.successor(0)))
            }
            _ => {
                self.unsupported("exception handling", terminator);
                Terminator::Halt
            }
        };
        self.end_block(lowered);
        None
    }

    fn computed_goto(&mut self, jump: Value<'m>) -> Terminator {
        let value = self.operand(jump.operand(0));
        let mut cases: Vec<(u128, Edge)> =
            jump.successors().map(|target| (self.lowering.label(target), self.edge(jump.block(), target))).collect();
        cases.sort_by_key(|(label, _)| *label);
        cases.dedup_by_key(|(label, _)| *label);
        let elsewhere = self.new_block();
        self.draft.body.blocks[elsewhere].terminator = Terminator::Unreachable;
        Terminator::Switch { value, cases, default: Edge { target: elsewhere, arguments: Vec::new() } }
    }

    fn jump(&mut self, from: Block<'m>, to: Block<'m>) -> Option<Block<'m>> {
        // The bound ends a loop that is made of such blocks alone.
        if self.copied_blocks < MOST_SCOPES && self.leaves_scopes(to) {
            self.copied_blocks += 1;
            return Some(to);
        }
        let edge = self.edge(from, to);
        self.end_block(Terminator::Jump(edge));
        None
    }

    /// clang sends every jump out of a scope through one block, which ends its variables and then switches on a number
    /// that the jump has set. A copy for each jump keeps their states apart.
    fn leaves_scopes(&self, mut block: Block<'m>) -> bool {
        let ends_scope = |instruction: Value<'m>| {
            let is_local = || instruction.users().all(|user| user.block() == instruction.block());
            let is_variable = instruction.is(Opcode::LLVMLoad) && self.promoted.contains_key(&instruction.operand(0));
            marks_lifetime(instruction)
                || instruction.calls("stackrestore")
                || (is_variable || instruction.is(Opcode::LLVMBitCast)) && is_local()
        };
        for _ in 0..MOST_SCOPES {
            let last = block.terminator();
            if !block.instructions().take_while(|instruction| *instruction != last).all(ends_scope) {
                return false;
            }
            if last.is(Opcode::LLVMSwitch) && last.operand(0).is(Opcode::LLVMLoad) {
                let slot = last.operand(0).operand(0);
                let assigned =
                    self.promoted.get(&slot).and_then(|slot| self.draft.assigned.get(&(self.current, *slot)));
                return assigned.is_some_and(|number| self.known_integer(*number).is_some());
            }
            if !last.is(Opcode::LLVMBr) || last.condition().is_some() {
                return false;
            }
            block = last.successor(0);
        }
        false
    }

    fn edge(&mut self, from: Block<'m>, to: Block<'m>) -> Edge {
        let target = self.block_for(to);
        let edge = Edge {
            target,
            arguments: to.phis().map(|phi| self.operand_of(phi, self.incoming[&(phi, from)])).collect(),
        };
        if !self.draft.is_optimized || edge.arguments.is_empty() {
            return edge;
        }
        // A block of its own, into which the computation of its arguments can sink.
        let target = self.new_block();
        self.draft.body.blocks[target].terminator = Terminator::Jump(edge);
        Edge { target, arguments: Vec::new() }
    }

    fn block_for(&mut self, block: Block<'m>) -> BlockId {
        if let Some(known) = self.blocks.get(&block) {
            return *known;
        }
        let id = self.new_block();
        for phi in block.phis() {
            let parameter = self.new_value(self.type_of(phi));
            self.draft.body.blocks[id].parameters.push(parameter);
            self.define(phi, Operand::Value(parameter));
            self.incoming.extend(phi.incoming().map(|(from, value)| ((phi, from), value)));
        }
        self.blocks.insert(block, id);
        self.waiting.push_back(block);
        id
    }

    /// Each side is computed only where the condition chooses it, and so with its operands narrowed.
    pub(super) fn choose(
        &mut self,
        condition: Operand,
        ty: Type,
        mut side: impl FnMut(&mut Self, bool) -> Operand,
    ) -> Operand {
        let [if_true, if_false] = [(); 2].map(|()| Edge { target: self.new_block(), arguments: Vec::new() });
        let (sides, after) = ([(if_true.target, true), (if_false.target, false)], self.new_block());
        self.end_block(Terminator::Branch { condition, if_true, if_false });
        for (block, truth) in sides {
            self.current = block;
            let arguments = vec![side(self, truth)];
            self.end_block(Terminator::Jump(Edge { target: after, arguments }));
        }
        let result = self.new_value(ty);
        self.current = after;
        self.draft.body.blocks[after].parameters.push(result);
        Operand::Value(result)
    }
}

/// A call that is declared not to return, of code that we cannot see.
fn is_trusted_to_end<'m>(lowering: &Lowering<'m>, call: Value<'m>) -> bool {
    if !call.is(Opcode::LLVMCall) {
        return false;
    }
    let callee = call.callee();
    match callee.kind() {
        _ if lowering.is_defined(callee) => false,
        ValueKind::LLVMFunctionValueKind => {
            call.has_attribute(None, "noreturn") || callee.has_attribute(None, "noreturn")
        }
        // As in `asm("reset"); __builtin_unreachable();`.
        ValueKind::LLVMInlineAsmValueKind => true,
        _ => call.has_attribute(None, "noreturn"),
    }
}
