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
use inkwell::module::Module;

use self::build::Builder;
use super::llvm;
use super::model::EMBEDDED;
use super::reader::Reader;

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

/// The program uses the function and has no body for it.
fn is_missing(program: &Module, name: &str) -> bool {
    llvm::function_named(program, name)
        .is_some_and(|function| function.is_declaration() && function.users().next().is_some())
}

fn is_triggered(folder: &'static Dir, program: &Module) -> bool {
    let lists = root_text(folder).into_iter().flat_map(str::lines).filter_map(|line| line.strip_prefix(TRIGGER));
    lists.flat_map(str::split_whitespace).any(|name| is_missing(program, name))
}

/// Links in the C models among `models`, then those that the program calls for. Tells whether one of them says that
/// the program runs on one processor under strict priorities.
pub fn link<'a>(
    reader: &'a Reader,
    program: &Module<'a>,
    models: &[String],
    clang_arguments: &[OsString],
    stop: &AtomicBool,
) -> Result<bool> {
    let mut has_priorities = false;
    let mut load = |source: Source| -> Result<()> {
        let failure = || format!("cannot load the model `{}`", source.path().display());
        let builder = Builder::new(program, facts::header(program, &source.text().with_context(failure)?), stop);
        let model = builder.and_then(|builder| match source {
            Source::Embedded(folder) => builder.embedded(reader, folder),
            Source::File(path) => builder.file(reader, path, clang_arguments),
        });
        let model = model.with_context(failure)?;
        has_priorities |= model.get_global(PRIORITY_MARK).is_some();
        bind::bind(program, &model).and_then(|()| reader.link(program, model)).with_context(failure)
    };
    // The first to give a function its body wins, and that must be the last on the command line.
    let distinct = models.iter().enumerate().filter(|(index, model)| !models[index + 1..].contains(model));
    distinct.rev().filter_map(|(_, model)| Source::requested(model)).try_for_each(&mut load)?;
    let is_requested = |folder: &Dir| models.iter().any(|model| folder.path() == Path::new(model));
    for folder in embedded().filter(|folder| !is_requested(folder) && is_triggered(folder, program)) {
        load(Source::Embedded(folder))?;
    }
    Ok(has_priorities)
}
