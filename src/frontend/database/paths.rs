//! Finds on this machine the paths that a build wrote, perhaps on another.

use std::fs;
use std::path::{Component, Path, PathBuf};

use anyhow::{Result, ensure};

/// Folders of the machine that built, each with the folder that stands for it here.
#[derive(Clone, Debug, Default)]
pub struct PathMap(Vec<(String, PathBuf)>);

impl PathMap {
    pub fn new(pairs: &[(String, PathBuf)]) -> Result<Self> {
        let mut map = Vec::new();
        for (there, here) in pairs {
            ensure!(here.exists(), "--map-path leads to `{}`, which does not exist", here.display());
            map.push((there.replace('\\', "/").trim_end_matches('/').to_owned(), resolved(here)));
        }
        map.sort_by_key(|(there, _)| std::cmp::Reverse(there.len()));
        Ok(Self(map))
    }

    /// `path` is absolute, but neither on this machine nor under a folder that the user has mapped.
    pub fn has_missed(&self, path: &Path) -> bool {
        !self.0.is_empty() && !path.exists() && !self.0.iter().any(|(_, here)| path.starts_with(here))
    }

    /// An error for a path on a drive that is not mapped.
    pub fn locate(&self, written: &str, directory: &Path, ignores_case: bool) -> Result<PathBuf> {
        let path = self.place(written, directory, ignores_case);
        ensure!(!is_on_drive(written) || self.mapped(written).is_some(), from_elsewhere(written, None));
        Ok(path)
    }

    /// As `locate`, for a path that need not be found.
    pub fn place(&self, written: &str, directory: &Path, ignores_case: bool) -> PathBuf {
        let path = self.mapped(written).unwrap_or_else(|| match directory.join(written) {
            literal if written.contains('\\') && !literal.exists() => directory.join(written.replace('\\', "/")),
            literal => literal,
        });
        resolved(&if ignores_case && !path.exists() { in_any_case(&path) } else { path })
    }

    fn mapped(&self, written: &str) -> Option<PathBuf> {
        let path = written.replace('\\', "/");
        self.0.iter().find_map(|(there, here)| {
            let (start, rest) = path.split_at_checked(there.len())?;
            let is_same = start == there || is_on_drive(written) && start.eq_ignore_ascii_case(there);
            (is_same && (rest.is_empty() || rest.starts_with('/'))).then(|| here.join(rest.trim_start_matches('/')))
        })
    }
}

/// Such as `C:\src`, `c:/src` and `\\host\share`.
pub fn is_on_drive(path: &str) -> bool {
    matches!(path.as_bytes(), [drive, b':', b'/' | b'\\', ..] if drive.is_ascii_alphabetic()) || path.starts_with(r"\\")
}

/// The message for a path that is not on this machine. `guess` is a value for `--map-path`.
pub fn from_elsewhere(path: &str, guess: Option<String>) -> String {
    format!(
        "`{path}` is not here, so the database seems to come from another machine or folder; generate it again, or \
         tell where its folders are with --map-path {}",
        guess.as_deref().unwrap_or("THERE=HERE")
    )
}

/// The value of `--map-path` that would find the file in `folder` or above it.
pub fn guess_map(file: &str, folder: &Path) -> Option<String> {
    file.match_indices(['/', '\\']).filter(|(at, _)| *at > 0).find_map(|(at, _)| {
        let rest = file[at + 1..].replace('\\', "/");
        let here = folder.ancestors().find(|here| !rest.starts_with(['.', '/']) && here.join(&rest).is_file())?;
        Some(format!("'{}={}'", &file[..at], here.display()))
    })
}

fn in_any_case(path: &Path) -> PathBuf {
    let mut found = PathBuf::new();
    for part in path.iter() {
        let names = fs::read_dir(&found).into_iter().flatten().flatten().map(|one| one.file_name());
        let other = names.filter(|name| name.eq_ignore_ascii_case(part)).min();
        found.push(other.as_deref().filter(|_| !found.join(part).exists()).unwrap_or(part));
    }
    found
}

/// Absolute, with the links in its folder resolved. A file keeps its name, by which it finds its headers.
pub fn resolved(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let in_real_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    if path.is_dir() { path.canonicalize().ok() } else { in_real_folder() }.unwrap_or(path)
}

/// One spelling for a file that the build writes, also before its folder exists.
pub fn built_file(directory: &Path, name: impl AsRef<Path>) -> PathBuf {
    let mut path = PathBuf::new();
    for part in resolved(&resolved(directory).join(name)).components() {
        match part {
            Component::ParentDir => _ = path.pop(),
            part => path.push(part),
        }
    }
    path
}

/// Relative, if it lies under the working folder.
pub fn shown(file: &Path) -> PathBuf {
    std::env::current_dir().ok().and_then(|folder| file.strip_prefix(folder).ok()).unwrap_or(file).into()
}
