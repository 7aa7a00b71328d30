//! What an interpreter needs to know of a function's graph: an order for its blocks, and where its values live.

mod dominators;
mod liveness;
mod order;
#[cfg(test)]
mod tests;

use cranelift_entity::SecondaryMap;

pub use self::dominators::Dominators;
use super::{BlockId, Body, ValueId};

#[derive(Debug)]
pub struct Flow {
    /// A weak topological order (Bourdoncle, 1993): each edge goes forward, or to the head of a loop that it is in.
    /// In an irreducible graph, an edge may enter a loop past its head.
    pub order: Vec<Component>,
    /// Sorted, and without the block's own parameters. The result of a call is defined on the edge to the next block.
    pub live_in: SecondaryMap<BlockId, Vec<ValueId>>,
    pub definitions: SecondaryMap<ValueId, Definer>,
    pub use_counts: SecondaryMap<ValueId, u32>,
}

#[derive(Debug)]
pub enum Component {
    Block(BlockId),
    Loop(Loop),
}

#[derive(Debug)]
pub struct Loop {
    pub head: BlockId,
    /// What follows the head.
    pub body: Vec<Component>,
    /// Those of the head and of inner loops included. A terminator counts as one.
    pub instructions: usize,
    /// 1 for a loop with no inner loop.
    pub depth: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Definer {
    /// Of the function or of a block.
    #[default]
    Parameter,
    /// By its index in the block.
    Instruction(BlockId, u32),
    /// The call that ends this block.
    Call(BlockId),
}

impl Flow {
    /// `kept` are parameters that stay live until the function returns. `wanted` are values that stay live up to a block.
    pub fn new(body: &Body, kept: &[ValueId], wanted: &[(ValueId, BlockId)]) -> Self {
        let values = liveness::Values::new(body, kept, wanted);
        Self {
            order: order::weak_topological_order(body),
            live_in: values.live_in(body),
            definitions: values.definitions,
            use_counts: values.use_counts,
        }
    }
}

impl Drop for Loop {
    /// A tangle of `goto`s nests loops deeper than a recursive drop has stack for.
    fn drop(&mut self) {
        while let Some(component) = self.body.pop() {
            if let Component::Loop(mut inner) = component {
                self.body.append(&mut inner.body);
            }
        }
    }
}
