//! The end of the program.

use crate::ir::{FunctionId, Type};
use crate::state::Datum;
use crate::state::{Ending, Endings, Path, State};
use crate::transfer::context::Context;
use crate::transfer::driver::{Driver, Invocation};
use crate::transfer::partition;
use crate::transfer::threads::holds;

pub fn call_on_each<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    paths: Vec<Path>,
    function: FunctionId,
    invocation: &Invocation<'a>,
) -> Endings {
    let mut endings = Endings::default();
    paths.into_iter().for_each(|path| endings.append(driver.call(cx, path.state, function, invocation)));
    endings.paths_mut().for_each(|path| path.state.settle([]));
    endings
}

/// Runs the exit handlers and the destructors, while other threads go on.
pub fn exit_program<'a>(cx: &mut Context<'a>, driver: &mut dyn Driver<'a>, state: State) {
    let invocation = Invocation::by_model(Vec::new(), Type::Void);
    let mut handlers: Vec<FunctionId> = cx.others.facts().exit_handlers().iter().copied().collect();
    handlers.sort_unstable();
    let mut paths = vec![Path::with(state, Datum::nothing())];
    if !handlers.is_empty() {
        (paths, _) = driver.repeat(cx, paths, &mut |cx, driver, paths| {
            let returns: Vec<Path> = handlers
                .iter()
                .flat_map(|handler| call_on_each(cx, driver, paths.clone(), *handler, &invocation).take(Ending::Return))
                .collect();
            (partition::joined(cx, returns), Endings::default())
        });
    }
    for destructor in &cx.program.destructors {
        paths = call_on_each(cx, driver, paths, *destructor, &invocation).take(Ending::Return);
    }
    // Flushing the streams may wait, and in firmware the other threads may simply go on.
    paths.iter_mut().for_each(|path| holds::wait(cx, &mut path.state));
}
