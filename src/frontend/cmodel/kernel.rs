//! Takes the kernel that a model replaces out of the program.

use std::collections::BTreeSet;
use std::path::PathBuf;

use anyhow::Result;
use inkwell::module::Linkage;
use rustc_hash::FxHashSet;

use super::directives::{Directives, words};
use super::symbols::{defines_any, exported, imported};
use crate::frontend::interface::{Interface, Strength, SymbolKind};
use crate::frontend::link::{Origin, Unit};
use crate::frontend::reader::{self, Reader};
use crate::frontend::text::listed;

#[derive(Default)]
pub struct Kernel {
    pub inputs: Vec<PathBuf>,
    /// The functions that it defined, and for which the rest of the program has at most a weak default.
    pub functions: BTreeSet<String>,
    /// The program's functions that it referred to, and that the model does not mention.
    lost_callees: BTreeSet<String>,
}

impl Kernel {
    /// A unit that also has the entry function, as a linked program does, loses only what the model mentions.
    pub fn take_from(units: &mut Vec<Unit>, model: &str, entry: &str) -> Result<Self> {
        let (directives, mentioned) = (Directives::of(model), words(model).collect::<FxHashSet<_>>());
        let is_marked =
            |unit: &Unit| unit.origin != Origin::Model && defines_any(unit, &directives.replaces_files_with);
        let mut kernel = Self::default();
        let files: Vec<Unit> = units.extract_if(.., |unit| is_marked(unit) && !defines_any(unit, &[entry])).collect();
        for unit in units.iter_mut().filter(|unit| is_marked(unit)) {
            let is_replaced = |name: &str| directives.is_reserved(name) && mentioned.contains(name);
            kernel.functions.extend(remove_bodies(unit, is_replaced)?);
            kernel.inputs.push(unit.input.clone());
        }
        let functions = files.iter().flat_map(exported).filter(|symbol| symbol.kind == SymbolKind::Function);
        kernel.functions.extend(functions.map(|symbol| symbol.name.clone()));
        kernel.inputs.extend(files.iter().map(|unit| unit.input.clone()));
        let callees: FxHashSet<&str> = files.iter().flat_map(imported).collect();
        for symbol in units.iter().flat_map(exported) {
            if symbol.strength > Strength::Weak {
                kernel.functions.remove(&symbol.name);
            }
            if callees.contains(&*symbol.name) && !mentioned.contains(&*symbol.name) {
                kernel.lost_callees.insert(symbol.name.clone());
            }
        }
        Ok(kernel)
    }

    /// What the analysis does not see, now that the model of this name stands in.
    pub fn caveats(&self, model: &str) -> impl Iterator<Item = String> {
        let names = self.inputs.iter().map(|input| input.file_name().unwrap_or_default().display());
        let files = format!("the model `{model}` stands in for the kernel's code in {}", listed(names));
        let calls =
            format!("the kernel's own calls of these functions are not analysed: {}", listed(&self.lost_callees));
        [(files, self.inputs.is_empty()), (calls, self.lost_callees.is_empty())]
            .into_iter()
            .filter_map(|(caveat, is_empty)| (!is_empty).then_some(caveat))
    }
}

/// Turns these definitions into declarations, and yields their names.
fn remove_bodies(unit: &mut Unit, is_replaced: impl Fn(&str) -> bool) -> Result<Vec<String>> {
    let reader = Reader::new();
    let module = unit.parse(&reader)?;
    let names: Vec<String> =
        exported(unit).map(|symbol| symbol.name.clone()).filter(|name| is_replaced(name)).collect();
    for (name, old) in names.iter().filter_map(|name| Some((name, module.get_function(name)?))) {
        old.as_global_value().set_name(&format!("{name}.replaced"));
        old.set_linkage(Linkage::Internal);
        old.replace_all_uses_with(module.add_function(name, old.get_type(), None));
    }
    let module = reader.pruned(module)?;
    (unit.bitcode, unit.interface) = (reader::bitcode_of(&module), Interface::of(&module));
    Ok(names)
}
