//! From LLVM modules, one at a time, to an `ir::Program`.

mod assembly;
mod body;
mod constants;
mod counters;
mod debug;
mod implicit;
mod repeat;
mod reviewed;
mod shapes;
mod shortcut;
mod sink;
mod spelling;
mod symbols;
mod target;
mod tidy;
mod types;

use std::path::PathBuf;

use anyhow::Result;
use cranelift_entity::PrimaryMap;
use inkwell::module::Module;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use self::assembly::InstructionSet;
use self::debug::DebugInfo;
pub use self::target::is_bare_metal;
use super::clang::CHECKED_ATTRIBUTE;
use super::link::{Binding, Names, Object, Resolution};
use super::llvm::{self, Block, Layout, Value};
use crate::ir::{Constant, ConstantId, Definition, FileId, FunctionId, Processor, Program, SiteId};

/// Names the source file of a function without debug information.
pub const SOURCE_ATTRIBUTE: &str = "threadproof-source";
/// Marks a function of a model written in C.
pub const MODEL_ATTRIBUTE: &str = "threadproof-model";

const HIDDEN_BY_PLAIN_IR: &str = "IR made without `threadproof cflags` hides errors in constant expressions, signed \
     left shifts that overflow, indices that leave an array but not its object, and uses of a variable after its block";
const HIDDEN_BY_OPTIMIZATION: &str =
    "the verdict is about the optimized IR, from which the optimizer may have removed errors of the source";

/// The program so far. Each symbol has its site from the start, so a module can refer to a later one.
pub struct Growing<'a> {
    program: Program,
    objects: &'a PrimaryMap<SiteId, Object>,
    names: &'a Names,
    instruction_set: &'static InstructionSet,
    shared: Shared,
}

/// What the lowering of one module leaves for the next.
#[derive(Default)]
struct Shared {
    interned: FxHashMap<Constant, ConstantId>,
    paths: FxHashMap<PathBuf, FileId>,
    label_count: u128,
    /// Each with its priority.
    constructors: Vec<(Option<u128>, FunctionId)>,
    destructors: Vec<(Option<u128>, FunctionId)>,
    implicit: implicit::Implicit,
    has_plain_code: bool,
    has_optimized_code: bool,
}

/// Of one module.
struct Lowering<'m> {
    layout: Layout<'m>,
    triple: String,
    program: &'m mut Program,
    objects: &'m PrimaryMap<SiteId, Object>,
    names: &'m Names,
    /// The symbols that only this module sees.
    own_names: Names,
    instruction_set: &'static InstructionSet,
    shared: &'m mut Shared,
    debug: DebugInfo,
    texts: spelling::Texts,
    /// The site and the offset that each symbol stands for.
    addresses: FxHashMap<Value<'m>, (SiteId, i64)>,
    /// `None` for an expression that is not a plain constant.
    constants: FxHashMap<Value<'m>, Option<ConstantId>>,
    /// The number that stands for the address of each label.
    labels: FxHashMap<Block<'m>, u128>,
}

impl<'a> Growing<'a> {
    /// `sample` is any module for the program's target.
    pub fn new(sample: &Module, resolution: &'a Resolution, entry: SiteId) -> Result<Self> {
        let mut program = Program {
            target: target::describe(&sample.get_triple().as_str().to_string_lossy(), Layout::of(sample))?,
            functions: PrimaryMap::new(),
            sites: PrimaryMap::new(),
            constants: PrimaryMap::new(),
            c_types: PrimaryMap::new(),
            sources: Default::default(),
            entry: symbols::function_at(entry),
            handlers: Vec::new(),
            hardware: Default::default(),
            roots: Default::default(),
            constructors: Vec::new(),
            destructors: Vec::new(),
            startup: Vec::new(),
            has_priorities: false,
            survives_bad_accesses: false,
            inputs: Vec::new(),
            thread_end: Vec::new(),
            hidden_checks: Vec::new(),
            initializer_overflows: Vec::new(),
            function_precision: Vec::new(),
        };
        resolution.objects.values().for_each(|object| symbols::reserve(&mut program, object));
        let instruction_set = InstructionSet::of(&sample.get_triple().as_str().to_string_lossy());
        let Resolution { objects, names, .. } = resolution;
        Ok(Self { program, objects, names, instruction_set, shared: Shared::default() })
    }

    pub fn add(&mut self, module: &Module, bindings: &[Binding]) {
        if let Some(Processor::Avr(core)) = &mut self.program.target.processor {
            let chip = llvm::functions(module).find_map(|function| function.function_string_attribute("target-cpu"));
            *core = chip.and_then(|chip| target::avr_core(&String::from_utf8_lossy(chip))).unwrap_or(*core);
        }
        let wchar_size = llvm::module_flags(module).find(|(_, name, _)| name == "wchar_size");
        if let Some(bytes @ (1 | 2 | 4)) = wchar_size.and_then(|(_, _, bytes)| bytes.parse().ok()) {
            self.program.target.wchar_bytes = bytes;
        }
        let mut lowering = Lowering {
            layout: Layout::of(module),
            triple: module.get_triple().as_str().to_string_lossy().into_owned(),
            program: &mut self.program,
            objects: self.objects,
            names: self.names,
            own_names: Names::default(),
            instruction_set: self.instruction_set,
            shared: &mut self.shared,
            debug: DebugInfo::default(),
            texts: spelling::Texts::default(),
            addresses: FxHashMap::default(),
            constants: FxHashMap::default(),
            labels: FxHashMap::default(),
        };
        llvm::retained_types(module).for_each(|ty| lowering.note_typedef(ty));
        let defined = lowering.declare_symbols(module, bindings);
        let mut drafts: Vec<_> =
            defined.iter().map(|(id, function)| body::lower(&mut lowering, *id, *function)).collect();
        drafts.par_iter_mut().for_each(tidy::connect);
        for (draft, (_, function)) in drafts.iter_mut().zip(&defined) {
            draft.body.is_optimized = draft.is_optimized;
            if draft.is_optimized {
                counters::state_bounds(&mut draft.body, &mut lowering);
                lowering.shared.has_optimized_code = true;
            } else if function.function_string_attribute(CHECKED_ATTRIBUTE).is_none() {
                lowering.shared.has_plain_code = true;
            }
        }
        let program = &*lowering.program;
        let bodies: Vec<_> = drafts.into_par_iter().map(|draft| tidy::finish(draft, program)).collect();
        for ((id, function), mut body) in defined.into_iter().zip(bodies) {
            body.in_model = function.function_string_attribute(MODEL_ATTRIBUTE).is_some();
            lowering.program.functions[id].definition = Definition::Body(Box::new(body));
        }
    }

    pub fn finish(self) -> Program {
        let Self { mut program, mut shared, .. } = self;
        implicit::define_callers(&mut program, &mut shared);
        let by_priority = |mut functions: Vec<(Option<u128>, FunctionId)>| {
            functions.sort_by_key(|(priority, _)| *priority);
            functions.into_iter().map(|(_, function)| function)
        };
        program.constructors = by_priority(shared.constructors).collect();
        program.destructors = by_priority(shared.destructors).rev().collect();
        program.hidden_checks.extend(shared.has_plain_code.then(|| HIDDEN_BY_PLAIN_IR.into()));
        program.hidden_checks.extend(shared.has_optimized_code.then(|| HIDDEN_BY_OPTIMIZATION.into()));
        program
    }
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
