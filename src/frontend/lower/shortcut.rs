//! Branches on each operand of `&&` and `||` where it is computed, so that each side learns what the test has shown.

use cranelift_entity::SecondaryMap;

use crate::ir::{BlockId, Body, Constant, Edge, Operand, Program, Terminator, ValueId};

pub fn take_shortcuts(body: &mut Body, program: &Program) {
    let mut uses: SecondaryMap<ValueId, u32> = SecondaryMap::new();
    let mut count = |operand| {
        if let Operand::Value(value) = operand {
            uses[value] += 1;
        }
    };
    for block in body.blocks.values() {
        block.instructions.iter().for_each(|instruction| instruction.op.for_each_operand(&mut count));
        block.terminator.for_each_operand(&mut count);
    }
    // The edges for false and for true, of each block that only branches on its one parameter.
    let mut forks: SecondaryMap<BlockId, Option<[Edge; 2]>> = SecondaryMap::new();
    for (id, block) in &body.blocks {
        if let ([parameter], [], Terminator::Branch { condition, if_true, if_false }) =
            (&block.parameters[..], &block.instructions[..], &block.terminator)
            && *condition == Operand::Value(*parameter)
            && uses[*parameter] == 1
        {
            forks[id] = Some([if_false.clone(), if_true.clone()]);
        }
    }
    let truth = |edge: &Edge| match edge.arguments[..] {
        [Operand::Constant(constant)] => match program.constants[constant] {
            Constant::Int { value, .. } => Some(value != 0),
            _ => None,
        },
        _ => None,
    };
    for block in body.blocks.values_mut() {
        if let Terminator::Jump(edge) = &block.terminator
            && let (Some([if_false, if_true]), [condition @ Operand::Value(_)]) =
                (forks[edge.target].clone(), &edge.arguments[..])
        {
            block.terminator = Terminator::Branch { condition: *condition, if_true, if_false };
        }
        for edge in block.terminator.edges_mut() {
            if let Some((sides, truth)) = forks[edge.target].as_ref().zip(truth(edge)) {
                *edge = sides[usize::from(truth)].clone();
            }
        }
    }
}
