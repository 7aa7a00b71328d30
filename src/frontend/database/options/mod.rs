//! Reads a compiler's command against the reviewed lists of options, and sorts each word by what it does.
//!
//! The options of other compilers are first respelled as GCC's. In a list, a last `*` stands for any ending, and a
//! last `=` for a value that is joined to the name or is the next word.

mod gnu;
mod vendors;

use anyhow::Result;

use super::predefined;
use super::toolchain::{self, Toolchain};
use super::words::Site;
use crate::frontend::text::matches_pattern;

/// The variables of the environment by which a compiler takes more options or headers.
const VARIABLES: &str =
    "CPATH C_INCLUDE_PATH GCC_EXEC_PREFIX COMPILER_PATH CCC_OVERRIDE_OPTIONS SDKROOT CL _CL_ INCLUDE";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Argument {
    Operand(String),
    /// An option with a value, such as a path or a definition.
    Pair(&'static str, String),
    /// It shapes the program, and clang takes it as it is.
    Kept(String),
    /// It shapes the program, and clang takes these in its place.
    Renamed(String, &'static str),
    /// The source can tell it only by the macros that the compiler then defines.
    Macros(String),
    Harmless(String),
    /// By `--drop-flag`.
    Dropped(String),
    /// On no list.
    Unknown(String),
}

pub struct Command {
    pub toolchain: Toolchain,
    pub arguments: Vec<Argument>,
}

/// The spellings of an option, and GCC's words for it. `{}` in those stands for the value.
type Spelling = (&'static str, &'static str);

pub fn read(words: &[String], site: Site, dropped: &[String]) -> Result<Command> {
    let (settings, toolchain, words) = toolchain::split_command(words);
    let is_read = |setting: &&str| VARIABLES.split(' ').any(|name| setting.split('=').next() == Some(name));
    let settings: Vec<String> = settings.into_iter().filter(is_read).map(String::from).collect();
    let vendor = vendors::of(toolchain.family);
    let words = match vendor {
        Some(vendor) => site.expand_with(words, vendor.option_files, vendors::without_comments)?,
        None => site.expand(words)?,
    };
    let mut arguments = Vec::new();
    let settings = without(&settings, dropped, &mut arguments);
    arguments.extend(settings.into_iter().map(Argument::Unknown));
    let words = without(&words, dropped, &mut arguments);
    let words = match vendor {
        Some(vendor) => {
            let for_clang = |word: String| word.strip_prefix("-mcpu=").map(predefined::processor).unwrap_or(vec![word]);
            vendor.respell(&words, &mut arguments).into_iter().flat_map(for_clang).collect()
        }
        None => words,
    };
    arguments.extend(gnu::sort(&words));
    // What `-Wp,` and a long option stand for goes by its own name in a refusal.
    for argument in &mut arguments {
        if let Argument::Unknown(word) = argument
            && dropped.iter().any(|pattern| matches_pattern(pattern, word))
        {
            *argument = Argument::Dropped(std::mem::take(word));
        }
    }
    Ok(Command { toolchain, arguments })
}

/// Of the flags after `--`.
pub fn read_users(words: &[String]) -> Vec<Argument> {
    gnu::sort(words)
}

pub fn values<'a>(arguments: &'a [Argument], option: &'a str) -> impl Iterator<Item = &'a str> {
    arguments.iter().filter_map(move |argument| match argument {
        Argument::Pair(name, value) if *name == option => Some(value.as_str()),
        _ => None,
    })
}

pub fn last_value<'a>(arguments: &'a [Argument], option: &'a str) -> Option<&'a str> {
    values(arguments, option).last()
}

/// A pattern with blanks matches that many words in a row.
fn without(mut words: &[String], patterns: &[String], arguments: &mut Vec<Argument>) -> Vec<String> {
    let mut kept = Vec::new();
    while let [first, rest @ ..] = words {
        let length = |pattern: &String| {
            let count = if matches_pattern(pattern, first) { 1 } else { pattern.split(' ').count() };
            matches_pattern(pattern, &words.get(..count)?.join(" ")).then_some(count)
        };
        match patterns.iter().find_map(length) {
            Some(count) => {
                arguments.push(Argument::Dropped(words[..count].join(" ")));
                words = &words[count..];
            }
            None => {
                kept.push(first.clone());
                words = rest;
            }
        }
    }
    kept
}

/// If `words` start with the option: its value, and how many words it takes.
fn starts_with<'w>(words: &'w [String], spelling: &str) -> Option<(&'w str, usize)> {
    let (word, next) = (words.first()?.as_str(), words.get(1).map(String::as_str));
    if let Some(start) = spelling.strip_suffix('*') {
        return Some((word.strip_prefix(start)?, 1));
    }
    let Some(name) = spelling.strip_suffix('=') else {
        let is_in_two =
            spelling.starts_with("--") && next.is_some_and(|next| spelling.split_once('=') == Some((word, next)));
        return if is_in_two { Some(("", 2)) } else { (word == spelling).then_some(("", 1)) };
    };
    match word.strip_prefix(name)? {
        "" => Some((next?, 2)),
        joined if name.starts_with("--") => Some((joined.strip_prefix('=')?, 1)),
        joined => Some((joined, 1)),
    }
}

/// GCC's words for the option at the start of `words`, and how many it takes.
fn respelled(words: &[String], table: &[Spelling]) -> Option<(Vec<String>, usize)> {
    table.iter().find_map(|(spellings, meaning)| {
        let (value, count) = spellings.split(' ').find_map(|spelling| starts_with(words, spelling))?;
        Some((meaning.split_whitespace().map(|word| word.replace("{}", value)).collect(), count))
    })
}
