//! Hides the findings whose facts are all in the baseline. Each stored fact serves once.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::report::Entry;
use crate::report::identity::Identity;
use crate::report::source::Sources;

pub fn hides(known: &[Identity], entries: &[&Entry], files: &[&Path], sources: &Sources) -> Vec<bool> {
    let root = sources.root();
    let named = entries.iter().flat_map(|entry| entry.identity.facts()).map(|(file, _)| root.join(file));
    let files: BTreeSet<PathBuf> = files.iter().map(|file| sources.file(file).path.clone()).chain(named).collect();
    let (mut paths, mut left) = (FxHashMap::default(), FxHashMap::default());
    for (file, hash) in known.iter().flat_map(Identity::facts) {
        let path = paths.entry(file).or_insert_with(|| present_path(Path::new(file), root, &files));
        *left.entry((path.clone(), hash)).or_insert(0) += 1;
    }
    let mut is_hidden = Vec::new();
    for entry in entries {
        let mut needed = FxHashMap::default();
        entry.identity.facts().for_each(|(file, hash)| *needed.entry((root.join(file), hash)).or_insert(0) += 1);
        let is_known = needed.iter().all(|(fact, count)| left.get(fact).is_some_and(|left| left >= count));
        if is_known {
            needed.into_iter().for_each(|(fact, count)| *left.entry(fact).or_default() -= count);
        }
        is_hidden.push(is_known);
    }
    is_hidden
}

/// Where the file is now. If it has moved, or the root has, that is the program's file whose path ends most like it.
fn present_path(stored: &Path, root: &Path, files: &BTreeSet<PathBuf>) -> PathBuf {
    let unmoved = root.join(stored);
    if files.contains(&unmoved) || stored.is_relative() && unmoved.is_file() {
        return unmoved;
    }
    let likeness = |file: &&PathBuf| {
        let common = file.iter().rev().zip(stored.iter().rev()).take_while(|(own, its)| own == its).count();
        (common, Reverse(file.iter().count()))
    };
    files.iter().filter(|file| file.file_name() == stored.file_name()).max_by_key(likeness).cloned().unwrap_or(unmoved)
}

#[cfg(test)]
mod tests {
    use std::path::{Path, PathBuf};

    #[test]
    fn a_stored_path_names_the_file_that_ends_most_like_it() {
        let files = ["/new/util.c", "/new/a/util.c", "/new/b/util.c", "/new/src/moved.c"].map(PathBuf::from).into();
        for (stored, present) in [
            ("a/util.c", "/new/a/util.c"),
            ("util.c", "/new/util.c"),
            ("/old/b/util.c", "/new/b/util.c"),
            ("/old/util.c", "/new/util.c"),
            ("lib/moved.c", "/new/src/moved.c"),
            ("a/gone.c", "/new/build/a/gone.c"),
        ] {
            assert_eq!(super::present_path(Path::new(stored), Path::new("/new/build"), &files), Path::new(present));
        }
    }
}
