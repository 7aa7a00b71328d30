//! Finds the headers that a command forces in, also those that it takes in precompiled form.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::entry::{Entry, Language};
use super::options;
use super::paths::built_file;
use super::words::Site;

/// The header that `-include` or `-imacros` names. The build looks in its own folder first, and then in `folders`.
/// clang would start in ours, so it gets a name to search for only if that leads to nothing there.
pub fn header(name: &str, site: Site, folders: &[PathBuf], entries: &[Entry]) -> Result<PathBuf> {
    let first = site.locate(name)?;
    let others = folders.iter().filter_map(|directory| Site { directory, ..site }.locate(name).ok());
    let source = |path: PathBuf| {
        if path.is_file() {
            return Some(path);
        }
        let made =
            ["gch", "pch"].into_iter().find_map(|end| maker(format!("{}.{end}", path.display()).as_ref(), entries));
        made.map(|entry| entry.file.clone())
    };
    let found = [first].into_iter().chain(others).find_map(source);
    ensure!(
        found.is_some() || !Path::new(name).exists(),
        "the build finds the forced header `{name}` in none of its folders; run the build, so that it is there"
    );
    Ok(found.unwrap_or_else(|| name.into()))
}

/// The header from which the file of `-include-pch` was made.
pub fn precompiled(name: &str, user: &Entry, site: Site, entries: &[Entry]) -> Result<PathBuf> {
    let path = site.locate(name)?;
    let Some(entry) = maker(&path, entries) else {
        let beside = [path.with_extension(""), path.with_extension("h")].into_iter().find(|header| header.is_file());
        return beside.filter(|header| *header != path).with_context(|| {
            format!(
                "no entry makes the precompiled header `{name}`; give --drop-flag='-include-pch {name}', and \
                 `-include HEADER` after `--`"
            )
        });
    };
    let definitions = |entry: &Entry| {
        anyhow::Ok(options::values(&entry.command()?.arguments, "-D").map(String::from).collect::<BTreeSet<_>>())
    };
    ensure!(
        definitions(entry)?.is_subset(&definitions(user)?),
        "the precompiled header `{name}` is made with macros that this command lacks; build both with the same"
    );
    Ok(entry.file.clone())
}

fn maker<'e>(output: &Path, entries: &'e [Entry]) -> Option<&'e Entry> {
    let output = built_file("/".as_ref(), output);
    entries.iter().find(|entry| entry.language == Language::Header && entry.object.as_ref() == Some(&output))
}
