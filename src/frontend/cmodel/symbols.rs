//! The functions that a program defines, and those that it lacks.

use rustc_hash::FxHashMap;

use crate::frontend::interface::{Strength, Symbol, SymbolKind};
use crate::frontend::link::Unit;

/// The functions that the program uses and has no body for, each with the first unit that uses it.
pub type Missing<'a> = FxHashMap<&'a str, &'a Unit>;

/// The symbols that the unit defines for others, aliases included.
pub fn exported(unit: &Unit) -> impl Iterator<Item = &Symbol> {
    unit.interface.symbols.iter().filter(|symbol| symbol.is_defined() && symbol.strength != Strength::Local)
}

/// The functions that the unit uses and does not define.
pub fn imported(unit: &Unit) -> impl Iterator<Item = &str> {
    let is_imported = |symbol: &&Symbol| symbol.kind == SymbolKind::Function && symbol.is_used && !symbol.is_defined();
    unit.interface.symbols.iter().filter(is_imported).map(|symbol| &*symbol.name)
}

pub fn defines_any(unit: &Unit, names: &[&str]) -> bool {
    exported(unit).any(|symbol| names.contains(&&*symbol.name))
}

pub fn missing_functions(units: &[Unit]) -> Missing<'_> {
    let mut missing = Missing::default();
    for unit in units {
        imported(unit).for_each(|name| _ = missing.entry(name).or_insert(unit));
    }
    units.iter().flat_map(exported).for_each(|symbol| _ = missing.remove(&*symbol.name));
    missing
}
