//! Walks over the operands of instructions, and over the operands and edges of terminators.

use smallvec::SmallVec;

use super::{BlockId, Check, Edge, Op, Operand, Terminator};

/// One body for shared and mutable walks: the patterns bind whichever kind of reference `$op` is.
macro_rules! visit_op {
    ($op:expr, $visit:ident) => {
        match $op {
            Op::Binary { left, right, .. }
            | Op::Overflows { left, right, .. }
            | Op::FloatBinary { left, right, .. }
            | Op::Compare { left, right, .. }
            | Op::FloatCompare { left, right, .. }
            | Op::Insert { aggregate: left, value: right, .. }
            | Op::Store { address: left, value: right, .. }
            | Op::Update { address: left, value: right, .. }
            | Op::ObjectSize { pointer: left, unknown: right }
            | Op::Check(Check::Points { pointer: left, bytes: right, .. })
            | Op::Check(Check::Aligned { pointer: left, alignment: right })
            | Op::Check(Check::Index { index: left, length: right, .. } | Check::DoesNotWrap { left, right, .. }) => {
                $visit(left);
                $visit(right);
            }
            Op::Bits { operand, .. }
            | Op::FloatNegate(operand)
            | Op::Cast { operand, .. }
            | Op::Freeze(operand)
            | Op::Extract { aggregate: operand, .. }
            | Op::Alloca { count: Some(operand), .. }
            | Op::LifetimeStart(operand)
            | Op::LifetimeEnd(operand)
            | Op::Load { address: operand, .. }
            | Op::VaStart(operand)
            | Op::Assume(operand)
            | Op::Check(
                Check::ShiftCount { count: operand, .. }
                | Check::Initialized(operand)
                | Check::Fits { operand, .. }
                | Check::Represents { operand, .. }
                | Check::Holds { condition: operand, .. },
            ) => $visit(operand),
            Op::Select { condition: first, if_true: second, if_false: third }
            | Op::CompareExchange { address: first, expected: second, replacement: third, .. }
            | Op::Copy { to: first, from: second, bytes: third, .. }
            | Op::Fill { to: first, byte: second, bytes: third, .. } => {
                $visit(first);
                $visit(second);
                $visit(third);
            }
            Op::Math { arguments: operands, .. } | Op::Any(operands) => {
                for operand in operands {
                    $visit(operand);
                }
            }
            Op::Address { base, indices, .. } => {
                $visit(base);
                for (index, _) in indices {
                    $visit(index);
                }
            }
            Op::Assembly { operands, outputs, .. } => {
                for operand in operands {
                    $visit(operand);
                }
                for (output, _) in outputs {
                    $visit(output);
                }
            }
            Op::Alloca { count: None, .. }
            | Op::ReleaseStack(_)
            | Op::Unsupported(_)
            | Op::Check(Check::Assumed(_)) => {}
        }
    };
}

impl Op {
    /// It reads and writes memory in one step.
    pub fn is_atomic_update(&self) -> bool {
        matches!(self, Self::Update { .. } | Self::CompareExchange { .. })
    }

    pub fn for_each_operand(&self, mut visit: impl FnMut(Operand)) {
        let mut visit = |operand: &Operand| visit(*operand);
        visit_op!(self, visit);
    }

    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Operand)) {
        visit_op!(self, visit);
    }
}

impl Terminator {
    /// Edge arguments are included.
    pub fn for_each_operand(&self, mut visit: impl FnMut(Operand)) {
        match self {
            Self::Branch { condition: operand, .. }
            | Self::Switch { value: operand, .. }
            | Self::Return(Some(operand)) => visit(*operand),
            Self::Call(call) => {
                visit(call.callee);
                call.arguments.iter().for_each(|argument| visit(argument.value));
            }
            Self::Jump(_) | Self::Choice(_) | Self::Return(None) | Self::Unreachable | Self::Halt => {}
        }
        self.edges().flat_map(|edge| &edge.arguments).copied().for_each(visit);
    }

    /// Edge arguments are included.
    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Operand)) {
        match self {
            Self::Branch { condition: operand, .. }
            | Self::Switch { value: operand, .. }
            | Self::Return(Some(operand)) => visit(operand),
            Self::Call(call) => {
                visit(&mut call.callee);
                call.arguments.iter_mut().for_each(|argument| visit(&mut argument.value));
            }
            Self::Jump(_) | Self::Choice(_) | Self::Return(None) | Self::Unreachable | Self::Halt => {}
        }
        self.edges_mut().flat_map(|edge| &mut edge.arguments).for_each(visit);
    }

    /// The target of each edge, so a block may repeat, or the block after a call.
    pub fn successors(&self) -> SmallVec<[BlockId; 2]> {
        match self {
            Self::Call(call) => smallvec::smallvec![call.next],
            _ => self.edges().map(|edge| edge.target).collect(),
        }
    }

    /// A call has none, because nothing is passed to the block after it.
    pub fn edges(&self) -> impl Iterator<Item = &Edge> {
        let (cases, choices, rest): (&[_], &[_], _) = match self {
            Self::Jump(edge) => (&[], &[], [Some(edge), None]),
            Self::Branch { if_true, if_false, .. } => (&[], &[], [Some(if_true), Some(if_false)]),
            Self::Switch { cases, default, .. } => (cases, &[], [Some(default), None]),
            Self::Choice(choices) => (&[], choices, [None, None]),
            Self::Call(_) | Self::Return(_) | Self::Unreachable | Self::Halt => (&[], &[], [None, None]),
        };
        cases.iter().map(|(_, edge)| edge).chain(choices).chain(rest.into_iter().flatten())
    }

    pub fn edges_mut(&mut self) -> impl Iterator<Item = &mut Edge> {
        let (cases, choices, rest): (&mut [_], &mut [_], _) = match self {
            Self::Jump(edge) => (&mut [], &mut [], [Some(edge), None]),
            Self::Branch { if_true, if_false, .. } => (&mut [], &mut [], [Some(if_true), Some(if_false)]),
            Self::Switch { cases, default, .. } => (cases, &mut [], [Some(default), None]),
            Self::Choice(choices) => (&mut [], choices, [None, None]),
            Self::Call(_) | Self::Return(_) | Self::Unreachable | Self::Halt => (&mut [], &mut [], [None, None]),
        };
        cases.iter_mut().map(|(_, edge)| edge).chain(choices).chain(rest.into_iter().flatten())
    }
}
