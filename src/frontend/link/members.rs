//! Chooses the members of archives that the program needs.

use rustc_hash::FxHashSet;

use super::Unit;
use crate::frontend::interface::Strength;
use crate::frontend::text::listed;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// It is always linked.
    Object,
    /// The build does not tell whether it is linked, so it is left out only if it is not needed and would clash.
    Spare,
    /// It is linked only for a symbol that is missing.
    Member,
}

/// How a unit stands in the linker's command. Of two placements of one unit, the lesser counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Placement {
    pub role: Role,
    /// That of the object or its archive. Archives that the linker searches together have the same.
    pub position: usize,
    /// Orders the units of one position.
    pub index: usize,
}

impl Placement {
    /// After all units whose position is known.
    pub fn of(role: Role) -> Self {
        Self { role, position: usize::MAX, index: 0 }
    }

    pub fn order(self) -> (usize, usize) {
        (self.position, self.index)
    }
}

impl Default for Placement {
    fn default() -> Self {
        Self::of(Role::Object)
    }
}

/// As a linker does, it takes a member of an archive only for a symbol that is missing. A weak definition is not
/// missing, and a weak reference wants nothing.
pub fn needed(units: Vec<Unit>, roots: &[&str], caveats: &mut Vec<String>) -> Vec<Unit> {
    let is_taken = Search::run(&units, roots);
    let (taken, left): (Vec<_>, Vec<_>) = units.into_iter().zip(is_taken).partition(|(_, is_taken)| *is_taken);
    if taken.is_empty() {
        // The entry is missing, which the caller will say.
        return left.into_iter().take(1).map(|(unit, _)| unit).collect();
    }
    for (role, what) in [
        (Role::Member, "archive members that nothing refers to"),
        (Role::Spare, "library files and copies that define again what the program has"),
    ] {
        let names: Vec<_> =
            left.iter().filter(|(unit, _)| unit.placement.role == role).map(|(unit, _)| unit.input.display()).collect();
        if !names.is_empty() {
            caveats.push(format!("{what} are no part of the program: {}", listed(names)));
        }
    }
    taken.into_iter().map(|(unit, _)| unit).collect()
}

struct Search<'a> {
    units: &'a [Unit],
    is_taken: Vec<bool>,
    defined: FxHashSet<&'a str>,
    missing: FxHashSet<&'a str>,
}

impl<'a> Search<'a> {
    fn run(units: &'a [Unit], roots: &[&'a str]) -> Vec<bool> {
        let (objects, mut optional): (Vec<_>, Vec<_>) =
            (0..units.len()).partition(|index| units[*index].placement.role == Role::Object);
        if optional.is_empty() {
            return vec![true; units.len()];
        }
        let missing = roots.iter().copied().collect();
        let mut search = Self { units, is_taken: vec![false; units.len()], defined: FxHashSet::default(), missing };
        objects.into_iter().for_each(|index| search.take(index));
        optional.sort_by_key(|index| units[*index].placement.order());
        let archives: Vec<&[usize]> =
            optional.chunk_by(|one, next| units[*one].placement.position == units[*next].placement.position).collect();
        // A linker goes through the archives once. Going round again lets them come in any order.
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for archive in &archives {
                while search.scan(archive) {
                    has_grown = true;
                }
            }
        }
        search.add_spares(&optional);
        search.is_taken
    }

    fn take(&mut self, index: usize) {
        self.is_taken[index] = true;
        for name in given(&self.units[index]) {
            self.defined.insert(name);
            self.missing.remove(name);
        }
        self.missing.extend(wanted(&self.units[index]).filter(|name| !self.defined.contains(name)));
    }

    /// Tells whether it took a member.
    fn scan(&mut self, archive: &[usize]) -> bool {
        let mut has_taken = false;
        for &index in archive {
            let Some(name) = given(&self.units[index]).find(|name| self.missing.contains(name)) else { continue };
            self.take(index);
            self.take_rivals(self.units[index].placement, name);
            has_taken = true;
        }
        has_taken
    }

    /// Where two libraries offer a symbol and their order is not known, both are taken, so that the clash is reported.
    fn take_rivals(&mut self, taken: Placement, name: &str) {
        for (index, unit) in self.units.iter().enumerate().filter(|_| taken.role == Role::Spare) {
            let is_elsewhere = unit.placement.role == Role::Spare && unit.placement.position != taken.position;
            if is_elsewhere && strong(unit).any(|own| own == name) {
                self.take(index);
            }
        }
    }

    fn add_spares(&mut self, optional: &[usize]) {
        let taken = self.units.iter().zip(&self.is_taken).filter(|(_, is_taken)| **is_taken);
        let mut owned: FxHashSet<&str> = taken.flat_map(|(unit, _)| strong(unit)).collect();
        for &index in optional {
            let unit = &self.units[index];
            if unit.placement.role == Role::Spare && !strong(unit).any(|name| owned.contains(name)) {
                self.is_taken[index] = true;
                owned.extend(strong(unit));
            }
        }
    }
}

fn names(unit: &Unit, has: impl Fn(Strength) -> bool) -> impl Iterator<Item = &str> {
    unit.interface.symbols.iter().filter(move |symbol| has(symbol.strength)).map(|symbol| &*symbol.name)
}

fn given(unit: &Unit) -> impl Iterator<Item = &str> {
    names(unit, |strength| (Strength::LinkOnce..=Strength::Strong).contains(&strength))
}

fn strong(unit: &Unit) -> impl Iterator<Item = &str> {
    names(unit, |strength| strength == Strength::Strong)
}

fn wanted(unit: &Unit) -> impl Iterator<Item = &str> {
    names(unit, |strength| matches!(strength, Strength::Declaration | Strength::Copy))
}
