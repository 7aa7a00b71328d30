//! The headers of `runtime-model/`, which clang needs as files, and the folders that hold such files.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result};
use tempfile::{NamedTempFile, TempDir};

/// Wraps a header of glibc, so that it declares its functions plainly. For an optimizing or a new GCC it would replace
/// some by inline code, which has no model, or use what clang lacks.
macro_rules! plain_glibc {
    ($name:literal) => {
        (concat!("glibc/", $name), plain_glibc!($name, "__OPTIMIZE__", "__EXCEPTIONS", "__GNUC__", "__GNUC_MINOR__"))
    };
    ($name:literal, $($hidden:literal),*) => {
        concat!(
            $("#pragma push_macro(\"", $hidden, "\")\n#undef ", $hidden, "\n",)*
            "#define __GNUC__ 4\n#define __GNUC_MINOR__ 2\n#include_next <", $name, ">\n",
            $("#pragma pop_macro(\"", $hidden, "\")\n",)*
        )
    };
}

pub const HEADERS: &[(&str, &str)] = &[
    ("apex.h", include_str!("../../runtime-model/apex.h")),
    ("threadproof.h", include_str!("../../runtime-model/threadproof.h")),
    ("threadproof_avr.h", include_str!("../../runtime-model/threadproof_avr.h")),
    ("threadproof_model.h", include_str!("../../runtime-model/threadproof_model.h")),
    ("threadproof_compiler.h", include_str!("../../runtime-model/threadproof_compiler.h")),
    ("integers/stdint.h", include_str!("../../runtime-model/threadproof_stdint.h")),
    plain_glibc!("features.h"),
    plain_glibc!("ctype.h"),
    plain_glibc!("pthread.h"),
    plain_glibc!("bits/floatn.h"),
];

pub fn scratch_folder() -> Result<TempDir> {
    tempfile::tempdir().context("cannot create a temporary folder; set TMPDIR to a writable one")
}

pub fn cache_folder() -> Option<PathBuf> {
    let absolute = |variable| env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    Some(absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")))?.join("threadproof"))
}

/// The file appears whole, since a parallel build may run threadproof many times at once.
pub fn write_whole(path: &Path, text: &str) -> Result<()> {
    if fs::read(path).is_ok_and(|bytes| bytes == text.as_bytes()) {
        return Ok(());
    }
    let folder = path.parent().context("the path has no folder")?;
    fs::create_dir_all(folder)?;
    let mut file = NamedTempFile::new_in(folder)?;
    file.write_all(text.as_bytes())?;
    file.persist(path)?;
    Ok(())
}

pub fn write_to(folder: &Path) -> Result<()> {
    HEADERS.iter().try_for_each(|(name, text)| {
        write_whole(&folder.join(name), text).with_context(|| format!("cannot write {name} to `{}`", folder.display()))
    })
}

/// A lasting folder with the headers, named by their contents so that two versions of the product can share a cache.
pub fn cached() -> Result<PathBuf> {
    let mut hasher = DefaultHasher::new();
    HEADERS.hash(&mut hasher);
    let folder = cache_folder().context("there is no cache folder")?.join(format!("include-{:x}", hasher.finish()));
    write_to(&folder)?;
    Ok(folder)
}
