//! The dominator tree, after Cooper, Harvey and Kennedy, "A Simple, Fast Dominance Algorithm" (2001).

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};

use crate::ir::{BlockId, Body};

pub struct Dominators {
    postorder: Vec<BlockId>,
    ranks: SecondaryMap<BlockId, usize>,
    /// `None` for the entry, and for a block that cannot be reached.
    parents: SecondaryMap<BlockId, Option<BlockId>>,
}

impl Dominators {
    pub fn new(body: &Body) -> Self {
        let (entry, mut seen) = (BlockId::new(0), EntitySet::new());
        let mut tree = Self { postorder: Vec::new(), ranks: SecondaryMap::new(), parents: SecondaryMap::new() };
        let mut predecessors: SecondaryMap<BlockId, Vec<BlockId>> = SecondaryMap::new();
        let mut stack = vec![(entry, body.blocks[entry].terminator.successors().into_iter())];
        while let Some((block, successors)) = stack.last_mut() {
            if let Some(next) = successors.next() {
                predecessors[next].push(*block);
                stack.extend(seen.insert(next).then(|| (next, body.blocks[next].terminator.successors().into_iter())));
            } else {
                tree.ranks[*block] = tree.postorder.len();
                tree.postorder.push(*block);
                stack.pop();
            }
        }
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for index in (0..tree.postorder.len() - 1).rev() {
                let block = tree.postorder[index];
                let known =
                    predecessors[block].iter().copied().filter(|from| *from == entry || tree.parents[*from].is_some());
                let parent = known.reduce(|all, one| tree.common(all, one));
                has_changed |= std::mem::replace(&mut tree.parents[block], parent) != parent;
            }
        }
        tree
    }

    /// The reachable blocks, each before its dominators.
    pub fn postorder(&self) -> &[BlockId] {
        &self.postorder
    }

    /// The block and its dominators, the nearest first.
    pub fn chain(&self, block: BlockId) -> impl Iterator<Item = BlockId> {
        std::iter::successors(Some(block), |block| self.parents[*block])
    }

    /// The nearest block that dominates both.
    pub fn common(&self, mut first: BlockId, mut second: BlockId) -> BlockId {
        while first != second {
            let deeper = if self.ranks[first] < self.ranks[second] { &mut first } else { &mut second };
            *deeper = self.parents[*deeper].unwrap_or(BlockId::new(0));
        }
        first
    }
}
