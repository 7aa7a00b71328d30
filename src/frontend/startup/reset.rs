//! What runs between the reset and the entry function.

use super::assembly::{Listing, Routine};
use super::cmsis;
use super::symbols::{Code, Symbols};
use super::tables::{LIBRARY_ENTRIES, Table};
use crate::frontend::text::listed;
use crate::ir::{
    Block, Contract, Definition, Expr, FunctionId, Op, Primitive, Processor, Program, SiteKind, Step, Terminator,
};

/// Calls that lead to the entry function are followed no deeper.
const DEEPEST_CALL: usize = 8;

pub enum Start {
    /// The analysis can begin with this function. It may reach the entry through those of the C library.
    At(FunctionId, Vec<FunctionId>),
    /// Of the code with this name, only its calls before the entry can be analysed.
    Calls(String, Vec<FunctionId>),
}

pub fn find(program: &Program, symbols: &Symbols, tables: &[Table]) -> Option<Start> {
    let named = || symbols.resolve(cmsis::RESET, None);
    let is_cortex_m = matches!(program.target.processor, Some(Processor::CortexM { .. }));
    let in_table = tables.iter().map(|table| table.reset).find(|code| matches!(code, Code::C(_) | Code::Assembly(..)));
    match in_table.or(is_cortex_m.then(named)) {
        Some(code @ Code::C(function)) => in_c(program, function).or_else(|| all_calls(program, symbols, code)),
        Some(code @ Code::Assembly(listing, label)) => {
            in_assembly(program, symbols, listing, label).or_else(|| all_calls(program, symbols, code))
        }
        _ if program.roots.is_bare_metal => symbols
            .assembly
            .iter()
            .find_map(|listing| listing.exported().find_map(|label| in_assembly(program, symbols, listing, label))),
        _ => None,
    }
}

/// For a reset handler that reaches `main` in some way that we do not see, as through a library.
fn all_calls(program: &Program, symbols: &Symbols, reset: Code) -> Option<Start> {
    match reset {
        _ if program.functions[program.entry].name != "main" => None,
        Code::C(function) if function != program.entry => {
            let mut calls = Vec::new();
            follow(program, function, DEEPEST_CALL, &mut calls, &mut true);
            Some(Start::Calls(program.functions[function].name.clone(), calls))
        }
        Code::Assembly(listing, label) => {
            let calls = symbols.routine(listing, label, &|_| false)?.calls;
            Some(Start::Calls(
                label.into(),
                calls.iter().filter_map(|name| symbols.exported.get(*name)).copied().collect(),
            ))
        }
        _ => None,
    }
}

/// The entry function, and the functions without source that call it.
fn entries(program: &Program) -> Vec<FunctionId> {
    let library = program.functions.iter().filter(|(_, function)| {
        matches!(function.definition, Definition::Unknown) && LIBRARY_ENTRIES.contains(&function.name.as_str())
    });
    let is_main = program.functions[program.entry].name == "main";
    [program.entry].into_iter().chain(library.map(|(id, _)| id).filter(|_| is_main)).collect()
}

/// `--entry` may name a function that `main` calls, and the user then wants to leave `main` out.
fn leads_to_entry(program: &Program, from: FunctionId) -> bool {
    let main = program.functions.iter().find(|(_, function)| function.name == "main").map(|(id, _)| id);
    entries(program).into_iter().any(|entry| program.may_call(from, entry, main))
}

fn in_c(program: &Program, reset: FunctionId) -> Option<Start> {
    if reset == program.entry || !leads_to_entry(program, reset) {
        return None;
    }
    let (mut calls, mut is_plain) = (Vec::new(), true);
    follow(program, reset, DEEPEST_CALL, &mut calls, &mut is_plain);
    // Start-up code seldom passes what a `main` with parameters expects.
    if is_plain && program.functions[program.entry].signature.parameters.is_empty() {
        return Some(Start::At(reset, entries(program).split_off(1)));
    }
    Some(Start::Calls(program.functions[reset].name.clone(), calls))
}

/// Gathers the calls that come before the one that leads to the entry.
fn follow(program: &Program, function: FunctionId, depth: usize, calls: &mut Vec<FunctionId>, is_plain: &mut bool) {
    let Some(body) = program.body(function).filter(|_| function != program.entry && depth > 0) else { return };
    let mut instructions = body.blocks.values().flat_map(|block| &block.instructions);
    *is_plain &= !body.in_model && !instructions.any(|one| matches!(one.op, Op::Assembly { .. } | Op::Unsupported(_)));
    let called = body.blocks.values().filter_map(|block| match &block.terminator {
        Terminator::Call(call) => {
            Some((program.sources.positions[block.terminator_loc].line, program.callee_of(call)?))
        }
        _ => None,
    });
    let mut called: Vec<_> = called.collect();
    called.sort_by_key(|(line, _)| *line);
    for (_, callee) in called {
        if leads_to_entry(program, callee) {
            return follow(program, callee, depth - 1, calls, is_plain);
        }
        // Inline assembly calls a function through one that supplies its arguments.
        match program.body(callee) {
            Some(body) if body.in_model => calls.extend(program.callees(callee)),
            _ => calls.push(callee),
        }
    }
}

fn in_assembly(program: &Program, symbols: &Symbols, listing: &Listing, label: &str) -> Option<Start> {
    let is_main = program.functions[program.entry].name == "main";
    let is_last = |name: &str| match symbols.exported.get(name) {
        Some(function) => leads_to_entry(program, *function),
        None => is_main && LIBRARY_ENTRIES.contains(&name),
    };
    let Routine { calls, .. } = symbols.routine(listing, label, &is_last)?;
    let last = calls.iter().find(|name| is_last(name))?;
    let in_c_before = calls.iter().filter(|name| !is_last(name)).filter_map(|name| symbols.exported.get(*name));
    let mut before: Vec<FunctionId> = in_c_before.copied().collect();
    match symbols.exported.get(*last).and_then(|function| in_c(program, *function)) {
        Some(start @ Start::At(..)) if before.is_empty() => return Some(start),
        Some(Start::At(function, _)) => follow(program, function, DEEPEST_CALL, &mut before, &mut true),
        Some(Start::Calls(_, later)) => before.extend(later),
        None => {}
    }
    Some(Start::Calls(label.into(), before))
}

/// avr-libc's start-up code falls through the sections from `.init0` to `.init9`, and runs the constructors in 6.
pub fn add_avr_sections(program: &mut Program, symbols: &Symbols) {
    let numbered = symbols.attributes.iter().filter_map(|(site, attributes)| {
        let SiteKind::Function(function) = program.sites[*site].kind else { return None };
        Some((attributes.section.strip_prefix(".init")?.parse::<u8>().ok()?, function))
    });
    let mut numbered: Vec<_> = numbered.chain(program.constructors.iter().map(|function| (6, *function))).collect();
    numbered.sort_by_key(|(number, _)| *number);
    program.constructors = numbered.into_iter().map(|(_, function)| function).collect();
}

impl Start {
    /// The functions of C that it names.
    pub fn functions(&self) -> &[FunctionId] {
        match self {
            Self::At(reset, _) => std::slice::from_ref(reset),
            Self::Calls(_, calls) => calls,
        }
    }

    pub fn apply(self, program: &mut Program) {
        let call = |program: &Program, function: FunctionId| {
            Step::Do(Expr::Primitive(Primitive::Call, vec![Expr::Address(program.functions[function].site)]))
        };
        match self {
            Self::At(reset, library) => {
                program.roots.reset = Some(reset);
                for function in library {
                    let steps =
                        vec![call(program, program.entry), Step::Do(Expr::Primitive(Primitive::Exit, Vec::new()))];
                    program.functions[function].definition =
                        Definition::Model(Contract { steps, ..Contract::default() });
                }
                // Constructors may rely on what the reset handler has set up.
                let takes_nothing = |id: &FunctionId| program.functions[*id].signature.parameters.is_empty();
                let (late, early): (Vec<_>, _) = program.constructors.iter().copied().partition(takes_nothing);
                let steps: Vec<Step> = late.into_iter().map(|function| call(program, function)).collect();
                program.constructors = early;
                if let Definition::Body(body) = &mut program.functions[program.entry].definition
                    && !steps.is_empty()
                {
                    body.around.get_or_insert_default().0.steps.splice(0..0, steps);
                }
            }
            Self::Calls(name, calls) => {
                // Arguments would be unknown, and a function that never returns would keep the entry from running.
                let returns = |block: &Block| matches!(block.terminator, Terminator::Return(_));
                let (calls, skipped): (Vec<_>, Vec<_>) =
                    calls.into_iter().filter(|id| program.body(*id).is_some()).partition(|id| {
                        program.functions[*id].signature.parameters.is_empty()
                            && program.body(*id).is_some_and(|body| body.blocks.values().any(returns))
                            && !program.is_endless(*id)
                    });
                if !skipped.is_empty() {
                    let skipped = listed(skipped.iter().map(|id| &program.functions[*id].name));
                    program
                        .hidden_checks
                        .push(format!("the calls of {skipped} from `{name}` are valid and change no variable"));
                }
                let names = listed(calls.iter().chain([&program.entry]).map(|id| &program.functions[*id].name));
                program
                    .hidden_checks
                    .push(format!("the start-up code `{name}` only initializes memory, and then calls {names}"));
                program.constructors.splice(0..0, calls);
            }
        }
    }
}
