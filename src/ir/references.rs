//! Which functions and variables the program's code and data name.

use rustc_hash::FxHashSet;

use super::{
    Body, Call, Constant, Contract, Definition, Expr, FunctionId, Operand, Program, SiteKind, Step, Terminator,
};

impl Program {
    pub fn body(&self, function: FunctionId) -> Option<&Body> {
        if let Definition::Body(body) = &self.functions[function].definition { Some(body) } else { None }
    }

    /// The function whose address the operand is.
    pub fn function_at(&self, operand: Operand) -> Option<FunctionId> {
        let Operand::Constant(constant) = operand else { return None };
        let Constant::Address { site, offset: 0 } = self.constants[constant] else { return None };
        if let SiteKind::Function(function) = self.sites[site].kind { Some(function) } else { None }
    }

    pub fn calls(&self, function: FunctionId) -> impl Iterator<Item = &Call> {
        let blocks = self.body(function).into_iter().flat_map(|body| body.blocks.values());
        blocks.filter_map(|block| if let Terminator::Call(call) = &block.terminator { Some(&**call) } else { None })
    }

    /// Those that it calls by name.
    pub fn callees(&self, function: FunctionId) -> impl Iterator<Item = FunctionId> {
        self.calls(function).filter_map(|call| self.callee_of(call))
    }

    /// Whether `from` is `to`, or calls by name lead there without passing `avoided`.
    pub fn may_call(&self, from: FunctionId, to: FunctionId, avoided: Option<FunctionId>) -> bool {
        let (mut waiting, mut seen) = (vec![from], FxHashSet::from_iter(avoided));
        while let Some(function) = waiting.pop() {
            if function == to {
                return true;
            }
            if seen.insert(function) {
                waiting.extend(self.callees(function));
            }
        }
        false
    }
}

impl Contract {
    /// Those inside others are included.
    pub fn for_each_expression(&self, visit: &mut impl FnMut(&Expr)) {
        let (mut steps, mut expressions) = (Vec::from_iter(&self.steps), Vec::new());
        while let Some(step) = steps.pop() {
            match step {
                Step::Do(expression) | Step::Let(_, expression) | Step::Return(expression) => {
                    expressions.push(expression)
                }
                Step::If(condition, if_true, if_false) => {
                    expressions.push(condition);
                    steps.extend(if_true.iter().chain(if_false));
                }
                Step::Repeat(inner) => steps.extend(inner),
                _ => {}
            }
        }
        while let Some(expression) = expressions.pop() {
            visit(expression);
            match expression {
                Expr::Binary(_, left, right) | Expr::Compare(_, left, right) => expressions.extend([&**left, right]),
                Expr::Math(_, arguments) | Expr::Primitive(_, arguments) => expressions.extend(arguments),
                _ => {}
            }
        }
    }
}
