//! Chooses the members of archives that the program needs.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Unit;
use crate::frontend::interface::Strength;
use crate::frontend::text::listed;

/// As a linker does, it takes a member of an archive only for a symbol that is missing. Archives may come in any order.
pub fn needed(units: Vec<Unit>, roots: &[&str], caveats: &mut Vec<String>) -> Vec<Unit> {
    if !units.iter().any(|unit| unit.is_member) {
        return units;
    }
    let mut providers = FxHashMap::default();
    for (index, unit) in units.iter().enumerate() {
        given(unit).for_each(|name| _ = providers.entry(name).or_insert(index));
    }
    let mut is_taken: Vec<bool> = units.iter().map(|unit| !unit.is_member).collect();
    let named = || units.iter().filter(|unit| !unit.is_member);
    let mut known: FxHashSet<&str> = named().flat_map(given).collect();
    let mut waiting: VecDeque<&str> = roots.iter().copied().chain(named().flat_map(wanted)).collect();
    while let Some(name) = waiting.pop_front() {
        if let Some(&index) = providers.get(name).filter(|_| !known.contains(name)) {
            is_taken[index] = true;
            known.extend(given(&units[index]));
            waiting.extend(wanted(&units[index]));
        }
    }
    let (taken, left): (Vec<_>, Vec<_>) = units.into_iter().zip(is_taken).partition(|(_, is_taken)| *is_taken);
    if taken.is_empty() {
        // The entry is missing, which the caller will say.
        return left.into_iter().take(1).map(|(unit, _)| unit).collect();
    }
    if !left.is_empty() {
        let names = listed(left.iter().map(|(unit, _)| unit.input.display()));
        caveats.push(format!("archive members that nothing refers to are no part of the program: {names}"));
    }
    taken.into_iter().map(|(unit, _)| unit).collect()
}

fn names(unit: &Unit, has: impl Fn(Strength) -> bool) -> impl Iterator<Item = &str> {
    unit.interface.symbols.iter().filter(move |symbol| has(symbol.strength)).map(|symbol| &*symbol.name)
}

fn given(unit: &Unit) -> impl Iterator<Item = &str> {
    names(unit, |strength| (Strength::LinkOnce..=Strength::Strong).contains(&strength))
}

fn wanted(unit: &Unit) -> impl Iterator<Item = &str> {
    names(unit, |strength| matches!(strength, Strength::Declaration | Strength::Copy))
}
