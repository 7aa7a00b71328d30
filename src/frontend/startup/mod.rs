//! What runs with no call from C: interrupt handlers and start-up code. `docs/startup.md` has the rules.

mod assembly;
mod cmsis;
mod handlers;
mod symbols;
mod tables;

pub use self::assembly::{Listing, read as read_assembly};
pub use self::symbols::Symbols;
use super::config::Config;
use super::interface::{Strength, Symbol, SymbolKind};
use super::link::{Role, Unit};
use crate::ir::{Processor, Program};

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
    let mut roots: Vec<String> = assembly.iter().flat_map(Listing::imports).map(String::from).collect();
    for (index, unit) in units.iter().enumerate().filter(|(_, unit)| unit.placement.role != Role::Object) {
        let is_root = |symbol: &&Symbol| {
            let is_named = cmsis::is_handler(&symbol.name) || symbol.name == cmsis::RESET;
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
pub fn describe(program: &mut Program, symbols: &Symbols, config: &Config) {
    let is_cortex_m = matches!(program.target.processor, Some(Processor::CortexM { .. }));
    let tables = if is_cortex_m { tables::find(program, symbols) } else { Vec::new() };
    let mut caveats = Vec::new();
    let mut found = handlers::find(program, symbols, &tables, &mut caveats);
    let declared = handlers::declared_by_program(program);
    let is_configured = |function| config.schedules(&program.functions[function].name);
    found.retain(|handler| handler.function != program.entry && !is_configured(handler.function));
    found.retain(|handler| !declared.contains(&handler.function));
    let (idle, busy): (Vec<_>, _) =
        found.into_iter().partition(|handler| program.body(handler.function).is_some_and(handlers::does_nothing));
    program.roots.idle = idle.iter().map(|handler| handler.function).collect();
    program.handlers = busy;
    program.hidden_checks.extend(caveats);
}
