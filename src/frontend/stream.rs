//! Lowers the units in their order while other jobs parse the next ones, so that few are in LLVM's form at a time.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, ensure};
use inkwell::attributes::AttributeLoc;
use inkwell::module::Module;
use rayon::prelude::*;

use super::clang::CHECKED_ATTRIBUTE;
use super::link::{Machine, Origin, Resolution, Unit};
use super::lower::{Growing, SOURCE_ATTRIBUTE};
use super::reader::{self, Parsed, Reader};
use crate::ir::{Program, SiteId};

/// Enough to even out the units' sizes, and few enough that the first batch delays little.
const UNITS_PER_JOB: usize = 2;

pub fn lower_units(units: Vec<Unit>, resolution: &Resolution, entry: SiteId, stop: &AtomicBool) -> Result<Program> {
    let (machine, reader) = (Machine::of(&units), Reader::new());
    let empty = reader.empty_module();
    machine.impose_on(&empty);
    let mut growing = Growing::new(&empty, resolution, entry)?;
    let (mut units, mut bindings) = (units.into_iter(), resolution.bindings.iter());
    let (mut ready, mut spent) = (Vec::<Parsed>::new(), Vec::new());
    while units.len() > 0 || !ready.is_empty() {
        ensure!(!stop.load(Ordering::Relaxed), "stopped");
        let batch: Vec<Unit> = units.by_ref().take(UNITS_PER_JOB * rayon::current_num_threads()).collect();
        let lower = || {
            ready.iter().zip(&mut bindings).for_each(|(parsed, bindings)| growing.add(parsed.module(), bindings));
            ready
        };
        let parse_next = || {
            spent.into_par_iter().for_each(drop);
            batch.into_par_iter().map(|unit| parse(&unit, &machine)).collect::<Vec<_>>()
        };
        let (lowered, parsed) = rayon::join(lower, parse_next);
        (spent, ready) = (lowered, parsed.into_iter().collect::<Result<_>>()?);
    }
    spent.into_par_iter().for_each(drop);
    reader::release_memory();
    Ok(growing.finish())
}

fn parse(unit: &Unit, machine: &Machine) -> Result<Parsed> {
    let parsed = Parsed::new(|reader| unit.parse(reader))?;
    machine.impose_on(parsed.module());
    if unit.origin != Origin::Model {
        mark_functions(parsed.module(), &unit.input, unit.origin == Origin::Checked);
    }
    Ok(parsed)
}

fn mark_functions(module: &Module, input: &Path, is_checked: bool) {
    let context = module.get_context();
    let source = match module.get_source_file_name().to_string_lossy() {
        name if matches!(&*name, "" | "-" | "<stdin>") => input.to_string_lossy(),
        name => name,
    };
    let checked = context.create_string_attribute(CHECKED_ATTRIBUTE, "");
    let source = context.create_string_attribute(SOURCE_ATTRIBUTE, &source);
    for function in module.get_functions().filter(|function| function.count_basic_blocks() > 0) {
        if is_checked {
            function.add_attribute(AttributeLoc::Function, checked);
        }
        if function.get_subprogram().is_none() {
            function.add_attribute(AttributeLoc::Function, source);
        }
    }
}
