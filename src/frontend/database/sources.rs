//! Turns the chosen entries into inputs, so that a file which is compiled or generated twice counts once.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::entry::{Entry, Language};
use super::flags::{self, Translation};
use super::selection::Chosen;
use super::symbols::contents;
use crate::frontend::input::{Assembly, Input};
use crate::frontend::link::{Placement, Role};

struct Source<'e> {
    entry: &'e Entry,
    flags: Vec<OsString>,
    placement: Placement,
}

/// The C inputs, and the flags that were dropped though they might matter.
pub fn inputs(chosen: &[Chosen], has_target: bool) -> Result<(Vec<Input>, BTreeSet<String>)> {
    // By path, since a parallel build lists its entries in any order, and the report must not follow that.
    let (mut by_file, mut unknown_flags) = (BTreeMap::<&Path, Vec<Source>>::new(), BTreeSet::new());
    for &Chosen { entry, placement, is_linked } in chosen.iter().filter(|one| one.entry.language == Language::C) {
        let Translation { flags, unknown } = translate(entry, has_target)?;
        unknown_flags.extend(unknown);
        let earlier = by_file.entry(&entry.file).or_default();
        if let Some(same) = earlier.iter_mut().find(|source| source.flags == flags) {
            same.placement = same.placement.min(placement);
        } else if earlier.is_empty() || is_linked || placement.role == Role::Member {
            // The linker gets each of these objects, and its rule chooses among them.
            earlier.push(Source { entry, flags, placement });
        } else {
            compiled_twice(earlier[0].entry, entry)?;
            earlier[0].placement = earlier[0].placement.min(placement);
        }
    }
    let mut sources: Vec<Source> = by_file.into_values().flatten().collect();
    mark_copies(&mut sources);
    let input = |Source { entry, flags, placement }| Input { path: shown(&entry.file), flags, placement };
    Ok((sources.into_iter().map(input).collect(), unknown_flags))
}

pub fn assembly(chosen: &[Chosen]) -> Result<Vec<Assembly>> {
    let mut by_file = BTreeMap::new();
    for Chosen { entry, .. } in chosen {
        let Language::Assembly { is_preprocessed } = entry.language else { continue };
        let (path, directory, flags) = (shown(&entry.file), entry.directory.clone(), translate(entry, false)?.flags);
        by_file.entry(&entry.file).or_insert(Assembly { path, directory, flags, is_preprocessed });
    }
    Ok(by_file.into_values().collect())
}

fn translate(entry: &Entry, has_target: bool) -> Result<Translation> {
    flags::translate(entry, has_target)
        .with_context(|| format!("cannot use the command for `{}`", shown(&entry.file).display()))
}

/// Where nothing tells the two apart, as for a static and a shared library that Make builds, the first stands.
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
    tracing::warn!("`{}` is compiled again with other flags; only its first entry is analysed", file.display());
    Ok(())
}

/// A build may generate the same file for each of its targets or stages. A later copy gives way if it clashes.
fn mark_copies(sources: &mut [Source]) {
    let mut seen = BTreeSet::new();
    for Source { entry, flags, placement } in sources {
        if *placement == Placement::default() && entry.file.starts_with(&entry.directory) {
            // Make builds among the sources, where only equal flags suggest that two files are one.
            let flags = entry.target.is_none().then_some(&*flags);
            if contents(&entry.file).is_some_and(|text| !seen.insert((entry.file.file_name(), flags, text))) {
                placement.role = Role::Spare;
            }
        }
    }
}

/// Relative, if it lies under the working folder.
pub fn shown(file: &Path) -> PathBuf {
    std::env::current_dir().ok().and_then(|folder| file.strip_prefix(folder).ok()).unwrap_or(file).into()
}
