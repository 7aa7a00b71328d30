//! The optimizer computes `n + 1` or a wider `n` once, and then tests `n`. Computed again in each block that needs
//! it, such a value has the bounds that the tests have given to `n`. It loses none, since each step can be undone.

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::ir::{BinaryMode, BinaryOp, BlockId, Body, CastOp, Instruction, Loc, Op, Operand, Type, ValueId, ValueInfo};

const LONGEST_CHAIN: u32 = 3;

#[derive(Clone, Copy)]
enum Step {
    Widen(CastOp),
    Add(Operand, BinaryMode),
}

#[derive(Clone, Copy)]
struct Recipe {
    home: BlockId,
    source: ValueId,
    step: Step,
    loc: Loc,
}

type Recipes = SecondaryMap<ValueId, Option<Recipe>>;

/// The copies at the start of one block.
struct Copies<'a> {
    block: BlockId,
    recipes: &'a Recipes,
    values: &'a mut PrimaryMap<ValueId, ValueInfo>,
    known: FxHashMap<ValueId, ValueId>,
    instructions: Vec<Instruction>,
}

impl Copies<'_> {
    fn of(&mut self, value: ValueId, depth: u32) -> ValueId {
        let recipe = self.recipes[value].filter(|recipe| recipe.home != self.block && depth > 0);
        let Some(Recipe { source, step, loc, .. }) = recipe else { return value };
        if let Some(copy) = self.known.get(&value) {
            return *copy;
        }
        let source = Operand::Value(self.of(source, depth - 1));
        let op = match step {
            Step::Widen(op) => Op::Cast { op, operand: source },
            Step::Add(right, mode) => Op::Binary { op: BinaryOp::Add, left: source, right, mode },
        };
        let copy = self.values.push(self.values[value].clone());
        self.instructions.push(Instruction { result: Some(copy), op, loc });
        self.known.insert(value, copy);
        copy
    }
}

fn recipes(body: &Body) -> Recipes {
    let instructions =
        || body.blocks.iter().flat_map(|(id, block)| block.instructions.iter().map(move |one| (id, one)));
    let mut tested = EntitySet::new();
    for (_, instruction) in instructions() {
        if let Op::Compare { left: Operand::Value(value), right: Operand::Constant(_), .. }
        | Op::Compare { left: Operand::Constant(_), right: Operand::Value(value), .. } = instruction.op
        {
            tested.insert(value);
        }
    }
    let mut recipes = Recipes::new();
    for (home, Instruction { result, op, loc }) in instructions() {
        let Some(result) = *result else { continue };
        let is_wider = |source: ValueId| matches!((body.values[source].ty, body.values[result].ty), (Type::Int(from), Type::Int(to)) if from < to);
        let (source, step) = match *op {
            Op::Cast { op, operand: Operand::Value(source) } if is_wider(source) => (source, Step::Widen(op)),
            Op::Binary {
                op: BinaryOp::Add,
                left: Operand::Value(source),
                right: right @ Operand::Constant(_),
                mode,
            } if tested.contains(source) => (source, Step::Add(right, mode)),
            _ => continue,
        };
        recipes[result] = Some(Recipe { home, source, step, loc: *loc });
    }
    recipes
}

pub fn repeat_conversions(body: &mut Body) {
    let recipes = recipes(body);
    let mut used = EntitySet::new();
    for (id, block) in &mut body.blocks {
        let (known, instructions) = Default::default();
        let mut copies = Copies { block: id, recipes: &recipes, values: &mut body.values, known, instructions };
        let mut repeat = |operand: &mut Operand| {
            if let Operand::Value(value) = operand {
                *value = copies.of(*value, LONGEST_CHAIN);
            }
        };
        block.instructions.iter_mut().for_each(|instruction| instruction.op.for_each_operand_mut(&mut repeat));
        block.terminator.for_each_operand_mut(repeat);
        block.instructions.splice(0..0, copies.instructions);
    }
    // An original with no use left would keep its source from sinking.
    let is_original = |one: &Instruction| one.result.filter(|result| recipes[*result].is_some());
    let mut waiting = Vec::new();
    for block in body.blocks.values() {
        let kept = block.instructions.iter().filter(|one| is_original(one).is_none());
        kept.for_each(|one| one.op.for_each_operand(|operand| waiting.push(operand)));
        block.terminator.for_each_operand(|operand| waiting.push(operand));
    }
    while let Some(operand) = waiting.pop() {
        if let Operand::Value(value) = operand
            && used.insert(value)
        {
            waiting.extend(recipes[value].map(|recipe| Operand::Value(recipe.source)));
        }
    }
    for block in body.blocks.values_mut() {
        block.instructions.retain(|one| is_original(one).is_none_or(|result| used.contains(result)));
    }
}
