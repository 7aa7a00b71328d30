//! The symbols that code which is not analysed refers to. A linker takes archive members for them too.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use object::read::archive::ArchiveFile;
use object::{Object, ObjectSymbol};

use crate::frontend::text::without_block_comments;

/// What a native object, or any member of an archive, leaves undefined. `None` if the file is neither.
pub fn wanted_by_binary(path: &Path) -> Option<Vec<String>> {
    let bytes = contents(path)?;
    let Ok(archive) = ArchiveFile::parse(&*bytes) else { return undefined(&bytes) };
    let members = archive.members().map_while(Result::ok).filter_map(|member| member.data(&*bytes).ok());
    Some(members.filter_map(undefined).flatten().collect())
}

/// Reading a pipe or a device might never end.
pub fn contents(path: &Path) -> Option<Vec<u8>> {
    path.is_file().then(|| fs::read(path).ok())?
}

fn undefined(bytes: &[u8]) -> Option<Vec<String>> {
    let file = object::File::parse(bytes).ok()?;
    let wanted = file.symbols().filter(|symbol| symbol.is_undefined() && !symbol.is_weak());
    Some(wanted.filter_map(|symbol| symbol.name().ok().map(String::from)).collect())
}

/// Before the build has run, any name in the source may be a reference, unless the source declares it `.weak`.
pub fn wanted_by_source(path: &Path) -> Vec<String> {
    let text = without_block_comments(&String::from_utf8_lossy(&contents(path).unwrap_or_default()));
    let weak: BTreeSet<&str> =
        text.lines().filter_map(|line| line.trim().strip_prefix(".weak")).flat_map(names).collect();
    let all: BTreeSet<&str> = names(&text).collect();
    all.difference(&weak).map(|name| (*name).to_owned()).collect()
}

pub fn names(text: &str) -> impl Iterator<Item = &str> {
    text.split(|one: char| !one.is_alphanumeric() && one != '_').filter(|name| !name.is_empty())
}
