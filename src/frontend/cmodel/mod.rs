//! Runtime models written in C: chosen by what the program declares, compiled for it, and linked in.

mod bind;
mod build;
mod facts;

use std::ffi::OsString;
use std::fs;
use std::path::Path;
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result};
use include_dir::Dir;
use rustc_hash::FxHashMap;

use self::build::Builder;
use super::interface::{Interface, Strength, SymbolKind};
use super::link::{self, Machine, Origin, Unit};
use super::model::EMBEDDED;
use super::reader::{self, Reader};

/// A folder of `runtime-model/` is a C model if it has this file, which includes the others.
const ROOT_FILE: &str = "model.c";
/// A comment in that file that names functions. A program that calls one of them gets the model.
const TRIGGER: &str = "// loaded-by:";
/// `TP_PRIORITY_SCHEDULER` defines it.
const PRIORITY_MARK: &str = "tp_priority_scheduler";

enum Source<'a> {
    Embedded(&'static Dir<'static>),
    File(&'a Path),
}

impl<'a> Source<'a> {
    /// `None` for a value of `--model` that means a table.
    fn requested(model: &'a str) -> Option<Self> {
        let named = embedded().find(|folder| folder.path() == Path::new(model)).map(Self::Embedded);
        named.or_else(|| model.ends_with(".c").then_some(Self::File(Path::new(model))))
    }

    fn path(&self) -> &Path {
        match self {
            Self::Embedded(folder) => folder.path(),
            Self::File(path) => path,
        }
    }

    /// All that it may ask about the program is spelled out in here.
    fn text(&self) -> Result<String> {
        let bytes = match self {
            Self::Embedded(folder) => folder.files().flat_map(|file| file.contents()).copied().collect(),
            Self::File(path) => fs::read(path).context("cannot read it; check its path and permissions")?,
        };
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }
}

fn root_text(folder: &'static Dir) -> Option<&'static str> {
    folder.get_file(folder.path().join(ROOT_FILE))?.contents_utf8()
}

fn embedded() -> impl Iterator<Item = &'static Dir<'static>> {
    EMBEDDED.dirs().filter(|folder| root_text(folder).is_some())
}

pub fn names() -> impl Iterator<Item = String> {
    embedded().map(|folder| folder.path().display().to_string())
}

/// Whether this value of `--model` means a model in C.
pub fn is_model(model: &str) -> bool {
    Source::requested(model).is_some()
}

/// The functions that the program uses and has no body for, each with the first unit that uses it.
type Missing<'a> = FxHashMap<&'a str, &'a Unit>;

fn missing_functions(units: &[Unit]) -> Missing<'_> {
    let symbols = || units.iter().flat_map(|unit| unit.interface.symbols.iter().map(move |symbol| (unit, symbol)));
    let mut missing = Missing::default();
    for (unit, symbol) in symbols().filter(|(_, symbol)| symbol.kind == SymbolKind::Function) {
        if symbol.is_used && !symbol.is_defined() {
            missing.entry(&symbol.name).or_insert(unit);
        }
    }
    for (_, symbol) in symbols().filter(|(_, symbol)| symbol.is_defined() && symbol.strength != Strength::Local) {
        missing.remove(&*symbol.name);
    }
    missing
}

fn is_triggered(folder: &'static Dir, units: &[Unit]) -> bool {
    let missing = missing_functions(units);
    let lists = root_text(folder).into_iter().flat_map(str::lines).filter_map(|line| line.strip_prefix(TRIGGER));
    lists.flat_map(str::split_whitespace).any(|name| missing.contains_key(name))
}

/// The model as one more unit, and whether it has the mark of priorities.
fn unit_of(source: &Source, units: &[Unit], clang_arguments: &[OsString], stop: &AtomicBool) -> Result<(Unit, bool)> {
    let (reader, missing) = (Reader::new(), missing_functions(units));
    let builder = Builder::new(Machine::of(units).triple, facts::header(units, &missing, &source.text()?)?, stop)?;
    let model = match source {
        Source::Embedded(folder) => builder.embedded(&reader, folder),
        Source::File(path) => builder.file(&reader, path, clang_arguments),
    }?;
    let has_priorities = model.get_global(PRIORITY_MARK).is_some();
    bind::bind(&reader, &missing, &model)?;
    let model = reader.pruned(model)?;
    let (input, bitcode, interface) = (source.path().into(), reader::bitcode_of(&model), Interface::of(&model));
    Ok((Unit { input, bitcode, interface, origin: Origin::Model, placement: Default::default() }, has_priorities))
}

/// Adds the C models among `models`, then those that the program calls for. Tells whether one of them says that the
/// program runs on one processor under strict priorities.
pub fn link(units: &mut Vec<Unit>, models: &[String], clang_arguments: &[OsString], stop: &AtomicBool) -> Result<bool> {
    let mut has_priorities = false;
    let mut load = |source: Source, units: &mut Vec<Unit>| -> Result<()> {
        let failure = || format!("cannot load the model `{}`", source.path().display());
        let (unit, is_marked) = unit_of(&source, units, clang_arguments, stop).with_context(failure)?;
        has_priorities |= is_marked;
        units.push(unit);
        link::check_definitions(units, "make the model's `static`").with_context(failure)
    };
    // The first to give a function its body wins, and that must be the last on the command line.
    let distinct = models.iter().enumerate().filter(|(index, model)| !models[index + 1..].contains(model));
    distinct.rev().filter_map(|(_, model)| Source::requested(model)).try_for_each(|source| load(source, units))?;
    let is_requested = |folder: &Dir| models.iter().any(|model| folder.path() == Path::new(model));
    for folder in embedded().filter(|folder| !is_requested(folder)) {
        if is_triggered(folder, units) {
            load(Source::Embedded(folder), units)?;
        }
    }
    Ok(has_priorities)
}
