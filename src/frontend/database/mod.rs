//! Takes the inputs of one program, each with its flags, from a `compile_commands.json`.

mod archived;
mod entry;
mod flags;
mod forced;
mod linkage;
mod linker;
mod ninja;
mod options;
mod paths;
mod predefined;
mod query;
mod selection;
mod sources;
mod stand_in;
mod steps;
mod symbols;
mod toolchain;
mod words;

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use self::entry::{Entry, Language};
use self::paths::{PathMap, shown};
pub use self::selection::Selection;
use self::selection::{Choice, Chosen};
use self::sources::Sources;
use super::input::{Assembly, Input};
use super::text::listed;

const FILE_NAME: &str = "compile_commands.json";

/// What the user says about the commands of a database.
#[derive(Default)]
pub struct Reading<'a> {
    /// They will follow each entry's flags.
    pub clang_arguments: &'a [OsString],
    /// Folders of the machine that built, each with the one that stands for it here.
    pub mapped_paths: &'a [(String, PathBuf)],
    /// Patterns of flags that change no meaning.
    pub dropped_flags: &'a [String],
}

#[derive(Clone, Default)]
pub struct Build {
    pub inputs: Vec<Input>,
    /// Each file once. A database's come in the order of their paths.
    pub assembly: Vec<Assembly>,
    /// The symbols that the linker's command, its script, and code that is not analysed ask for.
    pub roots: Vec<String>,
    /// What the analysis does not see of it, as clauses for the list of assumptions.
    pub caveats: Vec<String>,
    /// What to do if the inputs turn out to be several programs.
    pub advice: Option<String>,
}

impl Build {
    pub fn of_files(paths: &[PathBuf]) -> Self {
        let mut build = Self::default();
        build.add_files(paths);
        build.note_foreign(&[]);
        build
    }

    fn add_files(&mut self, paths: &[PathBuf]) {
        for path in paths {
            match Assembly::plain(path) {
                Some(assembly) if self.assembly.contains(&assembly) => {}
                Some(assembly) => {
                    self.roots.extend(symbols::wanted_by_source(path));
                    self.assembly.push(assembly);
                }
                None => self.inputs.push(Input::plain(path)),
            }
        }
    }

    fn note_foreign(&mut self, chosen: &[Chosen]) {
        let others =
            chosen.iter().filter(|one| one.entry.language == Language::Other).map(|one| shown(&one.entry.file));
        let foreign = others.chain(self.assembly.iter().map(|assembly| assembly.path.clone()));
        let foreign: BTreeSet<_> = foreign.map(|path| path.display().to_string()).collect();
        if !foreign.is_empty() {
            self.caveats.push(format!("sources that are not C are not analysed: {}", listed(foreign)));
        }
    }

    pub fn database_at(path: &Path) -> PathBuf {
        if path.is_dir() { path.join(FILE_NAME) } else { path.into() }
    }

    /// `path` is the database or its folder.
    pub fn from_database(path: &Path, selection: &Selection, reading: &Reading) -> Result<Self> {
        let path = Self::database_at(path);
        ensure!(
            path.exists(),
            "there is no `{}`; make it with `cmake -DCMAKE_EXPORT_COMPILE_COMMANDS=ON`, or with `bear -- make`",
            path.display()
        );
        let map = PathMap::new(reading.mapped_paths)?;
        let folder = paths::resolved(&path).parent().map(PathBuf::from).unwrap_or_default();
        let build = entry::read(&path, &map, reading.dropped_flags).and_then(|entries| {
            Self::of_choice(selection.apply(&entries, &folder, &map)?, Sources::new(&entries, &map, reading))
        });
        build.with_context(|| format!("cannot take the inputs from `{}`", path.display()))
    }

    fn of_choice<'a>(choice: Choice<'a>, mut sources: Sources<'a>) -> Result<Self> {
        let Choice { chosen, extra, linkage, advice, caveat } = choice;
        let inputs = sources.inputs(&chosen)?;
        ensure!(!inputs.is_empty(), "no chosen entry compiles C; choose other entries, or another database");
        let (assembly, caveats) = (sources.assembly(&chosen)?, sources.caveats()?);
        let mut build = Self { inputs, assembly, roots: linkage.roots, caveats, advice: Some(advice) };
        build.roots.extend(chosen.iter().flat_map(|one| wanted_by_foreign(one.entry)));
        build.add_files(&extra);
        build.note_foreign(&chosen);
        if !linkage.wrapped.is_empty() {
            let names = listed(linkage.wrapped);
            build.caveats.push(format!("the linker's `--wrap` is not followed, so calls go straight to {names}"));
        }
        build.caveats.extend(caveat);
        Ok(build)
    }
}

fn wanted_by_foreign(entry: &Entry) -> Vec<String> {
    if matches!(entry.language, Language::C | Language::Header) {
        return Vec::new();
    }
    let exact = entry.object.as_deref().and_then(symbols::wanted_by_binary);
    exact.unwrap_or_else(|| symbols::wanted_by_source(&entry.file))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn assembly_entries_keep_what_preprocesses_them() {
        let folder = tempfile::tempdir().unwrap();
        let entry = |file: &str, command: &str| json!({ "directory": ".", "file": file, "command": command });
        let entries = json!([
            entry("main.c", "cc -c main.c"),
            entry("c.s", "armasm c.s"),
            entry("b.s", "cc -x assembler-with-cpp -DBOARD=2 -c b.s"),
            entry("a.S", "cc -Wall -c a.S"),
            entry("a.S", "cc -Wall -c a.S"),
        ]);
        std::fs::write(folder.path().join(FILE_NAME), entries.to_string()).unwrap();
        let build = Build::from_database(folder.path(), &Selection::default(), &Reading::default()).unwrap();
        let kept: Vec<_> = build.assembly.iter().map(|one| (one.is_preprocessed, one.flags.clone())).collect();
        assert_eq!(kept, [(true, vec![]), (true, vec!["-DBOARD=2".into()]), (false, vec![])]);
    }
}
