//! Gives optimized loops their bounds back.
//!
//! The optimizer turns `i < n` into `i != n`, counts with one variable and indexes with another, and leaves the last
//! `n % 4` iterations to a second loop. No interval can follow that. The relations hold by the loop's shape alone, for
//! any values, so they are stated as assumptions that narrow the intervals and drop no execution.

use std::collections::BTreeMap;

use super::Lowering;
use super::shapes::{Induction, Shapes};
use crate::ir::{
    BinaryMode, BinaryOp, BlockId, Body, CastOp, Constant, Instruction, Loc, Op, Operand, Predicate, Selection,
    Terminator, Type, ValueId, ValueInfo,
};

/// How many merges of values a proof looks through.
const DEEPEST: u32 = 4;

/// A loop goes round only if `counter + lead != bound`.
#[derive(Clone, Copy)]
struct Count {
    counter: Induction,
    lead: i128,
    bound: Operand,
    /// The bound is narrower than the counter.
    is_truncated: bool,
    /// The counter starts here, or further on its way to the bound.
    earliest: Operand,
    /// Where the test has been passed.
    passed: BlockId,
}

/// `value - offset`, and `total & mask` more, do not exceed `total`.
#[derive(Clone, Copy)]
struct Done {
    value: ValueId,
    offset: i128,
    total: Operand,
    rest: Operand,
}

enum Fact {
    /// With the loop's other inductions, and what is known of the start of each.
    Counted(Count, Vec<(Induction, Option<Done>)>),
    Done(Done),
}

pub fn state_bounds(body: &mut Body, lowering: &mut Lowering) {
    let shapes = Shapes::new(body, lowering.program);
    let mut facts: BTreeMap<BlockId, Vec<Fact>> = BTreeMap::new();
    for (block, fact) in shapes.dominators.postorder().iter().flat_map(|block| shapes.facts_from(*block)) {
        facts.entry(block).or_default().push(fact);
    }
    for (block, facts) in facts {
        let loc = body.blocks[block].instructions.first().map_or(body.blocks[block].terminator_loc, |first| first.loc);
        let mut writer = Writer { body, lowering, loc, instructions: Vec::new() };
        for fact in facts {
            match fact {
                Fact::Counted(count, others) => writer.counted(count, &others),
                Fact::Done(done) => writer.done(done),
            }
        }
        let instructions = writer.instructions;
        // After the optimizer's own assumption about the rest, if the block starts with one.
        let known = &mut body.blocks[block].instructions;
        let first_effect = known.iter().position(|one| one.result.is_none() || matches!(one.op, Op::Load { .. }));
        let at = first_effect.filter(|at| matches!(known[*at].op, Op::Assume(_))).map_or(0, |at| at + 1);
        known.splice(at..at, instructions);
    }
}

impl Shapes<'_> {
    /// Each with the block at whose start it holds.
    fn facts_from(&self, block: BlockId) -> Vec<(BlockId, Fact)> {
        let inductions: Vec<Induction> =
            self.body.blocks[block].parameters.iter().filter_map(|value| self.induction(*value)).collect();
        let Some(count) = inductions.iter().find_map(|counter| self.count(block, *counter)) else {
            return self.done_after_test(block).into_iter().map(|done| (block, Fact::Done(done))).collect();
        };
        let is_plain = (self.number(count.counter.start), count.counter.step, count.lead) == (Some(0), 1, 1);
        let with_start = |other: Induction| {
            let Operand::Value(start) = other.start else { return (other, None) };
            (other, self.done(start, count.bound).filter(|_| is_plain && !count.is_truncated && other.step == 1))
        };
        let others = inductions.iter().copied().filter(|other| other.value != count.counter.value);
        let mut facts = vec![(block, Fact::Counted(count, others.clone().map(with_start).collect()))];
        // A loop that tests at its top does its work with a counter that is one step further from the bound.
        if self.latches(block) != [count.passed] || !self.body.blocks[count.passed].instructions.is_empty() {
            let further = Count { lead: count.lead + count.counter.step, ..count };
            facts.push((count.passed, Fact::Counted(further, others.map(|other| (other, None)).collect())));
        }
        facts
    }

    fn count(&self, head: BlockId, counter: Induction) -> Option<Count> {
        let Type::Int(2..=64) = self.ty(counter.value) else { return None };
        let [latch] = self.latches(head)[..] else { return None };
        self.tests_before(latch, Some(head)).filter(|test| !test.are_equal && counter.step > 0).find_map(|test| {
            let narrowed = match (self.op(test.left), test.left) {
                (Some(&Op::Cast { op: CastOp::Resize, operand: wide @ Operand::Value(from) }), Operand::Value(to)) => {
                    matches!((self.ty(from), self.ty(to)), (Type::Int(from), Type::Int(to)) if to < from)
                        .then_some(wide)
                }
                _ => None,
            };
            let ((tested, lead), bound) = (self.split(narrowed.unwrap_or(test.left)), test.right);
            let is_remainder = (counter.step, lead, narrowed) == (1, 1, None);
            let earliest = || self.earliest(counter.start, head, bound, DEEPEST).filter(|_| is_remainder);
            (tested == Operand::Value(counter.value) && self.is_defined_before(bound, head)).then(|| Count {
                counter,
                lead,
                bound,
                is_truncated: narrowed.is_some(),
                earliest: earliest().unwrap_or(counter.start),
                passed: test.block,
            })
        })
    }

    /// A constant `first` such that, if it is below the bound, `start` lies between the two. A loop after a vector loop
    /// starts at `first + (count & mask)`, where `count` is `bound - first`, unless that is all.
    fn earliest(&self, start: Operand, at: BlockId, bound: Operand, depth: u32) -> Option<Operand> {
        let leaves = self.leaves(start, at, depth);
        let first = leaves.iter().map(|(_, leaf)| *leaf).find(|leaf| self.number(*leaf).is_some())?;
        let is_on_the_way = |&(from, leaf): &(BlockId, Operand)| {
            let ((part, offset), (end, beyond)) = (self.split(leaf), self.split(bound));
            self.masked(part).is_some_and(|(count, _)| {
                Some(offset) == self.number(first)
                    && self.split(count) == (end, beyond - offset)
                    && self
                        .tests_before(from, None)
                        .any(|test| (test.left, test.right, test.are_equal) == (part, count, false))
            })
        };
        leaves.iter().all(|leaf| leaf.1 == first || is_on_the_way(leaf)).then_some(first)
    }

    /// What the operand may have been passed, outside any loop, and by which block.
    fn leaves(&self, operand: Operand, at: BlockId, depth: u32) -> Vec<(BlockId, Operand)> {
        let is_merge = |value| self.home(value).is_some_and(|home| self.latches(home).is_empty());
        match operand {
            Operand::Value(value) if depth > 0 && (1..=4).contains(&self.arguments[value].len()) && is_merge(value) => {
                self.arguments[value].iter().flat_map(|(from, one)| self.leaves(*one, *from, depth - 1)).collect()
            }
            _ => vec![(at, operand)],
        }
    }

    /// Where the rest of a count has just been tested, what that tells of the iterations before it.
    fn done_after_test(&self, block: BlockId) -> Vec<Done> {
        let rest = match self.only_predecessor(block) {
            Some(&Terminator::Switch { value, .. }) => Some(value),
            _ => self.test_into(block).map(|test| test.left),
        };
        // The optimizer states the first of these tests as an assumption, in the block of the merge.
        let assumed = self.body.blocks[block].instructions.iter().find_map(|one| match one.op {
            Op::Assume(condition) => match self.op(condition)? {
                &Op::Compare { predicate: Predicate::NotEqual, left, .. } => Some(left),
                _ => None,
            },
            _ => None,
        });
        let mut all = Vec::new();
        for rest in [rest, assumed].into_iter().flatten().filter(|rest| self.masked(*rest).is_some()) {
            let Operand::Value(id) = rest else { continue };
            let since = self.dominators.chain(block).take_while(|block| Some(*block) != self.home(id)).take(64);
            let merged = since.flat_map(|block| &self.body.blocks[block].parameters);
            all.extend(
                merged.filter(|_| self.is_defined_before(rest, block)).filter_map(|value| self.done(*value, rest)),
            );
        }
        all
    }

    /// Whether the value is where an unrolled loop has stopped, which leaves `rest` iterations to do.
    fn done(&self, value: ValueId, rest: Operand) -> Option<Done> {
        let (Operand::Value(id), (total, mask)) = (rest, self.masked(rest)?) else { return None };
        let home =
            self.home(value).filter(|home| self.ty(value) == self.ty(id) && self.is_defined_before(total, *home))?;
        let offset_of = |(from, leaf): (BlockId, Operand)| {
            let is_whole = |part| self.masked(part).is_some_and(|(of, other)| of == total && other & mask == 0);
            let (part, offset) = self.split(leaf);
            let ends = self.tests_before(from, None).filter(|test| test.are_equal && is_whole(test.right));
            let mut offsets = ends.filter_map(|test| self.distance(leaf, test.left));
            self.number(leaf).or(is_whole(part).then_some(offset)).or_else(|| offsets.next())
        };
        let offsets = self.leaves(Operand::Value(value), home, DEEPEST).into_iter().map(offset_of);
        let offsets = offsets.collect::<Option<Vec<i128>>>()?;
        offsets.iter().all(|offset| *offset == offsets[0]).then(|| Done { value, offset: offsets[0], total, rest })
    }

    /// The constant `first - second`, for two values that move in step.
    fn distance(&self, first: Operand, second: Operand) -> Option<i128> {
        let ((Operand::Value(own), lead), (Operand::Value(its), its_lead)) = (self.split(first), self.split(second))
        else {
            return None;
        };
        let (own, its) = (self.induction(own)?, self.induction(its)?);
        let are_twins = (self.home(own.value), self.ty(own.value), own.step)
            == (self.home(its.value), self.ty(its.value), its.step);
        are_twins.then_some(self.number(own.start)? + lead - self.number(its.start)? - its_lead)
    }
}

/// Writes facts as instructions.
struct Writer<'a, 'm> {
    body: &'a mut Body,
    lowering: &'a mut Lowering<'m>,
    loc: Loc,
    instructions: Vec<Instruction>,
}

impl Writer<'_, '_> {
    fn emit(&mut self, op: Op, ty: Type) -> Operand {
        let result = self.body.values.push(ValueInfo { ty, variable: None });
        self.instructions.push(Instruction { result: Some(result), op, loc: self.loc });
        Operand::Value(result)
    }

    fn number(&mut self, value: i128, ty: Type) -> Operand {
        let bits = if let Type::Int(bits) = ty { bits } else { self.lowering.pointer_bits() };
        let value = (value as u128) << (128 - bits) >> (128 - bits);
        Operand::Constant(self.lowering.intern(Constant::Int { bits, value }))
    }

    fn binary(&mut self, op: BinaryOp, left: Operand, right: Operand, ty: Type) -> Operand {
        self.emit(Op::Binary { op, left, right, mode: BinaryMode::Wrapping }, ty)
    }

    fn with_number(&mut self, op: BinaryOp, left: Operand, right: i128, ty: Type) -> Operand {
        let right = self.number(right, ty);
        self.binary(op, left, right, ty)
    }

    fn compare(&mut self, predicate: Predicate, left: Operand, right: Operand) -> Operand {
        self.emit(Op::Compare { predicate, left, right }, Type::Int(1))
    }

    fn assume(&mut self, predicate: Predicate, left: Operand, right: Operand) {
        let op = Op::Assume(self.compare(predicate, left, right));
        self.instructions.push(Instruction { result: None, op, loc: self.loc });
    }

    fn counted(&mut self, count: Count, others: &[(Induction, Option<Done>)]) {
        let Count { counter, lead, mut bound, is_truncated, earliest, .. } = count;
        let (ty, value) = (self.body.values[counter.value].ty, Operand::Value(counter.value));
        let Type::Int(bits) = ty else { return };
        let greatest = (1i128 << (bits - 1)) - 1;
        if counter.step > greatest {
            return;
        }
        if is_truncated {
            bound = self.emit(Op::Cast { op: CastOp::SignExtend, operand: bound }, ty);
        }
        // A counter that starts before its last value, and in step with it, cannot get past it.
        let last = self.with_number(BinaryOp::Sub, bound, lead, ty);
        let mut arrives = self.compare(Predicate::SignedLessOrEqual, earliest, last);
        if counter.step > 1 {
            let (distance, zero) = (self.binary(BinaryOp::Sub, last, earliest, ty), self.number(0, ty));
            let overshoot = self.with_number(BinaryOp::UnsignedRem, distance, counter.step, ty);
            let is_in_step = self.compare(Predicate::Equal, overshoot, zero);
            arrives = self.binary(BinaryOp::And, arrives, is_in_step, Type::Int(1));
        }
        let if_it_arrives = |this: &mut Self, if_true, otherwise| {
            let if_false = this.number(otherwise, ty);
            this.emit(Op::Select { condition: arrives, if_true, if_false }, ty)
        };
        let (lowest, highest) = (if_it_arrives(self, earliest, !greatest), if_it_arrives(self, last, greatest));
        self.assume(Predicate::SignedLessOrEqual, lowest, value);
        self.assume(Predicate::SignedLessOrEqual, value, highest);
        for (other, done) in others {
            self.in_step(counter, *other);
            if let Some(Done { offset, total, .. }) = *done {
                let index = self.with_number(BinaryOp::Sub, Operand::Value(other.value), offset, ty);
                let last = self.with_number(BinaryOp::Sub, total, 1, ty);
                let highest = if_it_arrives(self, last, -1);
                self.assume(Predicate::UnsignedLessOrEqual, index, highest);
            }
        }
    }

    /// The other has moved as many steps as the counter.
    fn in_step(&mut self, counter: Induction, other: Induction) {
        let (ty, its_type) = (self.body.values[counter.value].ty, self.body.values[other.value].ty);
        let width = |ty| self.lowering.program.target.size_of(ty);
        let is_whole = matches!(ty, Type::Int(bits) if bits % 8 == 0) && width(its_type) <= width(ty);
        let Some(ratio) =
            i64::try_from(other.step / counter.step).ok().filter(|_| is_whole && other.step % counter.step == 0)
        else {
            return;
        };
        let moved = self.binary(BinaryOp::Sub, Operand::Value(counter.value), counter.start, ty);
        let expected = match its_type {
            Type::Pointer => {
                let indices = vec![(moved, ratio)];
                self.emit(
                    Op::Address { base: other.start, offset: 0, indices, in_bounds: false, step: Selection::Plain },
                    its_type,
                )
            }
            _ => {
                let moved = self.emit(Op::Cast { op: CastOp::Resize, operand: moved }, its_type);
                let moved = self.with_number(BinaryOp::Mul, moved, ratio.into(), its_type);
                self.binary(BinaryOp::Add, other.start, moved, its_type)
            }
        };
        self.assume(Predicate::Equal, Operand::Value(other.value), expected);
    }

    fn done(&mut self, Done { value, offset, total, rest }: Done) {
        let ty = self.body.values[value].ty;
        let done = self.with_number(BinaryOp::Sub, Operand::Value(value), offset, ty);
        let all = self.binary(BinaryOp::Add, done, rest, ty);
        self.assume(Predicate::UnsignedLessOrEqual, all, total);
    }
}
