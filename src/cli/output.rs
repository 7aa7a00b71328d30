//! Where a report goes.

use std::fs::{self, Permissions};
use std::io::{self, IsTerminal, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use tempfile::NamedTempFile;

#[derive(PartialEq, Eq)]
pub enum Destination {
    Stdout,
    /// Replaced whole or not at all.
    File(PathBuf),
    /// A device or pipe, such as `/dev/null`, which must not be replaced.
    Stream(PathBuf),
}

impl Destination {
    /// Fails now if the report could not be written, and not after a long analysis.
    pub fn new(path: Option<&Path>, inputs: &[&Path]) -> Result<Self> {
        let Some(path) = path.filter(|path| *path != Path::new("-")) else { return Ok(Self::Stdout) };
        ensure!(
            !path.is_dir() && !path.to_string_lossy().ends_with('/'),
            "`{}` is a folder; name a file for the report",
            path.display()
        );
        if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
            return Ok(Self::Stream(path.into()));
        }
        // A symbolic link stays, and what it points to is replaced.
        let target = path.canonicalize().unwrap_or_else(|_| {
            let folder = folder_of(path).canonicalize().ok();
            folder.zip(path.file_name()).map_or(path.into(), |(folder, name)| folder.join(name))
        });
        ensure!(
            !inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == target)),
            "the report would overwrite the input `{}`; name another file for it",
            path.display()
        );
        draft_of(&target).with_context(|| unwritable(path))?;
        Ok(Self::File(target))
    }

    pub fn wants_colour(&self) -> bool {
        matches!(self, Self::Stdout) && wants_colour(&io::stdout())
    }

    pub fn write(&self, text: &str) -> Result<()> {
        match self {
            Self::Stdout => print(text),
            Self::File(path) => replace(path, text).with_context(|| unwritable(path)),
            Self::Stream(path) => ignore_closed_pipe(fs::write(path, text)).with_context(|| unwritable(path)),
        }
    }
}

pub fn print(text: &str) -> Result<()> {
    let mut stdout = io::stdout().lock();
    ignore_closed_pipe(stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()))
        .context("cannot write to standard output; send it to a place with free space")
}

pub fn wants_colour(stream: &impl IsTerminal) -> bool {
    let variable = |name| std::env::var_os(name).unwrap_or_default();
    stream.is_terminal() && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb"
}

/// A reader such as `head` has seen all that it wants.
fn ignore_closed_pipe(result: io::Result<()>) -> io::Result<()> {
    result.or_else(|error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}

fn unwritable(path: &Path) -> String {
    format!("cannot write `{}`; name a file in a folder that exists and is writable", path.display())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A new file beside `path`, since a rename is atomic only within one file system.
fn draft_of(path: &Path) -> io::Result<NamedTempFile> {
    let folder = folder_of(path);
    let draft =
        tempfile::Builder::new().prefix(".threadproof").permissions(Permissions::from_mode(0o666)).tempfile_in(folder);
    // Keeps the cause, without the draft's random name.
    draft.map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => io::Error::other(format!("there is no folder `{}`", folder.display())),
        kind => kind.into(),
    })
}

fn replace(path: &Path, text: &str) -> io::Result<()> {
    let mut draft = draft_of(path)?;
    if let Ok(old) = fs::metadata(path) {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.as_file_mut().write_all(text.as_bytes())?;
    draft.persist(path)?;
    Ok(())
}
