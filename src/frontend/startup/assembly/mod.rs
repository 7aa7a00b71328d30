//! The build's assembly files, read only for their tables of addresses and for the functions that they call.

mod flow;
mod parse;

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result};
use rustc_hash::{FxHashMap, FxHashSet};

pub use self::flow::Routine;
use crate::frontend::clang::Clang;
use crate::frontend::compile::as_operand;
use crate::frontend::input::Assembly;
use crate::frontend::screen::NO_SPACE;
use crate::frontend::{child, headers};

/// Only an assembler can tell what these directives, and those that start like them, stand for.
const COMPUTED: [&str; 10] = [".macro", ".rep", ".irp", ".if", ".include", ".space", ".skip", ".fill", ".org", ".zero"];

#[derive(Debug, PartialEq, Eq)]
enum Item {
    Label(String),
    /// Four bytes, with the symbol whose address they hold.
    Word(Option<String>),
    Space(u64),
    /// Pads to this offset in the section.
    Origin(u64),
    Instruction {
        mnemonic: String,
        operands: Vec<String>,
    },
    /// The end of a function or a section.
    End,
    /// Data or a directive of unknown size.
    Unknown,
}

#[derive(Default)]
pub struct Listing {
    pub path: PathBuf,
    /// One section after another.
    items: Vec<Item>,
    /// Each section's name, and the index of its first item.
    sections: Vec<(String, usize)>,
    labels: FxHashMap<String, usize>,
    aliases: FxHashMap<String, String>,
    weak: FxHashSet<String>,
    exported: Vec<String>,
}

/// Consecutive words of data.
pub struct Words<'a> {
    pub section: &'a str,
    /// The symbols among them, each with its index.
    pub symbols: Vec<(u64, &'a str)>,
    /// More may follow, at unknown offsets.
    pub is_cut_short: bool,
}

/// Adds to `caveats` the files that it can read only in part.
pub fn read(
    files: &[Assembly],
    triple: &str,
    clang_arguments: &[OsString],
    caveats: &mut Vec<String>,
    stop: &AtomicBool,
) -> Result<Vec<Listing>> {
    let mut listings = Vec::new();
    // A database may list a file that its build has yet to generate.
    for (file, bytes) in files.iter().filter_map(|file| Some((file, fs::read(&file.path).ok()?))) {
        let mut expander = Expander { file, triple, stop, text: bytes, is_exact: true };
        if file.is_preprocessed {
            expander.preprocess(clang_arguments)?;
        }
        let text = String::from_utf8_lossy(&expander.text).to_lowercase();
        let is_computed = |word: &str| COMPUTED.iter().any(|directive| word.starts_with(directive));
        if text.split([' ', '\t', '\n', ';', ':']).any(is_computed) {
            expander.expand_macros()?;
        }
        if !expander.is_exact {
            let path = file.path.display();
            caveats.push(format!("the lines of `{path}` that clang cannot assemble hold no vector and no call"));
        }
        let listing = parse::parse(&String::from_utf8_lossy(&expander.text), triple);
        listings.push(Listing { path: file.path.clone(), ..listing });
    }
    Ok(listings)
}

struct Expander<'a> {
    file: &'a Assembly,
    triple: &'a str,
    stop: &'a AtomicBool,
    text: Vec<u8>,
    is_exact: bool,
}

impl Expander<'_> {
    fn preprocess(&mut self, clang_arguments: &[OsString]) -> Result<()> {
        let (file, target) = (self.file, format!("--target={}", self.triple));
        self.rewrite(|command, _| {
            command.arg(target).args(&file.flags).args(clang_arguments);
            command.args(["-w", "-E", "-P", "-fno-temp-file", "-x", "assembler-with-cpp"]).arg(as_operand(&file.path));
        })
    }

    /// clang's assembler can print what it has read, and goes on after an instruction that only GNU's accepts.
    fn expand_macros(&mut self) -> Result<()> {
        let (file, triple) = (self.file, self.triple);
        let included = file.flags.iter().filter(|flag| flag.as_encoded_bytes().starts_with(b"-I"));
        if triple.starts_with("thumb") || triple.starts_with("arm") {
            self.text = with_literal_pools(&String::from_utf8_lossy(&self.text)).into();
        }
        self.rewrite(|command, input| {
            command.args(["-cc1as", "-filetype", "asm", "-triple", triple]);
            if triple.starts_with("riscv") {
                command.args(["+m", "+a", "+f", "+d", "+c"].into_iter().flat_map(|one| ["-target-feature", one]));
            }
            command.arg("-I").arg(&file.directory).arg("-I").arg(file.path.with_file_name("."));
            command.args(included).arg(input);
        })
    }

    /// Replaces the text with what clang makes of it, if that is anything.
    fn rewrite(&mut self, add_arguments: impl FnOnce(&mut Command, &Path)) -> Result<()> {
        let Ok(clang) = Clang::find() else {
            self.is_exact = false;
            return Ok(());
        };
        let scratch = headers::scratch_folder()?;
        let (input, output) = (scratch.path().join("input.s"), scratch.path().join("output.s"));
        // clang removes its output after an error, but a file that is open stays readable.
        let opened = fs::write(&input, &self.text).and_then(|()| File::create_new(&output));
        let mut opened = opened.context(NO_SPACE)?;
        let mut command = Command::new(&clang.path);
        add_arguments(&mut command, &input);
        let finished = child::run(command.arg("-o").arg(&output), self.stop)?;
        let mut text = Vec::new();
        opened.read_to_end(&mut text)?;
        if !finished.status.success() {
            tracing::info!("in `{}`: {}", self.file.path.display(), String::from_utf8_lossy(&finished.stderr));
            self.is_exact = false;
        }
        if finished.status.success() || !text.is_empty() {
            self.text = text;
        }
        Ok(())
    }
}

/// After an error, clang prints no pool of literals that the text has not asked for, so `ldr r0, =f` would lose `f`.
fn with_literal_pools(text: &str) -> String {
    let leaves_section = |line: &str| {
        let directives = [".section", ".pushsection", ".popsection", ".previous", ".text", ".data", ".bss", ".end"];
        line.split_whitespace().next().is_some_and(|word| directives.contains(&word))
    };
    let lines = text.lines().flat_map(|line| leaves_section(line).then_some(".ltorg").into_iter().chain([line]));
    lines.chain([".ltorg\n"]).collect::<Vec<_>>().join("\n")
}

impl Listing {
    /// What the name stands for in this file.
    pub fn unaliased<'a>(&'a self, name: &'a str) -> &'a str {
        let chain = std::iter::successors(Some(name), |name| self.aliases.get(*name).map(String::as_str));
        chain.take(self.aliases.len() + 1).last().unwrap_or(name)
    }

    pub fn defines(&self, name: &str) -> bool {
        self.labels.contains_key(name) || self.aliases.contains_key(name)
    }

    pub fn is_weak(&self, name: &str) -> bool {
        self.weak.contains(name)
    }

    /// Another file's definition, if there is one, is what the name means here.
    pub fn gives_way(&self, name: &str) -> bool {
        self.is_weak(name) || !self.defines(name)
    }

    pub fn exported(&self) -> impl Iterator<Item = &str> {
        self.exported.iter().map(String::as_str).filter(|name| self.defines(name))
    }

    /// The names in its code and data that another file may define.
    pub fn imports(&self) -> impl Iterator<Item = &str> {
        self.mentions().filter(|name| self.gives_way(name))
    }

    pub fn mentions(&self) -> impl Iterator<Item = &str> {
        let names = self.items.iter().flat_map(|item| match item {
            Item::Word(symbol) => symbol.as_slice(),
            Item::Instruction { operands, .. } => operands,
            _ => &[],
        });
        names.chain(self.aliases.values()).map(String::as_str)
    }

    pub fn words(&self) -> Vec<Words<'_>> {
        let ends = self.sections.iter().skip(1).map(|(_, start)| *start).chain([self.items.len()]);
        let mut runs = Vec::new();
        for ((section, start), end) in self.sections.iter().zip(ends) {
            let (mut symbols, mut offset) = (Vec::new(), 0u64);
            let items = &self.items[*start..end];
            for (index, item) in items.iter().enumerate() {
                match item {
                    Item::Label(_) => {}
                    Item::Word(symbol) => {
                        symbols.extend(symbol.as_deref().map(|symbol| (offset / 4, symbol)));
                        offset = offset.saturating_add(4);
                    }
                    Item::Space(bytes) => offset = offset.saturating_add(*bytes),
                    Item::Origin(start) => offset = offset.max(*start),
                    Item::Instruction { .. } | Item::End | Item::Unknown => {
                        // A macro that was not expanded looks like an instruction.
                        let is_cut_short = *item == Item::Unknown
                            || items[index..].iter().take(4).any(|item| matches!(item, Item::Word(Some(_))));
                        runs.push(Words { section, symbols: std::mem::take(&mut symbols), is_cut_short });
                        offset = 0;
                    }
                }
            }
        }
        runs.retain(|run| !run.symbols.is_empty());
        runs
    }
}
