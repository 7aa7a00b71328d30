//! `threadproof.toml`: what a program's source does not tell. `docs/configuration.md` has its keys.

mod functions;
mod inputs;
mod locks;
mod outside;
mod precision;
mod registers;
mod steps;
mod syntax;
mod threads;

use std::fmt::Display;
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use toml::Spanned;

use self::syntax::{File, Name};
use super::text::{listed, read_text, suggestion};
use crate::finding::{Precision, Rule, Scheduler};
use crate::ir::{FunctionId, Program};

#[derive(Default)]
pub struct Config {
    pub scheduler: Option<Scheduler>,
    pub precision: Option<Precision>,
    /// The rules that it turns on or off.
    pub rules: Vec<(Rule, bool)>,
    function_precision: Vec<(Name, Precision)>,
    path: PathBuf,
    text: String,
    file: File,
}

impl Config {
    pub fn read(path: &Path) -> Result<Self> {
        let text = read_text(path).with_context(|| format!("cannot read the configuration `{}`", path.display()))?;
        let mut config = Self { path: path.into(), text, ..Self::default() };
        config.file = toml::from_str(&config.text).map_err(|error| config.syntax_error(&error))?;
        let schedulers = [("parallel", Scheduler::Parallel), ("priority", Scheduler::Priority)];
        let levels = [Precision::Fast, Precision::Default, Precision::High].map(|level| (level.name(), level));
        let File { scheduler, precision, rules, function_precision, .. } = &config.file;
        config.scheduler = scheduler.as_ref().map(|name| config.choose(name, "scheduler", &schedulers)).transpose()?;
        config.precision = precision.as_ref().map(|name| config.choose(name, "precision", &levels)).transpose()?;
        let level_of = |(name, level): (&Name, &Name)| Ok((name.clone(), config.choose(level, "precision", &levels)?));
        config.function_precision = function_precision.iter().map(level_of).collect::<Result<_>>()?;
        let known = Rule::ALL.map(|rule| (rule.id(), rule));
        let switch = |(name, is_on): (&Name, &bool)| Ok((config.choose(name, "rule", &known)?, *is_on));
        config.rules = rules.iter().map(switch).collect::<Result<_>>()?;
        Ok(config)
    }

    pub fn entry(&self) -> Option<&str> {
        self.file.entry.as_ref().map(|name| name.get_ref().as_str())
    }

    /// Where it names this entry function, as `FILE:LINE`.
    pub(super) fn place_of_entry(&self, entry: &str) -> Option<String> {
        self.file.entry.as_ref().filter(|name| name.get_ref() == entry).map(|name| self.place(name.span()))
    }

    /// As `--model` takes them. Paths start at the file's folder.
    pub fn models(&self) -> impl Iterator<Item = String> {
        self.file.models.iter().map(|model| match self.path.with_file_name(model) {
            path if path.exists() || model.contains(['.', '/']) => path.to_string_lossy().into_owned(),
            _ => model.clone(),
        })
    }

    /// It says something that only the priority scheduler can use.
    pub fn has_priorities(&self) -> bool {
        let File { threads, interrupts, masks, .. } = &self.file;
        !interrupts.is_empty() || !masks.is_empty() || threads.values().any(|thread| thread.priority.is_some())
    }

    /// The functions that run though nothing in the program need refer to them.
    pub(super) fn roots(&self) -> impl Iterator<Item = &str> {
        self.file.threads.keys().chain(self.file.interrupts.keys()).map(|name| name.get_ref().as_str())
    }

    /// The functions that it describes. The program must have each, so a library gives it even if nothing calls it.
    pub(super) fn described(&self) -> impl Iterator<Item = &str> {
        let File { functions, locks, masks, .. } = &self.file;
        let locks = locks.iter().flat_map(|lock| lock.take.iter().chain(&lock.r#try).chain([&lock.give]));
        let masks = masks.iter().flat_map(|mask| [&mask.disable, &mask.enable]);
        functions.keys().chain(locks).chain(masks).map(|name| name.get_ref().as_str())
    }

    /// The models are attached already, and give way to it.
    pub(super) fn apply(&self, program: &mut Program) -> Result<()> {
        let mut editor = steps::Editor::new(self, program);
        editor.describe_functions()?;
        editor.describe_locks()?;
        editor.describe_masks()?;
        editor.set_precision()?;
        editor.start_threads()?;
        outside::declare(self, program)?;
        inputs::declare(self, program)
    }

    /// The program's handlers are known already.
    pub(super) fn describe_registers(&self, program: &mut Program) -> Result<()> {
        steps::Editor::new(self, program).describe_registers()
    }

    fn place(&self, span: Range<usize>) -> String {
        let line = self.text.bytes().take(span.start).filter(|byte| *byte == b'\n').count() + 1;
        format!("{}:{line}", self.path.display())
    }

    fn error<T>(&self, at: &Spanned<T>, message: impl Display) -> anyhow::Error {
        anyhow!("{}: {message}", self.place(at.span()))
    }

    /// serde words it as "unknown field `a`, expected one of `b`, `c`".
    fn syntax_error(&self, error: &toml::de::Error) -> anyhow::Error {
        let (place, message) = (self.place(error.span().unwrap_or_default()), error.message());
        let mut names = message.split('`').skip(1).step_by(2);
        match names.next().filter(|_| message.starts_with("unknown field")) {
            Some(key) => anyhow!("{place}: there is no key `{key}` here{}", remedy(key, &names.collect::<Vec<_>>())),
            None => anyhow!("{place}: {}", message.replace("missing field", "this needs the key")),
        }
    }

    fn choose<T: Copy>(&self, name: &Name, kind: &str, known: &[(&str, T)]) -> Result<T> {
        known.iter().find(|(own, _)| own == name.get_ref()).map(|(_, choice)| *choice).ok_or_else(|| {
            let names: Vec<&str> = known.iter().map(|(own, _)| *own).collect();
            self.error(name, format!("there is no {kind} `{name}`{}", remedy(name.get_ref(), &names)))
        })
    }

    /// Never empty. Each file that includes a `static inline` function has its own copy.
    fn functions_named(&self, name: &Name, program: &Program) -> Result<Vec<FunctionId>> {
        let named = program.functions.iter().filter(|(_, function)| function.name == *name.get_ref());
        let named: Vec<FunctionId> = named.map(|(id, _)| id).collect();
        if named.is_empty() {
            let remedy = suggestion(name.get_ref(), program.functions.values().map(|function| function.name.as_str()));
            let remedy = remedy.unwrap_or_else(|| "; if it is a macro, name the function that it calls".into());
            return Err(self.error(name, format!("the program neither defines nor calls a function `{name}`{remedy}")));
        }
        Ok(named)
    }
}

fn remedy(name: &str, known: &[&str]) -> String {
    suggestion(name, known.iter().copied()).unwrap_or_else(|| format!("; use one of {}", listed(known)))
}
