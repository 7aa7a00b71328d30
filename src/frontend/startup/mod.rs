//! What runs with no call from C: interrupt handlers and start-up code. `docs/startup.md` has the rules.

mod assembly;
mod cmsis;
mod handlers;
mod memory;
mod opencm3;
mod reset;
mod signs;
mod symbols;
mod tables;
mod x86;

pub use self::assembly::{Listing, read as read_assembly};
use self::symbols::Code;
pub use self::symbols::Symbols;
pub use self::x86::start_handlers as start_x86_handlers;
use super::interface::{Strength, Symbol, SymbolKind};
use super::link::{Role, Unit};
use super::lower::is_bare_metal;
use crate::ir::{FunctionId, Need, Processor, Program, Sign};

/// The names for which a member of an archive is part of the program, though no C refers to them.
pub fn archive_roots(units: &[Unit], assembly: &[Listing]) -> Vec<String> {
    let is_table = |symbol: &Symbol| {
        symbol.kind != SymbolKind::Function
            && symbol.attributes.as_ref().is_some_and(|one| tables::suggests_vectors(&one.section))
    };
    let has_table = |unit: &Unit| unit.interface.symbols.iter().any(is_table);
    let runs = || assembly.iter().flat_map(Listing::words);
    let is_table_given = runs().any(|run| tables::suggests_vectors(run.section))
        || units.iter().any(|unit| unit.placement.role == Role::Object && has_table(unit));
    // A library may hold the start-up code of several parts, of which the linker takes one.
    let table_owner = units.iter().position(has_table).filter(|_| !is_table_given);
    let vectors = runs().filter(|run| tables::suggests_vectors(run.section)).flat_map(|run| run.symbols);
    let wanted = assembly.iter().flat_map(|listing| listing.imports().filter(|name| !listing.is_weak(name)));
    let mut roots: Vec<String> = wanted.chain(vectors.map(|(_, name)| name)).map(String::from).collect();
    for (index, unit) in units.iter().enumerate().filter(|(_, unit)| unit.placement.role != Role::Object) {
        let is_root = |symbol: &&Symbol| {
            let is_named =
                cmsis::is_handler(&symbol.name) || opencm3::is_handler(&symbol.name) || symbol.name == cmsis::RESET;
            table_owner == Some(index)
                || is_named && !is_table_given && table_owner.is_none()
                || symbol.attributes.as_ref().is_some_and(|attributes| attributes.interrupt.is_some())
        };
        let given = unit.interface.symbols.iter().filter(|one| one.is_defined() && one.strength != Strength::Local);
        roots.extend(given.filter(is_root).map(|symbol| symbol.name.clone()));
    }
    roots
}

/// The models and the configuration are applied already.
pub fn describe(program: &mut Program, symbols: &Symbols) {
    program.roots.is_bare_metal = is_bare_metal(&symbols.triple);
    let is_cortex_m = matches!(program.target.processor, Some(Processor::CortexM { .. }));
    let tables = if is_cortex_m { tables::find(program, symbols) } else { Vec::new() };
    let lacks_table = is_cortex_m && tables.iter().all(|table| table.is_partial);
    let unused = lacks_table.then(|| handlers::unused_routines(program, symbols));
    let mut caveats = Vec::new();
    program.handlers = handlers::find(program, symbols, &tables, unused.as_deref(), &mut caveats);
    program.hidden_checks.extend(caveats);
    let found: Vec<FunctionId> = program.handlers.iter().map(|handler| handler.function).collect();

    let (start, records) = (reset::find(program, symbols, &tables), signs::records(program, symbols, &tables));
    let resets = tables.iter().filter_map(|table| if let Code::C(reset) = table.reset { Some(reset) } else { None });
    let started = start.iter().flat_map(|start| start.functions()).copied();
    let known: Vec<FunctionId> = resets.chain(started).chain(found.iter().copied()).chain([program.entry]).collect();
    let mut signs = signs::in_records(program, symbols, &records);
    signs
        .extend(signs::by_attribute(program, symbols).into_iter().chain(signs::in_assembly(program, symbols, &tables)));
    signs.retain(|sign| !known.contains(&sign.function));
    if let Some(unused) = unused {
        program.roots.possible_handlers = unused.into_iter().filter(|function| !known.contains(function)).collect();
        program.roots.handled_lines = program.handlers.iter().map(|handler| handler.line).collect();
    }
    signs.extend(settle_handlers(program));

    let kept = known.iter().chain(signs.iter().map(|sign| &sign.function)).map(|id| program.functions[*id].site);
    program.roots.kept.extend(kept.chain(records.iter().map(|(site, _)| *site)));
    signs.retain(|sign| !program.roots.accounted.contains(&sign.function));
    program.roots.signs = signs;
    // A copy of the whole vector table changes nothing, but code that names a handler may move it to another line.
    let moved = if found.is_empty() { Default::default() } else { program.functions_used_as_values() };
    program.roots.accounted.extend(known.into_iter().filter(|function| !moved.contains(function)));

    if matches!(program.target.processor, Some(Processor::Avr(_))) {
        reset::add_avr_sections(program, symbols);
    }
    if let Some(start) = start {
        start.apply(program);
    }
    memory::forget_uncleared(program, symbols);
    if program.roots.is_bare_metal {
        let mut placed: Vec<FunctionId> = records.iter().flat_map(|(site, _)| program.functions_in(*site)).collect();
        placed.sort_unstable();
        placed.dedup();
        memory::find_regions(program, placed);
    }
}

/// Leaves only the handlers that the processor's model must start. Those that the program declares itself are gaps if
/// it never comes to do so.
fn settle_handlers(program: &mut Program) -> Vec<Sign> {
    let (declared, mut signs) = (handlers::declared_by_program(program), Vec::new());
    for handler in std::mem::take(&mut program.handlers) {
        let function = handler.function;
        if function == program.entry || program.roots.accounted.contains(&function) {
            continue;
        }
        if declared.contains(&function) {
            signs.push(Sign { function, need: Need::OtherThread, reason: "it is an interrupt handler".into() });
        } else if program.does_nothing(function) {
            program.roots.idle.push(function);
        } else {
            program.handlers.push(handler);
        }
    }
    signs
}
