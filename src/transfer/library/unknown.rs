//! Functions with no body and no model.

use crate::domain::{Int, Value};
use crate::ir::{FunctionId, SiteKind, Type};
use crate::state::{Ending, Endings, Path, State};
use crate::transfer::context::Context;
use crate::transfer::driver::{Driver, Invocation};
use crate::transfer::partition;
use crate::transfer::storage::clobber::targets_of;
use crate::transfer::storage::{clobber, escapes, isolation};
use crate::transfer::threads::holds;

pub fn call_unknown<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    state: State,
    invocation: &Invocation,
) -> Endings {
    call_unseen_code(cx, driver, state, invocation, true)
}

/// The call is reported already, and tells nothing of whether the functions that it reaches are kept for later.
pub fn call_invalid_address<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    state: State,
    invocation: &Invocation,
) -> Endings {
    call_unseen_code(cx, driver, state, invocation, false)
}

fn call_unseen_code<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    state: State,
    invocation: &Invocation,
    may_keep: bool,
) -> Endings {
    let mut endings = Endings::default();
    let mut step = |cx: &mut Context<'a>, path: &mut Path| {
        holds::wait(cx, &mut path.state);
        let mut functions = clobber::clobber(cx, &mut path.state, &path.values);
        if may_keep {
            escapes::sort_out_call_backs(cx, &mut functions, &targets_of(&path.values));
        }
        // It may wait again with its work half done.
        holds::wait(cx, &mut path.state);
        functions
    };
    let mut path = Path { state, values: invocation.arguments.clone() };
    let functions = step(cx, &mut path);
    let mut paths = vec![path];
    if !functions.is_empty() {
        if cx.here.is_isolated {
            // Else each callee would do so on its own copy of the state.
            isolation::pool_what_crosses(cx, &mut paths[0]);
        }
        (paths, endings) =
            driver.repeat_call_backs(cx, paths, &mut |cx, driver, paths| call_back(cx, driver, paths, &mut step));
    }
    let result = cx.any(invocation.result);
    endings[Ending::Return] = paths.into_iter().map(|path| Path::with(path.state, result.clone())).collect();
    endings
}

/// One call of any function that the paths' values reach. Yields the paths that return, and those that end the thread.
fn call_back<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    paths: Vec<Path>,
    step: &mut impl FnMut(&mut Context<'a>, &mut Path) -> Vec<FunctionId>,
) -> (Vec<Path>, Endings) {
    let (mut returned, mut exited) = (Vec::new(), Endings::default());
    for mut path in paths {
        let functions = step(cx, &mut path);
        let mut pointer = Value::any(cx.pointer_bits);
        path.values
            .iter()
            .for_each(|datum| datum.for_each_value(|value| pointer.targets = pointer.targets.join(&value.targets)));
        let is_data = |object| !cx.prepared.site(object).is_some_and(|site| matches!(site.kind, SiteKind::Function(_)));
        pointer.targets = pointer.targets.map(|object, offsets: &Int| is_data(object).then_some(*offsets));
        for function in functions {
            let parameters = cx.program.functions[function].signature.parameters.iter();
            let arguments =
                parameters.map(|ty| if *ty == Type::Pointer { pointer.clone().into() } else { cx.any(*ty) }).collect();
            let mut endings =
                driver.call(cx, path.state.clone(), function, &Invocation::by_model(arguments, Type::Void));
            for Path { state, .. } in endings.take(Ending::Return) {
                let mut after = Path { state, values: path.values.clone() };
                after.settle();
                partition::add_path(cx, &mut returned, after, false);
            }
            for (kind, mut exit) in endings.take_unwinding() {
                exit.state.settle([]);
                exited[kind].push(exit);
            }
        }
        partition::add_path(cx, &mut returned, path, false);
    }
    (returned, exited)
}
