//! From a call to its callees: bodies, models and unknown functions.

use crate::code::Code;
use crate::domain::{Origin, Value};
use crate::finding::AssumptionKind;
use crate::ir::{Argument, Call, Definition, FunctionId, Operand, Type};
use crate::state::Datum;
use crate::state::{Ending, Endings, Path, State};
use crate::transfer::context::{Context, Here};
use crate::transfer::driver::{Driver, Invocation};
use crate::transfer::library::{contract, unknown};
use crate::transfer::relate::buffers;
use crate::transfer::storage::boundary::Boundary;
use crate::transfer::storage::isolation;
use crate::transfer::storage::variadic;
use crate::transfer::{callees, driver, operands, partition, refine};

/// Calls are interpreted by recursion, on a stack that has room for this many.
const DEEPEST_CALL: usize = 20_000;

pub fn prepare_call<'a>(
    cx: &mut Context<'a>,
    code: &Code,
    state: &mut State,
    call: &'a Call,
    splits_result: bool,
) -> Option<(Value, Invocation<'a>)> {
    for argument in call.arguments.iter().filter(|argument| argument.must_be_initialized) {
        refine::used(cx, code, state, argument.value);
    }
    let settled = |cx: &Context<'a>, argument: &Argument| match cx.datum(argument.value) {
        Datum::Scalar(value) if argument.must_be_initialized => value.frozen().into(),
        other => other,
    };
    let callee = refine::used(cx, code, state, call.callee);
    let invocation = Invocation {
        arguments: call.arguments.iter().map(|argument| settled(cx, argument)).collect(),
        call: Some(call),
        result: call.result.map_or(Type::Void, |result| code.body.values[result].ty),
        uses_result: call.result.is_some_and(|result| code.flow.use_counts[result] > 0),
        splits_result,
        fitting_buffers: buffers::fitting_buffers(cx, state, call),
    };
    Some((callee, invocation))
}

pub fn call_pointer<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    state: State,
    callee: &Value,
    invocation: &Invocation<'a>,
) -> Endings {
    let (functions, is_unknown) = callees::callees(cx, callee, invocation);
    if let ([function], false) = (&functions[..], is_unknown) {
        return call_function(cx, driver, state, *function, invocation);
    }
    let mut endings = Endings::default();
    for function in functions {
        endings.append(call_function(cx, driver, state.clone(), function, invocation));
    }
    if is_unknown {
        endings.append(driver::in_new_frame(cx, state, |cx, state| {
            unknown::call_invalid_address(cx, driver, state, invocation)
        }));
    }
    endings
}

pub fn call_function<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    state: State,
    function: FunctionId,
    invocation: &Invocation<'a>,
) -> Endings {
    let mut endings = driver::in_new_frame(cx, state, |cx, state| enter(cx, driver, state, function, invocation));
    let has_no_source = cx.here.library.is_none() && cx.prepared.code(function).is_none_or(|code| code.body.in_model);
    for Path { state, values } in &mut endings[Ending::Return] {
        values[0] = operands::fit(cx, std::mem::replace(&mut values[0], Datum::nothing()), invocation.result);
        if has_no_source {
            values[0] = values[0].map(|value| value.clone().coming_from(Origin::Returned(cx.here.loc.as_u32())));
        }
        // Only a direct call knows which arguments they are.
        if !invocation.call.is_some_and(|call| matches!(call.callee, Operand::Constant(_))) {
            values.truncate(1);
            state.constraints.forget(None);
        }
    }
    endings
}

fn enter<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    mut state: State,
    function: FunctionId,
    invocation: &Invocation<'a>,
) -> Endings {
    let here = cx.here;
    cx.here.library = here.library.or(Some(function));
    match (&cx.program.functions[function].definition, cx.prepared.code(function)) {
        (_, Some(_)) if cx.calls.activations.len() >= DEEPEST_CALL => {
            cx.give_up(&format!("calls are nested more than {DEEPEST_CALL} deep"));
            Endings::default()
        }
        (_, Some(code)) => {
            cx.calls.push(function, here.loc, !code.body.in_model);
            if !code.body.in_model {
                cx.move_to(Here { function, op: None, library: None, ..here });
            }
            let endings = match variadic::receive_arguments(cx, code, &mut state, invocation) {
                Some(values) if !cx.here.is_isolated && cx.limit_table.isolated.contains(&function) => {
                    call_isolated(cx, driver, code, Path { state, values })
                }
                Some(values) => driver.call_body(cx, code, Path { state, values }, invocation.splits_result),
                None => Endings::default(),
            };
            cx.calls.pop();
            endings
        }
        (Definition::Model(contract), _) => contract::run_contract(cx, driver, contract, state, invocation),
        _ => {
            cx.assume(AssumptionKind::UnknownFunction, &cx.program.functions[function].name);
            let mut paths = vec![Path { state, values: Vec::new() }];
            for contract in &cx.program.hardware.unknown_call {
                paths = paths.into_iter().flat_map(|path| contract::run_hook(cx, driver, contract, path)).collect();
            }
            let mut endings = Endings::default();
            partition::joined(cx, paths)
                .into_iter()
                .for_each(|path| endings.append(unknown::call_unknown(cx, driver, path.state, invocation)));
            endings
        }
    }
}

fn call_isolated<'a>(cx: &mut Context<'a>, driver: &mut dyn Driver<'a>, code: &'a Code<'a>, mut call: Path) -> Endings {
    let (boundary, here) = (Boundary::enter(cx, &mut call), cx.here);
    cx.move_to(Here { is_isolated: true, ..here });
    let mut endings = driver.call_body(cx, code, call, false);
    endings.paths_mut().for_each(|path| isolation::pool_what_crosses(cx, path));
    cx.move_to(here);
    endings.paths_mut().for_each(|path| boundary.leave(cx, path));
    endings
}
