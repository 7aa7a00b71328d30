//! Links the inputs' modules into one, and explains why it cannot.

use std::ffi::CString;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use inkwell::module::{Linkage, Module};
use rustc_hash::FxHashMap;

use super::reader::Reader;

pub struct Unit<'a> {
    /// The file that the user named.
    pub input: &'a Path,
    pub module: Module<'a>,
}

pub fn link<'a>(reader: &'a Reader, units: Vec<Unit<'a>>) -> Result<Module<'a>> {
    check_targets(&units)?;
    check_definitions(&units)?;
    let mut units = units.into_iter();
    let program = units.next().context("there is no input; name a .c, .i, .bc or .ll file")?.module;
    for Unit { input, module } in units {
        reader.link(&program, module).with_context(|| {
            format!("cannot link `{}` with the inputs before it; build all with the same flags", input.display())
        })?;
    }
    Ok(program)
}

/// LLVM only warns of this, and would then lay out one input's types by another's rules.
fn check_targets(units: &[Unit]) -> Result<()> {
    let triple = |unit: &Unit| unit.module.get_triple().as_str().to_string_lossy().into_owned();
    let target = |unit: &Unit| target_key(&triple(unit), &unit.module.get_data_layout().as_str().to_string_lossy());
    let mut targeted = units.iter().filter(|unit| !triple(unit).is_empty());
    let Some(first) = targeted.next() else { return Ok(()) };
    match targeted.find(|unit| target(unit) != target(first)) {
        None => Ok(()),
        Some(other) => bail!(
            "`{}` is for {} but `{}` is for {}; build all inputs for one target (for C inputs, give --target after \
             `--`)",
            first.input.display(),
            triple(first),
            other.input.display(),
            triple(other)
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

/// LLVM's own message names neither file.
fn check_definitions(units: &[Unit]) -> Result<()> {
    let mut owners = FxHashMap::<CString, &Path>::default();
    for Unit { input, module } in units {
        let symbols = module.get_functions().map(|function| function.as_global_value()).chain(module.get_globals());
        for symbol in symbols.filter(|symbol| !symbol.is_declaration() && symbol.get_linkage() == Linkage::External) {
            let name = symbol.get_name();
            let owner = owners.insert(name.into(), input);
            ensure!(
                owner.is_none() || symbol.get_comdat().is_some(),
                "`{}` is defined in both `{}` and `{}`; pass the files of one program, each once, or make one \
                 definition `static` or `extern`",
                name.to_string_lossy(),
                owner.unwrap_or(input).display(),
                input.display()
            );
        }
    }
    Ok(())
}
