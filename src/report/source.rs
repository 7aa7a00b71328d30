//! Source files: their names, their lines, and where a place stands in them.

use std::cell::RefCell;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::expression;
use crate::finding::Place;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// Reads each file once, when it is first needed.
pub struct Sources {
    working_folder: PathBuf,
    root: PathBuf,
    files: RefCell<FxHashMap<PathBuf, Rc<SourceFile>>>,
}

pub struct SourceFile {
    /// Absolute.
    pub path: PathBuf,
    /// Relative where the file lies under the working folder.
    pub name: String,
    bytes: Vec<u8>,
    /// Empty if the file cannot be read.
    lines: Vec<Range<usize>>,
}

/// A place, found in its file.
pub struct Located {
    pub file: Rc<SourceFile>,
    pub line: Option<u32>,
    /// In characters, from 1: where the expression starts. Without the source, the compiler's column in bytes.
    pub column: Option<usize>,
    /// The column just after the expression.
    pub end_column: Option<usize>,
    /// The line's text, and the bytes of it to underline.
    pub excerpt: Option<(String, Range<usize>)>,
}

impl Sources {
    pub fn new() -> Self {
        let working_folder = std::env::current_dir().unwrap_or_default();
        let repository = working_folder.ancestors().find(|folder| folder.join(".git").exists());
        Self { root: repository.unwrap_or(&working_folder).into(), working_folder, files: RefCell::default() }
    }

    /// What dashboards take paths to be relative to: the repository's root, or else the working folder.
    pub fn root(&self) -> &Path {
        &self.root
    }

    /// Absolute for a file outside the root.
    pub fn path_from_root<'a>(&self, file: &'a SourceFile) -> &'a Path {
        file.path.strip_prefix(&self.root).unwrap_or(&file.path)
    }

    pub fn file(&self, path: &Path) -> Rc<SourceFile> {
        let read = || Rc::new(SourceFile::read(path, &self.working_folder));
        self.files.borrow_mut().entry(path.into()).or_insert_with(read).clone()
    }

    pub fn locate(&self, place: &Place) -> Located {
        let file = self.file(&place.file);
        let line = Some(place.line).filter(|&line| line > 0);
        let excerpt = file.excerpt(place.line, place.column);
        let (column, end_column) = match &excerpt {
            _ if place.column == 0 || line.is_none() => (None, None),
            Some((text, span)) => {
                let column = |offset| Some(text[..offset].chars().count() + 1);
                (column(span.start), column(span.end))
            }
            None => (Some(place.column as usize), None),
        };
        Located { file, line, column, end_column, excerpt }
    }
}

impl Located {
    /// `file:line`, or as much of it as is known.
    pub fn file_and_line(&self) -> String {
        match self.line {
            Some(line) => format!("{}:{line}", self.file.name),
            None => self.file.name.clone(),
        }
    }
}

impl SourceFile {
    fn read(path: &Path, working_folder: &Path) -> Self {
        let path = working_folder.join(path);
        // Only the folder is resolved: the file keeps the name that the user knows.
        let resolved = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
        let path = resolved().unwrap_or_else(|| path.components().collect());
        let name = path.strip_prefix(working_folder).unwrap_or(&path).to_string_lossy().into_owned();
        // `#line` can name anything, and reading a pipe or a device might never end.
        let bytes = if path.is_file() { fs::read(&path).unwrap_or_default() } else { Vec::new() };
        Self { lines: split_lines(&bytes), path, name, bytes }
    }

    fn raw_line(&self, number: u32) -> Option<&[u8]> {
        Some(&self.bytes[self.lines.get((number as usize).checked_sub(1)?)?.clone()])
    }

    pub fn line(&self, number: u32) -> Option<String> {
        self.raw_line(number).map(|bytes| decode(bytes, 0).0)
    }

    pub fn lines(&self) -> impl Iterator<Item = String> {
        (1..).map_while(|number| self.line(number))
    }

    pub fn mentions(&self, word: &str) -> bool {
        String::from_utf8_lossy(&self.bytes).contains(word)
    }

    /// `None` also where the file has changed so much that the place is no longer in it.
    fn excerpt(&self, line: u32, column: u32) -> Option<(String, Range<usize>)> {
        let bytes = self.raw_line(line)?;
        let Some(offset) = (column as usize).checked_sub(1) else {
            let text = decode(bytes, 0).0;
            let end = text.trim_end().len();
            let start = end - text.trim().len();
            return Some((text, start..end));
        };
        let (text, offset) = (offset < bytes.len()).then(|| decode(bytes, offset))?;
        let span = expression::around(&text, offset);
        Some((text, span))
    }
}

/// As clang does, it ends a line at LF, CRLF or a lone CR.
fn split_lines(bytes: &[u8]) -> Vec<Range<usize>> {
    let (mut lines, mut start) = (Vec::new(), 0);
    while start < bytes.len() {
        let length = bytes[start..].iter().position(|byte| matches!(byte, b'\n' | b'\r'));
        let end = length.map_or(bytes.len(), |length| start + length);
        lines.push(start..end);
        start = end + if bytes[end..].starts_with(b"\r\n") { 2 } else { 1 };
    }
    lines
}

/// Reads UTF-8, or else Latin-1, and carries a byte offset over into the text. clang's columns count a byte-order mark.
fn decode(bytes: &[u8], offset: usize) -> (String, usize) {
    let (bytes, offset) = match bytes.strip_prefix(BYTE_ORDER_MARK) {
        Some(rest) => (rest, offset.saturating_sub(BYTE_ORDER_MARK.len())),
        None => (bytes, offset),
    };
    match str::from_utf8(bytes) {
        Ok(text) => (text.into(), (0..=offset).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0)),
        Err(_) => {
            let latin1 = |bytes: &[u8]| bytes.iter().copied().map(char::from).collect::<String>();
            (latin1(bytes), latin1(&bytes[..offset]).len())
        }
    }
}
