//! A persistent map whose binary operations cost what differs between their operands.
//!
//! It is the big-endian Patricia tree of Okasaki and Gill, "Fast Mergeable Integer Maps" (1998). Its shape depends on
//! its keys alone, so two maps with a common past line up, and what they share is skipped by comparing pointers.

#[cfg(test)]
mod tests;

use std::fmt;
use std::sync::Arc;

use smallvec::SmallVec;

#[derive(Clone)]
pub struct Map<V> {
    root: Option<Tree<V>>,
}

#[derive(Clone)]
enum Tree<V> {
    Leaf(Arc<(u64, V)>),
    Branch(Arc<Branch<V>>),
}

#[derive(Clone)]
struct Branch<V> {
    /// The least key that could be in the second child: the common prefix, then the bit that tells the children apart.
    pivot: u64,
    children: [Tree<V>; 2],
}

/// How the key ranges of two trees lie. Two ranges never overlap in part.
enum Alignment<'a, V> {
    Leaves(u64, &'a V, &'a V),
    Branches(&'a Branch<V>, &'a Branch<V>),
    /// The right tree lies within this child of the left one.
    InLeft(&'a Branch<V>, usize),
    InRight(&'a Branch<V>, usize),
    Disjoint,
}

impl<V> Default for Map<V> {
    fn default() -> Self {
        Self { root: None }
    }
}

impl<V: Clone> Map<V> {
    pub fn is_empty(&self) -> bool {
        self.root.is_none()
    }

    /// Whether both are one tree in memory, which implies that they are equal.
    pub fn same(&self, other: &Self) -> bool {
        match (&self.root, &other.root) {
            (Some(left), Some(right)) => left.same(right),
            (left, right) => left.is_none() && right.is_none(),
        }
    }

    pub fn get(&self, key: u64) -> Option<&V> {
        let mut tree = self.root.as_ref()?;
        loop {
            match tree {
                Tree::Leaf(leaf) => return (leaf.0 == key).then_some(&leaf.1),
                Tree::Branch(branch) => tree = &branch.children[branch.side(key)],
            }
        }
    }

    /// Copies the nodes on the way to the value that are shared, and nothing if the key is absent.
    pub fn get_mut(&mut self, key: u64) -> Option<&mut V> {
        self.get(key)?;
        let mut tree = self.root.as_mut()?;
        loop {
            match tree {
                Tree::Leaf(leaf) => return Some(&mut Arc::make_mut(leaf).1),
                Tree::Branch(branch) => tree = Branch::child_mut(branch, key),
            }
        }
    }

    pub fn insert(&mut self, key: u64, value: V) {
        match &mut self.root {
            Some(tree) => tree.insert(key, value),
            None => self.root = Some(Tree::leaf(key, value)),
        }
    }

    pub fn remove(&mut self, key: u64) -> Option<V> {
        self.get(key)?;
        let leaf = match self.root.as_mut()? {
            Tree::Leaf(_) => self.root.take()?,
            tree => tree.detach(key),
        };
        match leaf {
            Tree::Leaf(leaf) => Some(Arc::unwrap_or_clone(leaf).1),
            Tree::Branch(_) => unreachable!("only a leaf is detached"),
        }
    }

    /// In the order of the keys.
    pub fn iter(&self) -> impl Iterator<Item = (u64, &V)> {
        entries(self.root.as_ref())
    }

    /// Subtrees that lose nothing stay shared.
    pub fn retain(&mut self, mut keep: impl FnMut(u64, &V) -> bool) {
        if let Some(rest) = self.root.as_ref().and_then(|tree| tree.filtered(&mut keep)) {
            self.root = rest;
        }
    }

    /// Has the keys of both. `combine` is called for a key of both unless its value is shared, and returns `None` to
    /// keep the value of `self`. Subtrees that do not change stay shared with `self`.
    pub fn union(&self, other: &Self, mut combine: impl FnMut(u64, &V, &V) -> Option<V>) -> Self {
        let root = match (&self.root, &other.root) {
            (Some(left), Some(right)) => Some(left.union(right, &mut combine).unwrap_or_else(|| left.clone())),
            (left, right) => left.as_ref().or(right.as_ref()).cloned(),
        };
        Self { root }
    }

    /// Whether `test` holds for each key of either map whose value is not shared. It goes in the order of the keys, and
    /// stops at the first failure.
    pub fn all_differing(&self, other: &Self, mut test: impl FnMut(u64, Option<&V>, Option<&V>) -> bool) -> bool {
        all_differing(self.root.as_ref(), other.root.as_ref(), &mut test)
    }
}

impl<V: fmt::Debug> fmt::Debug for Map<V> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_map().entries(entries(self.root.as_ref())).finish()
    }
}

impl<V: Clone> Branch<V> {
    fn side(&self, key: u64) -> usize {
        usize::from(key >= self.pivot)
    }

    /// The bits in which its keys may differ.
    fn free_bits(&self) -> u64 {
        self.pivot ^ (self.pivot - 1)
    }

    fn spans(&self, key: u64) -> bool {
        key ^ self.pivot <= self.free_bits()
    }

    fn child_mut(branch: &mut Arc<Self>, key: u64) -> &mut Tree<V> {
        let side = branch.side(key);
        &mut Arc::make_mut(branch).children[side]
    }

    /// A copy with the given children replaced, or `None` if none is.
    fn replacing(&self, children: [Option<Tree<V>>; 2]) -> Option<Tree<V>> {
        let [first, second] = children;
        if first.is_none() && second.is_none() {
            return None;
        }
        let child = |new: Option<Tree<V>>, side: usize| new.unwrap_or_else(|| self.children[side].clone());
        Some(Tree::Branch(Arc::new(Self { pivot: self.pivot, children: [child(first, 0), child(second, 1)] })))
    }
}

/// `item` on this side, and nothing on the other.
fn on_side<T>(side: usize, item: Option<T>) -> [Option<T>; 2] {
    if side == 0 { [item, None] } else { [None, item] }
}

impl<V: Clone> Tree<V> {
    fn leaf(key: u64, value: V) -> Self {
        Self::Leaf(Arc::new((key, value)))
    }

    /// Of two trees whose key ranges are disjoint.
    fn link(first: Self, second: Self) -> Self {
        let bit = 1 << (first.position() ^ second.position()).ilog2();
        let pivot = (first.position() | bit) & !(bit - 1);
        let children = if first.position() < pivot { [first, second] } else { [second, first] };
        Self::Branch(Arc::new(Branch { pivot, children }))
    }

    /// Some key within its range.
    fn position(&self) -> u64 {
        match self {
            Self::Leaf(leaf) => leaf.0,
            Self::Branch(branch) => branch.pivot,
        }
    }

    fn free_bits(&self) -> u64 {
        match self {
            Self::Leaf(_) => 0,
            Self::Branch(branch) => branch.free_bits(),
        }
    }

    fn same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Leaf(left), Self::Leaf(right)) => Arc::ptr_eq(left, right),
            (Self::Branch(left), Self::Branch(right)) => Arc::ptr_eq(left, right),
            _ => false,
        }
    }

    fn align<'a>(&'a self, other: &'a Self) -> Alignment<'a, V> {
        let holds =
            |outer: &Branch<V>, inner: &Self| outer.free_bits() > inner.free_bits() && outer.spans(inner.position());
        match (self, other) {
            (Self::Leaf(left), Self::Leaf(right)) if left.0 == right.0 => Alignment::Leaves(left.0, &left.1, &right.1),
            (Self::Branch(left), Self::Branch(right)) if left.pivot == right.pivot => Alignment::Branches(left, right),
            (Self::Branch(left), _) if holds(left, other) => Alignment::InLeft(left, left.side(other.position())),
            (_, Self::Branch(right)) if holds(right, self) => Alignment::InRight(right, right.side(self.position())),
            _ => Alignment::Disjoint,
        }
    }

    fn insert(&mut self, key: u64, value: V) {
        match self {
            Self::Branch(branch) if branch.spans(key) => Branch::child_mut(branch, key).insert(key, value),
            Self::Leaf(leaf) if leaf.0 == key => match Arc::get_mut(leaf) {
                Some(leaf) => leaf.1 = value,
                None => *self = Self::leaf(key, value),
            },
            _ => *self = Self::link(self.clone(), Self::leaf(key, value)),
        }
    }

    /// Takes out the leaf of a key that is in this branch.
    fn detach(&mut self, key: u64) -> Self {
        let Self::Branch(branch) = self else { unreachable!("a leaf is detached by its parent") };
        let side = branch.side(key);
        if let Self::Branch(_) = branch.children[side] {
            return Branch::child_mut(branch, key).detach(key);
        }
        let leaf = branch.children[side].clone();
        *self = branch.children[1 - side].clone();
        leaf
    }

    /// What is left of the tree, or `None` if nothing goes.
    fn filtered(&self, keep: &mut impl FnMut(u64, &V) -> bool) -> Option<Option<Self>> {
        let branch = match self {
            Self::Leaf(leaf) => return (!keep(leaf.0, &leaf.1)).then_some(None),
            Self::Branch(branch) => branch,
        };
        match [branch.children[0].filtered(keep), branch.children[1].filtered(keep)] {
            [Some(None), rest] => Some(rest.unwrap_or_else(|| Some(branch.children[1].clone()))),
            [rest, Some(None)] => Some(rest.unwrap_or_else(|| Some(branch.children[0].clone()))),
            children => branch.replacing(children.map(Option::flatten)).map(Some),
        }
    }

    /// `None` if the union is `self`.
    fn union(&self, other: &Self, combine: &mut impl FnMut(u64, &V, &V) -> Option<V>) -> Option<Self> {
        if self.same(other) {
            return None;
        }
        match self.align(other) {
            Alignment::Leaves(key, left, right) => combine(key, left, right).map(|value| Self::leaf(key, value)),
            Alignment::Branches(left, right) => {
                left.replacing([0, 1].map(|side| left.children[side].union(&right.children[side], combine)))
            }
            Alignment::InLeft(left, side) => left.replacing(on_side(side, left.children[side].union(other, combine))),
            Alignment::InRight(right, side) => {
                let child = self.union(&right.children[side], combine).unwrap_or_else(|| self.clone());
                if child.same(&right.children[side]) {
                    return Some(other.clone());
                }
                right.replacing(on_side(side, Some(child)))
            }
            Alignment::Disjoint => Some(Self::link(self.clone(), other.clone())),
        }
    }
}

fn entries<V>(tree: Option<&Tree<V>>) -> impl Iterator<Item = (u64, &V)> {
    let mut pending: SmallVec<[&Tree<V>; 16]> = tree.into_iter().collect();
    std::iter::from_fn(move || {
        let mut tree = pending.pop()?;
        loop {
            match tree {
                Tree::Leaf(leaf) => return Some((leaf.0, &leaf.1)),
                Tree::Branch(branch) => {
                    pending.push(&branch.children[1]);
                    tree = &branch.children[0];
                }
            }
        }
    })
}

fn all_differing<V: Clone>(
    left: Option<&Tree<V>>,
    right: Option<&Tree<V>>,
    test: &mut impl FnMut(u64, Option<&V>, Option<&V>) -> bool,
) -> bool {
    let (left, right) = match (left, right) {
        (Some(left), Some(right)) if left.same(right) => return true,
        (Some(left), Some(right)) => (left, right),
        (_, None) => return entries(left).all(|(key, value)| test(key, Some(value), None)),
        (None, _) => return entries(right).all(|(key, value)| test(key, None, Some(value))),
    };
    let (lefts, rights) = match left.align(right) {
        Alignment::Leaves(key, left, right) => return test(key, Some(left), Some(right)),
        Alignment::Branches(left, right) => (left.children.each_ref().map(Some), right.children.each_ref().map(Some)),
        Alignment::InLeft(left, side) => (left.children.each_ref().map(Some), on_side(side, Some(right))),
        Alignment::InRight(right, side) => (on_side(side, Some(left)), right.children.each_ref().map(Some)),
        Alignment::Disjoint => {
            let side = usize::from(left.position() > right.position());
            (on_side(side, Some(left)), on_side(1 - side, Some(right)))
        }
    };
    all_differing(lefts[0], rights[0], test) && all_differing(lefts[1], rights[1], test)
}
