//! The models that ship with the program, and which values of `--model` mean C and not a table.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use include_dir::{Dir, include_dir};

use super::text::decode_source;

/// The tables at the top are always loaded, those in `processors` and `libraries` for their target, and those in `optional` by name.
pub static EMBEDDED: Dir = include_dir!("$CARGO_MANIFEST_DIR/runtime-model");
/// A folder of `runtime-model/` is a C model if it has this file, which includes the others.
pub const ROOT_FILE: &str = "model.c";

/// A model in C.
pub enum Source<'a> {
    Embedded(&'static Dir<'static>),
    File(&'a Path),
}

impl<'a> Source<'a> {
    /// `None` for a value of `--model` that means a table.
    pub fn requested(model: &'a str) -> Option<Self> {
        let named = c_models().find(|folder| folder.path() == Path::new(model)).map(Self::Embedded);
        named.or_else(|| model.ends_with(".c").then_some(Self::File(Path::new(model))))
    }

    pub fn path(&self) -> &Path {
        match self {
            Self::Embedded(folder) => folder.path(),
            Self::File(path) => path,
        }
    }

    /// All that it may ask about the program is spelled out in here.
    pub fn text(&self) -> Result<String> {
        decode_source(match self {
            Self::Embedded(folder) => folder.files().flat_map(|file| file.contents()).copied().collect(),
            Self::File(path) => fs::read(path).context("cannot read it; check its path and permissions")?,
        })
    }
}

pub fn root_text(folder: &'static Dir) -> Option<&'static str> {
    folder.get_file(folder.path().join(ROOT_FILE))?.contents_utf8()
}

pub fn c_models() -> impl Iterator<Item = &'static Dir<'static>> {
    EMBEDDED.dirs().filter(|folder| root_text(folder).is_some())
}

pub fn c_model_names() -> impl Iterator<Item = String> {
    c_models().map(|folder| folder.path().display().to_string())
}

/// Whether this value of `--model` means a model in C.
pub fn is_c_model(model: &str) -> bool {
    Source::requested(model).is_some()
}
