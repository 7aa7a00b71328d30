//! The entries of a compilation database, as they are written.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;

use super::options::{self, Argument, Command};
use super::paths::{self, PathMap, built_file, is_on_drive};
use super::words::{Quoting, Site, split};
use crate::frontend::input::Assembly;
use crate::frontend::text::read_text;

#[derive(Deserialize)]
#[serde(expecting = "an entry with `directory`, `file`, and `command` or `arguments`")]
struct Written {
    directory: String,
    file: String,
    arguments: Option<Vec<String>>,
    command: Option<String>,
    output: Option<String>,
}

pub struct Entry {
    /// Absolute, as is `file`.
    pub directory: PathBuf,
    pub file: PathBuf,
    /// As the command spells it.
    pub operand: String,
    /// A fault in it matters only if the entry is chosen.
    command: Result<Command>,
    quoting: Quoting,
    /// Why it cannot have been built here.
    absence: Option<String>,
    pub language: Language,
    /// The CMake or Meson target that it belongs to.
    pub target: Option<String>,
    /// The file that it writes, as `built_file` spells it.
    pub object: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Language {
    C,
    /// A precompiled header, or a header that is listed for an editor.
    Header,
    Assembly {
        is_preprocessed: bool,
    },
    Other,
}

/// `dropped` are the patterns of the flags that the user leaves out.
pub fn read(path: &Path, map: &PathMap, dropped: &[String]) -> Result<Vec<Entry>> {
    let written: Vec<Written> = serde_json::from_str(&as_array(&read_text(path)?))
        .context("it is not a compilation database; generate it again")?;
    ensure!(!written.is_empty(), "it has no entries; generate it again from a clean build");
    let folder = paths::resolved(path).parent().map(PathBuf::from).unwrap_or_default();
    let entry = |(index, one): (usize, Written)| {
        Entry::new(one, &folder, map, dropped).with_context(|| format!("entry {}", index + 1))
    };
    let entries: Vec<Entry> = written.into_iter().enumerate().map(entry).collect::<Result<_>>()?;
    match &entries[0].absence {
        Some(absence) if entries.iter().all(|entry| entry.absence.is_some()) => bail!("{absence}"),
        _ => Ok(entries),
    }
}

/// Each fragment of `clang -MJ` ends in a comma. They may be joined with or without brackets.
fn as_array(text: &str) -> String {
    let text = text.trim_end();
    match text.strip_suffix(']').unwrap_or(text).trim_end().strip_suffix(',') {
        Some(entries) if text.trim_start().starts_with('{') && !text.ends_with(']') => format!("[{entries}]"),
        Some(entries) if text.ends_with(']') => format!("{entries}]"),
        _ => text.into(),
    }
}

impl Written {
    fn quoting(&self) -> Quoting {
        let command = self.arguments.as_ref().map_or(self.command.as_ref(), |words| words.first());
        let words = command.and_then(|command| split(command, Quoting::Windows).ok()).unwrap_or_default();
        let is_for_windows = |program: &String| is_on_drive(program) || program.to_lowercase().ends_with(".exe");
        match is_on_drive(&self.directory) || self.file.contains('\\') || words.first().is_some_and(is_for_windows) {
            true => Quoting::Windows,
            false => Quoting::Posix,
        }
    }

    /// The message for an entry whose folders are not here.
    fn absence(&self, directory: &Path, file: &Path, database_folder: &Path) -> Option<String> {
        let is_absolute = self.file.starts_with('/') || is_on_drive(&self.file);
        let is_lost = is_absolute && !file.starts_with(directory) && !file.parent().is_some_and(Path::exists);
        let missing = if directory.is_dir() { is_lost.then_some(&self.file)? } else { &self.directory };
        let full = if is_absolute { self.file.clone() } else { format!("{}/{}", self.directory, self.file) };
        Some(paths::from_elsewhere(missing, paths::guess_map(&full, database_folder).filter(|_| !file.exists())))
    }
}

impl Entry {
    fn new(written: Written, database_folder: &Path, map: &PathMap, dropped: &[String]) -> Result<Self> {
        let quoting = written.quoting();
        let words = match (&written.arguments, &written.command) {
            (Some(arguments), _) => arguments.clone(),
            (None, command) => split(command.as_ref().context("it has neither `command` nor `arguments`")?, quoting)?,
        };
        ensure!(!words.is_empty(), "its command is empty");
        let place = |path: &str, from: &Path| map.place(path, from, quoting == Quoting::Windows);
        let directory = place(&written.directory, database_folder);
        let file = place(&written.file, &directory);
        let site = Site { directory: &directory, quoting, map };
        let command = options::read(&words, site, dropped);
        // An entry whose response file is missing must still be chosen by its target, so that it is refused.
        let inline = || words.iter().filter(|word| !word.starts_with('@')).cloned().collect::<Vec<_>>();
        let partial = command.is_err().then(|| options::read(&inline(), site, dropped).ok()).flatten();
        let arguments = command.as_ref().ok().or(partial.as_ref()).map_or(&[][..], |command| &command.arguments);
        let is_source =
            |argument: &Argument| matches!(argument, Argument::Operand(name) if place(name, &directory) == file);
        let position = arguments.iter().position(is_source).unwrap_or(arguments.len());
        let operand = match arguments.get(position) {
            Some(Argument::Operand(name)) => name.clone(),
            _ => written.file.clone(),
        };
        // `-x` speaks of the files after it.
        let named = options::last_value(&arguments[..position], "-x").filter(|language| *language != "none");
        let language = match named.or(file.extension().and_then(|extension| extension.to_str())) {
            Some("c" | "i" | "cpp-output") => Language::C,
            Some("h" | "hpp" | "c-header" | "c++-header") => Language::Header,
            other => other
                .and_then(Assembly::preprocesses)
                .map_or(Language::Other, |is_preprocessed| Language::Assembly { is_preprocessed }),
        };
        let output = options::last_value(arguments, "-o");
        let target = written.output.as_deref().or(output).and_then(target_of);
        // CMake's `output` may start from the top of the build, and not from `directory`.
        let named = output.or(written.output.as_deref()).map(String::from);
        let name = named.or_else(|| Some(format!("{}.o", file.file_stem()?.to_str()?)));
        let object = name.map(|name| built_file(&directory, place(&name, &directory)));
        let absence = written.absence(&directory, &file, database_folder);
        Ok(Self { directory, file, operand, command, quoting, absence, language, target, object })
    }

    pub fn command(&self) -> Result<&Command> {
        if let Some(absence) = &self.absence {
            bail!("{absence}");
        }
        self.command.as_ref().map_err(|error| anyhow::anyhow!("{error:#}"))
    }

    pub fn site<'a>(&'a self, map: &'a PathMap) -> Site<'a> {
        Site { directory: &self.directory, quoting: self.quoting, map }
    }
}

/// CMake puts objects in `CMakeFiles/NAME.dir`, and Meson in `NAME.p`.
pub fn target_of(output: &str) -> Option<String> {
    let name = |folder: &str| folder.strip_suffix(".dir").or(folder.strip_suffix(".p")).map(String::from);
    output.rsplit_once(['/', '\\'])?.0.split(['/', '\\']).find_map(name)
}
