//! One pass over a function's blocks, in weak topological order.

use cranelift_entity::EntityRef;

use super::{branch, edges, observe, registers};
use crate::code::Code;
use crate::code::statics::stored_bytes;
use crate::domain::{Home, Origin};
use crate::ir::{BinaryOp, BlockId, Component, Instruction, Loop, Op, Operand, UpdateOp};
use crate::state::Datum;
use crate::state::{Endings, Path, State};
use crate::transfer::context::{Context, Side};
use crate::transfer::driver::{Driver, Scope, Walk};
use crate::transfer::instructions::evaluate;
use crate::transfer::partition;
use crate::transfer::polling::Poll;
use crate::transfer::relate::{counters, slots};
use crate::transfer::storage::devices;
use crate::transfer::storage::devices::RegisterAccess;
use crate::transfer::storage::pool;

/// Loops are interpreted by recursion.
const DEEPEST_LOOP: u32 = 200;

/// The exits of successive iterations differ as the iterations do, and their join should know.
pub fn pack_exits(
    cx: &Context,
    scope: &mut Scope,
    first: &mut Option<(u32, BlockId, Path)>,
    (iteration, is_last): (u32, bool),
) {
    match (&first, scope.exits.first_mut()) {
        (None, Some((target, exit))) if !is_last => *first = Some((iteration, *target, exit.clone())),
        (Some((earlier, known, before)), Some((target, exit))) if known == target && iteration == earlier + 1 => {
            counters::pack_counters(cx, exit.values.len(), before, exit);
        }
        _ => {}
    }
}

/// Yields the paths that come back to the head, and those that leave.
pub fn run_iteration<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    walk: &mut Walk<'a>,
    looped: &'a Loop,
    mut entry: Vec<Path>,
) -> (Vec<Path>, Scope) {
    let (code, head) = (walk.code, looped.head);
    for path in &mut entry {
        for (parameter, datum) in code.body.blocks[head].parameters.iter().zip(&mut path.values) {
            if let Datum::Scalar(value) = datum {
                value.provenance.home = Some(Home::of((code.function, *parameter)));
                if value.provenance.origin == Origin::Widened {
                    value.provenance.origin = Origin::Loop(code.body.blocks[head].terminator_loc.as_u32());
                }
            }
        }
    }
    let (first, end) = code.extents[head];
    let outer = std::mem::replace(&mut walk.scope, Scope { places: first..end, ..Scope::default() });
    walk.pending[head.index()] = entry;
    // What is counted must not depend on the passes before this one.
    cx.last_counts = [None; 2];
    run_pending(cx, driver, walk, head);
    run_components(cx, driver, walk, &looped.body);
    (std::mem::take(&mut walk.pending[head.index()]), std::mem::replace(&mut walk.scope, outer))
}

pub fn leave_iteration<'a>(cx: &mut Context<'a>, walk: &mut Walk<'a>, mut scope: Scope) {
    cx.last_counts = [None; 2];
    scope.exits.into_iter().for_each(|(target, path)| edges::deliver(cx, walk, target, path));
    for (kind, path) in scope.endings.take_unwinding() {
        partition::add_path(cx, &mut walk.scope.endings[kind], path, false);
    }
}

fn note_poll(cx: &mut Context, code: &Code, instruction: &Instruction) {
    let (address, takes, needs_no_thread) = match &instruction.op {
        Op::Load { address, .. } => (address, false, false),
        Op::Update { address, op, .. } => {
            (address, true, !matches!(op, UpdateOp::Exchange | UpdateOp::Binary(BinaryOp::Or)))
        }
        Op::CompareExchange { address, expected, .. } => {
            (address, true, cx.scalar(*expected).plain().is_none_or(|expected| expected.count() > 1))
        }
        _ => return,
    };
    let poll = Poll { address: cx.scalar(*address), takes, loc: cx.here.loc, path: cx.calls.path() };
    let Some(polling) = &mut cx.polling else { return };
    if code.function != polling.function || instruction.result.is_some_and(|own| polling.deciding.contains(&own)) {
        polling.needs_no_thread |= needs_no_thread || poll.address.number_bits().may_be_nonzero();
        polling.polls.push(poll);
    }
}

pub fn run_blocks<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    code: &'a Code<'a>,
    entry: Path,
    splits_result: bool,
) -> Endings {
    let scope = Scope { places: 0..u32::MAX, ..Scope::default() };
    let mut walk = Walk { code, pending: vec![Vec::new(); code.body.blocks.len()], scope, splits_result };
    walk.pending[0].push(entry);
    run_components(cx, driver, &mut walk, &code.flow.order);
    cx.registers.links.clear();
    walk.scope.endings
}

fn run_components<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    walk: &mut Walk<'a>,
    components: &'a [Component],
) {
    for component in components {
        match component {
            Component::Block(block) => run_pending(cx, driver, walk, *block),
            Component::Loop(inner) if inner.depth > DEEPEST_LOOP => {
                cx.give_up(&format!("loops are nested more than {DEEPEST_LOOP} deep"));
            }
            Component::Loop(inner) => driver.run_loop(cx, walk, inner),
        }
    }
}

fn run_pending<'a>(cx: &mut Context<'a>, driver: &mut dyn Driver<'a>, walk: &mut Walk<'a>, block: BlockId) {
    for path in std::mem::take(&mut walk.pending[block.index()]) {
        if !driver.must_stop() {
            run_block(cx, driver, walk, block, path);
        }
    }
}

fn run_block<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    walk: &mut Walk<'a>,
    id: BlockId,
    Path { mut state, values }: Path,
) {
    let (code, block) = (walk.code, &walk.code.body.blocks[id]);
    driver.spend(block.instructions.len() + 1 + values.len() / 8);
    cx.registers.start_block(id, code.body.values.len());
    for (value, datum) in block.parameters.iter().chain(&code.flow.live_in[id]).zip(values) {
        cx.registers.set(*value, datum);
    }
    cx.registers.start_instructions();
    cx.code = Some(code);
    pool::show_pool(cx, &mut state);
    if slots::receive_relations(cx, code, &mut state, id).is_none() {
        return;
    }
    run_from(cx, driver, walk, id, 0, state);
}

/// Runs the block from one of its instructions on.
fn run_from<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    walk: &mut Walk<'a>,
    id: BlockId,
    first: usize,
    mut state: State,
) {
    let (code, block) = (walk.code, &walk.code.body.blocks[id]);
    let observes = observe::observe_block(cx, code, id);
    for (index, instruction) in block.instructions.iter().enumerate().skip(first) {
        if !code.body.in_model {
            (cx.here.loc, cx.here.op) = (instruction.loc, Some(&instruction.op));
        }
        if observes {
            observe::observe_operands(cx, code, instruction);
        }
        if cx.polling.is_some() && !code.body.in_model {
            note_poll(cx, code, instruction);
        }
        if cx.registers.splits < cx.limits.splits
            && cx.protocols.iter().any(|protocol| protocol.splits(cx, &state, &instruction.op))
        {
            return run_split(cx, driver, walk, id, index, state);
        }
        let access = register_access(cx, code, instruction);
        if evaluate::run_instruction(cx, code, &mut state, instruction).is_none() {
            return;
        }
        if let Some(access) = access {
            return run_after_registers(cx, driver, walk, (id, index), state, &access);
        }
        if observes {
            observe::observe_result(cx, code, instruction);
        }
    }
    if observes {
        observe::observe_terminator(cx, code, block);
    }
    if !code.body.in_model {
        (cx.here.loc, cx.here.op) = (block.terminator_loc, None);
    }
    branch::run_terminator(cx, driver, walk, id, state);
}

fn register_access(cx: &Context, code: &Code, instruction: &Instruction) -> Option<RegisterAccess> {
    let (address, stored) = match instruction.op {
        _ if cx.program.hardware.registers.is_empty() => return None,
        Op::Load { address, .. } => (address, None),
        Op::Store { address, value, .. } => (address, Some(value)),
        _ => return None,
    };
    let (pointer, ty) = (cx.scalar(address), cx.type_of(code, stored.or(instruction.result.map(Operand::Value))?));
    devices::registers_at(cx, &pointer, (stored_bytes(cx.program, ty), stored.is_some())).next()?;
    Some(RegisterAccess { pointer, ty, stored: stored.map(|value| cx.datum(value)) })
}

/// Runs the models of the registers that an instruction has reached, and then the rest of its block.
fn run_after_registers<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    walk: &mut Walk<'a>,
    (id, index): (BlockId, usize),
    state: State,
    access: &RegisterAccess,
) {
    let (code, result) = (walk.code, walk.code.body.blocks[id].instructions[index].result);
    let plain = result.and_then(|result| cx.registers.get(result).cloned()).unwrap_or_else(Datum::nothing);
    cx.registers.links.clear();
    cx.registers.characters.clear();
    let (mut registers, here) = (cx.registers.clone(), cx.here);
    let mut paths = registers::access_registers(cx, driver, Path::with(state, plain), access);
    if registers.splits >= cx.limits.splits {
        partition::keep_common_holds(cx, &mut [&mut paths]);
    }
    registers.splits += u32::from(paths.len() > 1);
    for Path { mut state, mut values } in paths {
        (cx.registers, cx.here, cx.code) = (registers.clone(), here, Some(code));
        state.settle(cx.registers.all_mut());
        result.into_iter().zip(values.pop()).for_each(|(result, read)| cx.registers.set(result, read));
        run_from(cx, driver, walk, id, index + 1, state);
    }
}

fn run_split<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    walk: &mut Walk<'a>,
    id: BlockId,
    index: usize,
    state: State,
) {
    let (code, registers, here) = (walk.code, cx.registers.clone(), cx.here);
    for side in [Side::Zero, Side::Other] {
        let mut state = state.clone();
        (cx.registers, cx.here, cx.code, cx.split) = (registers.clone(), here, Some(code), Some(side));
        let goes_on =
            evaluate::run_instruction(cx, code, &mut state, &code.body.blocks[id].instructions[index]).is_some();
        (cx.split, cx.registers.splits) = (None, registers.splits + 1);
        if goes_on {
            run_from(cx, driver, walk, id, index + 1, state);
        }
    }
}
