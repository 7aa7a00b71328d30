//! Runtime models written in C: chosen by what the program declares, compiled for it, and linked in.

mod bind;
mod build;
mod directives;
mod facts;
mod kernel;
mod macros;
mod symbols;

use std::path::Path;
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result};
use include_dir::Dir;

use self::build::Builder;
use self::directives::Directives;
use self::kernel::Kernel;
use self::macros::Macros;
use self::symbols::{Missing, defines_any, imported, missing_functions};
use super::catalog::{Source, c_models, root_text};
use super::input::{self, Input};
use super::interface::Interface;
use super::link::{self, Machine, Origin, Unit};
use super::reader::{self, Reader};
use super::request::Request;
use crate::finding::Scheduler;

/// The variables that `TP_PARALLEL_SCHEDULER` and `TP_PRIORITY_SCHEDULER` define.
const MARKS: [(&str, Scheduler); 2] =
    [("tp_parallel_scheduler", Scheduler::Parallel), ("tp_priority_scheduler", Scheduler::Priority)];
/// How many of the kernel's users, and how many of its own files, are searched for its configuration.
const MOST_PROBES: usize = 3;

/// What a program needs of one model.
struct Needs<'a> {
    model: &'a str,
    directives: Directives<'a>,
    missing: Missing<'a>,
    kernel: &'a Kernel,
    macros: Macros,
}

impl Needs<'_> {
    /// The program's name for a function of the model that it lacks, and a unit that uses it.
    fn user_of(&self, function: &str) -> Option<(&str, &Unit)> {
        let find = |name| self.missing.get_key_value(name).map(|(name, unit)| (*name, *unit));
        find(function).or_else(|| find(self.macros.name_of(function)))
    }

    /// Such a function must not pass as an unknown one, which could neither switch tasks nor start one.
    fn is_of_kernel(&self, function: &str) -> bool {
        self.directives.is_reserved(function) || self.kernel.functions.contains(function)
    }
}

fn is_triggered(folder: &'static Dir, units: &[Unit]) -> bool {
    let (directives, missing) = (Directives::of(root_text(folder).unwrap_or_default()), missing_functions(units));
    directives.loaded_by.iter().any(|name| missing.contains_key(name))
        || units.iter().any(|unit| defines_any(unit, &directives.loaded_by_definition))
}

/// The C files that may include the kernel's configuration: first its users, then its own.
fn configured_files<'a>(units: &[Unit], kernel: &Kernel, model: &Directives, request: &'a Request) -> Vec<&'a Input> {
    let source = |path: &Path| {
        let input = request.build.inputs.iter().find(|input| input.path == path)?;
        input::kind(path).is_ok_and(|kind| kind == input::Kind::C).then_some(input)
    };
    let users = |is_telling: &dyn Fn(&str) -> bool| -> Vec<&Input> {
        let users = units.iter().filter(|unit| imported(unit).any(is_telling));
        users.filter_map(|unit| source(&unit.input)).take(MOST_PROBES).collect()
    };
    let mut files = users(&|name| model.loaded_by.contains(&name));
    let others = users(&|name| model.is_reserved(name) || kernel.functions.contains(name));
    for file in others.into_iter().chain(kernel.inputs.iter().filter_map(|path| source(path)).take(MOST_PROBES)) {
        if !files.iter().any(|known| known.path == file.path) {
            files.push(file);
        }
    }
    files
}

/// Puts the model in the place of the kernel, and tells the scheduler that it asks for.
fn load(
    source: &Source,
    units: &mut Vec<Unit>,
    request: &Request,
    caveats: &mut Vec<String>,
    stop: &AtomicBool,
) -> Result<Option<Scheduler>> {
    let (text, name, reader) = (source.text()?, source.path().display().to_string(), Reader::new());
    let (directives, kernel) = (Directives::of(&text), Kernel::take_from(units, &text, &request.entry)?);
    caveats.extend(kernel.caveats(&name));
    let macros = Macros::find(&configured_files(units, &kernel, &directives, request), &text, request, stop)?;
    let needs = Needs { model: &name, directives, missing: missing_functions(units), kernel: &kernel, macros };
    let builder = Builder::new(Machine::of(units).triple, facts::header(units, &needs, &text)?, stop)?;
    let model = match source {
        Source::Embedded(folder) => builder.embedded(&reader, folder),
        Source::File(path) => builder.file(&reader, path, &request.clang_arguments),
    }?;
    let scheduler = MARKS.iter().find(|(mark, _)| model.get_global(mark).is_some()).map(|(_, scheduler)| *scheduler);
    bind::bind(&reader, &needs, &model)?;
    let model = reader.pruned(model)?;
    let (input, bitcode, interface) = (source.path().into(), reader::bitcode_of(&model), Interface::of(&model));
    units.push(Unit { input, bitcode, interface, origin: Origin::Model, placement: Default::default() });
    link::check_definitions(units, "make the model's `static`")?;
    Ok(scheduler)
}

/// Adds the C models that the request names, then those that the program calls for. Yields the default scheduler, if
/// they choose one. Adds to `caveats` what they hide from the analysis.
pub fn link(
    units: &mut Vec<Unit>,
    request: &Request,
    caveats: &mut Vec<String>,
    stop: &AtomicBool,
) -> Result<Option<Scheduler>> {
    let (models, mut schedulers) = (&request.models, Vec::new());
    let mut add = |source: Source, units: &mut Vec<Unit>| -> Result<()> {
        let failure = || format!("cannot load the model `{}`", source.path().display());
        schedulers.extend(load(&source, units, request, caveats, stop).with_context(failure)?);
        Ok(())
    };
    // The first to give a function its body wins, and that must be the last on the command line.
    let distinct = models.iter().enumerate().filter(|(index, model)| !models[index + 1..].contains(model));
    distinct.rev().filter_map(|(_, model)| Source::requested(model)).try_for_each(|source| add(source, units))?;
    let is_requested = |folder: &Dir| models.iter().any(|model| folder.path() == Path::new(model));
    for folder in c_models().filter(|folder| !is_requested(folder)) {
        if is_triggered(folder, units) {
            add(Source::Embedded(folder), units)?;
        }
    }
    // The parallel scheduler covers all that the other does.
    Ok(schedulers.into_iter().min_by_key(|scheduler| *scheduler != Scheduler::Parallel))
}
