//! Functions whose addresses leave the program, so that something may call them later.

use crate::code::statics::object_of;
use crate::domain::Targets;
use crate::ir::{Definition, FunctionId, Need, Op, Operand, Program, Sign, SiteKind, Type, name_words};
use crate::transfer::context::Context;
use crate::transfer::intent::Places;
use crate::transfer::objects;

/// What the words of an unknown function's name say about the functions that it gets. The first list that has one counts.
const PURPOSES: [(Purpose, &str); 4] = [
    (Purpose::Calls, "each foreach sort qsort search bsearch walk visit traverse iterate enumerate"),
    (
        Purpose::RunsApart,
        "thread task process fiber coroutine spawn fork irq isr intr interrupt vector exception signal timer alarm \
         async defer deferred later schedule work job",
    ),
    (
        Purpose::Keeps,
        "create new start launch register install attach connect bind subscribe listen watch set setup init open \
         config configure add enable request post submit queue enqueue hook handler on",
    ),
    (Purpose::Calls, "call invoke apply with once find map filter fold reduce parse print printf free destroy clear"),
];

#[derive(Clone, Copy)]
enum Purpose {
    /// Before it returns.
    Calls,
    RunsApart,
    Keeps,
}

/// Whether `receiver` seems to call the function only before it returns. `is_argument` is false for a function that
/// the arguments only lead to.
fn looks_like_call_back(program: &Program, receiver: &str, function: FunctionId, is_argument: bool) -> bool {
    let (words, signature) = (name_words(receiver), &program.functions[function].signature);
    let purpose = PURPOSES.iter().find(|(_, list)| list.split(' ').any(|known| words.iter().any(|word| word == known)));
    let (takes, yields) = (!signature.parameters.is_empty(), signature.result != Type::Void);
    !program.is_endless(function)
        && match purpose.map(|(purpose, _)| *purpose) {
            Some(Purpose::Calls) => true,
            Some(Purpose::RunsApart) => false,
            // A container keeps its comparison, which has no effect whenever it runs.
            Some(Purpose::Keeps) => takes && yields && writes_nothing(program, function),
            None => yields || takes && !is_argument,
        }
}

/// Its own variables aside, and whatever models do.
fn writes_nothing(program: &Program, function: FunctionId) -> bool {
    let is_harmless = |function: FunctionId| match &program.functions[function].definition {
        Definition::Body(body) => {
            let instructions = || body.blocks.values().flat_map(|block| &block.instructions);
            let is_local = |address: Operand| {
                instructions()
                    .any(|one| matches!(one.op, Op::Alloca { .. }) && one.result.map(Operand::Value) == Some(address))
            };
            program.calls(function).all(|call| program.callee_of(call).is_some())
                && instructions().all(|instruction| match instruction.op {
                    Op::Store { address: to, .. } | Op::Copy { to, .. } | Op::Fill { to, .. } => is_local(to),
                    Op::Update { .. } | Op::CompareExchange { .. } | Op::Assembly { .. } => false,
                    _ => true,
                })
        }
        Definition::Model(_) => true,
        Definition::Unknown => false,
    };
    program.call_tree(function, None).into_iter().all(is_harmless)
}

fn functions_among<'a, 't>(cx: &Context<'a>, targets: &'t Targets) -> impl Iterator<Item = FunctionId> + use<'a, 't> {
    let prepared = cx.prepared;
    targets.objects().filter_map(move |object| match prepared.site(object)?.kind {
        SiteKind::Function(function) => Some(function),
        _ => None,
    })
}

fn note_escape(cx: &mut Context, function: FunctionId, need: Need, reason: String) {
    cx.sink.escape(Sign { function, need, reason }, cx.here.loc);
}

/// Of the functions that an unknown one reaches from `arguments`, keeps those that it may call at once.
pub fn sort_out_call_backs(cx: &mut Context, functions: &mut Vec<FunctionId>, arguments: &Targets) {
    let program = cx.program;
    let receiver = cx.here.library.map_or("", |library| &program.functions[library].name);
    functions.retain(|&function| {
        let is_argument = arguments.get(object_of(program.functions[function].site)).is_some();
        if program.roots.call_backs.contains(&function)
            || looks_like_call_back(program, receiver, function, is_argument)
        {
            return true;
        }
        let need = if program.is_endless(function) { Need::OtherThread } else { Need::OwnThread };
        let reason = match receiver {
            "" => "unknown code gets its address".to_owned(),
            _ => format!("the unknown function `{receiver}` gets its address"),
        };
        note_escape(cx, function, need, reason);
        // One that has a thread of its own would race with itself. Of any other, one call is better than none.
        !program.roots.accounted.contains(&function) && program.handlers.iter().all(|one| one.function != function)
    });
}

/// A device has these addresses, or memory that it reads has them.
pub fn note_functions_on_device(cx: &mut Context, targets: &Targets) {
    for function in functions_among(cx, targets) {
        let reason = "its address is stored where a device or the processor reads it";
        note_escape(cx, function, Need::OtherThread, reason.into());
    }
}

/// The place may be a vector table in RAM, which the program finds through a register or a linker symbol.
pub fn note_functions_stored_outside(cx: &mut Context, places: &Places, targets: &Targets) {
    let is_in_region = objects::region_among(cx, &places.pointer.targets).is_some();
    if is_in_region || places.anywhere && cx.program.roots.is_bare_metal {
        for function in functions_among(cx, targets) {
            note_escape(cx, function, Need::Reached, "its address is stored outside the program's variables".into());
        }
    }
}
