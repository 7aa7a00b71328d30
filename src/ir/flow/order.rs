//! A weak topological order in almost linear time, with no recursion.
//!
//! The loop of a block is what it reaches, and what reaches it, within its subtree of a depth-first search. Loops are
//! found from the inside out and collapsed into their heads, as by Kim, Venet and Thakur, "Deterministic Parallel
//! Fixpoint Computation" (2020).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cranelift_entity::SecondaryMap;

use super::{Component, Loop};
use crate::ir::{BlockId, Body};

/// A reachable block, by its number in preorder. Once its loop is collapsed, it stands for the whole loop.
struct Node {
    block: BlockId,
    /// The sources of the edges that come back to it from its subtree.
    latches: Vec<usize>,
    /// The other edges whose ends have it as their nearest common ancestor. No loop below it holds both ends.
    edges_below: Vec<(usize, usize)>,
    /// The sources of the edges that enter it, as far as they have been taken from `edges_below`.
    predecessors: Vec<usize>,
    /// A union-find link towards the head of the outermost collapsed loop that holds it.
    leader: usize,
    collapsed: Option<Loop>,
    /// While it is sorted among its siblings: those that must follow it, and how many must still precede it.
    followers: Vec<usize>,
    waits_for: usize,
}

struct Graph(Vec<Node>);

pub(super) fn weak_topological_order(body: &Body) -> Vec<Component> {
    let mut graph = Graph::search(body);
    for head in (0..graph.0.len()).rev() {
        for (source, target) in std::mem::take(&mut graph.0[head].edges_below) {
            let target = graph.leader(target);
            graph.0[target].predecessors.push(source);
        }
        if !graph.0[head].latches.is_empty() {
            graph.collapse(head, body);
        }
    }
    let outermost: Vec<usize> = (0..graph.0.len()).filter(|&node| graph.0[node].leader == node).collect();
    graph.sort(&outermost, None)
}

impl Graph {
    fn search(body: &Body) -> Self {
        let mut nodes: Vec<Node> = Vec::with_capacity(body.blocks.len());
        let mut numbers: SecondaryMap<BlockId, Option<usize>> = SecondaryMap::new();
        // The path from the entry, each node with the successors that it has yet to visit, the earliest last.
        let mut path = Vec::new();
        let mut discovered = body.blocks.keys().next();
        loop {
            if let Some(block) = discovered.take() {
                let mut successors = body.blocks[block].terminator.successors();
                successors.sort_unstable_by_key(|&successor| Reverse(successor));
                numbers[block] = Some(nodes.len());
                path.push((nodes.len(), successors));
                nodes.push(Node::new(block, nodes.len()));
            }
            let Some((source, successors)) = path.last_mut() else { return Self(nodes) };
            let (source, Some(successor)) = (*source, successors.pop()) else {
                path.pop();
                continue;
            };
            let target = numbers[successor].unwrap_or_else(|| {
                discovered = Some(successor);
                nodes.len()
            });
            let ancestor = path[path.partition_point(|&(node, _)| node <= target) - 1].0;
            if ancestor == target {
                nodes[target].latches.push(source);
            } else {
                nodes[ancestor].edges_below.push((source, target));
            }
        }
    }

    fn leader(&mut self, mut node: usize) -> usize {
        while self.0[node].leader != node {
            self.0[node].leader = self.0[self.0[node].leader].leader;
            node = self.0[node].leader;
        }
        node
    }

    fn collapse(&mut self, head: usize, function: &Body) {
        let mut members = Vec::new();
        let mut pending = std::mem::take(&mut self.0[head].latches);
        let mut seen = rustc_hash::FxHashSet::from_iter([head]);
        while let Some(node) = pending.pop() {
            let member = self.leader(node);
            if seen.insert(member) {
                members.push(member);
                pending.extend(&self.0[member].predecessors);
            }
        }
        let body = self.sort(&members, Some(head));
        members.into_iter().for_each(|member| self.0[member].leader = head);

        let size = |block: BlockId| function.blocks[block].instructions.len() + 1;
        let block = self.0[head].block;
        let (instructions, depth) =
            body.iter().fold((size(block), 1), |(instructions, depth), component| match component {
                Component::Block(block) => (instructions + size(*block), depth),
                Component::Loop(inner) => (instructions + inner.instructions, depth.max(inner.depth + 1)),
            });
        self.0[head].collapsed = Some(Loop { head: block, body, instructions, depth });
    }

    /// Sorts the members of one loop, or of the function, topologically. Of those that are ready, the earliest goes first.
    fn sort(&mut self, members: &[usize], head: Option<usize>) -> Vec<Component> {
        let mut ready = BinaryHeap::new();
        for &member in members {
            for source in std::mem::take(&mut self.0[member].predecessors) {
                let source = self.leader(source);
                if Some(source) != head {
                    self.0[source].followers.push(member);
                    self.0[member].waits_for += 1;
                }
            }
            if self.0[member].waits_for == 0 {
                ready.push(Reverse((self.0[member].block, member)));
            }
        }
        let mut order = Vec::with_capacity(members.len());
        while let Some(Reverse((block, member))) = ready.pop() {
            order.push(self.0[member].collapsed.take().map_or(Component::Block(block), Component::Loop));
            for follower in std::mem::take(&mut self.0[member].followers) {
                let node = &mut self.0[follower];
                node.waits_for -= 1;
                if node.waits_for == 0 {
                    ready.push(Reverse((node.block, follower)));
                }
            }
        }
        order
    }
}

impl Node {
    fn new(block: BlockId, number: usize) -> Self {
        Self {
            block,
            latches: Vec::new(),
            edges_below: Vec::new(),
            predecessors: Vec::new(),
            leader: number,
            collapsed: None,
            followers: Vec::new(),
            waits_for: 0,
        }
    }
}
