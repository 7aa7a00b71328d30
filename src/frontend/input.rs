//! Tells what an input file holds.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};

use super::link::Placement;
use super::premise::Premise;

#[derive(Clone)]
pub struct Input {
    pub path: PathBuf,
    /// What the build compiles it with.
    pub flags: Vec<OsString>,
    pub placement: Placement,
    /// Only a C file of a build has one.
    pub stand_in: Option<Arc<StandIn>>,
    /// The flags that it is compiled without, each with what makes that right.
    pub premises: Vec<(String, Premise)>,
}

/// What makes clang stand in for the compiler of a build.
#[derive(PartialEq, Eq)]
pub struct StandIn {
    /// They go before the file's own.
    pub flags: Vec<OsString>,
    pub is_clang: bool,
    pub is_freestanding: bool,
    pub is_for_linux: bool,
}

impl Input {
    pub fn plain(path: impl Into<PathBuf>) -> Self {
        Self {
            path: path.into(),
            flags: Vec::new(),
            placement: Placement::default(),
            stand_in: None,
            premises: Vec::new(),
        }
    }

    /// `arguments` are the flags after `--`. Those, or the build, may say that a file of any name is C.
    pub fn kind(&self, arguments: &[OsString]) -> Result<Kind> {
        let names_c =
            arguments.iter().any(|flag| flag == "-xc") || arguments.windows(2).any(|pair| pair == ["-x", "c"]);
        match kind(&self.path) {
            Err(_) if self.stand_in.is_some() || names_c => check_file(&self.path).map(|()| Kind::C),
            kind => kind,
        }
    }
}

/// A source in assembly language. It is never compiled.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assembly {
    pub path: PathBuf,
    /// Where the assembler runs, and so where `.include` looks first. It is absolute for an entry of a database.
    pub directory: PathBuf,
    /// The clang flags that preprocess it as the build does.
    pub flags: Vec<OsString>,
    /// Whether the C preprocessor runs on it before the assembler.
    pub is_preprocessed: bool,
}

impl Assembly {
    /// `None` unless the name is that of an assembly file.
    pub fn plain(path: &Path) -> Option<Self> {
        let is_preprocessed = Self::preprocesses(path.extension()?.to_str()?)?;
        Some(Self { path: path.into(), directory: ".".into(), flags: Vec::new(), is_preprocessed })
    }

    /// Takes an extension, or a value of `-x`. `None` for another language.
    pub fn preprocesses(language: &str) -> Option<bool> {
        match language {
            "S" | "sx" | "assembler-with-cpp" => Some(true),
            "s" | "asm" | "assembler" => Some(false),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    C,
    Ir,
    /// Native code, which may carry bitcode.
    Object,
    Archive,
}

const BITCODE: [&[u8]; 2] = [b"BC\xc0\xde", b"\xde\xc0\x17\x0b"];
/// ELF, and Mach-O of both widths.
const NATIVE: [&[u8]; 3] = [b"\x7fELF", b"\xcf\xfa\xed\xfe", b"\xce\xfa\xed\xfe"];
const ARCHIVE: [&[u8]; 2] = [b"!<arch>\n", b"!<thin>\n"];

pub fn is_bitcode(bytes: &[u8]) -> bool {
    BITCODE.iter().any(|magic| bytes.starts_with(magic))
}

fn unreadable(path: &Path) -> String {
    format!("cannot read `{}`; check its path and permissions", path.display())
}

pub fn check_file(path: &Path) -> Result<()> {
    let name = path.display();
    let metadata = fs::metadata(path).with_context(|| unreadable(path))?;
    ensure!(
        !metadata.is_dir(),
        "`{name}` is a folder; name the .c, .i, .bc or .ll files in it, or give -p a build's compile_commands.json"
    );
    ensure!(metadata.is_file(), "`{name}` is not a regular file; save its contents to one");
    Ok(())
}

/// Contents count before the name: `clang -c -emit-llvm -o main.o` writes bitcode.
pub fn kind(path: &Path) -> Result<Kind> {
    check_file(path)?;
    let name = path.display();
    let mut start = Vec::new();
    File::open(path).and_then(|file| file.take(8).read_to_end(&mut start)).with_context(|| unreadable(path))?;
    let starts_with = |magics: &[&[u8]]| magics.iter().any(|magic| start.starts_with(magic));

    match path.extension().and_then(|extension| extension.to_str()) {
        _ if starts_with(&BITCODE) => Ok(Kind::Ir),
        _ if starts_with(&NATIVE) => Ok(Kind::Object),
        _ if starts_with(&ARCHIVE) => Ok(Kind::Archive),
        Some("c" | "i") => Ok(Kind::C),
        _ if start.is_empty() => bail!("`{name}` is empty; build it again, or leave it out"),
        Some("ll") => Ok(Kind::Ir),
        Some("bc") => bail!(
            "`{name}` is not LLVM bitcode; build it again with `clang -c -emit-llvm`, or name it .ll if it is text"
        ),
        _ => bail!("`{name}` is neither C nor LLVM IR; pass a .c, .i, .bc or .ll file"),
    }
}
