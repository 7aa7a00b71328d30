//! Questions about the shape of a body: what defines a value, and which tests lead to a block.

use cranelift_entity::SecondaryMap;

use crate::ir::{
    BinaryOp, BlockId, Body, Constant, Dominators, Op, Operand, Predicate, Program, Terminator, Type, ValueId,
};

/// How many constant steps are looked through.
const MOST_STEPS: usize = 32;

pub struct Shapes<'a> {
    pub body: &'a Body,
    program: &'a Program,
    pub dominators: Dominators,
    ops: SecondaryMap<ValueId, Option<&'a Op>>,
    homes: SecondaryMap<ValueId, Option<BlockId>>,
    /// What each parameter is passed, and by which block.
    pub arguments: SecondaryMap<ValueId, Vec<(BlockId, Operand)>>,
    predecessors: SecondaryMap<BlockId, Vec<BlockId>>,
}

/// Two operands that a branch has compared.
#[derive(Clone, Copy)]
pub struct Test {
    pub left: Operand,
    pub right: Operand,
    pub are_equal: bool,
    /// Where it leads with this outcome.
    pub block: BlockId,
}

/// A parameter of a loop's head that moves by a constant in each iteration.
#[derive(Clone, Copy)]
pub struct Induction {
    pub value: ValueId,
    pub start: Operand,
    pub step: i128,
}

impl<'a> Shapes<'a> {
    pub fn new(body: &'a Body, program: &'a Program) -> Self {
        let (ops, homes, arguments, predecessors) = Default::default();
        let mut shapes = Self { body, program, dominators: Dominators::new(body), ops, homes, arguments, predecessors };
        for &id in shapes.dominators.postorder() {
            let block = &body.blocks[id];
            block.parameters.iter().for_each(|value| shapes.homes[*value] = Some(id));
            for (value, op) in block.instructions.iter().filter_map(|one| Some((one.result?, &one.op))) {
                (shapes.ops[value], shapes.homes[value]) = (Some(op), Some(id));
            }
            if let Terminator::Call(call) = &block.terminator {
                call.result.iter().for_each(|value| shapes.homes[*value] = Some(call.next));
            }
            block.terminator.successors().into_iter().for_each(|next| shapes.predecessors[next].push(id));
            for edge in block.terminator.edges() {
                let passed = body.blocks[edge.target].parameters.iter().zip(&edge.arguments);
                passed.for_each(|(value, argument)| shapes.arguments[*value].push((id, *argument)));
            }
        }
        shapes
    }

    pub fn op(&self, operand: Operand) -> Option<&'a Op> {
        if let Operand::Value(value) = operand { self.ops[value] } else { None }
    }

    pub fn ty(&self, value: ValueId) -> Type {
        self.body.values[value].ty
    }

    /// Sign-extended.
    pub fn number(&self, operand: Operand) -> Option<i128> {
        let Operand::Constant(constant) = operand else { return None };
        let Constant::Int { bits: bits @ 1..=64, value } = self.program.constants[constant] else { return None };
        Some((value << (128 - bits)) as i128 >> (128 - bits))
    }

    pub fn is_defined(&self, operand: Operand) -> bool {
        !matches!(operand, Operand::Constant(one) if matches!(self.program.constants[one], Constant::Undefined(_)))
    }

    /// The operand as another plus a constant, modulo its width.
    pub fn split(&self, mut operand: Operand) -> (Operand, i128) {
        let mut sum = 0;
        for _ in 0..MOST_STEPS {
            let step = match self.op(operand) {
                Some(&Op::Binary { op: BinaryOp::Add, left, right, .. }) => self.number(right).map(|step| (left, step)),
                Some(Op::Address { base, offset, indices, .. }) if indices.is_empty() => {
                    Some((*base, (*offset).into()))
                }
                _ => None,
            };
            let Some((inner, step)) = step else { break };
            (operand, sum) = (inner, sum + step);
        }
        (operand, sum)
    }

    /// The `x` and the mask of `x & mask`.
    pub fn masked(&self, operand: Operand) -> Option<(Operand, i128)> {
        let &Op::Binary { op: BinaryOp::And, left, right, .. } = self.op(operand)? else { return None };
        Some((left, self.number(right)?))
    }

    pub fn dominates(&self, first: BlockId, second: BlockId) -> bool {
        self.dominators.common(first, second) == first
    }

    /// It has its value before the block starts.
    pub fn is_defined_before(&self, operand: Operand, block: BlockId) -> bool {
        let Operand::Value(value) = operand else { return self.is_defined(operand) };
        self.homes[value].is_some_and(|home| home != block && self.dominates(home, block))
    }

    pub fn home(&self, value: ValueId) -> Option<BlockId> {
        self.homes[value]
    }

    pub fn only_predecessor(&self, block: BlockId) -> Option<&'a Terminator> {
        let [from] = self.predecessors[block][..] else { return None };
        Some(&self.body.blocks[from].terminator)
    }

    /// The test for equality that is the only way into the block.
    pub fn test_into(&self, block: BlockId) -> Option<Test> {
        let Terminator::Branch { condition, if_true, .. } = self.only_predecessor(block)? else { return None };
        let &Op::Compare { predicate, left, right } = self.op(*condition)? else { return None };
        let are_equal = (predicate == Predicate::Equal) == (if_true.target == block);
        matches!(predicate, Predicate::Equal | Predicate::NotEqual).then_some(Test { left, right, are_equal, block })
    }

    /// The tests that every way to the block has passed since `since` last ran, the latest first, in both spellings.
    pub fn tests_before(&self, block: BlockId, since: Option<BlockId>) -> impl Iterator<Item = Test> {
        let blocks = self.dominators.chain(block).take_while(move |block| Some(*block) != since).take(MOST_STEPS * 8);
        let tests = blocks.filter_map(|block| self.test_into(block));
        tests.flat_map(|test| [test, Test { left: test.right, right: test.left, ..test }])
    }

    /// The blocks that go back to the head.
    pub fn latches(&self, head: BlockId) -> Vec<BlockId> {
        self.predecessors[head].iter().copied().filter(|from| self.dominates(head, *from)).collect()
    }

    pub fn induction(&self, value: ValueId) -> Option<Induction> {
        let head = self.homes[value]?;
        let (back, entering): (Vec<_>, Vec<_>) =
            self.arguments[value].iter().copied().partition(|(from, _)| self.dominates(head, *from));
        let (start, (stepped, step)) = (entering.first()?.1, self.split(back.first()?.1));
        let is_regular = stepped == Operand::Value(value)
            && step != 0
            && self.is_defined_before(start, head)
            && entering.iter().all(|(_, argument)| *argument == start)
            && back.iter().all(|(_, argument)| self.split(*argument) == (stepped, step));
        is_regular.then_some(Induction { value, start, step })
    }
}
