//! A call as the end of a block: the caller's registers wait, and then learn what the callee has tested.

use super::{dispatch, edges, relations};
use crate::code::Code;
use crate::ir::{Call, Definition, Operand, ValueId};
use crate::state::Datum;
use crate::state::Link;
use crate::state::{Ending, Path, State};
use crate::transfer::context::Context;
use crate::transfer::driver::{Driver, Walk};
use crate::transfer::relate::{guards, slots};
use crate::transfer::{partition, refine};

pub fn run_call<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    walk: &mut Walk<'a>,
    call: &'a Call,
    mut state: State,
) {
    let code = walk.code;
    let Some((callee, invocation)) = dispatch::prepare_call(cx, code, &mut state, call, walk.tells_apart(call.next))
    else {
        return;
    };
    let live: Vec<Datum> = edges::live_values(cx, code, call.next).collect();
    let result_index = call.result.and_then(|result| code.flow.live_in[call.next].binary_search(&result).ok());
    let mut waiting = relations::begin_related_call(cx, code, &mut state, call);
    let (links, writes) = (std::mem::take(&mut cx.registers.links), cx.tracker.writes());
    let characters = std::mem::take(&mut cx.registers.characters);
    let mut endings = dispatch::call_pointer(cx, driver, state, &callee, &invocation);
    relations::end_related_call(cx, &mut waiting);
    cx.registers.links.clear();
    let (links, characters) = if cx.tracker.writes() == writes { (links, characters) } else { Default::default() };
    let (mut live, count) = (Some(live), endings[Ending::Return].len());
    for (index, Path { state, values: mut returned }) in endings.take(Ending::Return).into_iter().enumerate() {
        let values = if index + 1 < count { live.clone() } else { live.take() };
        let mut path = Path { state, values: values.unwrap_or_default() };
        path.settle();
        relations::resume_relations(cx, &mut path.state, &waiting, &returned);
        for protocol in cx.protocols {
            protocol.resume(cx, &mut path.state);
        }
        if let Some(index) = result_index {
            path.values[index] = std::mem::replace(&mut returned[0], Datum::nothing());
        }
        if returned.len() > 1
            && narrow_arguments_of(cx, code, call, &mut path, &returned[1..], (&links, &characters)).is_none()
        {
            continue;
        }
        edges::deliver(cx, walk, call.next, path);
    }
    for (kind, mut path) in endings.take_unwinding() {
        path.state.settle([]);
        partition::add_path(cx, &mut walk.scope.endings[kind], path, false);
    }
}

/// The positions of the arguments whose last values a direct call yields.
fn tested_arguments(cx: &Context, call: &Call) -> Option<Vec<usize>> {
    let function = cx.program.callee_of(call)?;
    match &cx.program.functions[function].definition {
        Definition::Model(contract) => Some(contract.assumed_parameters()),
        _ => Some(cx.prepared.code(function)?.tested_parameters.iter().map(|(position, _)| *position).collect()),
    }
}

/// `None` if no execution returns so.
fn narrow_arguments_of(
    cx: &mut Context,
    code: &Code,
    call: &Call,
    path: &mut Path,
    last: &[Datum],
    (links, characters): (&[Link], &[ValueId]),
) -> Option<()> {
    let live = &code.flow.live_in[call.next];
    cx.registers.start_block(call.next, code.body.values.len());
    live.iter().zip(&path.values).for_each(|(value, datum)| cx.registers.set(*value, datum.clone()));
    cx.registers.links.extend(links);
    cx.registers.characters.extend(characters);
    cx.registers.start_instructions();
    slots::receive_relations(cx, code, &mut path.state, call.next)?;
    for (position, last) in tested_arguments(cx, call).unwrap_or_default().into_iter().zip(last) {
        let (Some(argument), Datum::Scalar(last)) = (call.arguments.get(position), last) else { continue };
        // A reused call may have had a larger argument than this one.
        let given = cx.peek(argument.value).unwrap_or_else(|| cx.any(argument.ty)).scalar();
        if let Some(both) = given.meet(last).filter(|_| matches!(argument.value, Operand::Value(_))) {
            refine::refine(cx, code, &mut path.state, argument.value, both)?;
        }
    }
    guards::confine_registers(cx, &mut path.state)?;
    slots::send_relations(cx, code, &mut path.state, &[], live);
    path.values = edges::live_values(cx, code, call.next).collect();
    Some(())
}
