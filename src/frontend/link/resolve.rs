//! Decides which definition each symbol of each unit stands for.

use std::cmp::Reverse;

use cranelift_entity::PrimaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Unit;
use crate::frontend::interface::{Strength, Symbol, SymbolKind};
use crate::ir::SiteId;

/// A unit, and the index of a symbol in it.
type Place = (usize, usize);

/// An object and an offset in it, by the name of a symbol.
pub type Names = FxHashMap<String, (SiteId, i64)>;

pub struct Resolution {
    /// The functions of the program, and after them its variables. Unused declarations and variables are left out.
    pub objects: PrimaryMap<SiteId, Object>,
    /// For each symbol of each unit.
    pub bindings: Vec<Vec<Binding>>,
    /// The symbols that all units see, for inline assembly, which may use one without declaring it.
    pub names: Names,
}

/// A function or variable, as all units together describe it.
pub struct Object {
    pub kind: SymbolKind,
    pub is_defined: bool,
    /// Every unit declares it weak.
    pub maybe_absent: bool,
}

#[derive(Clone, Copy)]
pub struct Binding {
    /// What a use of the symbol means: an object, and an offset in it.
    pub address: Option<(SiteId, i64)>,
    /// The object that takes its type and contents from this symbol.
    pub describes: Option<SiteId>,
}

struct Symbols<'a> {
    units: &'a [Unit],
    /// The symbols that other units can see, by name, the chosen one first.
    namesakes: FxHashMap<&'a str, Vec<Place>>,
}

impl Resolution {
    pub fn new(units: &[Unit]) -> Self {
        let symbols = Symbols::new(units);
        let used = symbols.places().filter(|place| symbols.at(*place).is_used);
        let used: FxHashSet<Place> = used.filter_map(|place| Some(symbols.meaning(place)?.0)).collect();
        let is_function = |place: &Place| symbols.at(*place).kind == SymbolKind::Function;
        let has_body = |place: &Place| {
            is_function(place) && symbols.at(*place).strength > Strength::Copy && symbols.chosen(*place) == *place
        };
        // The processor or the linker may read such a variable, though no C refers to it.
        let is_placed = |place: &Place| symbols.at(*place).attributes.is_some() && symbols.chosen(*place) == *place;
        let is_kept =
            |place: &Place| used.contains(place) || has_body(place) || !is_function(place) && is_placed(place);
        let mut kept: Vec<Place> = symbols.places().filter(is_kept).collect();
        kept.sort_by_key(|place| !is_function(place));
        let mut objects = PrimaryMap::new();
        let sites: FxHashMap<Place, SiteId> =
            kept.into_iter().map(|place| (place, objects.push(symbols.object(place)))).collect();
        let binding = |place| Binding {
            address: symbols.meaning(place).and_then(|(object, offset)| Some((*sites.get(&object)?, offset))),
            describes: sites.get(&place).copied(),
        };
        let bindings = (0..units.len()).map(|unit| symbols.places_in(unit).map(binding).collect()).collect();
        let named = |(name, places): (&&str, &Vec<Place>)| Some((name.to_string(), binding(places[0]).address?));
        Self { objects, bindings, names: symbols.namesakes.iter().filter_map(named).collect() }
    }

    /// The function of this name that has a body. One that is `static` comes second.
    pub fn function_named(&self, units: &[Unit], name: &str) -> Option<SiteId> {
        let named = self.bodies(units).filter(|(symbol, _)| symbol.name == name);
        let chosen_first =
            named.min_by_key(|(symbol, _)| (symbol.strength == Strength::Local, Reverse(symbol.strength)));
        chosen_first.map(|(_, site)| site)
    }

    pub fn bodies<'a>(&self, units: &'a [Unit]) -> impl Iterator<Item = (&'a Symbol, SiteId)> {
        let symbols = units.iter().flat_map(|unit| &unit.interface.symbols).zip(self.bindings.iter().flatten());
        let functions = symbols.filter(|(symbol, _)| symbol.kind == SymbolKind::Function && symbol.is_defined());
        functions.filter_map(|(symbol, binding)| Some((symbol, binding.describes?)))
    }
}

impl<'a> Symbols<'a> {
    fn new(units: &'a [Unit]) -> Self {
        let mut namesakes = FxHashMap::<_, Vec<_>>::default();
        let symbols = Self { units, namesakes: FxHashMap::default() };
        for place in symbols.places().filter(|place| symbols.at(*place).strength != Strength::Local) {
            namesakes.entry(&*symbols.at(place).name).or_default().push(place);
        }
        let precedence = |place: &Place| (Reverse(rank(symbols.at(*place))), units[place.0].placement.order());
        namesakes.values_mut().for_each(|places| places.sort_by_key(precedence));
        Self { namesakes, ..symbols }
    }

    fn places_in(&self, unit: usize) -> impl Iterator<Item = Place> + use<> {
        (0..self.units[unit].interface.symbols.len()).map(move |index| (unit, index))
    }

    fn places(&self) -> impl Iterator<Item = Place> {
        (0..self.units.len()).flat_map(|unit| self.places_in(unit))
    }

    fn at(&self, (unit, index): Place) -> &'a Symbol {
        &self.units[unit].interface.symbols[index]
    }

    fn rivals(&self, place: Place) -> &[Place] {
        match self.at(place) {
            Symbol { strength: Strength::Local, .. } => &[],
            Symbol { name, .. } => &self.namesakes[&**name],
        }
    }

    fn chosen(&self, place: Place) -> Place {
        self.rivals(place).first().copied().unwrap_or(place)
    }

    /// An alias stays with its own unit's definition, even where that has lost its name to a stronger one.
    fn meaning(&self, place: Place) -> Option<(Place, i64)> {
        let chosen @ (unit, _) = self.chosen(place);
        match self.at(chosen).kind {
            SymbolKind::Alias(target) => target.map(|(index, offset)| ((unit, index), offset)),
            _ => Some((chosen, 0)),
        }
    }

    fn object(&self, place: Place) -> Object {
        let (symbol, mut kind) = (self.at(place), self.at(place).kind);
        for rival in self.rivals(place).iter().map(|rival| self.at(*rival)) {
            if let SymbolKind::Variable { alignment, is_constant, .. } = &mut kind
                && let SymbolKind::Variable { alignment: other, is_constant: is_other_constant, .. } = rival.kind
            {
                *is_constant &= symbol.is_defined() || is_other_constant;
                if symbol.strength == Strength::Common && rival.strength == Strength::Common {
                    *alignment = other.max(*alignment);
                }
            }
        }
        Object { kind, is_defined: symbol.is_defined(), maybe_absent: symbol.strength == Strength::WeakDeclaration }
    }
}

/// The highest is chosen, and of equals the first that the linker gets.
fn rank(symbol: &Symbol) -> (Strength, u64) {
    match (symbol.strength, symbol.kind) {
        (Strength::Common, SymbolKind::Variable { bytes, .. }) => (Strength::Common, bytes),
        (Strength::Grouped, _) => (Strength::Strong, 0),
        (strength, _) => (strength, (!symbol.is_defined() && symbol.is_used).into()),
    }
}
