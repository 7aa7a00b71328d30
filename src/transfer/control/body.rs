//! One run of a function, from its arguments to the end of its frame.

use super::walk;
use crate::code::Code;
use crate::state::{Ending, Endings, Path};
use crate::sync::ThreadId;
use crate::transfer::context::Context;
use crate::transfer::driver::Driver;
use crate::transfer::library::contract;
use crate::transfer::storage::{stack, variadic};

/// One run of a body, from its arguments to the end of its frame.
pub fn run_body<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    code: &'a Code<'a>,
    entry: Path,
    splits_result: bool,
) -> Endings {
    let (function, here) = (&cx.program.functions[code.function], cx.here);
    cx.sink.reach(code.function);
    let around = code.body.around.as_ref();
    let mut endings = Endings::default();
    let entries = match around {
        Some((before, _)) => contract::run_hook(cx, driver, before, entry),
        None => vec![entry],
    };
    for mut path in entries {
        if path.values.len() > function.signature.parameters.len() {
            variadic::store_variadic_arguments(cx, code, &mut path);
        }
        endings.append(walk::run_blocks(cx, driver, code, path, splits_result));
    }
    // The program ends when its entry function returns, while that function's variables are still alive.
    if cx.calls.activations.len() > 1 || code.function != cx.program.entry || cx.thread != ThreadId::MAIN {
        endings[Ending::Return].iter_mut().for_each(|path| stack::leave_frame(cx, path));
    }
    for kind in Ending::UNWINDING {
        endings[kind].iter_mut().for_each(|path| stack::leave_frame(cx, path));
    }
    if let Some((_, after)) = around {
        endings[Ending::Return] = endings
            .take(Ending::Return)
            .into_iter()
            .flat_map(|path| contract::run_hook(cx, driver, after, path))
            .collect();
    }
    cx.here = here;
    endings
}
