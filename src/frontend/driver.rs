//! From the user's files to a program: compile or screen each, link, lower, and attach the models.

use std::ffi::OsString;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result, bail};
use inkwell::attributes::AttributeLoc;
use inkwell::module::Module;

use super::clang::{self, CHECKED_ATTRIBUTE, Clang};
use super::config::Config;
use super::database::Build;
use super::input::Kind;
use super::link::{self, Unit};
use super::lower::SOURCE_ATTRIBUTE;
use super::prepare::{Prepared, prepare};
use super::reader::Reader;
use super::text::suggestion;
use super::{cmodel, headers, lower, model, overflow};
use crate::finding::Rule;
use crate::ir::Program;
use crate::phase::timed;

#[derive(Clone)]
pub struct Request {
    pub build: Build,
    pub clang_arguments: Vec<OsString>,
    pub entry: String,
    pub models: Vec<String>,
    /// The flags that compile C as it ships. With none, it is compiled for analysis.
    pub optimized: Option<Vec<String>>,
    /// Those that will be reported.
    pub rules: Vec<Rule>,
    pub config: Arc<Config>,
    /// The running program is not `threadproof`, so it cannot screen IR in a child.
    pub is_embedded: bool,
}

impl Request {
    /// With what the configuration says, and the defaults for the rest.
    pub fn new(build: Build, config: Config) -> Self {
        let switch = |rule: Rule| config.rules.iter().find(|(own, _)| *own == rule).map(|(_, is_on)| *is_on);
        let rules = Rule::ALL.into_iter().filter(|rule| switch(*rule).unwrap_or(rule.info().on_by_default)).collect();
        let (entry, models) = (config.entry().unwrap_or("main").into(), config.models().collect());
        Self {
            build,
            clang_arguments: Vec::new(),
            entry,
            models,
            optimized: None,
            rules,
            config: config.into(),
            is_embedded: false,
        }
    }
}

/// Works in the current rayon pool. Once `stop` is set, it may give up with an error.
pub fn load(request: &Request, stop: &AtomicBool) -> Result<Program> {
    let reader = Reader::new();
    let (mut units, mut unchecked_overflows, mut caveats) = (Vec::new(), Vec::new(), request.build.caveats.clone());
    let mut has_ir = false;
    for Prepared { name, kind, bitcode, mut overflows } in timed("load", || prepare(request, &mut caveats, stop))? {
        let module = reader.parse(&bitcode).with_context(|| format!("cannot load `{}`", name.display()))?;
        let is_checked = kind == Kind::C && request.optimized.is_none();
        mark_functions(&module, &name, is_checked);
        overflow::retain_unchecked(&mut overflows, &module);
        unchecked_overflows.append(&mut overflows);
        has_ir |= !is_checked;
        units.push(Unit { input: name, module, is_member: kind == Kind::Archive });
    }
    for (rule, flag) in clang::RULE_FLAGS.iter().filter(|(rule, _)| has_ir && request.rules.contains(rule)) {
        caveats.push(format!("IR shows `{}` only if it was made with `threadproof cflags` and {flag}", rule.id()));
    }
    let units = link::needed(units, request.config.roots().chain([request.entry.as_str()]), &mut caveats);
    tracing::info!("linking {} inputs", units.len());
    let module = timed("load", || link::link(&reader, units, request.build.advice.as_deref()))?;
    check_entry(&module, request)?;
    let has_priorities = cmodel::link(&reader, &module, &request.models, &request.clang_arguments, stop)?;
    let mut program = Program { has_priorities, ..timed("lower", || lower::lower(&module, &request.entry))? };
    overflow::record(unchecked_overflows, &mut program);
    model::attach(&mut program, &request.models)?;
    request.config.apply(&mut program)?;
    program.hidden_checks.extend(caveats);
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

fn check_entry(module: &Module, Request { build, entry, config, .. }: &Request) -> Result<()> {
    let defined = module.get_functions().filter(|function| function.count_basic_blocks() > 0);
    let defined: Vec<String> = defined.map(|function| function.get_name().to_string_lossy().into_owned()).collect();
    if defined.contains(entry) {
        return Ok(());
    }
    let place = config.place_of_entry(entry).map(|place| place + ": ").unwrap_or_default();
    let others = if build.inputs.len() > 1 { " or the other inputs" } else { "" };
    let remedy = suggestion(entry, defined.iter().map(String::as_str)).unwrap_or_else(|| {
        "; add the file that defines it, or give `--entry` another function that is not `static`".into()
    });
    bail!("{place}the entry function `{entry}` is not defined in `{}`{others}{remedy}", build.inputs[0].path.display())
}
