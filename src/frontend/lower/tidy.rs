//! From a draft of a body to its final form: SSA values for promoted variables, no dead copies, and few blocks.

use cranelift_entity::{EntityRef, EntitySet, PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::ir::{Block, BlockId, Body, Edge, Operand, Program, Terminator, ValueId, ValueInfo};

pub struct Draft {
    pub body: Body,
    pub is_optimized: bool,
    /// The allocas that become values. Each is assigned in the entry block before it is read.
    pub variables: Vec<ValueInfo>,
    /// The value of a variable at the end of a block that assigns or reads it.
    pub assigned: FxHashMap<(BlockId, usize), Operand>,
    /// Values that stand for a variable at the start of a block, and that nothing defines yet.
    pub incoming: Vec<(BlockId, usize, ValueId)>,
    /// Values whose instruction checks nothing, and may go if they are not used.
    pub optional: EntitySet<ValueId>,
}

/// What each parameter may be passed.
type Arguments = SecondaryMap<ValueId, Vec<Operand>>;

impl Draft {
    /// The variable's value at the point that `block` has reached.
    pub fn read(&mut self, block: BlockId, variable: usize) -> Operand {
        *self.assigned.entry((block, variable)).or_insert_with(|| {
            let value = self.body.values.push(self.variables[variable].clone());
            self.incoming.push((block, variable, value));
            Operand::Value(value)
        })
    }
}

/// From here on, the body is in SSA form.
pub fn connect(draft: &mut Draft) {
    connect_variables(draft);
    remove_dead_values(&mut draft.body, &draft.optional);
}

pub fn finish(Draft { mut body, is_optimized, variables, .. }: Draft, program: &Program) -> Body {
    body.variables = variables.into_iter().map(|info| info.variable).collect();
    if is_optimized {
        super::repeat::repeat_conversions(&mut body);
        super::sink::sink(&mut body, program);
    }
    super::shortcut::take_shortcuts(&mut body, program);
    merge_blocks(&mut body);
    renumber(body)
}

/// Braun et al., "Simple and Efficient Construction of Static Single Assignment Form" (2013), without recursion.
fn connect_variables(draft: &mut Draft) {
    let mut predecessors: SecondaryMap<BlockId, Vec<BlockId>> = SecondaryMap::new();
    for (id, block) in &draft.body.blocks {
        block.terminator.successors().into_iter().for_each(|target| predecessors[target].push(id));
    }
    let mut arguments = Arguments::new();
    let mut next = 0;
    while let Some(&(block, variable, value)) = draft.incoming.get(next) {
        arguments[value] = predecessors[block].iter().map(|from| draft.read(*from, variable)).collect();
        next += 1;
    }
    let mut candidates: Vec<(BlockId, ValueId)> =
        draft.incoming.iter().map(|(block, _, value)| (*block, *value)).collect();
    for block in draft.body.blocks.values() {
        for edge in block.terminator.edges() {
            let parameters = &draft.body.blocks[edge.target].parameters;
            parameters.iter().zip(&edge.arguments).for_each(|(value, argument)| arguments[*value].push(*argument));
        }
    }
    for (id, block) in draft.body.blocks.iter().skip(1) {
        candidates.extend(block.parameters.iter().map(|value| (id, *value)));
    }
    candidates.sort_unstable();
    let mut equals = Equals::default();
    equals.find_among(candidates.into_iter().map(|(_, value)| value).collect(), &arguments);

    draft
        .body
        .mentions
        .iter_mut()
        .flat_map(|mention| &mut mention.value)
        .for_each(|value| *value = equals.resolve(*value));
    let mut added: SecondaryMap<BlockId, Vec<usize>> = SecondaryMap::new();
    for (block, variable, value) in draft.incoming.iter().filter(|(_, _, value)| equals.0[*value].is_none()) {
        draft.body.blocks[*block].parameters.push(*value);
        added[*block].push(*variable);
    }
    for (id, block) in &mut draft.body.blocks {
        for edge in block.terminator.edges_mut() {
            edge.arguments.extend(added[edge.target].iter().map(|variable| draft.assigned[&(id, *variable)]));
        }
        for instruction in &mut block.instructions {
            instruction.op.for_each_operand_mut(|operand| *operand = equals.resolve(*operand));
        }
        block.terminator.for_each_operand_mut(|operand| *operand = equals.resolve(*operand));
    }
}

/// Parameters that are always passed the same operand.
#[derive(Default)]
struct Equals(SecondaryMap<ValueId, Option<Operand>>);

impl Equals {
    fn resolve(&mut self, start: Operand) -> Operand {
        let step = |known: &Self, operand| if let Operand::Value(value) = operand { known.0[value] } else { None };
        let end = std::iter::successors(Some(start), |operand| step(self, *operand)).last().unwrap_or(start);
        let mut current = start;
        while let (Operand::Value(value), Some(next)) = (current, step(self, current)) {
            (self.0[value], current) = (Some(end), next);
        }
        end
    }

    fn find_among(&mut self, mut parameters: Vec<ValueId>, arguments: &Arguments) {
        loop {
            let before = parameters.len();
            parameters.retain(|parameter| {
                let resolved = arguments[*parameter].iter().map(|argument| self.resolve(*argument));
                let mut others = resolved.filter(|argument| *argument != Operand::Value(*parameter));
                let only = others.next().filter(|first| others.all(|other| other == *first));
                self.0[*parameter] = only;
                only.is_none()
            });
            if parameters.len() == before {
                return;
            }
            // Blocks are numbered in no strict order, so a chain of equal values may run either way.
            parameters.reverse();
        }
    }
}

fn remove_dead_values(body: &mut Body, optional: &EntitySet<ValueId>) {
    let (mut inputs, mut waiting) = (Arguments::new(), Vec::new());
    for block in body.blocks.values() {
        for instruction in &block.instructions {
            let list = match instruction.result.filter(|result| optional.contains(*result)) {
                Some(result) => &mut inputs[result],
                None => &mut waiting,
            };
            instruction.op.for_each_operand(|operand| list.push(operand));
        }
        for edge in block.terminator.edges() {
            let parameters = &body.blocks[edge.target].parameters;
            parameters.iter().zip(&edge.arguments).for_each(|(value, argument)| inputs[*value].push(*argument));
        }
        match &block.terminator {
            Terminator::Branch { condition: operand, .. } | Terminator::Switch { value: operand, .. } => {
                waiting.push(*operand)
            }
            Terminator::Jump(_) | Terminator::Choice(_) => {}
            other => other.for_each_operand(|operand| waiting.push(operand)),
        }
    }
    waiting.extend(body.blocks[BlockId::new(0)].parameters.iter().map(|value| Operand::Value(*value)));
    let mut live = EntitySet::new();
    while let Some(operand) = waiting.pop() {
        if let Operand::Value(value) = operand
            && live.insert(value)
        {
            waiting.append(&mut inputs[value]);
        }
    }
    let kept: Vec<Vec<bool>> = body
        .blocks
        .values()
        .map(|block| block.parameters.iter().map(|value| live.contains(*value)).collect())
        .collect();
    for block in body.blocks.values_mut() {
        block.parameters.retain(|value| live.contains(*value));
        block
            .instructions
            .retain(|one| one.result.is_none_or(|value| live.contains(value) || !optional.contains(value)));
        for edge in block.terminator.edges_mut() {
            let mut kept = kept[edge.target.index()].iter();
            edge.arguments.retain(|_| kept.next() == Some(&true));
        }
    }
}

/// Leaves the blocks that it empties unreachable.
fn merge_blocks(body: &mut Body) {
    let mut entries: SecondaryMap<BlockId, u32> = SecondaryMap::new();
    body.blocks.values().flat_map(|block| block.terminator.successors()).for_each(|target| entries[target] += 1);
    for id in body.blocks.keys() {
        while let Terminator::Jump(Edge { target, .. }) = body.blocks[id].terminator
            && target != id
            && entries[target] == 1
            && body.blocks[target].parameters.is_empty()
        {
            let next = &mut body.blocks[target];
            let (mut instructions, loc) = (std::mem::take(&mut next.instructions), next.terminator_loc);
            let terminator = std::mem::replace(&mut next.terminator, Terminator::Halt);
            let block = &mut body.blocks[id];
            block.instructions.append(&mut instructions);
            (block.terminator, block.terminator_loc) = (terminator, loc);
        }
    }
    let shortcut = |block: &Block| match &block.terminator {
        Terminator::Jump(edge) if block.instructions.is_empty() && block.parameters.is_empty() => Some(edge.clone()),
        _ => None,
    };
    let shortcuts: Vec<Option<Edge>> = body.blocks.values().map(shortcut).collect();
    for edge in body.blocks.values_mut().flat_map(|block| block.terminator.edges_mut()) {
        if let Some(shortcut) = &shortcuts[edge.target.index()] {
            edge.clone_from(shortcut);
        }
    }
}

/// Keeps the reachable blocks and their values, densely numbered.
fn renumber(mut body: Body) -> Body {
    let mut ids: SecondaryMap<BlockId, Option<BlockId>> = SecondaryMap::new();
    let (mut reached, mut waiting) = (EntitySet::new(), vec![BlockId::new(0)]);
    while let Some(block) = waiting.pop() {
        if reached.insert(block) {
            waiting.extend(body.blocks[block].terminator.successors());
        }
    }
    let mut blocks = PrimaryMap::new();
    for (id, block) in std::mem::take(&mut body.blocks).into_iter().filter(|(id, _)| reached.contains(*id)) {
        ids[id] = Some(blocks.push(block));
    }
    let mut numbers: SecondaryMap<ValueId, Option<ValueId>> = SecondaryMap::new();
    let mut values = PrimaryMap::new();
    let mut number =
        |value: &mut ValueId| *value = *numbers[*value].get_or_insert_with(|| values.push(body.values[*value].clone()));
    let relabel = |block: &mut BlockId| *block = ids[*block].expect("what follows a reachable block is reachable");
    for block in blocks.values_mut() {
        block.parameters.iter_mut().for_each(&mut number);
        let mut number_operand = |operand: &mut Operand| {
            if let Operand::Value(value) = operand {
                number(value);
            }
        };
        block.instructions.iter_mut().for_each(|one| one.op.for_each_operand_mut(&mut number_operand));
        block.terminator.for_each_operand_mut(number_operand);
        block.instructions.iter_mut().flat_map(|one| &mut one.result).for_each(&mut number);
        block.terminator.edges_mut().for_each(|edge| relabel(&mut edge.target));
        if let Terminator::Call(call) = &mut block.terminator {
            call.result.iter_mut().for_each(&mut number);
            relabel(&mut call.next);
        }
        block.instructions.shrink_to_fit();
    }
    for mention in &mut body.mentions {
        if let Some(Operand::Value(value)) = mention.value {
            mention.value = numbers[value].map(Operand::Value);
        }
    }
    body.mentions.shrink_to_fit();
    Body { blocks: exact(blocks), values: exact(values), ..body }
}

/// Without the room that a growing table keeps in reserve.
fn exact<K: EntityRef, V>(mut table: PrimaryMap<K, V>) -> PrimaryMap<K, V> {
    table.shrink_to_fit();
    table
}
