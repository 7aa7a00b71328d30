//! Reads the tables in `calls`, which describe how each library function is called.
//!
//! An item starts in the first column and goes on over indented lines. `#` starts a line of comment.
//!
//! | Item | Meaning |
//! |---|---|
//! | `NAME := text` | An abbreviation, for the rest of the table. Those of `common.calls` hold in all |
//! | `f g: set-up; call => value; value` | A description in C, where `$` is each function in turn. Only the call is needed. The values are compared too, unless the result `r` is null |
//! | `exempt f g: reason` | Why there is no description |
//!
//! | In a description | Meaning |
//! |---|---|
//! | `?(a, b, 1..9, %real, %text)` | A choice, where the last three are random. The first of each gives a correct use |
//! | `@(type)`, `@8` | The address of a new object for output; of 8 characters. Objects are named `p1`, `p2` and so on |
//! | `@(type = value)`, `@"text"` | The same for one with contents |
//! | `@(type; statements)` | The same for one that the statements prepare through the pointer `_` |
//! | `@opaque(...)` | The same for one whose bytes are the library's own business |
//! | `^int(int x) { ... }` | A function |
//!
//! | On a line of its own, after a description | Meaning |
//! |---|---|
//! | `unrun: reason` | It is only analysed |
//! | `wrong: reason` | The standard forbids it, so it must be reported. It is not run |
//! | `unless short, freed: text` | These [kinds](crate::case::Kind) of fault are excused where the report, or the list in `docs/soundness.md`, has this assumption |

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::case::Kind;
use crate::syntax::replace_word;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Run,
    Unrun,
    Wrong,
}

#[derive(Clone, Debug)]
pub struct Description {
    /// The table's file and line.
    pub place: String,
    pub function: String,
    pub text: String,
    pub mode: Mode,
    pub excuses: Vec<(Kind, String)>,
}

#[derive(Clone, Default)]
pub struct Table {
    pub name: String,
    pub descriptions: Vec<Description>,
    pub exempt: Vec<String>,
    abbreviations: Vec<(String, String)>,
}

pub fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/glibc")
}

pub fn read_all() -> Result<Vec<Table>> {
    let common = folder().join("calls/common.calls");
    let abbreviations = read(&common, Vec::new())?.abbreviations;
    let mut files =
        folder().join("calls").read_dir()?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<PathBuf>>>()?;
    files.retain(|file| *file != common);
    files.sort();
    files.iter().map(|file| read(file, abbreviations.clone())).collect()
}

fn read(file: &Path, abbreviations: Vec<(String, String)>) -> Result<Table> {
    let name = file.file_stem().unwrap_or_default().display().to_string();
    let text = std::fs::read_to_string(file)?;
    let mut items: Vec<(usize, Vec<&str>)> = Vec::new();
    for (number, line) in (1..).zip(text.lines()).filter(|(_, line)| !line.is_empty() && !line.starts_with('#')) {
        match items.last_mut() {
            Some((_, lines)) if line.starts_with(' ') => lines.push(line.trim()),
            _ => items.push((number, vec![line])),
        }
    }
    let mut table = Table { name, abbreviations, ..Table::default() };
    for (number, lines) in items {
        let place = format!("{}.calls:{number}", table.name);
        table.add(&place, &lines).context(place)?;
    }
    Ok(table)
}

impl Table {
    fn expanded(&self, text: &str) -> String {
        self.abbreviations.iter().fold(text.to_owned(), |text, (name, meaning)| replace_word(&text, name, meaning))
    }

    fn add(&mut self, place: &str, lines: &[&str]) -> Result<()> {
        let (mut text, mut mode, mut excuses) = (String::new(), Mode::Run, Vec::new());
        for line in lines {
            if line.starts_with("unrun: ") {
                mode = Mode::Unrun;
            } else if line.starts_with("wrong: ") {
                mode = Mode::Wrong;
            } else if let Some(clause) = line.strip_prefix("unless ") {
                let (kinds, assumption) = clause.split_once(": ").context("`unless` quotes no assumption")?;
                for kind in kinds.split(", ") {
                    excuses.push((Kind::named(kind)?, self.expanded(assumption)));
                }
            } else {
                text = format!("{text} {line}");
            }
        }
        let Some((head, body)) = text.trim().split_once(':') else { bail!("the item has no colon") };
        ensure!(!body.trim().is_empty(), "nothing follows the colon");
        let names = head.split_whitespace().map(str::to_owned);
        let body = self.expanded(body);
        if let Some(text) = body.strip_prefix('=') {
            self.abbreviations.push((head.trim().to_owned(), text.trim().to_owned()));
        } else if head.starts_with("exempt ") {
            self.exempt.extend(names.skip(1));
        } else {
            ensure!(body.contains('$'), "the description does not call `$`");
            self.descriptions.extend(names.map(|function| Description {
                place: place.to_owned(),
                function,
                text: body.clone(),
                mode,
                excuses: excuses.clone(),
            }));
        }
        Ok(())
    }
}
