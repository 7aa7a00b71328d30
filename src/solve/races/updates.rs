//! Updates: stores whose value is computed from what the same thread has read at the same place.

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Touch;
use crate::code::Prepared;
use crate::ir::{
    BlockId, Body, Call, Constant, Definer, Definition, Dominators, FunctionId, Loc, Op, Operand, SiteId, Terminator,
    ValueId,
};
use crate::summary::AccessKind;
use crate::sync::ThreadId;

/// A search that visits more values gives up, and any read counts as a source.
const MOST_VALUES: usize = 20_000;

/// What an access is to an update.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Part {
    None,
    Load,
    Store,
}

type Term = (FunctionId, Operand);

/// The flows of values that lead out of one function's text.
#[derive(Default)]
struct Flows<'a> {
    /// By the callee. Calls through a pointer are under `None`.
    calls: FxHashMap<Option<FunctionId>, Vec<(FunctionId, &'a Call)>>,
    /// The values that are stored in each variable, by the constant part of their offset.
    stores: FxHashMap<(SiteId, i64), Vec<Term>>,
}

pub(super) struct Updates<'a> {
    prepared: &'a Prepared<'a>,
    flows: OnceCell<Flows<'a>>,
    /// By function.
    dominators: Vec<OnceCell<Dominators>>,
}

impl<'a> Updates<'a> {
    pub fn new(prepared: &'a Prepared<'a>) -> Self {
        let dominators = prepared.program.functions.keys().map(|_| OnceCell::new()).collect();
        Self { prepared, flows: OnceCell::new(), dominators }
    }

    /// For each of the accesses to one object.
    pub fn parts(&self, touches: &[Touch]) -> Vec<Part> {
        let mut parts = vec![Part::None; touches.len()];
        let mut reads: FxHashMap<ThreadId, Vec<usize>> = FxHashMap::default();
        for (index, touch) in touches.iter().enumerate().filter(|(_, touch)| touch.access.kind == AccessKind::Read) {
            reads.entry(touch.thread).or_default().push(index);
        }
        let mut known: FxHashMap<&[Term], Option<FxHashSet<Loc>>> = FxHashMap::default();
        for (index, store) in touches.iter().enumerate().filter(|(_, touch)| touch.access.kind.writes()) {
            let Some(reads) = reads.get(&store.thread) else { continue };
            let sources = known.entry(&store.accessed.stored).or_insert_with_key(|stored| self.sources(stored));
            for &read in reads {
                let Touch { access, accessed, .. } = touches[read];
                if sources.as_ref().is_none_or(|sources| sources.contains(&access.loc))
                    && accessed.spans.iter().any(|span| store.accessed.spans.overlaps(span))
                {
                    (parts[index], parts[read]) = (Part::Store, Part::Load);
                }
            }
        }
        parts
    }

    /// The positions of the loads that the values may be computed from. `None` for any.
    fn sources(&self, values: &[Term]) -> Option<FxHashSet<Loc>> {
        let (mut waiting, mut seen, mut loads) = (values.to_vec(), FxHashSet::default(), FxHashSet::default());
        while let Some((function, operand)) = waiting.pop() {
            let Operand::Value(value) = operand else { continue };
            if seen.insert((function, value)) {
                loads.extend(self.follow(function, value, &mut waiting));
            }
            if seen.len() > MOST_VALUES {
                return None;
            }
        }
        Some(loads)
    }

    /// Adds what the value is computed from, and yields its position if it is read from memory.
    fn follow(&self, function: FunctionId, value: ValueId, waiting: &mut Vec<Term>) -> Option<Loc> {
        let (program, (body, flow)) = (self.prepared.program, self.prepared.body(function)?);
        match flow.definitions[value] {
            Definer::Instruction(block, index) => {
                let instruction = &body.blocks[block].instructions[index as usize];
                if let Op::Load { address, access } = instruction.op {
                    // A volatile variable is no temporary, and its flows would tie all shared words together.
                    let cell = self.cell(function, address).filter(|_| !access.volatile);
                    waiting.extend(cell.and_then(|cell| self.flows().stores.get(&cell)).into_iter().flatten());
                    self.follow_indices(function, address, waiting);
                    return Some(instruction.loc);
                }
                instruction.op.for_each_operand(|operand| waiting.push((function, operand)));
            }
            Definer::Call(block) => {
                let Terminator::Call(call) = &body.blocks[block].terminator else { return None };
                let callees = match program.callee_of(call) {
                    Some(callee) => vec![callee],
                    None => program.functions.keys().filter(|one| self.may_be_called(*one, call)).collect(),
                };
                for callee in callees {
                    let Some((body, _)) = self.prepared.body(callee).filter(|(body, _)| !body.in_model) else {
                        waiting.extend(call.arguments.iter().map(|argument| (function, argument.value)));
                        continue;
                    };
                    for block in body.blocks.values() {
                        if let Terminator::Return(Some(result)) = block.terminator {
                            waiting.push((callee, result));
                        }
                    }
                }
                // A model reads its arguments' memory at the position of the call.
                return Some(body.blocks[block].terminator_loc);
            }
            _ => self.follow_parameter(function, value, waiting)?,
        }
        None
    }

    fn follow_parameter(&self, function: FunctionId, value: ValueId, waiting: &mut Vec<Term>) -> Option<()> {
        let body = self.prepared.body(function)?.0;
        let (owner, position) = body
            .blocks
            .iter()
            .find_map(|(id, block)| Some((id, block.parameters.iter().position(|one| *one == value)?)))?;
        if owner == BlockId::from_u32(0) {
            let calls = |callee| self.flows().calls.get(&callee).into_iter().flatten();
            let indirect = calls(None).filter(|(_, call)| self.may_be_called(function, call));
            let argument = |(caller, call): &(FunctionId, &Call)| Some((*caller, call.arguments.get(position)?.value));
            waiting.extend(calls(Some(function)).chain(indirect).filter_map(argument));
        }
        let mut from = Vec::new();
        for (id, block) in &body.blocks {
            for edge in block.terminator.edges().filter(|edge| edge.target == owner) {
                waiting.push((function, edge.arguments[position]));
                from.push(id);
            }
        }
        let dominators = self.dominators[function.as_u32() as usize].get_or_init(|| Dominators::new(body));
        waiting.extend(deciding_conditions(body, dominators, &from).into_iter().map(|condition| (function, condition)));
        Some(())
    }

    /// An element of a table depends on its index, as in `phase = next[phase]`.
    fn follow_indices(&self, function: FunctionId, mut address: Operand, waiting: &mut Vec<Term>) {
        let Some((body, flow)) = self.prepared.body(function) else { return };
        while let Operand::Value(value) = address
            && let Definer::Instruction(block, index) = flow.definitions[value]
            && let Op::Address { base, indices, .. } = &body.blocks[block].instructions[index as usize].op
        {
            waiting.extend(indices.iter().map(|(index, _)| (function, *index)));
            address = *base;
        }
    }

    fn may_be_called(&self, function: FunctionId, call: &Call) -> bool {
        let (program, function) = (self.prepared.program, &self.prepared.program.functions[function]);
        program.sites[function.site].address_taken && function.signature.parameters.len() == call.arguments.len()
    }

    /// The variable that the address names.
    fn cell(&self, function: FunctionId, mut address: Operand) -> Option<(SiteId, i64)> {
        let ((body, flow), mut displacement) = (self.prepared.body(function)?, 0i64);
        loop {
            let value = match address {
                Operand::Value(value) => value,
                Operand::Constant(constant) => {
                    let Constant::Address { site, offset } = self.prepared.program.constants[constant] else {
                        return None;
                    };
                    return Some((site, offset.wrapping_add(displacement)));
                }
            };
            let Definer::Instruction(block, index) = flow.definitions[value] else { return None };
            match body.blocks[block].instructions[index as usize].op {
                Op::Alloca { site, .. } => return Some((site, displacement)),
                Op::Address { base, offset, .. } => (address, displacement) = (base, displacement.wrapping_add(offset)),
                _ => return None,
            }
        }
    }

    fn flows(&self) -> &Flows<'a> {
        self.flows.get_or_init(|| {
            let (program, mut flows) = (self.prepared.program, Flows::default());
            for (id, function) in &program.functions {
                let Definition::Body(body) = &function.definition else { continue };
                for block in body.blocks.values() {
                    if let Terminator::Call(call) = &block.terminator {
                        flows.calls.entry(program.callee_of(call)).or_default().push((id, call));
                    }
                    for instruction in &block.instructions {
                        if let Op::Store { address, value: value @ Operand::Value(_), .. } = instruction.op
                            && let Some(cell) = self.cell(id, address)
                        {
                            flows.stores.entry(cell).or_default().push((id, value));
                        }
                    }
                }
            }
            flows
        })
    }
}

/// The conditions that choose from which of these blocks their common successor is entered.
fn deciding_conditions(body: &Body, dominators: &Dominators, blocks: &[BlockId]) -> Vec<Operand> {
    let fork = blocks.iter().copied().reduce(|first, second| dominators.common(first, second));
    let Some(fork) = fork.filter(|_| blocks.len() > 1) else { return Vec::new() };
    let below = blocks.iter().flat_map(|block| dominators.chain(*block).take_while(|one| *one != fork));
    let condition = |block: BlockId| match body.blocks[block].terminator {
        Terminator::Branch { condition, .. } | Terminator::Switch { value: condition, .. } => Some(condition),
        _ => None,
    };
    below.chain([fork]).filter_map(condition).collect()
}
