//! The order and the liveness against their definitions.

use std::collections::BTreeSet;

use cranelift_entity::EntityRef;
use proptest::prelude::*;

use super::{Component, Definer, Flow};
use crate::ir::{Block, BlockId, Body, Call, ConstantId, Edge, Instruction, Loc, Op, Operand, Terminator, ValueId};

/// The successors of each block.
type Graph = Vec<Vec<usize>>;

fn body(graph: &[Vec<usize>]) -> Body {
    let mut body = Body::default();
    for successors in graph {
        let edges = successors.iter().map(|&target| Edge { target: BlockId::new(target), arguments: Vec::new() });
        let terminator = Terminator::Choice(edges.collect());
        body.blocks.push(Block {
            parameters: Vec::new(),
            instructions: Vec::new(),
            terminator,
            terminator_loc: Loc::new(0),
        });
    }
    body
}

/// Each block is reachable, and nothing jumps to the entry.
fn graph() -> impl Strategy<Value = Graph> {
    let edges = |sizes| prop::collection::vec((0..1000usize, 0..1000usize), sizes);
    (edges(1..14), edges(0..14)).prop_map(|(tree, extra)| {
        let mut graph = vec![Vec::new(); tree.len() + 1];
        let mut blocks = vec![0];
        let mut unreached: Vec<usize> = (1..=tree.len()).collect();
        for &(parent, child) in &tree {
            let child = unreached.swap_remove(child % unreached.len());
            graph[blocks[parent % blocks.len()]].push(child);
            blocks.push(child);
        }
        for (source, target) in extra {
            graph[source % blocks.len()].push(1 + target % tree.len());
        }
        graph
    })
}

/// What `start` reaches by one edge or more, through allowed blocks.
fn reached(graph: &Graph, start: usize, allowed: impl Fn(usize) -> bool) -> BTreeSet<usize> {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![start]);
    while let Some(block) = pending.pop() {
        pending.extend(graph[block].iter().filter(|&&next| allowed(next) && seen.insert(next)));
    }
    seen
}

/// The blocks in order, and the depth of the loops. Checks that each loop is strongly connected, and notes its back edges.
fn flatten(graph: &Graph, order: &[Component], back_edges: &mut BTreeSet<(usize, usize)>) -> (Vec<usize>, u32) {
    let (mut blocks, mut depth) = (Vec::new(), 0);
    for component in order {
        match component {
            Component::Block(block) => blocks.push(block.index()),
            Component::Loop(inner) => {
                let head = inner.head.index();
                let (mut members, inner_depth) = flatten(graph, &inner.body, back_edges);
                members.insert(0, head);
                assert_eq!((inner.instructions, inner.depth), (members.len(), inner_depth + 1));
                for &member in &members {
                    assert_eq!(reached(graph, member, |block| members.contains(&block)).len(), members.len());
                    back_edges.insert((member, head));
                }
                depth = depth.max(inner.depth);
                blocks.extend(members);
            }
        }
    }
    (blocks, depth)
}

fn show(order: &[Component]) -> String {
    let parts = order.iter().map(|component| match component {
        Component::Block(block) => block.index().to_string(),
        Component::Loop(inner) => format!("({} {})", inner.head.index(), show(&inner.body)),
    });
    parts.collect::<Vec<_>>().join(" ")
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(ProptestConfig::default().cases * 8))]

    #[test]
    fn each_edge_goes_forward_or_to_an_enclosing_head(graph in graph()) {
        let mut back_edges = BTreeSet::new();
        let (blocks, _) = flatten(&graph, &Flow::new(&body(&graph), &[], &[]).order, &mut back_edges);
        prop_assert_eq!((blocks.len(), BTreeSet::from_iter(&blocks).len()), (graph.len(), graph.len()));
        for (position, &source) in blocks.iter().enumerate() {
            for target in &graph[source] {
                prop_assert!(blocks[position + 1..].contains(target) || back_edges.contains(&(source, *target)));
            }
        }
    }

    /// Block `n` defines value `n`, as a parameter if `n` is even.
    #[test]
    fn a_value_lives_on_the_way_to_its_uses(graph in graph(), uses in prop::collection::vec((0..99usize, 0..99usize), 0..60)) {
        let dominates = |definer, user| definer == 0 || user != 0 && !reached(&graph, 0, |block| block != definer).contains(&user);
        let mut uses: Vec<_> = uses.into_iter().map(|(value, user)| (value % graph.len(), user % graph.len())).collect();
        uses.retain(|&(value, user)| dominates(value, user));
        let mut body = body(&graph);
        let instruction = |result, operands| Instruction { result, op: Op::Any(operands), loc: Loc::new(0) };
        for (id, block) in &mut body.blocks {
            let value = ValueId::new(id.index());
            if id.index() % 2 == 0 {
                block.parameters.push(value);
            } else {
                block.instructions.push(instruction(Some(value), Vec::new()));
            }
        }
        for (index, &(value, user)) in uses.iter().enumerate() {
            let (block, operand) = (&mut body.blocks[BlockId::new(user)], Operand::Value(ValueId::new(value)));
            match block.terminator.edges_mut().next().filter(|_| index % 2 == 0) {
                Some(edge) => edge.arguments.push(operand),
                None => block.instructions.push(instruction(None, vec![operand])),
            }
        }
        let flow = Flow::new(&body, &[], &[]);
        for id in body.blocks.keys() {
            let block = id.index();
            let leads_to = |&&(value, user): &&(usize, usize)| {
                value != block && (user == block || reached(&graph, block, |next| next != value).contains(&user))
            };
            let live: BTreeSet<_> = uses.iter().filter(leads_to).map(|&(value, _)| ValueId::new(value)).collect();
            prop_assert_eq!(&flow.live_in[id], &Vec::from_iter(live));
            let definer = if block % 2 == 0 { Definer::Parameter } else { Definer::Instruction(id, 0) };
            prop_assert_eq!(flow.definitions[ValueId::new(block)], definer);
            prop_assert_eq!(flow.use_counts[ValueId::new(block)] as usize, uses.iter().filter(|pair| pair.0 == block).count());
        }
    }
}

#[test]
fn blocks_keep_their_source_order() {
    let graph = [vec![1], vec![7, 2], vec![4, 3], vec![6], vec![5], vec![4, 6], vec![1], vec![]];
    assert_eq!(show(&Flow::new(&body(&graph), &[], &[]).order), "0 (1 2 3 (4 5) 6) 7");
}

#[test]
fn the_result_of_a_call_is_live_into_the_next_block() {
    let mut body = body(&[vec![], vec![]]);
    let (entry, next, result) = (BlockId::new(0), BlockId::new(1), ValueId::new(0));
    let call = Call {
        callee: Operand::Constant(ConstantId::new(0)),
        is_direct: true,
        arguments: Vec::new(),
        result: Some(result),
        next,
    };
    body.blocks[entry].terminator = Terminator::Call(Box::new(call));
    body.blocks[next].terminator = Terminator::Return(Some(Operand::Value(result)));
    let flow = Flow::new(&body, &[], &[]);
    assert_eq!((&flow.live_in[entry][..], &flow.live_in[next][..]), (&[][..], &[result][..]));
    assert_eq!(flow.definitions[result], Definer::Call(entry));
}

#[test]
fn a_hundred_thousand_nested_loops_need_no_stack() {
    const LOOPS: usize = 100_000;
    let graph: Graph = (0..=LOOPS).map(|block| vec![(block + 1).min(LOOPS), block.max(2) - 1]).collect();
    let flow = Flow::new(&body(&graph), &[], &[]);
    let [Component::Block(_), Component::Loop(outer)] = &flow.order[..] else { panic!("one loop follows the entry") };
    assert_eq!((outer.instructions, outer.depth as usize), (LOOPS, LOOPS));
}
