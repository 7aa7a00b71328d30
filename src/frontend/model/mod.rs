//! Model tables: what library functions do, in terms of the engine's primitives. `docs/models.md` has their language.

mod avr;
mod built_in;
mod cleanups;
mod compile;
mod intercepts;
mod lexer;
mod library;
mod messages;
mod parser;
mod platform;
mod scopes;
mod syntax;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use anyhow::{Context, Result};
use include_dir::{Dir, File};

use self::compile::{Compiler, Memory};
pub use self::intercepts::Intercepts;
use self::library::{Library, Model};
use self::platform::Platform;
use super::catalog::{EMBEDDED, c_model_names, is_c_model};
use crate::frontend::text::decode_source;
use crate::ir::{Contract, Definition, Function, FunctionId, Hardware, Processor, Program, Signature};

struct Table {
    name: String,
    source: Cow<'static, str>,
    /// 0 for the tables that are always loaded, and one more for each `--model`.
    layer: usize,
    /// Every declaration in a user's file is checked, and not only those that the program uses.
    is_from_user: bool,
}

/// Gives a model to each function that a table knows. `models` are the values of `--model`.
pub fn attach(program: &mut Program, models: &[String]) -> Result<()> {
    let mut tables: Vec<_> = tables_in(&EMBEDDED).map(|file| Table::embedded(file, 0)).collect();
    tables.extend(program.target.processor.into_iter().flat_map(tables_of).map(|file| Table::embedded(file, 0)));
    let glibc = EMBEDDED.get_file("libraries/glibc.model").filter(|_| program.target.is_linux);
    tables.extend(glibc.map(|file| Table::embedded(file, 0)));
    tables.extend(requested_tables(models)?);
    cleanups::reveal_handlers(program);
    attach_tables(program, &tables)
}

fn tables_of(processor: Processor) -> impl Iterator<Item = &'static File<'static>> {
    let names: &[&str] = match processor {
        Processor::CortexM { .. } => &["processors/cortex-m", "libraries/newlib"],
        Processor::Avr(_) => &["processors/global-flag", "processors/avr", "libraries/avr-libc"],
        Processor::RiscV => &["processors/global-flag", "processors/risc-v", "libraries/newlib"],
    };
    names.iter().filter_map(|name| EMBEDDED.get_file(format!("{name}.model")))
}

fn requested_tables(models: &[String]) -> Result<Vec<Table>> {
    let mut tables = Vec::new();
    for (index, model) in models.iter().enumerate() {
        if !models[..index].contains(model) && !is_c_model(model) {
            tables.extend(Table::requested(model, index + 1)?);
        }
    }
    Ok(tables)
}

fn tables_in(folder: &Dir<'static>) -> impl Iterator<Item = &'static File<'static>> {
    folder.files().filter(|file| file.path().extension().is_some_and(|extension| extension == "model"))
}

fn stem(file: &'static File) -> Cow<'static, str> {
    file.path().file_stem().unwrap_or_default().to_string_lossy()
}

impl Table {
    /// Before its first line.
    fn start(&self) -> syntax::At<'_> {
        syntax::At { table: &self.name, line: 0, is_from_user: self.is_from_user }
    }

    fn embedded(file: &'static File, layer: usize) -> Self {
        let name = format!("runtime-model/{}", file.path().display());
        Self { name, source: String::from_utf8_lossy(file.contents()), layer, is_from_user: false }
    }

    /// `None` for a table that is loaded anyway.
    fn requested(model: &str, layer: usize) -> Result<Option<Self>> {
        let optional = || EMBEDDED.get_dir("optional").into_iter().flat_map(tables_in);
        if let Some(file) = optional().find(|file| stem(file) == model) {
            return Ok(Some(Self::embedded(file, layer)));
        }
        if tables_in(&EMBEDDED).any(|file| stem(file) == model) {
            return Ok(None);
        }
        let bytes = std::fs::read(model).with_context(|| {
            let names = c_model_names().chain(optional().map(|file| stem(file).into())).collect::<Vec<_>>().join(", ");
            format!(
                "cannot read the model `{model}`; give `--model` the path of a table or a .c file, or one of these names: {names}"
            )
        })?;
        let source = decode_source(bytes).with_context(|| format!("cannot read the model `{model}`"))?.into();
        Ok(Some(Self { name: model.into(), source, layer, is_from_user: true }))
    }
}

fn attach_tables(program: &mut Program, tables: &[Table]) -> Result<()> {
    let parsed = tables.iter().map(|table| parser::parse(table.start(), &table.source)).collect::<Result<Vec<_>>>()?;
    for (table, _) in tables.iter().zip(&parsed).filter(|(table, all)| table.is_from_user && all.is_empty()) {
        tracing::warn!("the model `{}` declares nothing", table.name);
    }
    let declarations = || tables.iter().zip(&parsed).flat_map(|(table, all)| all.iter().map(move |one| (table, one)));
    let mut library = Library::default();
    for (table, declaration) in declarations() {
        library.add(declaration, table.layer)?;
    }
    let platform = Platform::new(program);
    let mut compiler = Compiler::new(&library, &platform);
    for (_, declaration) in declarations().filter(|(table, _)| table.is_from_user) {
        compiler.check(declaration)?;
    }
    let mut changes = Changes::default();
    for (id, function) in &program.functions {
        let is_defined = matches!(function.definition, Definition::Body(_));
        let is_in_c = matches!(&function.definition, Definition::Body(body) if body.in_model);
        let replaces = |model: &Model| model.overrides || !is_defined || is_in_c && model.layer > 0;
        if let Some(contract) = messages::contract(&function.name)? {
            changes.models.push((id, contract));
        } else if let Some(model) = library.model(&function.name).filter(replaces)
            && applies(model, function, id == program.entry, tables)?
        {
            changes.models.push((id, compiler.entry(model.entry, Some(&function.signature))?));
        } else if let Some(twin) = avr::twin_in_data_memory(&program.target, &function.name).filter(|_| !is_defined)
            && let Some(model) = library.model(twin).filter(|model| model.layer == 0)
            && applies(model, function, false, tables)?
        {
            let contract = compiler.entry(model.entry, Some(&function.signature))?;
            changes.models.push((id, Contract { reads_flash: true, ..contract }));
        } else if is_defined && let Some([before, after]) = library.around(&function.name) {
            changes.arounds.push((id, (compiler.routine(before)?, compiler.routine(after)?)));
        }
    }
    changes.startup = library.startup.iter().map(|block| compiler.routine(block)).collect::<Result<_>>()?;
    changes.thread_end = library.thread_end.iter().map(|block| compiler.routine(block)).collect::<Result<_>>()?;
    library.hooks.iter().try_for_each(|(hook, entry)| compiler.add_hook(hook, entry, &mut changes.hardware))?;
    changes.survives_bad_accesses = compiler.is_set("SURVIVES_BAD_ACCESSES")?;
    changes.memory = compiler.into_memory()?;
    changes.apply(program);
    Ok(())
}

/// Firmware has its own `read` and `send`. One with other parameters than the library's stays an unknown function.
fn applies(model: Model, function: &Function, is_entry: bool, tables: &[Table]) -> Result<bool> {
    let name = &function.name;
    if is_entry {
        return Err(model
            .at
            .error(format!("`{name}` is the entry function, so no model can replace it; change `--entry`")));
    }
    let Signature { parameters, variadic, .. } = &function.signature;
    let (declared, modelled) = (parameters.len(), model.entry.parameters.len());
    let fits = declared == modelled || if declared > modelled { model.entry.takes_more } else { *variadic };
    if !fits && tables.iter().any(|table| table.layer == model.layer && table.is_from_user) {
        return Err(model.at.error(format!(
            "the program declares `{name}` with {declared} parameters, but this entry has {modelled}; \
             list each one, or end the list with `...`"
        )));
    }
    Ok(fits)
}

#[derive(Default)]
struct Changes {
    models: Vec<(FunctionId, Contract)>,
    arounds: Vec<(FunctionId, (Contract, Contract))>,
    startup: Vec<Contract>,
    thread_end: Vec<Contract>,
    hardware: Hardware,
    survives_bad_accesses: bool,
    memory: Memory,
}

impl Changes {
    fn apply(self, program: &mut Program) {
        for (function, contract) in self.models {
            program.functions[function].definition = Definition::Model(contract);
        }
        for (function, around) in self.arounds {
            if let Definition::Body(body) = &mut program.functions[function].definition {
                body.around = Some(around);
            }
        }
        program.startup.extend(self.startup.into_iter().filter(|contract| !contract.steps.is_empty()));
        program.hardware = self.hardware;
        program.thread_end.extend(self.thread_end.into_iter().filter(|contract| !contract.steps.is_empty()));
        program.survives_bad_accesses |= self.survives_bad_accesses;
        self.memory.add_to(program);
    }
}
