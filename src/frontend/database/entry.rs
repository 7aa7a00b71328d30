//! The entries of a compilation database, as they are written.

use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use crate::frontend::input::Assembly;
use crate::frontend::text::read_text;

const DEEPEST_RESPONSE_FILE: u32 = 16;

#[derive(Deserialize)]
#[serde(expecting = "an entry with `directory`, `file`, and `command` or `arguments`")]
struct Written {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
    output: Option<String>,
}

pub struct Entry {
    /// Absolute, as is `file`.
    pub directory: PathBuf,
    pub file: PathBuf,
    words: Vec<String>,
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

pub fn read(path: &Path) -> Result<Vec<Entry>> {
    let written: Vec<Written> =
        serde_json::from_str(&read_text(path)?).context("it is not a compilation database; generate it again")?;
    ensure!(!written.is_empty(), "it has no entries; generate it again from a clean build");
    let folder = resolved(path).parent().map(PathBuf::from).unwrap_or_default();
    let entry =
        |(index, one): (usize, Written)| Entry::new(one, &folder).with_context(|| format!("entry {}", index + 1));
    written.into_iter().enumerate().map(entry).collect()
}

/// Absolute, with the links in its folder resolved. A file keeps its name, by which it finds its headers.
pub fn resolved(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let in_real_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    if path.is_dir() { path.canonicalize().ok() } else { in_real_folder() }.unwrap_or(path)
}

/// One spelling for a file that the build writes, also before its folder exists.
pub fn built_file(directory: &Path, name: &str) -> PathBuf {
    let mut path = PathBuf::new();
    for part in resolved(&resolved(directory).join(name)).components() {
        match part {
            Component::ParentDir => _ = path.pop(),
            part => path.push(part),
        }
    }
    path
}

impl Entry {
    fn new(written: Written, database_folder: &Path) -> Result<Self> {
        let words = match (written.arguments, written.command) {
            (Some(arguments), _) => arguments,
            (None, command) => split(&command.context("it has neither `command` nor `arguments`")?)?,
        };
        ensure!(!words.is_empty(), "its command is empty");
        let directory = resolved(&database_folder.join(written.directory));
        let file = resolved(&directory.join(written.file));
        let value_of = |flag: &str| words.windows(2).rfind(|pair| pair[0] == flag).map(|pair| pair[1].as_str());
        let joined = words.iter().find_map(|word| word.strip_prefix("-x").filter(|language| !language.is_empty()));
        let language = match value_of("-x").or(joined).or(file.extension().and_then(|extension| extension.to_str())) {
            Some("c" | "i" | "cpp-output") => Language::C,
            Some("h" | "hpp" | "c-header" | "c++-header") => Language::Header,
            other => other
                .and_then(Assembly::preprocesses)
                .map_or(Language::Other, |is_preprocessed| Language::Assembly { is_preprocessed }),
        };
        let target = written.output.as_deref().or(value_of("-o")).and_then(target_of);
        // CMake's `output` may start from the top of the build, and not from `directory`.
        let named = value_of("-o").or(written.output.as_deref()).map(String::from);
        let name = named.or_else(|| Some(format!("{}.o", file.file_stem()?.to_str()?)));
        let object = name.map(|name| built_file(&directory, &name));
        Ok(Self { directory, file, words, language, target, object })
    }

    /// The command, with each `@FILE` replaced by its words.
    pub fn words(&self) -> Result<Vec<String>> {
        expand(&self.words, &self.directory)
    }
}

/// Replaces each `@FILE` by its words.
pub fn expand(words: &[String], directory: &Path) -> Result<Vec<String>> {
    expand_at(words, directory, 0)
}

fn expand_at(words: &[String], directory: &Path, depth: u32) -> Result<Vec<String>> {
    let mut all = Vec::new();
    for word in words {
        let Some(name) = word.strip_prefix('@') else {
            all.push(word.clone());
            continue;
        };
        ensure!(depth < DEEPEST_RESPONSE_FILE, "the response file `{name}` includes itself");
        let path = directory.join(name);
        let inner = read_text(&path).and_then(|text| split(&text.replace("\r\n", "\n"))).with_context(|| {
            format!("cannot read the response file `{}`; run the build, so that it is there", path.display())
        })?;
        all.extend(expand_at(&inner, directory, depth + 1)?);
    }
    Ok(all)
}

pub fn split(command: &str) -> Result<Vec<String>> {
    shlex::split(command).context("a quote is not closed")
}

/// CMake puts objects in `CMakeFiles/NAME.dir`, and Meson in `NAME.p`.
pub fn target_of(output: &str) -> Option<String> {
    let name = |folder: &str| folder.strip_suffix(".dir").or(folder.strip_suffix(".p")).map(String::from);
    output.rsplit_once('/')?.0.split('/').find_map(name)
}
