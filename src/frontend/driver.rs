//! From the user's files to a program: compile or screen each, link, lower, and attach the models.

use std::ffi::OsString;
use std::sync::atomic::AtomicBool;

use anyhow::{Result, bail, ensure};

use super::clang::{self, Clang};
use super::compile::Overflow;
use super::link::{self, Machine, Origin, Resolution, Unit};
use super::prepare::prepare;
use super::request::Request;
use super::text::suggestion;
use super::{cmodel, headers, model, overflow, reader, startup, stream};
use crate::finding::Scheduler;
use crate::ir::{Program, SiteId};
use crate::phase::timed;

/// Works in the current rayon pool. Once `stop` is set, it may give up with an error.
pub fn load(request: &Request, stop: &AtomicBool) -> Result<Program> {
    let linked = timed("load", || link_inputs(request, stop))?;
    timed("lower", || {
        let Linked { units, resolution, entry, scheduler, unchecked_overflows, caveats, symbols } = linked;
        let mut program = stream::lower_units(units, &resolution, entry, stop)?;
        program.has_priorities = scheduler.map_or(program.target.processor.is_some(), |own| own == Scheduler::Priority);
        ensure!(
            !request.lacks_scheduler || program.target.processor.is_some(),
            "the configuration has priorities or interrupts, so it must choose a scheduler; at its top, write \
             `scheduler = \"priority\"` for one processor, or `scheduler = \"parallel\"` for several"
        );
        overflow::record(unchecked_overflows, &mut program);
        model::attach(&mut program, &request.models)?;
        request.config.apply(&mut program)?;
        startup::start_x86_handlers(&mut program, &symbols, &request.config.roots().collect::<Vec<_>>());
        startup::describe(&mut program, &symbols);
        request.config.describe_registers(&mut program)?;
        program.hidden_checks.extend(caveats);
        tracing::info!("lowered {} functions", program.functions.len());
        Ok(program)
    })
}

struct Linked {
    units: Vec<Unit>,
    resolution: Resolution,
    entry: SiteId,
    /// The one that the models choose.
    scheduler: Option<Scheduler>,
    unchecked_overflows: Vec<Overflow>,
    caveats: Vec<String>,
    symbols: startup::Symbols,
}

fn link_inputs(request: &Request, stop: &AtomicBool) -> Result<Linked> {
    if !request.is_embedded {
        reader::stop_verifying();
    }
    let mut caveats = request.build.caveats.clone();
    let (units, overflows): (Vec<_>, Vec<_>) = prepare(request, &mut caveats, stop)?.into_iter().unzip();
    let has_ir = units.iter().any(|unit| unit.origin == Origin::Ir);
    for (rule, flag) in clang::RULE_FLAGS.iter().filter(|(rule, _)| has_ir && request.rules.contains(rule)) {
        caveats.push(format!("IR shows `{}` only if it was made with `threadproof cflags` and {flag}", rule.id()));
    }
    let mut roots: Vec<&str> = request.config.roots().chain([request.entry.as_str()]).collect();
    roots.extend(request.config.described().chain(request.build.roots.iter().map(String::as_str)));
    let (files, triple) = (&request.build.assembly, Machine::of(&units).triple);
    let assembly = startup::read_assembly(files, &triple, &request.clang_arguments, &mut caveats, stop)?;
    let hardware_roots = startup::archive_roots(&units, &assembly);
    roots.extend(hardware_roots.iter().map(String::as_str));
    let mut units = link::needed(units, &roots, &mut caveats);
    tracing::info!("linking {} inputs", units.len());
    link::check(&units, request.build.advice.as_deref())?;
    let scheduler = cmodel::link(&mut units, request, &mut caveats, stop)?;
    let resolution = Resolution::new(&units);
    let entry = find_entry(&units, &resolution, request)?;
    let unchecked_overflows = overflows.into_iter().flatten().collect();
    let symbols = startup::Symbols::new(&units, &resolution, assembly)?;
    Ok(Linked { units, resolution, entry, scheduler, unchecked_overflows, caveats, symbols })
}

/// The flags for users who run clang themselves.
pub fn cflags() -> Result<Vec<OsString>> {
    let flags = Clang::find()?.analysis_flags().into_iter().chain(clang::UNOPTIMIZED_MACROS);
    let mut flags: Vec<_> = flags.map(OsString::from).collect();
    match headers::cached() {
        Ok(folder) => flags.extend(clang::include_flags(&folder)),
        Err(error) => {
            tracing::warn!(
                "these flags will not find threadproof.h; set XDG_CACHE_HOME to a writable folder: {error:#}"
            )
        }
    }
    Ok(flags)
}

fn find_entry(
    units: &[Unit],
    resolution: &Resolution,
    Request { build, entry, config, .. }: &Request,
) -> Result<SiteId> {
    if let Some(site) = resolution.function_named(units, entry) {
        return Ok(site);
    }
    let place = config.place_of_entry(entry).map(|place| place + ": ").unwrap_or_default();
    let others = if build.inputs.len() > 1 { " or the other inputs" } else { "" };
    let remedy = suggestion(entry, resolution.bodies(units).map(|(symbol, _)| &*symbol.name)).unwrap_or_else(|| {
        "; add the file that defines it, or give `--entry` another function that is not `static`".into()
    });
    bail!("{place}the entry function `{entry}` is not defined in `{}`{others}{remedy}", build.inputs[0].path.display())
}
