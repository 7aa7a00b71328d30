//! Terminators.

use smallvec::SmallVec;

use super::{call, edges, recompute};
use crate::domain::{Int, Lattice, Value};
use crate::finding::Rule;
use crate::ir::{BlockId, ConstantId, Edge, Op, Operand, Predicate, Terminator};
use crate::state::Datum;
use crate::state::{Ending, Path, State};
use crate::summary::Complaint;
use crate::transfer::context::Context;
use crate::transfer::driver::{Distance, Driver, Walk};
use crate::transfer::relate::{guards, slots};
use crate::transfer::{partition, refine};

/// The integer, or the offset of the pointer.
pub fn position_of(datum: &Datum) -> Option<&Int> {
    let Datum::Scalar(value) = datum else { return None };
    value.plain().or_else(|| value.only_address().map(|(_, offsets)| offsets))
}

pub fn run_terminator<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    walk: &mut Walk<'a>,
    block: BlockId,
    mut state: State,
) {
    let code = walk.code;
    match &code.body.blocks[block].terminator {
        Terminator::Jump(edge) => edges::follow(cx, walk, edge, state),
        Terminator::Branch { condition, if_true, if_false } => {
            let value = refine::used(cx, code, &mut state, *condition);
            if !walk.is_inside(if_true.target) || !walk.is_inside(if_false.target) {
                let distance = distance_to_exit(cx, walk, *condition);
                walk.scope.tests.push((block, distance));
            }
            let truth = value.as_int();
            let sides = [(if_true, Int::constant(1, 1)), (if_false, Int::constant(1, 0))];
            follow_cases(cx, walk, state, (*condition, &value), sides.into_iter().filter(|(_, side)| side.leq(&truth)));
        }
        Terminator::Switch { value: operand, cases, default } => {
            let value = refine::used(cx, code, &mut state, *operand);
            let tested = value.as_int();
            let mut taken: Vec<(&Edge, Int)> = Vec::new();
            let mut matched: Vec<u128> =
                cases.iter().map(|(case, _)| *case).filter(|case| tested.contains(*case)).collect();
            for (case, edge) in cases.iter().filter(|(case, _)| tested.contains(*case)) {
                taken.push((edge, Int::constant(tested.bits(), *case)));
            }
            // A bound moves only past the value next to it, so cases are taken off from both ends.
            matched.sort_unstable();
            let rest = matched.iter().chain(matched.iter().rev()).fold(tested, |rest, case| rest.without(*case));
            if !rest.is_empty() && tested.count() > matched.len() as u128 {
                taken.push((default, rest));
            }
            if let Some((last, _)) = cases.iter().max_by_key(|(case, _)| *case) {
                cx.guide.hints.note(&value, &Value::constant(tested.bits(), *last));
            }
            follow_cases(cx, walk, state, (*operand, &value), taken.into_iter());
        }
        Terminator::Choice(edges) => edges.iter().for_each(|edge| edges::follow(cx, walk, edge, state.clone())),
        Terminator::Call(call) => call::run_call(cx, driver, walk, call, state),
        Terminator::Return(result) => {
            // A constant has no relations, so any one keeps the place of a missing result.
            let first = result.unwrap_or(Operand::Constant(ConstantId::from_u32(0)));
            let tested = code.tested_parameters.iter().map(|(_, value)| Operand::Value(*value));
            let returned: SmallVec<[Operand; 4]> = [first].into_iter().chain(tested).collect();
            slots::send_relations(cx, code, &mut state, &returned, &[]);
            let mut path = Path::with(state, result.map_or_else(Datum::nothing, |result| cx.datum(result)));
            path.values.extend(code.tested_parameters.iter().map(|(_, value)| cx.datum(Operand::Value(*value))));
            partition::add_path(cx, &mut walk.scope.endings[Ending::Return], path, walk.splits_result);
        }
        Terminator::Unreachable => cx.check(Rule::Unreachable, false, true, |_| {
            Complaint::plain("code that is marked unreachable may be reached")
        }),
        Terminator::Halt => {}
    }
}

fn follow_cases<'a, 'e>(
    cx: &mut Context<'a>,
    walk: &mut Walk<'a>,
    state: State,
    (operand, value): (Operand, &Value),
    cases: impl Iterator<Item = (&'e Edge, Int)>,
) {
    let (mut cases, mut state) = (cases.peekable(), Some(state));
    while let Some((edge, case)) = cases.next() {
        // The last case takes the state itself, so that a decided branch copies nothing.
        let Some(mut state) = (if cases.peek().is_some() { state.clone() } else { state.take() }) else { return };
        let mark = cx.registers.mark();
        let is_decided = value.plain() == Some(&case);
        if is_decided
            || value.may_be_address()
            || refine::refine(cx, walk.code, &mut state, operand, value.with_int(case)).is_some()
                && guards::confine_registers(cx, &mut state).is_some()
        {
            if cx.registers.mark() > mark {
                recompute::recompute(cx, walk.code, edge, mark);
            }
            edges::follow(cx, walk, edge, state);
        }
        cx.registers.restore(mark);
    }
}

/// How far a counter is from the farthest value that it is compared with.
fn distance_to_exit(cx: &Context, walk: &Walk, condition: Operand) -> Option<Distance> {
    let Op::Compare { predicate, left, right } = walk.code.definition(condition)? else { return None };
    let bounds = |operand: &Operand| {
        let position = *position_of(&cx.peek(*operand)?)?;
        let is_unsigned = matches!(
            predicate,
            Predicate::Equal | Predicate::NotEqual | Predicate::UnsignedLess | Predicate::UnsignedLessOrEqual
        );
        let unsigned =
            position.unsigned_bounds().filter(|(low, high)| is_unsigned && low != high && position.bits() < 128);
        unsigned.map(|(low, high)| (low as i128, high as i128)).or(position.signed_bounds())
    };
    let (own, its) = (bounds(left)?, bounds(right)?);
    let is_counter = |operand: &Operand, (low, high)| matches!(operand, Operand::Value(_)) && low == high;
    let is_exact = is_counter(left, own) || is_counter(right, its);
    let most = own.0.abs_diff(its.1).max(own.1.abs_diff(its.0));
    (is_exact || own.0 == own.1 || its.0 == its.1).then_some(Distance { most, is_exact })
}
