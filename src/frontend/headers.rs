//! The headers of `runtime-model/`, which clang needs as files.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result};
use tempfile::NamedTempFile;

const HEADERS: &[(&str, &str)] = &[("threadproof.h", include_str!("../../runtime-model/threadproof.h"))];

/// Each header appears whole, since a parallel build may run `threadproof cflags` many times at once.
pub fn write_to(folder: &Path) -> Result<()> {
    let write = |name: &str, text: &str| -> Result<()> {
        let path = folder.join(name);
        if fs::read(&path).is_ok_and(|bytes| bytes == text.as_bytes()) {
            return Ok(());
        }
        fs::create_dir_all(folder)?;
        let mut file = NamedTempFile::new_in(folder)?;
        file.write_all(text.as_bytes())?;
        file.persist(path)?;
        Ok(())
    };
    HEADERS.iter().try_for_each(|(name, text)| {
        write(name, text).with_context(|| format!("cannot write {name} to `{}`", folder.display()))
    })
}

/// A lasting folder with the headers, named by their contents so that two versions of the product can share a cache.
pub fn cached() -> Result<PathBuf> {
    let absolute = |variable| env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    let cache = absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")));
    let mut hasher = DefaultHasher::new();
    HEADERS.hash(&mut hasher);
    let folder = cache.context("there is no cache folder")?.join(format!("threadproof/include-{:x}", hasher.finish()));
    write_to(&folder)?;
    Ok(folder)
}
