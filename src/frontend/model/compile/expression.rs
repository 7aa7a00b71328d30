//! Expressions and conditions. What needs steps of its own adds them before the statement that it is part of.

use anyhow::Result;

use super::Compiler;
use crate::frontend::model::syntax::{At, Expression, ExpressionKind, Item, Operator};
use crate::ir::{BinaryOp, Expr, Predicate, Step};

/// `&&` and `||` become nested branches, so that each comparison narrows its variables.
pub enum Condition {
    Known(bool),
    Test(Vec<Step>, Expr),
    /// The second decides only where the first has this outcome.
    Chain(Box<[Condition; 2]>, bool),
}

impl Condition {
    pub fn may_be(&self, outcome: bool) -> bool {
        !matches!(self, Self::Known(known) if *known != outcome)
    }
}

impl<'a> Compiler<'a> {
    pub(super) fn value(&mut self, expression: &'a Expression<'a>, steps: &mut Vec<Step>) -> Result<Expr> {
        self.evaluate(expression, steps)?.ok_or_else(|| {
            expression.at.error("this yields no value; a helper yields one if it ends in an expression with no `;`")
        })
    }

    /// `None` for a call that yields nothing.
    pub(super) fn evaluate(&mut self, expression: &'a Expression<'a>, steps: &mut Vec<Step>) -> Result<Option<Expr>> {
        let at = expression.at;
        self.depth += 1;
        self.grow(1, at)?;
        let value = match &expression.kind {
            ExpressionKind::Number(number) => Some(Expr::Int(*number)),
            ExpressionKind::Name(name) => Some(self.name(name, at)?),
            ExpressionKind::Member(..) => {
                return Err(at.error("a member is no value; use it in `get`, `set`, `sizeof` or `offsetof`"));
            }
            ExpressionKind::Call(name, arguments) => self.call(name, arguments, at, steps)?,
            ExpressionKind::Binary(operator, operands) => Some(self.operation(expression, *operator, operands, steps)?),
            ExpressionKind::Conditional(parts) => {
                let [test, if_true, if_false] = &**parts;
                let condition = self.condition(test)?;
                let mut side = |outcome, value| {
                    let mut steps = Vec::new();
                    let value =
                        self.reached_if(condition.may_be(outcome), |compiler| compiler.value(value, &mut steps));
                    value.map(|value| (steps, value))
                };
                let sides = [side(true, if_true)?, side(false, if_false)?];
                Some(self.select(condition, sides, at, steps)?)
            }
        };
        self.depth -= 1;
        Ok(value)
    }

    fn operation(
        &mut self,
        whole: &'a Expression<'a>,
        operator: Operator,
        [left, right]: &'a [Expression<'a>; 2],
        steps: &mut Vec<Step>,
    ) -> Result<Expr> {
        Ok(match operator {
            Operator::Arithmetic(op) => binary(op, self.value(left, steps)?, self.value(right, steps)?),
            Operator::Compare(predicate) => compare(predicate, self.value(left, steps)?, self.value(right, steps)?),
            Operator::CompareReversed(predicate) => {
                compare(predicate, self.value(right, steps)?, self.value(left, steps)?)
            }
            Operator::And | Operator::Or => {
                let condition = self.condition(whole)?;
                self.select(condition, [1, 0].map(|truth| (Vec::new(), Expr::Int(truth))), whole.at, steps)?
            }
        })
    }

    fn name(&mut self, name: &'a str, at: At) -> Result<Expr> {
        if let Some(binding) = self.binding(name) {
            return Ok(binding.value.clone());
        }
        match self.library.items.get(name, at).map(|declared| (declared, declared.value)) {
            Some((_, Item::Const(value))) => self.constant(value).map(Expr::Int),
            Some((declared, Item::Storage(storage))) => self.storage_address(&declared.name, storage, declared.at),
            Some((declared, Item::Opaque)) => Ok(self.opaque_address(&declared.name)),
            Some((_, Item::Helper { .. })) => Err(at.error(format!("`{name}` is a helper; call it as `{name}(...)`"))),
            None => self.platform.constant(name).map(Expr::Int).ok_or_else(|| {
                at.error(format!("`{name}` is not declared; make it a parameter, or use `let`, `const` or `static`"))
            }),
        }
    }

    pub(super) fn constant(&mut self, expression: &'a Expression<'a>) -> Result<i128> {
        match self.stand_alone(expression)? {
            Some(Expr::Int(number)) => Ok(number),
            _ => Err(expression.at.error("this is not a constant integer; a `helper` can compute other values")),
        }
    }

    /// An expression of a declaration, which sees no variable. `None` if it needs steps.
    pub(super) fn stand_alone(&mut self, expression: &'a Expression<'a>) -> Result<Option<Expr>> {
        let mut steps = Vec::new();
        let value = self.in_scope(Vec::new(), |compiler| compiler.value(expression, &mut steps))?;
        Ok(steps.is_empty().then_some(value))
    }

    pub(super) fn condition(&mut self, expression: &'a Expression<'a>) -> Result<Condition> {
        if let ExpressionKind::Binary(operator @ (Operator::And | Operator::Or), operands) = &expression.kind {
            let goes_on_if = matches!(operator, Operator::And);
            self.depth += 1;
            let first = self.condition(&operands[0])?;
            let second = self.reached_if(first.may_be(goes_on_if), |compiler| compiler.condition(&operands[1]))?;
            self.depth -= 1;
            return Ok(match first {
                Condition::Known(outcome) if outcome == goes_on_if => second,
                Condition::Known(_) => first,
                _ => Condition::Chain(Box::new([first, second]), goes_on_if),
            });
        }
        let mut steps = Vec::new();
        Ok(match self.value(expression, &mut steps)? {
            Expr::Int(number) if steps.is_empty() => Condition::Known(number != 0),
            variable @ Expr::Variable(_) => {
                Condition::Test(steps, compare(Predicate::NotEqual, variable, Expr::Int(0)))
            }
            test => Condition::Test(steps, test),
        })
    }

    pub(super) fn branch(
        &mut self,
        condition: Condition,
        if_true: Vec<Step>,
        if_false: Vec<Step>,
        at: At,
        steps: &mut Vec<Step>,
    ) -> Result<()> {
        match condition {
            Condition::Known(outcome) => steps.extend(if outcome { if_true } else { if_false }),
            Condition::Test(before, test) => {
                steps.extend(before);
                steps.push(Step::If(test, if_true, if_false));
            }
            Condition::Chain(parts, goes_on_if) => {
                let [first, second] = *parts;
                let decided = if goes_on_if { &if_false } else { &if_true };
                self.grow(count_steps(decided), at)?;
                let (decided, mut undecided) = (decided.clone(), Vec::new());
                self.branch(second, if_true, if_false, at, &mut undecided)?;
                let (if_true, if_false) = if goes_on_if { (undecided, decided) } else { (decided, undecided) };
                self.branch(first, if_true, if_false, at, steps)?;
            }
        }
        Ok(())
    }

    fn select(
        &mut self,
        condition: Condition,
        sides: [(Vec<Step>, Expr); 2],
        at: At,
        steps: &mut Vec<Step>,
    ) -> Result<Expr> {
        if let Condition::Known(outcome) = condition {
            let [if_true, if_false] = sides;
            let (before, value) = if outcome { if_true } else { if_false };
            steps.extend(before);
            return Ok(value);
        }
        let result = self.fresh_variable();
        let [if_true, if_false] = sides.map(|(mut steps, value)| {
            steps.push(Step::Let(result, value));
            steps
        });
        self.branch(condition, if_true, if_false, at, steps)?;
        Ok(Expr::Variable(result))
    }
}

fn count_steps(steps: &[Step]) -> usize {
    let inner = |step: &Step| match step {
        Step::If(_, if_true, if_false) => count_steps(if_true) + count_steps(if_false),
        Step::Repeat(body) => count_steps(body),
        _ => 0,
    };
    steps.len() + steps.iter().map(inner).sum::<usize>()
}

pub fn binary(op: BinaryOp, left: Expr, right: Expr) -> Expr {
    let folded = match (op, &left, &right) {
        (_, &Expr::Int(left), &Expr::Int(right)) => fold(op, left, right),
        (BinaryOp::Add, _, Expr::Int(0)) | (BinaryOp::Mul, _, Expr::Int(1)) => return left,
        _ => None,
    };
    folded.map_or_else(|| Expr::Binary(op, Box::new(left), Box::new(right)), Expr::Int)
}

fn fold(op: BinaryOp, left: i128, right: i128) -> Option<i128> {
    match op {
        BinaryOp::Add => left.checked_add(right),
        BinaryOp::Sub => left.checked_sub(right),
        BinaryOp::Mul => left.checked_mul(right),
        BinaryOp::SignedDiv => left.checked_div(right),
        BinaryOp::SignedRem => left.checked_rem(right),
        BinaryOp::Shl => left.checked_shl(right.try_into().ok()?),
        BinaryOp::ArithmeticShr => left.checked_shr(right.try_into().ok()?),
        BinaryOp::And => Some(left & right),
        BinaryOp::Or => Some(left | right),
        BinaryOp::Xor => Some(left ^ right),
        BinaryOp::UnsignedDiv | BinaryOp::UnsignedRem | BinaryOp::LogicalShr => None,
    }
}

fn compare(predicate: Predicate, left: Expr, right: Expr) -> Expr {
    let (&Expr::Int(first), &Expr::Int(second)) = (&left, &right) else {
        return Expr::Compare(predicate, Box::new(left), Box::new(right));
    };
    Expr::Int(i128::from(match predicate {
        Predicate::Equal => first == second,
        Predicate::NotEqual => first != second,
        Predicate::SignedLess | Predicate::UnsignedLess => first < second,
        Predicate::SignedLessOrEqual | Predicate::UnsignedLessOrEqual => first <= second,
    }))
}
