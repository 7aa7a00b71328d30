//! From the text of an assembly file, in the syntax of GNU, Keil or IAR, to its labels, data and instructions.

use super::{Item, Listing};
use crate::frontend::text::matches_pattern;

/// Directives that emit nothing, or only padding that a table of words never needs. A last `*` stands for any ending.
const SILENT: &str = ".syntax .cpu .fpu .arch* .thumb .thumb_func .arm .code .type .size .file .loc .ident .cfi_* \
    .eabi_attribute .attribute .option .extern .hidden .local .protected .align .balign .p2align .func .fnstart \
    .fnend .cantunwind .ltorg .pool .end thumb preserve8 require8 align alignrom import extern module name data code \
    code16 proc function ltorg entry require end";

struct Parser {
    listing: Listing,
    sections: Vec<(String, Vec<Item>)>,
    current: usize,
    /// Where `.previous` and `.popsection` lead.
    earlier: Vec<usize>,
}

pub fn parse(text: &str, triple: &str) -> Listing {
    let text = without_block_comments(text);
    let is_vendors = text.lines().any(|line| {
        let words = line.split(';').next().unwrap_or_default().split_whitespace();
        words.take(2).any(|word| ["AREA", "DCD", "DC32", "RSEG", "SECTION", "PUBLIC"].contains(&word))
    });
    let comment = match triple {
        _ if is_vendors || triple.starts_with("avr") || triple.starts_with("msp430") => ";",
        _ if triple.starts_with("arm") || triple.starts_with("thumb") => "@",
        _ if triple.starts_with("aarch64") => "//",
        _ => "#",
    };
    let sections = vec![(".text".into(), Vec::new())];
    let mut parser = Parser { listing: Listing::default(), sections, current: 0, earlier: Vec::new() };
    for line in text.lines() {
        if let Some(directive) = line.trim_start().strip_prefix('#') {
            // The preprocessor has not run, so either side may be missing.
            if directive.starts_with("if") {
                parser.push(Item::Unknown);
            }
            continue;
        }
        let code = line.split(comment).next().unwrap_or_default().split("//").next().unwrap_or_default();
        code.split(';').for_each(|statement| parser.statement(statement, is_vendors));
    }
    parser.finish()
}

fn without_block_comments(mut text: &str) -> String {
    let mut kept = String::new();
    while let Some((before, rest)) = text.split_once("/*") {
        kept += before;
        // Keil's files have lines such as `;/*****`, which nothing closes.
        let line = kept.rsplit('\n').next().unwrap_or_default();
        let is_in_comment = line.trim_start().starts_with([';', '@']) || line.contains("//");
        text = if is_in_comment { rest } else { rest.split_once("*/").map_or(rest, |(_, after)| after) };
        kept.push(' ');
    }
    kept + text
}

fn is_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || "_.$?".contains(character)
}

/// Registers are among them, and references to numbered labels, such as `1b`.
fn names(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|character| !is_in_name(character)).filter(|word| !word.is_empty());
    words.filter(|word| number(word).is_none())
}

fn number(text: &str) -> Option<u64> {
    match text.trim().strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16).ok(),
        None => text.trim().parse().ok(),
    }
}

fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    text.split_at(text.find(|character| !is_in_name(character)).unwrap_or(text.len()))
}

fn is_silent(word: &str) -> bool {
    SILENT.split(' ').any(|known| matches_pattern(known, word))
}

impl Parser {
    fn push(&mut self, item: Item) {
        self.sections[self.current].1.push(item);
    }

    fn enter(&mut self, name: &str) {
        self.earlier.push(self.current);
        self.current = self.sections.iter().position(|(known, _)| known == name).unwrap_or_else(|| {
            self.sections.push((name.into(), Vec::new()));
            self.sections.len() - 1
        });
    }

    /// Keil and IAR take whatever starts in the first column for a label.
    fn statement(&mut self, text: &str, has_bare_labels: bool) {
        let (word, rest) = first_word(text);
        let (next, value) = first_word(rest);
        if word.is_empty() {
            return;
        }
        if let Some(rest) = rest.strip_prefix(':') {
            self.push(Item::Label(word.into()));
            self.statement(rest, false);
        } else if let Some(value) = rest.trim_start().strip_prefix('=') {
            self.alias(word, value);
        } else if next.eq_ignore_ascii_case("equ") {
            self.alias(word, value);
        } else if has_bare_labels && text.starts_with(word) {
            self.push(Item::Label(word.into()));
            self.statement(rest, false);
        } else {
            self.operation(&word.to_lowercase(), rest.trim());
        }
    }

    fn alias(&mut self, name: &str, value: &str) {
        if let [target] = names(value).collect::<Vec<_>>()[..] {
            self.listing.aliases.insert(name.into(), target.into());
        }
    }

    fn operation(&mut self, word: &str, operands: &str) {
        let (first, others) = operands.split_once(',').unwrap_or((operands, ""));
        let listed = || operands.split(',').filter_map(|operand| names(operand).next()).map(String::from);
        match word {
            ".word" | ".long" | ".int" | ".4byte" | "dcd" | "dcdu" | "dc32" => {
                operands.split(',').for_each(|value| self.push(Item::Word(names(value).next().map(String::from))))
            }
            ".space" | ".skip" | ".zero" | "space" | "ds8" => {
                self.push(number(first).map_or(Item::Unknown, Item::Space))
            }
            ".fill" => {
                let size = others.split(',').next().and_then(number);
                let bytes = number(first).zip(size).and_then(|(count, size)| count.checked_mul(size));
                self.push(bytes.map_or(Item::Unknown, Item::Space));
            }
            ".org" => self.push(number(first).map_or(Item::Unknown, Item::Origin)),
            ".section" | ".pushsection" | "area" | "section" | "rseg" => {
                self.enter(names(first).next().unwrap_or(word))
            }
            ".text" | ".data" | ".bss" => self.enter(word),
            ".previous" | ".popsection" => self.current = self.earlier.pop().unwrap_or_default(),
            ".set" | ".equ" | ".equiv" | ".thumb_set" => self.alias(first.trim(), others),
            ".weak" | "pubweak" | ".global" | ".globl" | "export" | "public" => {
                if word.contains("weak") || operands.contains("[WEAK") {
                    self.listing.weak.extend(listed());
                }
                self.listing.exported.extend(listed());
            }
            "endp" | "endfunc" | ".endfunc" => self.push(Item::End),
            _ if is_silent(word) => {}
            _ if word.starts_with('.') || ["if", "else", "endif", "dcb", "dcw", "dc8", "dc16"].contains(&word) => {
                // Other processors' tables have other widths, and their functions must still be seen.
                self.push(Item::Unknown);
                if [".quad", ".8byte", ".xword", ".dword", ".short", ".hword", ".2byte", "dc16"].contains(&word) {
                    listed().flat_map(|name| [Item::Word(Some(name)), Item::Unknown]).for_each(|item| self.push(item));
                }
            }
            _ => self.push(Item::Instruction {
                mnemonic: word.trim_end_matches(".w").trim_end_matches(".n").into(),
                operands: names(operands).map(String::from).collect(),
            }),
        }
    }

    fn finish(self) -> Listing {
        let mut listing = self.listing;
        for (name, items) in self.sections {
            listing.sections.push((name, listing.items.len()));
            listing.items.extend(items.into_iter().chain([Item::End]));
        }
        for (index, item) in listing.items.iter().enumerate() {
            if let Item::Label(name) = item {
                listing.labels.entry(name.clone()).or_insert(index);
            }
        }
        listing
    }
}
