//! Loads that repeat an earlier one, with nothing written in between.
//!
//! They find the same value unless another thread interferes, so what a test has shown of `a[i]` or `p->next` still
//! holds, though the cell is one of many.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::ir::{BinaryOp, BlockId, Body, CastOp, Dominators, Op, Operand, Terminator, Type, ValueId};

/// How many values are remembered along one chain of blocks.
const MOST_AVAILABLE: usize = 48;

#[derive(Clone, Copy)]
pub struct Repeat {
    pub earlier: ValueId,
    /// The addresses are the same only if other loads repeat theirs.
    pub rests_on_others: bool,
}

#[derive(Default)]
pub struct Repeats {
    by_load: FxHashMap<ValueId, Repeat>,
    /// Where earlier values are needed.
    pub uses: Vec<(ValueId, BlockId)>,
}

#[derive(Clone, PartialEq)]
enum Computation {
    Load(Operand, Type),
    Address(Operand, i64, Vec<(Operand, i64)>),
    Cast(CastOp, Operand, Type),
    Binary(BinaryOp, Operand, Operand),
}

/// A computation, the first value that it gave, and the latest.
type Available = Vec<(Computation, ValueId, ValueId)>;

impl Repeats {
    pub fn new(body: &Body) -> Self {
        let mut entries: SecondaryMap<BlockId, u32> = SecondaryMap::new();
        body.blocks.values().flat_map(|block| block.terminator.successors()).for_each(|next| entries[next] += 1);
        let mut incoming: SecondaryMap<BlockId, Option<Available>> = SecondaryMap::new();
        // The first value that each equals, and whether that rests on a repeated load.
        let (mut repeats, mut firsts) = (Self::default(), FxHashMap::<ValueId, (ValueId, bool)>::default());
        for id in Dominators::new(body).postorder().iter().rev().copied() {
            // What comes round a loop is not known yet.
            let mut available = incoming[id].take().filter(|_| entries[id] == 0).unwrap_or_default();
            for instruction in &body.blocks[id].instructions {
                let mut rests_on_others = false;
                let first = |operand: &Operand| match operand {
                    Operand::Value(value) => firsts.get(value).map_or(*operand, |(first, rests)| {
                        rests_on_others |= rests;
                        Operand::Value(*first)
                    }),
                    _ => *operand,
                };
                let ty = instruction.result.map_or(Type::Void, |result| body.values[result].ty);
                let (Some(result), Some(computation)) = (instruction.result, computation(&instruction.op, ty, first))
                else {
                    available
                        .retain(|(known, ..)| !matches!(known, Computation::Load(..)) || !may_write(&instruction.op));
                    continue;
                };
                let Some((_, first, latest)) = available.iter_mut().find(|(known, ..)| *known == computation) else {
                    available.drain(..available.len().saturating_sub(MOST_AVAILABLE));
                    available.push((computation, result, result));
                    continue;
                };
                let is_load = matches!(computation, Computation::Load(..));
                let earlier = std::mem::replace(latest, result);
                firsts.insert(result, (*first, rests_on_others || is_load));
                // A fixed address is one cell, which tests narrow anyway.
                if matches!(computation, Computation::Load(Operand::Value(_), _)) {
                    let rests_on_others =
                        rests_on_others || repeats.by_load.get(&earlier).is_some_and(|before| before.rests_on_others);
                    repeats.by_load.insert(result, Repeat { earlier, rests_on_others });
                    repeats.uses.push((earlier, id));
                } else if is_load {
                    repeats.by_load.insert(result, Repeat { earlier: result, rests_on_others });
                }
            }
            let terminator = &body.blocks[id].terminator;
            if let Terminator::Call(_) = terminator {
                available.clear();
            }
            for next in terminator.successors() {
                entries[next] -= 1;
                let Some(common) = &mut incoming[next] else {
                    incoming[next] = Some(available.clone());
                    continue;
                };
                common.retain_mut(|(_, first, latest)| {
                    let here = available.iter().find(|(_, known, _)| known == first);
                    *latest = if here.is_some_and(|(.., known)| known == latest) { *latest } else { *first };
                    here.is_some()
                });
            }
        }
        repeats
    }

    pub fn of(&self, load: ValueId) -> Option<Repeat> {
        self.by_load.get(&load).copied()
    }
}

fn computation(op: &Op, ty: Type, mut first: impl FnMut(&Operand) -> Operand) -> Option<Computation> {
    Some(match op {
        Op::Load { address, access } if !access.volatile && access.atomic.is_none() => {
            Computation::Load(first(address), ty)
        }
        Op::Address { base, offset, indices, .. } => Computation::Address(
            first(base),
            *offset,
            indices.iter().map(|(index, scale)| (first(index), *scale)).collect(),
        ),
        Op::Cast { op: op @ (CastOp::Resize | CastOp::SignExtend), operand } => {
            Computation::Cast(*op, first(operand), ty)
        }
        Op::Binary { op, left, right, .. } => Computation::Binary(*op, first(left), first(right)),
        _ => return None,
    })
}

/// An atomic load may bring in what other threads wrote.
fn may_write(op: &Op) -> bool {
    !matches!(
        op,
        Op::Binary { .. }
            | Op::Overflows { .. }
            | Op::Bits { .. }
            | Op::FloatBinary { .. }
            | Op::FloatNegate(_)
            | Op::Math { .. }
            | Op::Compare { .. }
            | Op::FloatCompare { .. }
            | Op::Cast { .. }
            | Op::Select { .. }
            | Op::Extract { .. }
            | Op::Check(_)
    )
}
