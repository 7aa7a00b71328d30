//! Interprets the steps of a model's entry. A path holds its variables, then the variadic arguments, then operands.

use std::cell::RefCell;

use smallvec::SmallVec;

use super::format::Formatted;
use super::numbers::{self, WIDE};
use crate::domain::{Float, FloatFormat, Number, Value};
use crate::finding::AssumptionKind;
use crate::interpret::calls::Invocation;
use crate::interpret::checks::rule_of;
use crate::interpret::compute::comparison_of;
use crate::interpret::state::{Datum, Endings, Path, State};
use crate::interpret::{Complaint, Interpreter};
use crate::ir::{Contract, Expr, Predicate, Primitive, Step, Type};

pub(super) struct Run<'r, 'a> {
    pub invocation: &'r Invocation<'a>,
    pub variadic: std::ops::Range<usize>,
    pub endings: Endings,
    pub formatted: &'r RefCell<Formatted>,
    /// The parameters whose last values go back to the caller.
    tested: &'r [usize],
}

impl Run<'_, '_> {
    /// The operands are parameters that the caller has shown to name a buffer within one object.
    fn is_fitting(&self, operands: &[Expr]) -> bool {
        let [Expr::Variable(pointer), Expr::Variable(size)] = *operands else { return false };
        self.invocation.fitting_buffers.contains(&[pointer, size])
    }
}

fn pop(path: &mut Path) -> Value {
    path.values.pop().map_or_else(|| Value::empty(WIDE), |datum| datum.scalar())
}

impl<'a> Interpreter<'a> {
    pub(in crate::interpret) fn run_contract(
        &mut self,
        contract: &Contract,
        mut state: State,
        invocation: &Invocation<'a>,
    ) -> Endings {
        // The path is about to hold other values.
        state.constraints.forget(None);
        let mut values: Vec<Datum> = vec![Value::empty(WIDE).into(); contract.variables];
        for (index, parameter) in contract.parameters.iter().enumerate() {
            let given = invocation.arguments.get(index);
            values[index] = given
                .map_or_else(
                    || Value::indeterminate(WIDE),
                    |given| numbers::widened(&given.scalar(), parameter.unsigned),
                )
                .into();
        }
        values.extend(invocation.arguments.iter().skip(contract.parameters.len()).cloned());
        let (variadic, tested) = (contract.variables..values.len(), &contract.assumed_parameters());
        let formatted = &RefCell::default();
        let mut run = Run { invocation, variadic, endings: Endings::default(), formatted, tested };
        for path in self.run_steps(&mut run, &contract.steps, vec![Path { state, values }]) {
            self.finish(&mut run, path, &Value::any(WIDE));
        }
        run.endings
    }

    /// Runs what a model does before or after a body, and leaves the path's values as they are.
    pub(in crate::interpret) fn run_hook(&mut self, contract: &Contract, path: Path) -> Vec<Path> {
        self.run_hook_with(contract, path, &[])
    }

    pub(in crate::interpret) fn run_hook_with(
        &mut self,
        contract: &Contract,
        Path { state, values }: Path,
        arguments: &[Datum],
    ) -> Vec<Path> {
        let invocation = Invocation::by_model(arguments.into(), Type::Void);
        let endings = self.in_new_frame(state, |this, state| this.run_contract(contract, state, &invocation));
        let resume = |ending: Path| {
            let mut path = Path { state: ending.state, values: values.clone() };
            path.settle();
            path
        };
        endings.returns.into_iter().map(resume).collect()
    }

    fn finish(&mut self, run: &mut Run, path: Path, result: &Value) {
        self.finish_with(run, path, self.narrowed(result, run.invocation.result));
    }

    pub(super) fn finish_with(&mut self, run: &mut Run, Path { state, values }: Path, result: Datum) {
        let mut path = Path::with(state, result);
        let given = |index: &usize| {
            Some(self.narrowed(&values[*index].scalar(), run.invocation.call?.arguments.get(*index)?.ty))
        };
        path.values.extend(run.tested.iter().map_while(given));
        self.add_path(&mut run.endings.returns, path, run.invocation.splits_result);
    }

    fn run_steps(&mut self, run: &mut Run<'_, 'a>, steps: &[Step], mut paths: Vec<Path>) -> Vec<Path> {
        for step in steps {
            if paths.is_empty() {
                break;
            }
            self.spend(3 * paths.len());
            paths = self.run_step(run, step, paths);
            if paths.len() > self.budget().limits.model_paths {
                paths = self.joined(paths);
            }
        }
        paths
    }

    fn run_step(&mut self, run: &mut Run<'_, 'a>, step: &Step, mut paths: Vec<Path>) -> Vec<Path> {
        match step {
            Step::Do(expr) | Step::Let(_, expr) | Step::Return(expr) => {
                paths = self.evaluate(run, expr, paths);
                for mut path in std::mem::take(&mut paths) {
                    let value = pop(&mut path);
                    match step {
                        Step::Return(_) => self.finish(run, path, &value),
                        Step::Let(variable, _) => {
                            path.values[*variable] = value.into();
                            paths.push(path);
                        }
                        _ => paths.push(path),
                    }
                }
            }
            Step::If(condition, if_true, if_false) => {
                let [falses, trues] = self.decide(run, condition, paths);
                paths = self.run_steps(run, if_true, trues);
                paths.extend(self.run_steps(run, if_false, falses));
            }
            Step::Repeat(steps) => {
                let (invariant, endings) = self.stabilize(paths, |this, paths| {
                    let mut inner = Run { variadic: run.variadic.clone(), endings: Endings::default(), ..*run };
                    let again = this.run_steps(&mut inner, steps, paths);
                    (this.joined(again), inner.endings)
                });
                run.endings.append(endings);
                paths = invariant;
            }
            Step::Assumption(text) => self.assume(AssumptionKind::Model, text),
            // A model is called only on the failing side of a test, so whether the check can pass is not known here.
            Step::Fail(fault, message) => self.check(rule_of(*fault), true, true, |_| Complaint::plain(message)),
            Step::Unsupported(construct) if self.recording => self.give_up(&format!("{construct} is not supported")),
            Step::Unsupported(_) => {}
        }
        paths
    }

    /// The paths on which the condition is false, and those on which it is true.
    fn decide(&mut self, run: &mut Run<'_, 'a>, condition: &Expr, paths: Vec<Path>) -> [Vec<Path>; 2] {
        let zero = Expr::Int(0);
        let (predicate, sides) = match condition {
            Expr::Compare(predicate, left, right) => (*predicate, [&**left, &**right]),
            other => (Predicate::NotEqual, [other, &zero]),
        };
        let paths = self.evaluate(run, sides[0], paths);
        let mut outcomes = [Vec::new(), Vec::new()];
        for mut path in self.evaluate(run, sides[1], paths) {
            let (right, left) = (pop(&mut path).frozen(), pop(&mut path).frozen());
            for truth in [false, true] {
                let (comparison, swaps) = comparison_of(predicate, truth);
                let narrowed = match (&left.number, &right.number) {
                    (Number::Int(_), Number::Int(_)) if swaps => {
                        right.assume(comparison, &left).map(|(right, left)| [left, right])
                    }
                    (Number::Int(_), Number::Int(_)) => left.assume(comparison, &right).map(<[Value; 2]>::from),
                    _ => numbers::assume_floats(predicate, truth, &left, &right),
                };
                let Some(narrowed) = narrowed else { continue };
                let mut path = path.clone();
                for (side, value) in sides.iter().zip(narrowed) {
                    if let Expr::Variable(variable) = side {
                        path.values[*variable] = value.into();
                    }
                }
                outcomes[usize::from(truth)].push(path);
            }
        }
        outcomes
    }

    /// Each path that comes out has the value on top.
    fn evaluate(&mut self, run: &mut Run<'_, 'a>, expr: &Expr, mut paths: Vec<Path>) -> Vec<Path> {
        let operands: Vec<&Expr> = match expr {
            Expr::Variable(_) | Expr::Int(_) | Expr::Float(_) | Expr::Address(_) => Vec::new(),
            Expr::Binary(_, left, right) | Expr::Compare(_, left, right) => vec![left, right],
            Expr::Math(_, operands) | Expr::Primitive(_, operands) => operands.iter().collect(),
        };
        for operand in &operands {
            paths = self.evaluate(run, operand, paths);
        }
        let mut results = Vec::new();
        for mut path in paths {
            let first = path.values.len() - operands.len();
            let arguments: Vec<Value> = path.values.drain(first..).map(|datum| datum.scalar()).collect();
            let value = match expr {
                Expr::Variable(variable) => Some(path.values[*variable].scalar()),
                Expr::Int(value) => Some(numbers::wide(*value)),
                Expr::Float(value) => Some(Float::range(FloatFormat::Double, *value, *value).into()),
                Expr::Address(site) => Some(numbers::widened(&self.address_of(*site), false)),
                Expr::Binary(op, ..) => Some(numbers::binary(*op, &arguments[0], &arguments[1])),
                Expr::Compare(predicate, ..) => Some(numbers::compare(*predicate, &arguments[0], &arguments[1])),
                Expr::Math(name, _) => self.math(name, &numbers::floats(&arguments)),
                Expr::Primitive(primitive, operands) if primitive.takes_buffer() && run.is_fitting(operands) => {
                    self.access_buffer(*primitive, &mut path.state, &arguments, true)
                }
                Expr::Primitive(primitive, _) => {
                    results.extend(self.run_primitive(run, *primitive, path, &arguments));
                    continue;
                }
            };
            path.values
                .extend(value.filter(|value| !value.is_empty() || matches!(expr, Expr::Variable(_))).map(Datum::from));
            results.extend((path.values.len() > first).then_some(path));
        }
        results
    }
}

impl Contract {
    /// The positions that the first step gives, if it is this declaration.
    pub(in crate::interpret) fn declared(&self, declaration: Primitive) -> Option<SmallVec<[usize; 2]>> {
        let position =
            |expr: &Expr| if let Expr::Int(position) = expr { usize::try_from(*position).ok() } else { None };
        let Step::Do(Expr::Primitive(primitive, positions)) = self.steps.first()? else { return None };
        (*primitive == declaration).then(|| positions.iter().map(position).collect())?
    }

    /// The parameters that an entry declares to narrow, or those of one that only tests them, as `assume` does.
    pub(in crate::interpret) fn assumed_parameters(&self) -> Vec<usize> {
        let is_stop = |steps: &[Step]| matches!(steps, [] | [Step::Do(Expr::Primitive(Primitive::Stop, _))]);
        match &self.steps[..] {
            [Step::If(_, if_true, if_false)] if is_stop(if_true) && is_stop(if_false) => {
                (0..self.parameters.len()).collect()
            }
            _ => self
                .declared(Primitive::NarrowsArguments)
                .into_iter()
                .flatten()
                .filter(|at| *at < self.parameters.len())
                .collect(),
        }
    }
}
