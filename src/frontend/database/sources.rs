//! Turns the chosen entries into inputs, so that a file which is compiled or generated twice counts once.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::Reading;
use super::entry::{Entry, Language};
use super::flags::{self, Translation};
use super::paths::{PathMap, shown};
use super::selection::Chosen;
use super::stand_in::StandIns;
use super::symbols::contents;
use super::toolchain::Family;
use crate::frontend::input::{Assembly, Input};
use crate::frontend::link::{Placement, Role};
use crate::frontend::text::listed;

struct Source<'e> {
    entry: &'e Entry,
    input: Input,
    /// How many of its flags come first and give it its meaning. The rest only spell paths.
    shaping: usize,
}

pub struct Sources<'a> {
    entries: &'a [Entry],
    map: &'a PathMap,
    /// The flags after `--`.
    users: Vec<String>,
    stand_ins: StandIns<'a>,
    /// Each flag with no translation, and the first file that has it.
    unknown: BTreeMap<String, &'a Path>,
    dropped: BTreeSet<String>,
}

impl<'a> Sources<'a> {
    pub fn new(entries: &'a [Entry], map: &'a PathMap, reading: &Reading) -> Self {
        let users: Vec<String> = reading.clang_arguments.iter().map(|flag| flag.to_string_lossy().into()).collect();
        let stand_ins = StandIns::new(map, &users);
        Self { entries, map, users, stand_ins, unknown: BTreeMap::new(), dropped: BTreeSet::new() }
    }

    pub fn inputs(&mut self, chosen: &[Chosen<'a>]) -> Result<Vec<Input>> {
        // By path, since a parallel build lists its entries in any order, and the report must not follow that.
        let mut by_file = BTreeMap::<&Path, Vec<Source>>::new();
        for &Chosen { entry, placement, is_linked } in chosen.iter().filter(|one| one.entry.language == Language::C) {
            let source = self.source(entry, placement).with_context(|| unusable(entry))?;
            let earlier = by_file.entry(&entry.file).or_default();
            if let Some(same) = earlier.iter_mut().find(|other| other.is_compiled_as(&source)) {
                same.input.placement = same.input.placement.min(placement);
                continue;
            }
            // Where the linker gets each of the objects, its rule chooses among them.
            if !is_linked && placement.role != Role::Member && earlier.iter().all(|one| one.flags() != source.flags()) {
                earlier.first().map(|first| compiled_twice(first.entry, entry)).transpose()?;
            }
            earlier.push(source);
        }
        let mut sources: Vec<Source> = by_file.into_values().flatten().collect();
        mark_copies(&mut sources);
        Ok(sources.into_iter().map(|source| source.input).collect())
    }

    pub fn assembly(&mut self, chosen: &[Chosen<'a>]) -> Result<Vec<Assembly>> {
        let mut by_file = BTreeMap::new();
        for &Chosen { entry, .. } in chosen {
            let Language::Assembly { is_preprocessed } = entry.language else { continue };
            let flags = self.assembly_flags(entry, is_preprocessed).with_context(|| unusable(entry))?;
            let (path, directory) = (shown(&entry.file), entry.directory.clone());
            by_file.entry(&entry.file).or_insert(Assembly { path, directory, flags, is_preprocessed });
        }
        Ok(by_file.into_values().collect())
    }

    /// What the analysis takes on trust. An error if a flag had no translation.
    pub fn caveats(self) -> Result<Vec<String>> {
        if let Some((flag, file)) = self.unknown.first_key_value() {
            anyhow::bail!(
                "these flags may change what the program means, and have no translation: {}. `{}` has the first. If \
                 one does not matter, leave it out, as with --drop-flag='{flag}'; if clang knows it, repeat it after `--`",
                listed(self.unknown.keys()),
                shown(file).display()
            );
        }
        let dropped = (!self.dropped.is_empty())
            .then(|| format!("these flags of the build are dropped, and change no meaning: {}", listed(self.dropped)));
        Ok(self.stand_ins.caveats.into_iter().chain(dropped).collect())
    }

    fn source(&mut self, entry: &'a Entry, placement: Placement) -> Result<Source<'a>> {
        let stand_in = Some(self.stand_ins.of(entry)?);
        let Translation { mut flags, spellings, premises, .. } = self.translate(entry, true)?;
        let shaping = flags.len();
        flags.extend(spellings);
        Ok(Source { entry, shaping, input: Input { path: shown(&entry.file), flags, placement, stand_in, premises } })
    }

    fn assembly_flags(&mut self, entry: &'a Entry, is_preprocessed: bool) -> Result<Vec<OsString>> {
        // Assembly is not analysed, so only what the preprocessor gets can matter.
        let is_strict = is_preprocessed && matches!(entry.command()?.toolchain.family, Family::Gcc | Family::Clang);
        Ok([self.stand_ins.for_assembly(entry)?, self.translate(entry, is_strict)?.flags].concat())
    }

    fn translate(&mut self, entry: &'a Entry, is_strict: bool) -> Result<Translation> {
        let mut translation = flags::translate(entry, self.entries, self.map)?;
        for flag in translation.unknown.drain(..).filter(|flag| is_strict && !self.users.contains(flag)) {
            self.unknown.entry(flag).or_insert(&entry.file);
        }
        self.dropped.extend(translation.dropped.drain(..));
        Ok(translation)
    }
}

impl Source<'_> {
    fn flags(&self) -> &[OsString] {
        &self.input.flags[..self.shaping]
    }

    fn is_compiled_as(&self, other: &Self) -> bool {
        self.flags() == other.flags()
            && (&self.input.stand_in, &self.input.premises) == (&other.input.stand_in, &other.input.premises)
    }
}

fn unusable(entry: &Entry) -> String {
    format!("cannot use the command for `{}`", shown(&entry.file).display())
}

/// Make builds a static and a shared library so. Both forms are compiled, and count once if they come out the same.
fn compiled_twice(first: &Entry, second: &Entry) -> Result<()> {
    // CMake wants a source for every target, so builds give one empty file to several.
    if contents(&first.file).is_some_and(|text| text.trim_ascii().is_empty()) {
        return Ok(());
    }
    let file = shown(&first.file);
    if let (Some(own), Some(its)) = (&first.target, &second.target) {
        ensure!(
            own == its,
            "the targets `{own}` and `{its}` compile `{}` with different flags; choose one program with --build-target",
            file.display()
        );
    }
    tracing::warn!("`{}` is compiled again with other flags; each form that differs is linked", file.display());
    Ok(())
}

/// A build may generate the same file for each of its targets or stages. A later copy gives way if it clashes.
fn mark_copies(sources: &mut [Source]) {
    let mut firsts = BTreeMap::new();
    for source in sources {
        let entry = source.entry;
        if source.input.placement == Placement::default() && entry.file.starts_with(&entry.directory) {
            // Make builds among the sources, where only equal flags suggest that two files are one.
            let flags = entry.target.is_none().then(|| source.flags().to_vec());
            let Some(text) = contents(&entry.file) else { continue };
            if *firsts.entry((entry.file.file_name(), flags, text)).or_insert(&entry.file) != &entry.file {
                source.input.placement.role = Role::Spare;
            }
        }
    }
}
