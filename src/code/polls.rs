//! Telling a loop that waits from one that works, by its text.
//!
//! A loop polls if what decides its end is read anew in each iteration, and is not computed from the iteration before.

use rustc_hash::FxHashSet;

use super::function::Code;
use super::prepared::Prepared;
use crate::ir::{BlockId, Component, Definer, Definition, FunctionId, Loop, Op, Operand, Terminator, ValueId};

/// With the functions that it calls, a loop that only waits has no more instructions than this.
const LONGEST_WAIT: usize = 400;

fn collect_blocks(looped: &Loop, blocks: &mut Vec<BlockId>) {
    blocks.push(looped.head);
    for component in &looped.body {
        match component {
            Component::Block(block) => blocks.push(*block),
            Component::Loop(inner) => collect_blocks(inner, blocks),
        }
    }
}

fn has_source(prepared: &Prepared, function: FunctionId) -> bool {
    matches!(&prepared.program.functions[function].definition, Definition::Body(body) if !body.in_model)
}

/// Takes the instructions of the block and of its callees off `room`. `None` if there are more, or if they are unknown.
fn measure(prepared: &Prepared, code: &Code, block: BlockId, room: &mut usize) -> Option<()> {
    let block = &code.body.blocks[block];
    *room = room.checked_sub(block.instructions.len() + 1)?;
    let Terminator::Call(call) = &block.terminator else { return Some(()) };
    let callee = prepared.program.callee_of(call)?;
    let Some(code) = prepared.code(callee).filter(|_| has_source(prepared, callee)) else { return Some(()) };
    code.body.blocks.keys().try_for_each(|block| measure(prepared, code, block, room))
}

fn tested_by(terminator: &Terminator) -> Option<Operand> {
    match terminator {
        Terminator::Branch { condition: tested, .. } | Terminator::Switch { value: tested, .. } => Some(*tested),
        _ => None,
    }
}

/// The values of one iteration from which the loop's exits are decided.
struct Slice<'a> {
    prepared: &'a Prepared<'a>,
    code: &'a Code<'a>,
    blocks: Vec<BlockId>,
    done: FxHashSet<ValueId>,
    open: FxHashSet<ValueId>,
}

impl Slice<'_> {
    /// `None` if the value depends on itself, as a counter does, or on a library, as a time-out does.
    fn add(&mut self, operand: Operand) -> Option<()> {
        let Operand::Value(value) = operand else { return Some(()) };
        if self.done.contains(&value) {
            return Some(());
        }
        self.open.insert(value).then_some(())?;
        self.inputs(value)?.into_iter().try_for_each(|input| self.add(input))?;
        self.done.insert(value);
        Some(())
    }

    fn inputs(&self, value: ValueId) -> Option<Vec<Operand>> {
        let (body, mut inputs) = (self.code.body, Vec::new());
        match self.code.flow.definitions[value] {
            Definer::Instruction(block, index) if self.blocks.contains(&block) => {
                let op = &body.blocks[block].instructions[index as usize].op;
                (!matches!(op, Op::Any(_) | Op::Assembly { .. })).then_some(())?;
                op.for_each_operand(|operand| inputs.push(operand));
            }
            Definer::Call(block) if self.blocks.contains(&block) => {
                let Terminator::Call(call) = &body.blocks[block].terminator else { return None };
                self.prepared.program.callee_of(call).filter(|callee| has_source(self.prepared, *callee))?;
                inputs.extend(call.arguments.iter().map(|argument| argument.value));
            }
            Definer::Parameter => {
                for terminator in self.blocks.iter().map(|block| &body.blocks[*block].terminator) {
                    for edge in terminator.edges() {
                        let position = body.blocks[edge.target].parameters.iter().position(|own| *own == value);
                        let argument = position.map(|position| edge.arguments[position]);
                        // Of `a && b`, the test of `a` is what picks the edge.
                        let test = tested_by(terminator).filter(|_| edge.target != self.blocks[0]);
                        inputs.extend(argument.into_iter().flat_map(|argument| [argument].into_iter().chain(test)));
                    }
                }
            }
            _ => {}
        }
        Some(inputs)
    }
}

/// The values that decide whether the loop ends, if it polls.
pub fn deciding_values<'a>(
    prepared: &'a Prepared<'a>,
    code: &'a Code<'a>,
    looped: &Loop,
) -> Option<FxHashSet<ValueId>> {
    let (mut blocks, mut room) = (Vec::new(), LONGEST_WAIT);
    (looped.instructions <= room).then(|| collect_blocks(looped, &mut blocks))?;
    blocks.iter().try_for_each(|block| measure(prepared, code, *block, &mut room))?;
    let terminators = blocks.iter().map(|block| &code.body.blocks[*block].terminator);
    let leaves = |terminator: &&Terminator| terminator.successors().iter().any(|next| !blocks.contains(next));
    let tests: Vec<Operand> = terminators.filter(leaves).map(tested_by).collect::<Option<_>>()?;
    let mut slice = Slice { prepared, code, blocks, done: FxHashSet::default(), open: FxHashSet::default() };
    tests.into_iter().try_for_each(|test| slice.add(test))?;
    (!slice.done.is_empty()).then_some(slice.done)
}
