//! Which functions and variables the program's code and data name.

use rustc_hash::FxHashSet;

use super::{
    Block, Body, Call, Constant, ConstantId, Contract, Definition, Expr, FunctionId, Operand, Program, SiteId,
    SiteKind, Step, Terminator,
};

/// How many calls may lie between a task's function and its loop.
const DEEPEST_MAIN_LOOP: usize = 3;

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

    /// The function, and all that calls by name lead to. Those of `avoided` are not followed.
    pub fn call_tree(&self, from: FunctionId, avoided: Option<FunctionId>) -> FxHashSet<FunctionId> {
        let (mut waiting, mut seen) = (vec![from], FxHashSet::default());
        while let Some(function) = waiting.pop() {
            if seen.insert(function) && Some(function) != avoided {
                waiting.extend(self.callees(function));
            }
        }
        seen
    }

    pub fn may_call(&self, from: FunctionId, to: FunctionId, avoided: Option<FunctionId>) -> bool {
        self.call_tree(from, avoided).contains(&to)
    }

    /// The sites that a function's body or a variable's initializer names.
    pub fn references(&self, site: SiteId) -> Vec<SiteId> {
        let (mut constants, mut sites) = (Vec::new(), Vec::new());
        match &self.sites[site].kind {
            SiteKind::Global(global) => constants.extend(global.initializer),
            SiteKind::Function(function) => {
                let mut note = |operand| constants.extend(constant_of(operand));
                for block in self.body(*function).into_iter().flat_map(|body| body.blocks.values()) {
                    block.instructions.iter().for_each(|instruction| instruction.op.for_each_operand(&mut note));
                    block.terminator.for_each_operand(&mut note);
                }
            }
            SiteKind::Local { .. } | SiteKind::Opaque => {}
        }
        while let Some(constant) = constants.pop() {
            match &self.constants[constant] {
                Constant::Address { site, .. } => sites.push(*site),
                Constant::Aggregate { members, .. } => constants.extend(members.iter().map(|(_, member)| *member)),
                _ => {}
            }
        }
        sites
    }

    /// The roots, and all that references lead to from the sites that `is_followed` accepts.
    pub fn referred_from(
        &self,
        roots: impl IntoIterator<Item = SiteId>,
        is_followed: impl Fn(&SiteKind) -> bool,
    ) -> FxHashSet<SiteId> {
        let (mut waiting, mut seen) = (Vec::from_iter(roots), FxHashSet::default());
        while let Some(site) = waiting.pop() {
            if seen.insert(site) && is_followed(&self.sites[site].kind) {
                waiting.extend(self.references(site));
            }
        }
        seen
    }

    /// Those that a variable's initializer names, directly or through other variables, in order.
    pub fn functions_in(&self, variable: SiteId) -> Vec<FunctionId> {
        let sites = self.referred_from([variable], |kind| matches!(kind, SiteKind::Global(_)));
        let function = |site: SiteId| match self.sites[site].kind {
            SiteKind::Function(function) if site != variable => Some(function),
            _ => None,
        };
        let mut functions: Vec<_> = sites.into_iter().filter_map(function).collect();
        functions.sort_unstable();
        functions
    }

    /// The functions whose address some code uses, other than to call them.
    pub fn functions_used_as_values(&self) -> FxHashSet<FunctionId> {
        let mut used = FxHashSet::default();
        let mut note = |operand| used.extend(self.function_at(operand));
        for block in self.functions.keys().filter_map(|id| self.body(id)).flat_map(|body| body.blocks.values()) {
            block.instructions.iter().for_each(|instruction| instruction.op.for_each_operand(&mut note));
            match &block.terminator {
                Terminator::Call(call) => call.arguments.iter().for_each(|argument| note(argument.value)),
                other => other.for_each_operand(&mut note),
            }
        }
        used
    }

    /// It is empty, or an empty loop.
    pub fn does_nothing(&self, function: FunctionId) -> bool {
        let is_empty = |block: &Block| {
            use Terminator::{Branch, Halt, Jump, Return};
            block.instructions.is_empty()
                && matches!(
                    block.terminator,
                    Jump(_) | Return(None) | Halt | Branch { condition: Operand::Constant(_), .. }
                )
        };
        self.body(function).is_some_and(|body| body.around.is_none() && body.blocks.values().all(is_empty))
    }

    /// Every path of it ends in a loop that it never leaves, as a task's does.
    pub fn is_endless(&self, function: FunctionId) -> bool {
        self.is_endless_within(function, DEEPEST_MAIN_LOOP)
    }

    fn is_endless_within(&self, function: FunctionId, depth: usize) -> bool {
        let Some(body) = self.body(function).filter(|_| depth > 0) else { return false };
        let (mut waiting, mut seen) = (Vec::from_iter(body.blocks.keys().next()), FxHashSet::default());
        while let Some(block) = waiting.pop() {
            match &body.blocks[block].terminator {
                _ if !seen.insert(block) => {}
                Terminator::Return(_) | Terminator::Halt | Terminator::Unreachable => return false,
                Terminator::Call(call)
                    if self.callee_of(call).is_some_and(|id| self.is_endless_within(id, depth - 1)) => {}
                other => waiting.extend(other.successors()),
            }
        }
        true
    }
}

fn constant_of(operand: Operand) -> Option<ConstantId> {
    if let Operand::Constant(constant) = operand { Some(constant) } else { None }
}

/// The words of an identifier in lower case, whether underscores or capitals part them.
pub fn name_words(name: &str) -> Vec<String> {
    let (characters, mut parted): (Vec<char>, _) = (name.chars().collect(), String::new());
    for (index, character) in characters.iter().enumerate() {
        let follows_lower = index > 0 && characters[index - 1].is_lowercase();
        if character.is_uppercase()
            && (follows_lower || characters.get(index + 1).is_some_and(|next| next.is_lowercase()))
        {
            parted.push('_');
        }
        parted.push(character.to_ascii_lowercase());
    }
    parted
        .split(|character: char| !character.is_alphabetic())
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect()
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
