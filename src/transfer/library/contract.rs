//! Interprets the steps of a model's entry. A path holds its variables, then the variadic arguments, then operands.

use std::cell::RefCell;

use super::primitive::Run;
use super::{bytes, primitive};
use crate::domain::{Float, FloatFormat, Number, Value};
use crate::finding::AssumptionKind;
use crate::ir::{Contract, Expr, Predicate, Step, Type};
use crate::state::Datum;
use crate::state::{Ending, Endings, Path, State};
use crate::summary::Complaint;
use crate::transfer::comparison::comparison_of;
use crate::transfer::context::Context;
use crate::transfer::driver::{Driver, Invocation};
use crate::transfer::instructions::floats;
use crate::transfer::numbers::WIDE;
use crate::transfer::wording::rule_of;
use crate::transfer::{driver, numbers, partition};

fn pop(path: &mut Path) -> Value {
    path.values.pop().map_or_else(|| Value::empty(WIDE), |datum| datum.scalar())
}

pub fn run_contract<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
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
            .map_or_else(|| Value::indeterminate(WIDE), |given| numbers::widened(&given.scalar(), parameter.unsigned))
            .into();
    }
    values.extend(invocation.arguments.iter().skip(contract.parameters.len()).cloned());
    let (variadic, tested) = (contract.variables..values.len(), &contract.assumed_parameters());
    let formatted = &RefCell::default();
    let mut run = Run { invocation, variadic, endings: Endings::default(), formatted, tested };
    for path in run_steps(cx, driver, &mut run, &contract.steps, vec![Path { state, values }]) {
        finish(cx, &mut run, path, &Value::any(WIDE));
    }
    run.endings
}

/// Runs what a model does before or after a body, and leaves the path's values as they are.
pub fn run_hook<'a>(cx: &mut Context<'a>, driver: &mut dyn Driver<'a>, contract: &Contract, path: Path) -> Vec<Path> {
    run_hook_with(cx, driver, contract, path, &[])
}

pub fn run_hook_with<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    contract: &Contract,
    Path { state, values }: Path,
    arguments: &[Datum],
) -> Vec<Path> {
    let invocation = Invocation::by_model(arguments.into(), Type::Void);
    let mut endings =
        driver::in_new_frame(cx, state, |cx, state| run_contract(cx, driver, contract, state, &invocation));
    let resume = |ending: Path| {
        let mut path = Path { state: ending.state, values: values.clone() };
        path.settle();
        path
    };
    endings.take(Ending::Return).into_iter().map(resume).collect()
}

fn finish(cx: &mut Context, run: &mut Run, path: Path, result: &Value) {
    primitive::finish_with(cx, run, path, numbers::narrowed(cx, result, run.invocation.result));
}

fn run_steps<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    run: &mut Run<'_, 'a>,
    steps: &[Step],
    mut paths: Vec<Path>,
) -> Vec<Path> {
    for step in steps {
        if paths.is_empty() {
            break;
        }
        driver.spend(3 * paths.len());
        paths = run_step(cx, driver, run, step, paths);
        if paths.len() > cx.limits.model_paths {
            paths = partition::joined(cx, paths);
        }
    }
    paths
}

fn run_step<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    run: &mut Run<'_, 'a>,
    step: &Step,
    mut paths: Vec<Path>,
) -> Vec<Path> {
    match step {
        Step::Do(expr) | Step::Let(_, expr) | Step::Return(expr) => {
            paths = evaluate(cx, driver, run, expr, paths);
            for mut path in std::mem::take(&mut paths) {
                let value = pop(&mut path);
                match step {
                    Step::Return(_) => finish(cx, run, path, &value),
                    Step::Let(variable, _) => {
                        path.values[*variable] = value.into();
                        paths.push(path);
                    }
                    _ => paths.push(path),
                }
            }
        }
        Step::If(condition, if_true, if_false) => {
            let [falses, trues] = decide(cx, driver, run, condition, paths);
            paths = run_steps(cx, driver, run, if_true, trues);
            paths.extend(run_steps(cx, driver, run, if_false, falses));
        }
        Step::Repeat(steps) => {
            let (invariant, endings) = driver.repeat(cx, paths, &mut |cx, driver, paths| {
                let mut inner = Run { variadic: run.variadic.clone(), endings: Endings::default(), ..*run };
                let again = run_steps(cx, driver, &mut inner, steps, paths);
                (partition::joined(cx, again), inner.endings)
            });
            run.endings.append(endings);
            paths = invariant;
        }
        Step::Assumption(text) => cx.assume(AssumptionKind::Model, text),
        // A model is called only on the failing side of a test, so whether the check can pass is not known here.
        Step::Fail(fault, message) => cx.check(rule_of(*fault), true, true, |_| Complaint::plain(message)),
        Step::Unsupported(construct) if cx.sink.is_recording() => cx.give_up(&format!("{construct} is not supported")),
        Step::Unsupported(_) => {}
    }
    paths
}

/// The paths on which the condition is false, and those on which it is true.
fn decide<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    run: &mut Run<'_, 'a>,
    condition: &Expr,
    paths: Vec<Path>,
) -> [Vec<Path>; 2] {
    let zero = Expr::Int(0);
    let (predicate, sides) = match condition {
        Expr::Compare(predicate, left, right) => (*predicate, [&**left, &**right]),
        other => (Predicate::NotEqual, [other, &zero]),
    };
    let paths = evaluate(cx, driver, run, sides[0], paths);
    let mut outcomes = [Vec::new(), Vec::new()];
    for mut path in evaluate(cx, driver, run, sides[1], paths) {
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
fn evaluate<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    run: &mut Run<'_, 'a>,
    expr: &Expr,
    mut paths: Vec<Path>,
) -> Vec<Path> {
    let operands: Vec<&Expr> = match expr {
        Expr::Variable(_) | Expr::Int(_) | Expr::Float(_) | Expr::Address(_) => Vec::new(),
        Expr::Binary(_, left, right) | Expr::Compare(_, left, right) => vec![left, right],
        Expr::Math(_, operands) | Expr::Primitive(_, operands) => operands.iter().collect(),
    };
    for operand in &operands {
        paths = evaluate(cx, driver, run, operand, paths);
    }
    let mut results = Vec::new();
    for mut path in paths {
        let first = path.values.len() - operands.len();
        let arguments: Vec<Value> = path.values.drain(first..).map(|datum| datum.scalar()).collect();
        let value = match expr {
            Expr::Variable(variable) => Some(path.values[*variable].scalar()),
            Expr::Int(value) => Some(numbers::wide(*value)),
            Expr::Float(value) => Some(Float::range(FloatFormat::Double, *value, *value).into()),
            Expr::Address(site) => Some(numbers::widened(&cx.address_of(*site), false)),
            Expr::Binary(op, ..) => Some(numbers::binary(*op, &arguments[0], &arguments[1])),
            Expr::Compare(predicate, ..) => Some(numbers::compare(*predicate, &arguments[0], &arguments[1])),
            Expr::Math(name, _) => floats::math(cx, name, &numbers::floats(&arguments)),
            Expr::Primitive(primitive, operands) if primitive.takes_buffer() && run.is_fitting(operands) => {
                bytes::access_buffer(cx, *primitive, &mut path.state, &arguments, true)
            }
            Expr::Primitive(primitive, _) => {
                results.extend(primitive::run_primitive(cx, driver, run, *primitive, path, &arguments));
                continue;
            }
        };
        path.values
            .extend(value.filter(|value| !value.is_empty() || matches!(expr, Expr::Variable(_))).map(Datum::from));
        results.extend((path.values.len() > first).then_some(path));
    }
    results
}
