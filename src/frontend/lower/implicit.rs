//! What inline assembly needs and no module declares: the functions of the processor's model, the callers of C
//! functions, and memory outside the program.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use super::{Lowering, Shared};
use crate::ir::{
    Argument, Block, BlockId, Body, Call, Constant, Definition, Function, Loc, OUTSIDE_MEMORY, Operand, Program,
    Signature, Site, SiteId, SiteKind, Terminator, Type, ValueInfo,
};

#[derive(Default)]
pub struct Implicit {
    functions: FxHashMap<&'static str, SiteId>,
    /// Each C function, with the function that calls it with unknown arguments.
    callers: Vec<(SiteId, SiteId)>,
    outside: Option<SiteId>,
}

fn add_site(program: &mut Program, name: &str, kind: SiteKind) -> SiteId {
    program.sites.push(Site { name: name.into(), kind, bytes: None, alignment: 1, c_type: None, address_taken: false })
}

fn declare(program: &mut Program, name: &str, signature: Signature, loc: Loc) -> SiteId {
    let site = add_site(program, name, SiteKind::Function(program.functions.next_key()));
    let (name, definition) = (name.into(), Definition::Unknown);
    program.functions.push(Function { name, site, loc, signature, definition, maybe_absent: false });
    site
}

impl Lowering<'_> {
    /// It is an unknown function unless a model defines it.
    pub(super) fn implicit_function(&mut self, name: &'static str, signature: Signature, loc: Loc) -> SiteId {
        *self.shared.implicit.functions.entry(name).or_insert_with(|| declare(self.program, name, signature, loc))
    }

    /// A function that passes its one argument for each pointer that `callee` takes, and any value for the rest.
    pub(super) fn caller_of(&mut self, callee: SiteId, loc: Loc) -> SiteId {
        let callers = &mut self.shared.implicit.callers;
        callers.iter().find(|(own, _)| *own == callee).map(|(_, caller)| *caller).unwrap_or_else(|| {
            let signature = Signature { parameters: vec![Type::Pointer], result: Type::Void, variadic: false };
            let caller = declare(self.program, "inline assembly", signature, loc);
            callers.push((callee, caller));
            caller
        })
    }

    pub(super) fn outside_memory(&mut self) -> SiteId {
        *self.shared.implicit.outside.get_or_insert_with(|| add_site(self.program, OUTSIDE_MEMORY, SiteKind::Opaque))
    }
}

/// This comes last, since a callee's parameters are known only once its own module has been lowered.
pub(super) fn define_callers(program: &mut Program, shared: &mut Shared) {
    for (callee, caller) in std::mem::take(&mut shared.implicit.callers) {
        let [SiteKind::Function(function), SiteKind::Function(caller)] =
            [callee, caller].map(|site| &program.sites[site].kind)
        else {
            continue;
        };
        let (constants, loc) = (&mut program.constants, program.functions[*caller].loc);
        let mut constant = |constant: Constant| {
            Operand::Constant(*shared.interned.entry(constant).or_insert_with_key(|new| constants.push(new.clone())))
        };
        let mut body = Body { in_model: true, ..Body::default() };
        let pointer = body.values.push(ValueInfo { ty: Type::Pointer, variable: None });
        let argument = |&ty: &Type| {
            let value = if ty == Type::Pointer { Operand::Value(pointer) } else { constant(Constant::Any(ty)) };
            Argument { value, ty, must_be_initialized: false, by_value: None }
        };
        let arguments = program.functions[*function].signature.parameters.iter().map(argument).collect();
        let callee = constant(Constant::Address { site: callee, offset: 0 });
        let call = Call { callee, is_direct: true, arguments, result: None, next: BlockId::new(1) };
        let blocks = [(vec![pointer], Terminator::Call(Box::new(call))), (Vec::new(), Terminator::Return(None))];
        for (parameters, terminator) in blocks {
            body.blocks.push(Block { parameters, instructions: Vec::new(), terminator, terminator_loc: loc });
        }
        program.functions[*caller].definition = Definition::Body(Box::new(body));
    }
}
