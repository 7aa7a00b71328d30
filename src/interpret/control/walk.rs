//! One pass over a function's blocks, in weak topological order.

use std::ops::Range;

use cranelift_entity::EntityRef;

use crate::interpret::Interpreter;
use crate::interpret::code::Code;
use crate::interpret::state::{Datum, Endings, Path, State};
use crate::interpret::statics::stored_bytes;
use crate::interpret::storage::RegisterAccess;
use crate::interpret::threads::Side;
use crate::ir::{BlockId, Component, Edge, Instruction, Op, Operand};

/// Loops are interpreted by recursion.
const DEEPEST_LOOP: u32 = 200;

pub(super) struct Walk<'a> {
    pub code: &'a Code<'a>,
    /// For each block, the states that wait to enter it: first its parameters, then the values live into it.
    pub pending: Vec<Vec<Path>>,
    pub scope: Scope,
    /// The caller tests the result at once, so different returns stay apart.
    pub splits_result: bool,
}

/// The innermost loop in progress, or the whole function.
#[derive(Default)]
pub(super) struct Scope {
    pub places: Range<u32>,
    pub exits: Vec<(BlockId, Path)>,
    pub endings: Endings,
    /// The comparisons that decide whether the loop goes on, each with how far apart its sides still are.
    pub tests: Vec<(BlockId, Option<Distance>)>,
}

/// Between the sides of a comparison.
#[derive(Clone, Copy)]
pub(super) struct Distance {
    pub most: u128,
    /// One side is a counter with one value.
    pub is_exact: bool,
}

impl<'a> Interpreter<'a> {
    pub(in crate::interpret) fn run_blocks(&mut self, code: &'a Code<'a>, entry: Path, splits_result: bool) -> Endings {
        let scope = Scope { places: 0..u32::MAX, ..Scope::default() };
        let mut walk = Walk { code, pending: vec![Vec::new(); code.body.blocks.len()], scope, splits_result };
        walk.pending[0].push(entry);
        self.run_components(&mut walk, &code.flow.order);
        self.registers.links.clear();
        walk.scope.endings
    }

    pub(super) fn run_components(&mut self, walk: &mut Walk<'a>, components: &'a [Component]) {
        for component in components {
            match component {
                Component::Block(block) => self.run_pending(walk, *block),
                Component::Loop(inner) if inner.depth > DEEPEST_LOOP => {
                    self.give_up(&format!("loops are nested more than {DEEPEST_LOOP} deep"));
                }
                Component::Loop(inner) => self.run_loop(walk, inner),
            }
        }
    }

    pub(super) fn run_pending(&mut self, walk: &mut Walk<'a>, block: BlockId) {
        for path in std::mem::take(&mut walk.pending[block.index()]) {
            if !self.must_stop() {
                self.run_block(walk, block, path);
            }
        }
    }

    fn run_block(&mut self, walk: &mut Walk<'a>, id: BlockId, Path { mut state, values }: Path) {
        let (code, block) = (walk.code, &walk.code.body.blocks[id]);
        self.spend(block.instructions.len() + 1 + values.len() / 8);
        self.registers.start_block(id, code.body.values.len());
        for (value, datum) in block.parameters.iter().chain(&code.flow.live_in[id]).zip(values) {
            self.registers.set(*value, datum);
        }
        self.registers.start_instructions();
        self.code = Some(code);
        if self.receive_relations(code, &mut state, id).is_none() {
            return;
        }
        self.run_from(walk, id, 0, state);
    }

    /// Runs the block from one of its instructions on.
    fn run_from(&mut self, walk: &mut Walk<'a>, id: BlockId, first: usize, mut state: State) {
        let (code, block) = (walk.code, &walk.code.body.blocks[id]);
        let observes = self.observe_block(code, id);
        for (index, instruction) in block.instructions.iter().enumerate().skip(first) {
            if !code.body.in_model {
                (self.here.loc, self.here.op) = (instruction.loc, Some(&instruction.op));
            }
            if observes {
                self.observe_operands(code, instruction);
            }
            if self.polling.is_some() && !code.body.in_model {
                self.note_poll(code, instruction);
            }
            if self.registers.splits < self.budget().limits.splits && self.splits(&state, &instruction.op) {
                return self.run_split(walk, id, index, state);
            }
            let access = self.register_access(code, instruction);
            if self.run_instruction(code, &mut state, instruction).is_none() {
                return;
            }
            if let Some(access) = access {
                return self.run_after_registers(walk, (id, index), state, &access);
            }
            if observes {
                self.observe_result(code, instruction);
            }
        }
        if observes {
            self.observe_terminator(code, block);
        }
        if !code.body.in_model {
            (self.here.loc, self.here.op) = (block.terminator_loc, None);
        }
        self.run_terminator(walk, id, state);
    }

    fn register_access(&self, code: &Code, instruction: &Instruction) -> Option<RegisterAccess> {
        let (address, stored) = match instruction.op {
            _ if self.program.hardware.registers.is_empty() => return None,
            Op::Load { address, .. } => (address, None),
            Op::Store { address, value, .. } => (address, Some(value)),
            _ => return None,
        };
        let (pointer, ty) =
            (self.scalar(address), self.type_of(code, stored.or(instruction.result.map(Operand::Value))?));
        self.registers_at(&pointer, (stored_bytes(self.program, ty), stored.is_some())).next()?;
        Some(RegisterAccess { pointer, ty, stored: stored.map(|value| self.datum(value)) })
    }

    /// Runs the models of the registers that an instruction has reached, and then the rest of its block.
    fn run_after_registers(
        &mut self,
        walk: &mut Walk<'a>,
        (id, index): (BlockId, usize),
        state: State,
        access: &RegisterAccess,
    ) {
        let (code, result) = (walk.code, walk.code.body.blocks[id].instructions[index].result);
        let plain = result.and_then(|result| self.registers.get(result).cloned()).unwrap_or_else(Datum::nothing);
        self.registers.links.clear();
        self.registers.characters.clear();
        let (mut registers, here) = (self.registers.clone(), self.here);
        let mut paths = self.access_registers(Path::with(state, plain), access);
        if registers.splits >= self.budget().limits.splits {
            self.keep_common_holds(&mut [&mut paths]);
        }
        registers.splits += u32::from(paths.len() > 1);
        for Path { mut state, mut values } in paths {
            (self.registers, self.here, self.code) = (registers.clone(), here, Some(code));
            state.settle(self.registers.all_mut());
            result.into_iter().zip(values.pop()).for_each(|(result, read)| self.registers.set(result, read));
            self.run_from(walk, id, index + 1, state);
        }
    }

    fn run_split(&mut self, walk: &mut Walk<'a>, id: BlockId, index: usize, state: State) {
        let (code, registers, here) = (walk.code, self.registers.clone(), self.here);
        for side in [Side::Zero, Side::Other] {
            let mut state = state.clone();
            (self.registers, self.here, self.code, self.split) = (registers.clone(), here, Some(code), Some(side));
            let goes_on = self.run_instruction(code, &mut state, &code.body.blocks[id].instructions[index]).is_some();
            (self.split, self.registers.splits) = (None, registers.splits + 1);
            if goes_on {
                self.run_from(walk, id, index + 1, state);
            }
        }
    }

    /// The registers that are live into the block. The result of the call that leads to it is not there yet.
    pub(super) fn live_values(&self, code: &Code, block: BlockId) -> impl Iterator<Item = Datum> {
        code.flow.live_in[block].iter().map(|value| self.registers.get(*value).cloned().unwrap_or_else(Datum::nothing))
    }

    pub(super) fn follow(&mut self, walk: &mut Walk<'a>, edge: &Edge, mut state: State) {
        self.send_relations(walk.code, &mut state, &edge.arguments, &walk.code.flow.live_in[edge.target]);
        let arguments = edge.arguments.iter().map(|argument| self.datum(*argument));
        let values = arguments.chain(self.live_values(walk.code, edge.target)).collect();
        self.deliver(walk, edge.target, Path { state, values });
    }

    pub(super) fn deliver(&mut self, walk: &mut Walk<'a>, target: BlockId, path: Path) {
        if walk.is_inside(target) {
            let (keep_apart, pending) = (walk.tells_apart(target), &mut walk.pending[target.index()]);
            if walk.code.lookups.contains(target) && pending.len() < self.budget().table_rows {
                return pending.push(path);
            }
            self.add_path(pending, path, keep_apart);
        } else {
            walk.scope.exits.push((target, path));
        }
    }
}

impl Walk<'_> {
    pub fn is_inside(&self, block: BlockId) -> bool {
        self.scope.places.contains(&self.code.extents[block].0)
    }

    pub fn tells_apart(&self, block: BlockId) -> bool {
        self.code.discriminating.contains(block) || self.splits_result && self.code.is_small_return(block)
    }
}
