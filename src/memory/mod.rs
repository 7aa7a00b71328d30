//! Objects cut into cells. Nothing here knows of threads.

mod block;
mod contents;
mod rename;
mod span;
mod work;

use std::sync::Arc;

pub use block::{Block, Maybe, StringEnd};
pub use contents::{ByteOrder, Contents, LARGEST_CELL, Layout};
pub use rename::{Rename, Renames};
pub use span::{Span, Spans, gcd};
pub use work::take_work;

use crate::domain::{Map, Merge, ObjectId};

/// An absent object does not exist in any execution; a present one may.
#[derive(Clone, Default)]
pub struct Memory {
    blocks: Map<Arc<Block>>,
    /// Only `get` sees these. They are kept elsewhere, so nothing here changes, compares or merges them. They hide the
    /// blocks of the same names, which date from before the objects were pooled.
    pooled: Map<Arc<Block>>,
}

impl Memory {
    pub fn get(&self, object: ObjectId) -> Option<&Arc<Block>> {
        self.pooled.get(object.key()).or_else(|| self.blocks.get(object.key()))
    }

    pub fn show_pool(&mut self, other: &Self) {
        if !self.pooled.same(&other.blocks) {
            self.pooled = other.blocks.clone();
        }
    }

    pub fn get_mut(&mut self, object: ObjectId) -> Option<&mut Block> {
        self.blocks.get_mut(object.key()).map(Arc::make_mut)
    }

    pub fn insert(&mut self, object: ObjectId, block: impl Into<Arc<Block>>) {
        self.blocks.insert(object.key(), block.into());
    }

    pub fn remove(&mut self, object: ObjectId) -> Option<Arc<Block>> {
        self.blocks.remove(object.key())
    }

    /// Joins the block into the object, or creates the object.
    pub fn absorb(&mut self, object: ObjectId, block: &Arc<Block>, how: Merge) {
        match self.get(object) {
            Some(own) => merge_blocks(own, block, how).into_iter().for_each(|merged| self.insert(object, merged)),
            None => self.insert(object, block.clone()),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (ObjectId, &Arc<Block>)> {
        self.blocks.iter().map(|(key, block)| (ObjectId::from_key(key), block))
    }

    pub fn for_each_missing_from(&self, other: &Self, mut visit: impl FnMut(ObjectId, &Arc<Block>)) {
        self.blocks.all_differing(&other.blocks, |key, own, its| {
            own.filter(|_| its.is_none()).into_iter().for_each(|block| visit(ObjectId::from_key(key), block));
            true
        });
    }

    pub fn for_each_changed_from(&self, other: &Self, mut visit: impl FnMut(ObjectId, &Arc<Block>)) {
        self.blocks.all_differing(&other.blocks, |key, own, its| {
            own.filter(|_| !block_leq(own, its)).into_iter().for_each(|block| visit(ObjectId::from_key(key), block));
            true
        });
    }

    pub fn retain(&mut self, mut keep: impl FnMut(ObjectId, &Block) -> bool) {
        self.blocks.retain(|key, block| keep(ObjectId::from_key(key), block));
    }

    pub fn leq(&self, other: &Self) -> bool {
        self.blocks.all_differing(&other.blocks, |_, own, its| block_leq(own, its))
    }

    pub fn merge(&self, other: &Self, how: Merge) -> Self {
        let blocks = self.blocks.union(&other.blocks, |_, own, its| merge_blocks(own, its, how));
        Self { blocks, pooled: other.pooled.clone() }
    }
}

pub fn block_leq(smaller: Option<&Arc<Block>>, larger: Option<&Arc<Block>>) -> bool {
    smaller.is_none_or(|own| larger.is_some_and(|its| Arc::ptr_eq(own, its) || own.leq(its)))
}

/// `None` if `own` covers both already.
fn merge_blocks(own: &Arc<Block>, its: &Arc<Block>, how: Merge) -> Option<Arc<Block>> {
    if Arc::ptr_eq(own, its) || its.leq(own) {
        None
    } else if matches!(how, Merge::Join) && own.leq(its) {
        Some(its.clone())
    } else {
        Some(Arc::new(own.merge(its, how)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pool_hides_a_block_from_before_its_object_was_pooled() {
        let block = |alive| Block { alive, ..Block::new(Contents::empty(ByteOrder::Little), 4, 4, Maybe::YES) };
        let (mut memory, mut pool) = (Memory::default(), Memory::default());
        memory.insert(ObjectId::ARGUMENT_VECTOR, block(Maybe::YES));
        pool.insert(ObjectId::ARGUMENT_VECTOR, block(Maybe { yes: true, no: true }));
        memory.show_pool(&pool);
        assert!(memory.get(ObjectId::ARGUMENT_VECTOR).unwrap().alive.no);
    }
}
