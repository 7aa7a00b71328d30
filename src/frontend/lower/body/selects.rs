//! The optimizer turns an `if` into one `select` for each variable that it assigns. They become one branch again.

use super::Builder;
use crate::frontend::llvm::{Opcode, Value};
use crate::ir::{Edge, Operand, Terminator};

/// How many instructions on another select of the same `if` may stand.
const FARTHEST_SELECT: usize = 32;

impl<'m> Builder<'_, 'm> {
    /// Also lowers the selects that follow on the same condition, if their sides are known by now.
    pub(super) fn select_by_branch(&mut self, first: Value<'m>, condition: Operand) -> Operand {
        let is_known = |side: Value<'m>| !side.is_instruction() || self.values.contains_key(&side);
        let is_sibling = |other: &Value<'m>| {
            other.is(Opcode::LLVMSelect)
                && other.operand(0) == first.operand(0)
                && other.ty().vector().is_none()
                && other.operands().all(is_known)
                && !self.lowered_ahead.contains(other)
        };
        let siblings = first.following().take(FARTHEST_SELECT).filter(is_sibling);
        let selects: Vec<Value<'m>> = [first].into_iter().chain(siblings).collect();
        let sides = [1, 2].map(|side| selects.iter().map(|select| self.operand(select.operand(side))).collect());
        let ([if_true, if_false], after) = ([(); 2].map(|()| self.new_block()), self.new_block());
        for (block, arguments) in [if_true, if_false].into_iter().zip(sides) {
            self.draft.body.blocks[block].terminator = Terminator::Jump(Edge { target: after, arguments });
        }
        let [if_true, if_false] = [if_true, if_false].map(|target| Edge { target, arguments: Vec::new() });
        self.end_block(Terminator::Branch { condition, if_true, if_false });
        self.current = after;
        for select in &selects {
            let result = self.new_value(self.type_of(*select));
            self.draft.body.blocks[after].parameters.push(result);
            self.define(*select, Operand::Value(result));
        }
        self.lowered_ahead.extend(&selects[1..]);
        self.values[&first]
    }
}
