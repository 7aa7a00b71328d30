//! Links the inputs' modules into one, and explains why it cannot.

use std::collections::VecDeque;
use std::ffi::CString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use inkwell::llvm_sys::LLVMLinkage;
use inkwell::llvm_sys::core::{LLVMGetFirstGlobalAlias, LLVMGetLinkage, LLVMGetNextGlobalAlias, LLVMGetValueName2};
use inkwell::module::{Linkage, Module};
use inkwell::values::GlobalValue;
use rustc_hash::{FxHashMap, FxHashSet};

use super::reader::Reader;
use super::text::listed;

pub struct Unit<'a> {
    /// The file that the user named, or the archive with its member.
    pub input: PathBuf,
    pub module: Module<'a>,
    pub is_member: bool,
}

fn symbols<'a>(module: &Module<'a>) -> impl Iterator<Item = GlobalValue<'a>> {
    module.get_functions().map(|function| function.as_global_value()).chain(module.get_globals())
}

/// As a linker does, it takes a member of an archive only for a symbol that is missing. Archives may come in any order.
pub fn needed<'a, 'r>(
    units: Vec<Unit<'a>>,
    roots: impl Iterator<Item = &'r str>,
    caveats: &mut Vec<String>,
) -> Vec<Unit<'a>> {
    if !units.iter().any(|unit| unit.is_member) {
        return units;
    }
    let (defined, used): (Vec<_>, Vec<_>) = units.iter().map(|unit| interface(&unit.module)).unzip();
    let mut providers = FxHashMap::default();
    for (index, names) in defined.iter().enumerate() {
        names.iter().for_each(|name| _ = providers.entry(&name[..]).or_insert(index));
    }
    let mut is_taken: Vec<bool> = units.iter().map(|unit| !unit.is_member).collect();
    let of_taken = |all: &'_ [Vec<Vec<u8>>]| -> Vec<Vec<u8>> {
        all.iter().zip(&is_taken).filter(|(_, is_taken)| **is_taken).flat_map(|(names, _)| names.clone()).collect()
    };
    let mut known: FxHashSet<Vec<u8>> = of_taken(&defined).into_iter().collect();
    let mut wanted: VecDeque<Vec<u8>> = roots.map(Vec::from).chain(of_taken(&used)).collect();
    while let Some(name) = wanted.pop_front() {
        if let Some(&index) = providers.get(&name[..]).filter(|_| !known.contains(&name)) {
            is_taken[index] = true;
            known.extend(defined[index].iter().cloned());
            wanted.extend(used[index].iter().cloned());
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

/// The names that the module gives to others, and those that it needs from them.
fn interface(module: &Module) -> (Vec<Vec<u8>>, Vec<Vec<u8>>) {
    let (mut defined, mut used) = (alias_names(module), Vec::new());
    for symbol in symbols(module) {
        let name = symbol.get_name().to_bytes().to_vec();
        match symbol.get_linkage() {
            Linkage::Internal | Linkage::Private | Linkage::Appending | Linkage::ExternalWeak => {}
            Linkage::AvailableExternally => used.push(name),
            _ if symbol.is_declaration() => used.push(name),
            _ => defined.push(name),
        }
    }
    (defined, used)
}

/// Those that other modules can see.
fn alias_names(module: &Module) -> Vec<Vec<u8>> {
    let mut names = Vec::new();
    // SAFETY: the module is live, and each name has the length that LLVM gives.
    unsafe {
        let mut alias = LLVMGetFirstGlobalAlias(module.as_mut_ptr());
        while !alias.is_null() {
            let mut length = 0;
            let name = LLVMGetValueName2(alias, &mut length);
            if !matches!(LLVMGetLinkage(alias), LLVMLinkage::LLVMInternalLinkage | LLVMLinkage::LLVMPrivateLinkage) {
                names.push(std::slice::from_raw_parts(name.cast(), length).to_vec());
            }
            alias = LLVMGetNextGlobalAlias(alias);
        }
    }
    names
}

/// `advice` tells how to choose one program, where the inputs are several.
pub fn link<'a>(reader: &'a Reader, units: Vec<Unit<'a>>, advice: Option<&str>) -> Result<Module<'a>> {
    check_targets(&units)?;
    check_definitions(
        &units,
        advice.unwrap_or("pass the files of one program, each once, or make one definition `static` or `extern`"),
    )?;
    let mut units = units.into_iter();
    let program = units.next().context("there is no input; name a .c, .i, .bc or .ll file")?.module;
    for Unit { input, module, .. } in units {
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
fn check_definitions(units: &[Unit], advice: &str) -> Result<()> {
    let mut owners = FxHashMap::<CString, &Path>::default();
    for Unit { input, module, .. } in units {
        for symbol in
            symbols(module).filter(|symbol| !symbol.is_declaration() && symbol.get_linkage() == Linkage::External)
        {
            let name = symbol.get_name();
            let owner = owners.insert(name.into(), input);
            ensure!(
                owner.is_none() || symbol.get_comdat().is_some(),
                "`{}` is defined in both `{}` and `{}`; {advice}",
                name.to_string_lossy(),
                owner.unwrap_or(input).display(),
                input.display()
            );
        }
    }
    Ok(())
}
