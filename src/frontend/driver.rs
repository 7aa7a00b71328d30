//! From the user's files to a program: compile or screen each, link, lower, and attach the models.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result, bail};
use inkwell::attributes::AttributeLoc;
use inkwell::module::Module;
use rayon::prelude::*;

use super::clang::{self, CHECKED_ATTRIBUTE, Clang};
use super::compile::{Compiler, Overflow};
use super::input::{self, Kind};
use super::link::{self, Unit};
use super::lower::SOURCE_ATTRIBUTE;
use super::optimize::Optimization;
use super::reader::Reader;
use super::{cmodel, headers, lower, model, overflow, screen};
use crate::ir::Program;

#[derive(Clone)]
pub struct Request {
    pub inputs: Vec<PathBuf>,
    pub clang_arguments: Vec<OsString>,
    pub entry: String,
    pub models: Vec<String>,
    /// The flags that compile C as it ships. With none, it is compiled for analysis.
    pub optimized: Option<Vec<String>>,
}

/// An input as bitcode that is safe to parse.
struct Prepared<'a> {
    input: &'a Path,
    kind: Kind,
    bitcode: Vec<u8>,
    overflows: Vec<Overflow>,
}

/// Works in the current rayon pool. Once `stop` is set, it may give up with an error.
pub fn load(request: &Request, stop: &AtomicBool) -> Result<Program> {
    let reader = Reader::new();
    let (mut units, mut unchecked_overflows) = (Vec::new(), Vec::new());
    for Prepared { input, kind, bitcode, mut overflows } in prepare(request, stop)? {
        let module = reader.parse(&bitcode).with_context(|| format!("cannot load `{}`", input.display()))?;
        mark_functions(&module, input, kind == Kind::C && request.optimized.is_none());
        overflow::retain_unchecked(&mut overflows, &module);
        unchecked_overflows.append(&mut overflows);
        units.push(Unit { input, module });
    }
    let module = link::link(&reader, units)?;
    check_entry(&module, request)?;
    tracing::info!("linked {} inputs", request.inputs.len());
    let has_priorities = cmodel::link(&reader, &module, &request.models, &request.clang_arguments, stop)?;
    let mut program = Program { has_priorities, ..lower::lower(&module, &request.entry)? };
    overflow::record(unchecked_overflows, &mut program);
    model::attach(&mut program, &request.models)?;
    tracing::info!("lowered {} functions", program.functions.len());
    Ok(program)
}

/// The flags for users who run clang themselves.
pub fn cflags() -> Result<Vec<OsString>> {
    let mut flags: Vec<_> = Clang::find()?.analysis_flags().into_iter().map(OsString::from).collect();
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

fn prepare<'a>(request: &'a Request, stop: &AtomicBool) -> Result<Vec<Prepared<'a>>> {
    let kinds = request.inputs.iter().map(|path| input::kind(path)).collect::<Result<Vec<_>>>()?;
    let scratch = headers::scratch_folder()?;
    let compiler = match kinds.iter().position(|&kind| kind == Kind::C) {
        Some(first) => {
            let clang =
                Clang::find().with_context(|| format!("cannot compile `{}`", request.inputs[first].display()))?;
            let headers = scratch.path().join("include");
            headers::write_to(&headers)?;
            let optimization = request.optimized.as_ref().map(|flags| Optimization::new(flags, &request.models));
            Some(Compiler {
                clang,
                headers,
                arguments: &request.clang_arguments,
                optimization: optimization.transpose()?,
            })
        }
        None if request.optimized.is_some() => {
            bail!("--optimized needs C to compile, and no input is C; leave it out, or optimize the IR with clang")
        }
        None if request.clang_arguments.is_empty() => None,
        None => {
            tracing::warn!("the flags after `--` have no effect, since no input is C");
            None
        }
    };
    let prepare_one = |(index, (input, kind)): (usize, (&'a PathBuf, Kind))| {
        let output = scratch.path().join(format!("{index}.bc"));
        let overflows = match (kind, &compiler) {
            (Kind::C, Some(compiler)) => compiler.compile(input, &output, stop)?,
            _ => screen::screen_in_child(input, &output, stop).map(|()| Vec::new())?,
        };
        Ok(Prepared { input, kind, bitcode: fs::read(output)?, overflows })
    };
    // Collected in two steps, so that the error is the first input's whatever the number of jobs.
    let results: Vec<Result<Prepared>> = request.inputs.par_iter().zip(kinds).enumerate().map(prepare_one).collect();
    results.into_iter().collect()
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

fn check_entry(module: &Module, Request { inputs, entry, .. }: &Request) -> Result<()> {
    if module.get_function(entry).is_some_and(|function| function.count_basic_blocks() > 0) {
        return Ok(());
    }
    let others = match inputs.len() {
        1 => String::new(),
        _ => " or the other inputs".into(),
    };
    bail!(
        "the entry function `{entry}` is not defined in `{}`{others}; add the file that defines it, or give `--entry` \
         another function that is not `static`",
        inputs[0].display()
    )
}
