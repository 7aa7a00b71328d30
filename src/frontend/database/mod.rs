//! Takes the inputs of one program, each with its flags, from a `compile_commands.json`.

mod entry;
mod flags;
mod toolchain;

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use self::entry::{Entry, Language};
use super::input::{Assembly, Input};
use super::text::{listed, suggestion};

const FILE_NAME: &str = "compile_commands.json";

/// Which entries make up the program. With neither paths nor targets, all do.
#[derive(Default)]
pub struct Selection<'a> {
    /// Files and folders. A file that no entry compiles is one more input.
    pub paths: &'a [PathBuf],
    pub targets: &'a [String],
    pub excluded: &'a [PathBuf],
}

#[derive(Clone, Default)]
pub struct Build {
    pub inputs: Vec<Input>,
    /// Each file once. A database's come in the order of their paths.
    pub assembly: Vec<Assembly>,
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
                Some(assembly) => self.assembly.push(assembly),
                None => self.inputs.push(Input::plain(path)),
            }
        }
    }

    fn note_foreign(&mut self, chosen: &[&Entry]) {
        let others = chosen.iter().filter(|entry| entry.language == Language::Other).map(|entry| shown(&entry.file));
        let foreign = others.chain(self.assembly.iter().map(|assembly| assembly.path.clone()));
        let foreign: BTreeSet<_> = foreign.map(|path| path.display().to_string()).collect();
        if !foreign.is_empty() {
            self.caveats.push(format!("sources that are not C are not analysed: {}", listed(foreign)));
        }
    }

    pub fn database_at(path: &Path) -> PathBuf {
        if path.is_dir() { path.join(FILE_NAME) } else { path.into() }
    }

    /// `path` is the database or its folder. `clang_arguments` will follow each entry's flags.
    pub fn from_database(path: &Path, selection: &Selection, clang_arguments: &[OsString]) -> Result<Self> {
        let path = Self::database_at(path);
        ensure!(
            path.exists(),
            "there is no `{}`; make it with `cmake -DCMAKE_EXPORT_COMPILE_COMMANDS=ON`, or with `bear -- make`",
            path.display()
        );
        let has_target = clang_arguments.iter().any(|flag| flags::names_target(&flag.to_string_lossy()));
        let build = entry::read(&path).and_then(|entries| Self::select(&entries, selection, has_target));
        build.with_context(|| format!("cannot take the inputs from `{}`", path.display()))
    }

    fn select(entries: &[Entry], selection: &Selection, has_target: bool) -> Result<Self> {
        let (chosen, extra) = selection.apply(entries)?;
        let (mut build, mut unknown_flags) = (Self::default(), BTreeSet::new());
        let mut by_file: BTreeMap<&Path, (&Entry, Vec<OsString>)> = BTreeMap::new();
        for entry in chosen.iter().filter(|entry| entry.language == Language::C) {
            let translation = flags::translate(entry, has_target)
                .with_context(|| format!("cannot use the command for `{}`", shown(&entry.file).display()))?;
            unknown_flags.extend(translation.unknown);
            match by_file.get(&*entry.file) {
                Some((first, flags)) if *flags != translation.flags => compiled_twice(first, entry)?,
                Some(_) => {}
                None => _ = by_file.insert(&entry.file, (entry, translation.flags)),
            }
        }
        // By path, since a parallel build lists its entries in any order, and the report must not follow that.
        build.inputs.extend(by_file.into_iter().map(|(file, (_, flags))| Input { path: shown(file), flags }));
        ensure!(!build.inputs.is_empty(), "no chosen entry compiles C; choose other entries, or another database");
        build.assembly = assembly(&chosen)?;
        build.add_files(&extra);
        build.note_foreign(&chosen);
        if !unknown_flags.is_empty() {
            let flags = listed(unknown_flags);
            build.caveats.push(format!("these flags of the build are dropped, and change no meaning: {flags}"));
        }
        build.advice = Some(advice(&chosen));
        Ok(build)
    }
}

impl Selection<'_> {
    /// The chosen entries, and the files that are inputs besides.
    fn apply<'e>(&self, entries: &'e [Entry]) -> Result<(Vec<&'e Entry>, Vec<PathBuf>)> {
        let known = targets(entries);
        if let Some(name) = self.targets.iter().find(|name| !known.contains(name.as_str())) {
            ensure!(!known.is_empty(), "its entries name no targets; choose files and folders in place of `{name}`");
            let remedy = suggestion(name, known.iter().copied());
            bail!("it has no target `{name}`{}", remedy.unwrap_or_else(|| format!("; it has {}", listed(&known))));
        }
        let covers_any = |path: &Path| entries.iter().any(|entry| entry.file.starts_with(path));
        let (mut paths, mut extra, mut excluded) = (Vec::new(), Vec::new(), Vec::new());
        for path in self.paths {
            match entry::resolved(path) {
                full if covers_any(&full) => paths.push(full),
                _ if path.is_dir() => bail!("no entry compiles a file in `{}`; name another folder", path.display()),
                _ => extra.push(path.clone()),
            }
        }
        for path in self.excluded {
            let full = entry::resolved(path);
            ensure!(covers_any(&full), "no entry compiles `{}` or a file in it; check --exclude", path.display());
            excluded.push(full);
        }
        let is_in = |entry: &Entry, paths: &[PathBuf]| paths.iter().any(|path| entry.file.starts_with(path));
        let is_chosen = |entry: &&Entry| {
            let is_named = is_in(entry, &paths) || entry.target.as_ref().is_some_and(|own| self.targets.contains(own));
            (is_named || paths.is_empty() && self.targets.is_empty()) && !is_in(entry, &excluded)
        };
        Ok((entries.iter().filter(is_chosen).collect(), extra))
    }
}

fn assembly(chosen: &[&Entry]) -> Result<Vec<Assembly>> {
    let mut by_file = BTreeMap::new();
    for entry in chosen {
        let Language::Assembly { is_preprocessed } = entry.language else { continue };
        let (path, directory) = (shown(&entry.file), entry.directory.clone());
        let translation = flags::translate(entry, false)
            .with_context(|| format!("cannot use the command for `{}`", path.display()))?;
        by_file.entry(&entry.file).or_insert(Assembly { path, directory, flags: translation.flags, is_preprocessed });
    }
    Ok(by_file.into_values().collect())
}

fn targets<'e>(entries: impl IntoIterator<Item = &'e Entry>) -> BTreeSet<&'e str> {
    entries.into_iter().filter_map(|entry| entry.target.as_deref()).collect()
}

fn advice(chosen: &[&Entry]) -> String {
    let remedy = match targets(chosen.iter().copied()) {
        targets if targets.len() > 1 => {
            format!("give --build-target one of them and its libraries. The targets are {}", listed(targets))
        }
        _ => "name the files and folders of one, or leave the others out with --exclude".to_owned(),
    };
    format!("the database seems to hold several programs; {remedy}")
}

/// Where nothing tells the two apart, as for a static and a shared library that Make builds, the first stands.
fn compiled_twice(first: &Entry, second: &Entry) -> Result<()> {
    let file = shown(&first.file);
    if let (Some(own), Some(its)) = (&first.target, &second.target) {
        ensure!(
            own == its,
            "the targets `{own}` and `{its}` compile `{}` with different flags; choose one program and its libraries \
             with --build-target",
            file.display()
        );
    }
    tracing::warn!("`{}` is compiled again with other flags; only its first entry is analysed", file.display());
    Ok(())
}

/// Relative, if it lies under the working folder.
fn shown(file: &Path) -> PathBuf {
    std::env::current_dir().ok().and_then(|folder| file.strip_prefix(folder).ok()).unwrap_or(file).into()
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
        let build = Build::from_database(folder.path(), &Selection::default(), &[]).unwrap();
        let kept: Vec<_> = build.assembly.iter().map(|one| (one.is_preprocessed, one.flags.clone())).collect();
        assert_eq!(kept, [(true, vec![]), (true, vec!["-DBOARD=2".into()]), (false, vec![])]);
    }
}
