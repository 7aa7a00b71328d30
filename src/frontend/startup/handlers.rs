//! Finds the interrupt service routines of a processor that has a model.

use rustc_hash::FxHashSet;

use super::symbols::{Code, Symbols};
use super::tables::Table;
use super::{cmsis, opencm3};
use crate::frontend::interface::Interrupt;
use crate::frontend::text::listed;
use crate::ir::{Definition, Expr, FunctionId, Handler, Primitive, Processor, Program, SiteId, SiteKind, Type};

/// Each once, whether or not it does anything. Adds to `caveats` those that are not written in C.
/// Names tell handlers only where a vector table may be missing, and `unused` then has the `unused_routines`.
pub fn find(
    program: &Program,
    symbols: &Symbols,
    tables: &[Table],
    unused: Option<&[FunctionId]>,
    caveats: &mut Vec<String>,
) -> Vec<Handler> {
    let mut handlers = match program.target.processor {
        Some(Processor::CortexM { .. }) => {
            let mut handlers = in_tables(program, symbols, tables, caveats);
            if let Some(unused) = unused {
                handlers.extend(by_cmsis_name(program, symbols, &handlers));
                handlers.extend(by_opencm3_name(program, symbols, &handlers, unused));
            }
            handlers
        }
        Some(Processor::Avr(_)) => by_attribute(program, symbols, by_vector_name(symbols)),
        Some(Processor::RiscV) => by_attribute(program, symbols, Vec::new()),
        None => Vec::new(),
    };
    handlers.retain(|handler| program.body(handler.function).is_some());
    handlers.sort_by_key(|handler| (handler.line.is_none(), handler.line, handler.function));
    handlers.dedup();
    handlers
}

fn at(line: Option<u16>, function: FunctionId) -> Handler {
    Handler { function, line, starts_unmasked: false }
}

fn in_tables(program: &Program, symbols: &Symbols, tables: &[Table], caveats: &mut Vec<String>) -> Vec<Handler> {
    let (mut handlers, mut in_assembly, mut missing) = (Vec::new(), Vec::new(), Vec::new());
    for (slot, code) in tables.iter().flat_map(|table| &table.slots) {
        match code {
            Code::C(function) => handlers.push(at(Some(*slot), *function)),
            Code::Assembly(listing, label) => {
                let is_busy = symbols.routine(listing, label, &|_| false).is_some_and(|routine| !routine.is_idle);
                in_assembly.extend(is_busy.then(|| listing.unaliased(label)));
            }
            // Some parts keep a checksum or a constant in a reserved slot.
            Code::Missing(_) | Code::Declared(_) if matches!(slot, 7..=10 | 13) => {}
            Code::Missing(name) => missing.push(*name),
            Code::Declared(id) if program.functions[*id].maybe_absent => {}
            Code::Declared(id) => missing.push(&program.functions[*id].name),
        }
    }
    for (mut names, what) in [(in_assembly, "in assembly"), (missing, "that no input defines")] {
        names.sort_unstable();
        names.dedup();
        if !names.is_empty() {
            caveats.push(format!("interrupt handlers {what} touch none of the program's variables: {}", listed(names)));
        }
    }
    handlers
}

fn by_cmsis_name(program: &Program, symbols: &Symbols, known: &[Handler]) -> Vec<Handler> {
    let called: FxHashSet<FunctionId> = program.functions.keys().flat_map(|id| program.callees(id)).collect();
    let handler = |(name, function): (&String, &FunctionId)| {
        let number = symbols.interrupt_numbers.get(name).map(|number| number + i128::from(cmsis::FIRST_INTERRUPT));
        let line =
            cmsis::exception_named(name).or(number.and_then(|slot| slot.try_into().ok())).filter(|slot| *slot > 1);
        // A vendor's library has functions of such names that the real handlers call.
        let is_handler = line.is_some() || cmsis::is_handler(name) && !called.contains(function);
        let is_known =
            known.iter().any(|handler| handler.function == *function || line.is_some() && handler.line == line);
        (is_handler && !is_known && program.functions[*function].signature.parameters.is_empty())
            .then_some(at(line, *function))
    };
    symbols.exported.iter().filter_map(handler).collect()
}

fn by_opencm3_name(program: &Program, symbols: &Symbols, known: &[Handler], unused: &[FunctionId]) -> Vec<Handler> {
    let handler = |(name, function): (&String, &FunctionId)| {
        let line = opencm3::exception_named(name);
        // Other programs give such names to functions that their handlers call, or that they register.
        let is_handler = match line {
            Some(_) => known.iter().all(|handler| handler.line != line),
            None => opencm3::is_handler(name) && unused.contains(function),
        };
        let is_known = known.iter().any(|handler| handler.function == *function);
        (is_handler && !is_known && program.functions[*function].signature.parameters.is_empty())
            .then_some(at(line, *function))
    };
    symbols.exported.iter().filter_map(handler).collect()
}

/// The external `void f(void)` that nothing else names, in order. A table that is not given may hold them.
pub fn unused_routines(program: &Program, symbols: &Symbols) -> Vec<FunctionId> {
    let others = |site: SiteId| program.references(site).into_iter().filter(move |other| *other != site);
    let named: FxHashSet<SiteId> = program.sites.keys().flat_map(others).collect();
    let is_unused = |id: &FunctionId| {
        let function = &program.functions[*id];
        function.signature.parameters.is_empty()
            && function.signature.result == Type::Void
            && function.name != cmsis::SYSTEM_INIT
            && !named.contains(&function.site)
    };
    let mut unused: Vec<FunctionId> = symbols.exported.values().copied().filter(is_unused).collect();
    unused.sort_unstable();
    unused.dedup();
    unused
}

/// avr-libc's table refers to `__vector_N`, and in each slot that has none to `__vector_default`.
fn by_vector_name(symbols: &Symbols) -> Vec<Handler> {
    let handler = |(name, function): (&String, &FunctionId)| match name.strip_prefix("__vector_")? {
        "default" => Some(at(None, *function)),
        number => Some(at(Some(number.parse().ok()?), *function)),
    };
    symbols.exported.iter().filter_map(handler).collect()
}

fn by_attribute(program: &Program, symbols: &Symbols, mut handlers: Vec<Handler>) -> Vec<Handler> {
    for (site, attributes) in symbols.attributes.iter().filter(|(_, attributes)| attributes.interrupt.is_some()) {
        let SiteKind::Function(function) = program.sites[*site].kind else { continue };
        if handlers.iter().all(|handler| handler.function != function) {
            handlers.push(at(None, function));
        }
        let unmasks = program.target.processor.is_some_and(Processor::is_avr)
            && attributes.interrupt == Some(Interrupt::Interrupt)
            && !attributes.is_naked;
        handlers.iter_mut().filter(|one| one.function == function).for_each(|one| one.starts_unmasked = unmasks);
    }
    handlers
}

/// The functions that the program names in a call of a model that makes a thread or a handler of them.
pub fn declared_by_program(program: &Program) -> FxHashSet<FunctionId> {
    use Primitive::{DeclareInterrupt, DeclareThread, Spawn, SpawnInterrupt, SpawnMany, SpawnTask};
    let mut declared = FxHashSet::default();
    let users = program.functions.keys().filter(|id| program.body(*id).is_some_and(|body| !body.in_model));
    for call in users.flat_map(|id| program.calls(id)) {
        let Some(Definition::Model(contract)) = program.callee_of(call).map(|id| &program.functions[id].definition)
        else {
            continue;
        };
        contract.for_each_expression(&mut |expression| {
            if let Expr::Primitive(primitive, arguments) = expression
                && [DeclareInterrupt, DeclareThread, Spawn, SpawnInterrupt, SpawnMany, SpawnTask].contains(primitive)
                && let Some(Expr::Variable(index)) = arguments.first()
            {
                declared.extend(call.arguments.get(*index).and_then(|argument| program.function_at(argument.value)));
            }
        });
    }
    declared
}
