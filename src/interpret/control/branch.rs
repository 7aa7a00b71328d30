//! Terminators.

use smallvec::SmallVec;

use super::loops::position_of;
use super::walk::{Distance, Walk};
use crate::domain::{Int, Lattice, Value};
use crate::finding::Rule;
use crate::interpret::state::{Datum, Path, State};
use crate::interpret::{Complaint, Interpreter};
use crate::ir::{BlockId, ConstantId, Edge, Op, Operand, Predicate, Terminator};

impl<'a> Interpreter<'a> {
    pub(super) fn run_terminator(&mut self, walk: &mut Walk<'a>, block: BlockId, mut state: State) {
        let code = walk.code;
        match &code.body.blocks[block].terminator {
            Terminator::Jump(edge) => self.follow(walk, edge, state),
            Terminator::Branch { condition, if_true, if_false } => {
                let value = self.used(code, &mut state, *condition);
                if !walk.is_inside(if_true.target) || !walk.is_inside(if_false.target) {
                    let distance = self.distance_to_exit(walk, *condition);
                    walk.scope.tests.push((block, distance));
                }
                let truth = value.as_int();
                let sides = [(if_true, Int::constant(1, 1)), (if_false, Int::constant(1, 0))];
                self.follow_cases(
                    walk,
                    state,
                    (*condition, &value),
                    sides.into_iter().filter(|(_, side)| side.leq(&truth)),
                );
            }
            Terminator::Switch { value: operand, cases, default } => {
                let value = self.used(code, &mut state, *operand);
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
                    self.summary.hints.note(&value, &Value::constant(tested.bits(), *last));
                }
                self.follow_cases(walk, state, (*operand, &value), taken.into_iter());
            }
            Terminator::Choice(edges) => edges.iter().for_each(|edge| self.follow(walk, edge, state.clone())),
            Terminator::Call(call) => self.run_call(walk, call, state),
            Terminator::Return(result) => {
                // A constant has no relations, so any one keeps the place of a missing result.
                let first = result.unwrap_or(Operand::Constant(ConstantId::from_u32(0)));
                let tested = code.tested_parameters.iter().map(|(_, value)| Operand::Value(*value));
                let returned: SmallVec<[Operand; 4]> = [first].into_iter().chain(tested).collect();
                self.send_relations(code, &mut state, &returned, &[]);
                let mut path = Path::with(state, result.map_or_else(Datum::nothing, |result| self.datum(result)));
                path.values.extend(code.tested_parameters.iter().map(|(_, value)| self.datum(Operand::Value(*value))));
                self.add_path(&mut walk.scope.endings.returns, path, walk.splits_result);
            }
            Terminator::Unreachable => self.check(Rule::Unreachable, false, true, |_| {
                Complaint::plain("code that is marked unreachable may be reached")
            }),
            Terminator::Halt => {}
        }
    }

    fn follow_cases<'e>(
        &mut self,
        walk: &mut Walk<'a>,
        state: State,
        (operand, value): (Operand, &Value),
        cases: impl Iterator<Item = (&'e Edge, Int)>,
    ) {
        let (mut cases, mut state) = (cases.peekable(), Some(state));
        while let Some((edge, case)) = cases.next() {
            // The last case takes the state itself, so that a decided branch copies nothing.
            let Some(mut state) = (if cases.peek().is_some() { state.clone() } else { state.take() }) else { return };
            let mark = self.registers.mark();
            let is_decided = value.plain() == Some(&case);
            if is_decided
                || value.may_be_address()
                || self.refine(walk.code, &mut state, operand, value.with_int(case)).is_some()
                    && self.confine_registers(&mut state).is_some()
            {
                if self.registers.mark() > mark {
                    self.recompute(walk.code, edge, mark);
                }
                self.follow(walk, edge, state);
            }
            self.registers.restore(mark);
        }
    }

    /// How far a counter is from the farthest value that it is compared with.
    fn distance_to_exit(&self, walk: &Walk, condition: Operand) -> Option<Distance> {
        let Op::Compare { predicate, left, right } = walk.code.definition(condition)? else { return None };
        let bounds = |operand: &Operand| {
            let position = *position_of(&self.peek(*operand)?)?;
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
}
