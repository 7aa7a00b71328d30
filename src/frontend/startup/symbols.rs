//! What the inputs' symbols tell about code that runs with no call from C. Lowering keeps none of it.

use anyhow::Result;
use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use super::assembly::{Listing, Routine};
use super::cmsis;
use crate::frontend::interface::{Attributes, Strength, SymbolKind};
use crate::frontend::link::{Machine, Resolution, Unit};
use crate::frontend::llvm;
use crate::frontend::reader::Reader;
use crate::ir::{FunctionId, SiteId};

/// More forwards than this are a cycle.
const MOST_FORWARDS: usize = 8;

pub struct Symbols {
    pub triple: String,
    pub assembly: Vec<Listing>,
    /// The functions that C defines for other files, aliases included.
    pub exported: FxHashMap<String, FunctionId>,
    /// Each definition that has more than the default attributes, in the order of the sites.
    pub attributes: Vec<(SiteId, Attributes)>,
    /// The value of `X_IRQn` for each `X_IRQHandler`.
    pub interrupt_numbers: FxHashMap<String, i128>,
}

/// What a name stands for once the program is linked.
#[derive(Clone, Copy)]
pub enum Code<'a> {
    C(FunctionId),
    Assembly(&'a Listing, &'a str),
    /// C declares it, and nothing defines it.
    Declared(FunctionId),
    Missing(&'a str),
}

impl Symbols {
    pub fn new(units: &[Unit], resolution: &Resolution, assembly: Vec<Listing>) -> Result<Self> {
        let (exported, attributes, interrupt_numbers) = Default::default();
        let mut this = Self { triple: Machine::of(units).triple, assembly, exported, attributes, interrupt_numbers };
        for (unit, bindings) in units.iter().zip(&resolution.bindings) {
            let mut handlers = Vec::new();
            for (symbol, binding) in unit.interface.symbols.iter().zip(bindings).filter(|(one, _)| one.is_defined()) {
                this.attributes.extend(binding.describes.zip(symbol.attributes.as_deref().cloned()));
                if let Some((site, 0)) = binding.address.filter(|_| symbol.strength != Strength::Local)
                    && resolution.objects[site].kind == SymbolKind::Function
                {
                    // The functions have the first sites.
                    this.exported.insert(symbol.name.clone(), FunctionId::new(site.index()));
                    handlers.extend(cmsis::enumerator_of(&symbol.name).map(|enumerator| (enumerator, &symbol.name)));
                }
            }
            let is_arm = this.triple.starts_with("thumb") || this.triple.starts_with("arm");
            if is_arm && !handlers.is_empty() && this.assembly.iter().all(|listing| listing.words().is_empty()) {
                this.read_interrupt_numbers(unit, &handlers.into_iter().collect())?;
            }
        }
        this.attributes.sort_by_key(|(site, _)| *site);
        Ok(this)
    }

    fn read_interrupt_numbers(&mut self, unit: &Unit, handlers: &FxHashMap<String, &String>) -> Result<()> {
        let reader = Reader::new();
        let module = unit.parse(&reader)?;
        let handler_of = |enumerator: &[u8]| handlers.get(str::from_utf8(enumerator).ok()?);
        for ty in llvm::debug_types(&module).into_iter().filter_map(|ty| ty.underlying()) {
            for (enumerator, value) in ty.enumerators(|name| handler_of(name).is_some()) {
                self.interrupt_numbers.extend(handler_of(enumerator).map(|handler| ((*handler).clone(), value)));
            }
        }
        Ok(())
    }

    pub fn attributes(&self, site: SiteId) -> Option<&Attributes> {
        self.attributes.binary_search_by_key(&site, |(site, _)| *site).ok().map(|index| &self.attributes[index].1)
    }

    /// `within` is the assembly file that uses the name. A routine that only jumps elsewhere stands for its target.
    pub fn resolve<'a>(&'a self, name: &'a str, within: Option<&'a Listing>) -> Code<'a> {
        let mut code = self.definition(name, within);
        for _ in 0..MOST_FORWARDS {
            let Code::Assembly(listing, label) = code else { break };
            let aliased = listing.unaliased(label);
            let target = match self.routine(listing, label, &|_| false) {
                Some(routine) => routine.forwards_to,
                None => Some(aliased).filter(|aliased| *aliased != label),
            };
            let Some(target) = target else { break };
            code = self.definition(target, Some(listing));
        }
        code
    }

    fn definition<'a>(&'a self, name: &'a str, within: Option<&'a Listing>) -> Code<'a> {
        let exporters = || self.assembly.iter().filter(|listing| listing.exported().any(|own| own == name));
        let strong = within.into_iter().chain(exporters()).find(|listing| !listing.gives_way(name));
        match (strong, self.exported.get(name), exporters().next()) {
            (None, Some(function), _) => Code::C(*function),
            (Some(listing), ..) | (_, _, Some(listing)) => Code::Assembly(listing, name),
            _ => Code::Missing(name),
        }
    }

    pub fn routine<'a>(
        &self,
        listing: &'a Listing,
        label: &str,
        is_last: &dyn Fn(&str) -> bool,
    ) -> Option<Routine<'a>> {
        listing.routine(label, &|name| self.exported.contains_key(name), is_last)
    }
}
