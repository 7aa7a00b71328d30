//! Carrying what a test has shown forward, to the integers that were computed from the tested value before it.

use smallvec::SmallVec;

use crate::domain::{Int, Value};
use crate::interpret::Interpreter;
use crate::interpret::code::Code;
use crate::interpret::compute::apply_binary;
use crate::interpret::state::Datum;
use crate::ir::{CastOp, Edge, Op, Operand, Type, ValueId};

const DEEPEST: u32 = 5;

/// The registers that the test has narrowed, and the other loads of the same cells.
type Narrowed = SmallVec<[(ValueId, Int); 6]>;

impl Interpreter<'_> {
    /// Narrows what is live along the edge. The test began at `mark`.
    pub(super) fn recompute(&mut self, code: &Code, edge: &Edge, mark: usize) {
        let narrowed = self.narrowed_since(mark);
        let arguments = edge.arguments.iter().filter_map(|argument| match argument {
            Operand::Value(value) => Some(value),
            Operand::Constant(_) => None,
        });
        for value in arguments.chain(&code.flow.live_in[edge.target]).filter(|_| !narrowed.is_empty()) {
            let Some(Datum::Scalar(old)) = self.registers.get(*value) else { continue };
            let Some(int) = old.plain().filter(|int| int.as_unsigned().is_none()) else { continue };
            let new = self.computed_again(code, Operand::Value(*value), &narrowed, DEEPEST).map(|new| int.meet(&new));
            if let Some(new) = new.filter(|new| new != int && !new.is_empty()) {
                self.registers.narrow(*value, old.with_int(new).into());
            }
        }
    }

    fn narrowed_since(&self, mark: usize) -> Narrowed {
        let (mut narrowed, links) = (Narrowed::new(), &self.registers.links);
        for value in self.registers.narrowed_since(mark) {
            let Some(int) = self.integer(Operand::Value(value)) else { continue };
            narrowed.push((value, int));
            for link in links.iter().filter(|link| link.value == value) {
                let twins = links
                    .iter()
                    .filter(|other| other.value != value && (other.object, other.span) == (link.object, link.span));
                let is_alike =
                    |twin: &ValueId| self.integer(Operand::Value(*twin)).is_some_and(|its| its.bits() == int.bits());
                narrowed.extend(twins.map(|twin| twin.value).filter(is_alike).map(|twin| (twin, int)));
            }
        }
        narrowed
    }

    fn integer(&self, operand: Operand) -> Option<Int> {
        let Datum::Scalar(value) = self.peek(operand)? else { return None };
        value.plain().copied()
    }

    /// `None` if the test tells nothing of it.
    fn computed_again(&self, code: &Code, operand: Operand, narrowed: &Narrowed, depth: u32) -> Option<Int> {
        let Operand::Value(value) = operand else { return None };
        if let Some((_, int)) = narrowed.iter().find(|(known, _)| *known == value) {
            return Some(*int);
        }
        let again = |inner: &Operand| self.computed_again(code, *inner, narrowed, depth.checked_sub(1)?);
        let result: Value = match (code.definition(operand)?, code.body.values[value].ty) {
            (Op::Binary { op, left, right, .. }, Type::Int(_)) => {
                let (own, its) =
                    Some((again(left), again(right))).filter(|(own, its)| own.is_some() || its.is_some())?;
                let (own, its) = (own.or_else(|| self.integer(*left))?, its.or_else(|| self.integer(*right))?);
                apply_binary(*op, &own.into(), &its.into())
            }
            (Op::Cast { op: op @ (CastOp::Resize | CastOp::SignExtend), operand }, Type::Int(bits)) => {
                Value::from(again(operand)?).resized(bits, *op == CastOp::SignExtend, self.pointer_bits)
            }
            _ => return None,
        };
        result.plain().copied()
    }
}
