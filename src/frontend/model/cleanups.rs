//! glibc's `pthread_cleanup_push` tells the library only where to jump. The code there calls the handler and goes on
//! unwinding. We add that call's routine and argument to the registration, so that a table can run the handler.

use crate::ir::{Argument, BlockId, Body, Call, Definition, Operand, Program, Terminator, Type};

const REGISTRATIONS: [&str; 2] = ["__pthread_register_cancel", "__pthread_register_cancel_defer"];
const UNWIND: [&str; 1] = ["__pthread_unwind_next"];

/// The call that ends the block, if it is to one of these functions.
fn call_to<'a>(program: &Program, body: &'a Body, block: BlockId, names: &[&str]) -> Option<&'a Call> {
    let Terminator::Call(call) = &body.blocks[block].terminator else { return None };
    let name = &program.functions[program.callee_of(call)?].name;
    (names.contains(&name.as_str()) && call.arguments.len() == 1).then_some(call)
}

/// The routine and its argument, if the block is one call and nothing else before the unwinding.
fn handler_at(program: &Program, body: &Body, block: BlockId) -> Option<[Operand; 2]> {
    let Terminator::Call(call) = &body.blocks[block].terminator else { return None };
    let [Argument { value, ty: Type::Pointer, .. }] = call.arguments[..] else { return None };
    call_to(program, body, call.next, &UNWIND)?;
    let is_bare = |id: BlockId| body.blocks[id].parameters.is_empty() && body.blocks[id].instructions.is_empty();
    (is_bare(block) && is_bare(call.next)).then_some([call.callee, value])
}

/// The blocks that register a handler, each with that handler.
fn registrations(program: &Program, body: &Body) -> Vec<(BlockId, [Operand; 2])> {
    let mut found = Vec::new();
    for block in body.blocks.values() {
        let Terminator::Branch { if_true, if_false, .. } = &block.terminator else { continue };
        for (onward, jumped) in [(if_true.target, if_false.target), (if_false.target, if_true.target)] {
            let handler =
                call_to(program, body, onward, &REGISTRATIONS).and_then(|_| handler_at(program, body, jumped));
            found.extend(handler.map(|handler| (onward, handler)));
        }
    }
    // The handler's operands are defined at the registration only if its branch is the one way there.
    let ways_to = |target| body.blocks.values().filter(|block| block.terminator.successors().contains(&target)).count();
    found.retain(|(block, _)| ways_to(*block) == 1);
    found
}

pub fn reveal_handlers(program: &mut Program) {
    for function in program.functions.keys() {
        let Definition::Body(body) = &program.functions[function].definition else { continue };
        for (block, handler) in registrations(program, body) {
            if let Definition::Body(body) = &mut program.functions[function].definition
                && let Terminator::Call(call) = &mut body.blocks[block].terminator
            {
                let argument =
                    |value| Argument { value, ty: Type::Pointer, must_be_initialized: false, by_value: None };
                call.arguments.extend(handler.map(argument));
            }
        }
    }
}
