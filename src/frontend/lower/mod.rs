//! From one linked LLVM module to an `ir::Program`.

mod body;
mod constants;
mod counters;
mod debug;
mod repeat;
mod shapes;
mod shortcut;
mod sink;
mod symbols;
mod target;
mod tidy;
mod types;

use anyhow::{Context, Result};
use cranelift_entity::{EntityRef, PrimaryMap};
use inkwell::module::Module;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use self::debug::DebugInfo;
use super::clang::CHECKED_ATTRIBUTE;
use super::llvm::{self, Block, Layout, Value};
use crate::ir::{Constant, ConstantId, Definition, FunctionId, Program, SiteId};

/// Names the source file of a function without debug information, which linking would lose.
pub const SOURCE_ATTRIBUTE: &str = "threadproof-source";
/// Marks a function of a model written in C.
pub const MODEL_ATTRIBUTE: &str = "threadproof-model";

const HIDDEN_BY_PLAIN_IR: &str = "IR made without `threadproof cflags` hides errors in constant expressions, signed \
     left shifts that overflow, indices that leave an array but not its object, and uses of a variable after its block";
const HIDDEN_BY_OPTIMIZATION: &str =
    "the verdict is about the optimized IR, from which the optimizer may have removed errors of the source";

struct Lowering<'m> {
    layout: Layout<'m>,
    program: Program,
    debug: DebugInfo,
    sites: FxHashMap<Value<'m>, SiteId>,
    /// `None` for an expression that is not a plain constant.
    constants: FxHashMap<Value<'m>, Option<ConstantId>>,
    interned: FxHashMap<Constant, ConstantId>,
    /// The number that stands for the address of each label.
    labels: FxHashMap<Block<'m>, u128>,
}

pub fn lower(module: &Module, entry: &str) -> Result<Program> {
    let layout = Layout::of(module);
    let mut lowering = Lowering {
        layout,
        program: Program {
            target: target::describe(&module.get_triple().as_str().to_string_lossy(), layout)?,
            functions: PrimaryMap::new(),
            sites: PrimaryMap::new(),
            constants: PrimaryMap::new(),
            c_types: PrimaryMap::new(),
            sources: Default::default(),
            entry: FunctionId::new(0),
            constructors: Vec::new(),
            destructors: Vec::new(),
            startup: Vec::new(),
            has_priorities: false,
            inputs: Vec::new(),
            thread_end: Vec::new(),
            hidden_checks: hidden_checks(module),
            initializer_overflows: Vec::new(),
        },
        debug: DebugInfo::default(),
        sites: FxHashMap::default(),
        constants: FxHashMap::default(),
        interned: FxHashMap::default(),
        labels: FxHashMap::default(),
    };
    let defined = lowering.declare_symbols(module);
    let is_entry = |(_, function): &&(FunctionId, Value)| function.name() == entry.as_bytes();
    lowering.program.entry = defined.iter().find(is_entry).with_context(|| format!("`{entry}` has no body"))?.0;
    let mut drafts: Vec<_> = defined.iter().map(|(id, function)| body::lower(&mut lowering, *id, *function)).collect();
    drafts.par_iter_mut().for_each(tidy::connect);
    for draft in drafts.iter_mut().filter(|draft| draft.is_optimized) {
        counters::state_bounds(&mut draft.body, &mut lowering);
    }
    let program = &lowering.program;
    let bodies: Vec<_> = drafts.into_par_iter().map(|draft| tidy::finish(draft, program)).collect();
    let mut program = lowering.program;
    for ((id, function), mut body) in defined.into_iter().zip(bodies) {
        body.in_model = function.function_string_attribute(MODEL_ATTRIBUTE).is_some();
        program.functions[id].definition = Definition::Body(Box::new(body));
    }
    Ok(program)
}

/// clang marks what it compiles at -O0 as `optnone`, but for the functions that it must inline.
fn is_optimized(function: Value) -> bool {
    let has_unpromoted_parameter = || {
        let spills = |user: Value| user.is(llvm::Opcode::LLVMStore) && user.operand(1).is(llvm::Opcode::LLVMAlloca);
        function.parameters().any(|parameter| parameter.users().count() == 1 && parameter.users().all(spills))
    };
    !function.has_attribute(None, "optnone")
        && function.function_string_attribute(CHECKED_ATTRIBUTE).is_none()
        && function.function_string_attribute("no-trapping-math").is_some()
        && !has_unpromoted_parameter()
}

fn hidden_checks(module: &Module) -> Vec<String> {
    let defined = || llvm::functions(module).filter(|function| !function.is_declaration());
    let is_plain =
        |function: Value| !is_optimized(function) && function.function_string_attribute(CHECKED_ATTRIBUTE).is_none();
    [(defined().any(is_plain), HIDDEN_BY_PLAIN_IR), (defined().any(is_optimized), HIDDEN_BY_OPTIMIZATION)]
        .into_iter()
        .filter(|(applies, _)| *applies)
        .map(|(_, clause)| clause.to_owned())
        .collect()
}
