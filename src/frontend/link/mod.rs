//! Links the inputs by their interfaces alone, and explains why it cannot.
//!
//! LLVM's linker would need all modules in memory at once, and takes time quadratic in their number.

mod members;
mod resolve;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use inkwell::module::Module;
use rustc_hash::FxHashMap;

pub use self::members::{Placement, Role, needed};
pub use self::resolve::{Binding, Names, Object, Resolution};
use super::interface::{Interface, Strength};
use super::reader::Reader;

pub struct Unit {
    /// The file that the user named, or the archive with its member.
    pub input: PathBuf,
    /// Safe to parse.
    pub bitcode: Vec<u8>,
    pub interface: Interface,
    pub origin: Origin,
    pub placement: Placement,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// We compiled it, with every check.
    Checked,
    Ir,
    Model,
}

/// The triple and the data layout of the whole program. An input may leave them out.
pub struct Machine {
    pub triple: String,
    pub layout: String,
}

impl Machine {
    pub fn of(units: &[Unit]) -> Self {
        let first = |text: fn(&Unit) -> &String| units.iter().map(text).find(|text| !text.is_empty()).cloned();
        Self {
            triple: first(|unit| &unit.interface.triple).unwrap_or_default(),
            layout: first(|unit| &unit.interface.layout).unwrap_or_default(),
        }
    }

    pub fn impose_on(&self, module: &Module) {
        module.set_triple(&inkwell::targets::TargetTriple::create(&self.triple));
        module.set_data_layout(&inkwell::targets::TargetData::create(&self.layout).get_data_layout());
    }
}

impl Unit {
    pub fn parse<'r>(&self, reader: &'r Reader) -> Result<Module<'r>> {
        reader.parse(&self.bitcode).with_context(|| format!("cannot load `{}`", self.input.display()))
    }
}

/// `advice` tells how to choose one program, where the inputs are several.
pub fn check(units: &[Unit], advice: Option<&str>) -> Result<()> {
    ensure!(!units.is_empty(), "there is no input; name a .c, .i, .bc or .ll file");
    check_targets(units)?;
    check_definitions(
        units,
        advice.unwrap_or("pass the files of one program, each once, or make one definition `static` or `extern`"),
    )?;
    check_flags(units)
}

/// One input's types must not be laid out by another's rules.
fn check_targets(units: &[Unit]) -> Result<()> {
    let target = |unit: &Unit| target_key(&unit.interface.triple, &unit.interface.layout);
    let mut targeted = units.iter().filter(|unit| !unit.interface.triple.is_empty());
    let Some(first) = targeted.next() else { return Ok(()) };
    match targeted.find(|unit| target(unit) != target(first)) {
        None => Ok(()),
        Some(other) => bail!(
            "`{}` is for {} but `{}` is for {}; build all inputs for one target (for C inputs, give --target after \
             `--`)",
            first.input.display(),
            first.interface.triple,
            other.input.display(),
            other.interface.triple
        ),
    }
}

/// The processor family, byte order, object format and pointer width. The rest varies between clang versions.
fn target_key(triple: &str, layout: &str) -> Vec<String> {
    let family = match triple.split('-').next().unwrap_or_default() {
        "i386" | "i486" | "i586" | "i686" => "x86",
        "arm64" => "aarch64",
        name if name.starts_with("arm") || name.starts_with("thumb") => "arm",
        name => name,
    };
    let matters = |part: &&str| *part == "E" || part.starts_with("m:") || part.starts_with("p:");
    [family].into_iter().chain(layout.split('-').filter(matters)).map(String::from).collect()
}

pub fn check_definitions(units: &[Unit], advice: &str) -> Result<()> {
    let mut owners = FxHashMap::<&str, &Path>::default();
    for Unit { input, interface, .. } in units {
        for symbol in
            interface.symbols.iter().filter(|one| matches!(one.strength, Strength::Grouped | Strength::Strong))
        {
            let owner = owners.insert(&symbol.name, input);
            ensure!(
                owner != Some(input) || symbol.strength == Strength::Grouped,
                "`{}` is defined in both forms of `{}`, which is given or compiled twice; name it once, or leave out \
                 one of its objects with --exclude",
                symbol.name,
                input.display()
            );
            ensure!(
                owner.is_none() || symbol.strength == Strength::Grouped,
                "`{}` is defined in both `{}` and `{}`; {advice}",
                symbol.name,
                owner.unwrap_or(input).display(),
                input.display()
            );
        }
    }
    Ok(())
}

fn check_flags(units: &[Unit]) -> Result<()> {
    let mut firsts = FxHashMap::default();
    for Unit { input, interface, .. } in units {
        for (name, value) in &interface.flags {
            let (first, expected) = *firsts.entry(name).or_insert((input, value));
            ensure!(
                value == expected,
                "cannot link `{}` with `{}`, since its `{name}` is {value} and not {expected}; build all with the same \
                 flags",
                input.display(),
                first.display()
            );
        }
    }
    Ok(())
}
