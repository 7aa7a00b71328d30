//! Reads a linker's command: the files that it takes, and the symbols that it must find.

use std::path::{Path, PathBuf};

use super::paths::built_file;
use super::steps::Step;
use super::symbols;
use crate::frontend::text::without_block_comments;

/// Each takes a value, as the next word or after `=`. One of a single letter may be joined to its value.
const OPTIONS: &str = "-o -L --library-path -l --library -T --script -u --undefined --require-defined -e --entry \
    --defsym --wrap -wrap -force_load -soname -rpath -Map";
const DEEPEST_SCRIPT: u32 = 8;

pub struct Operand {
    pub path: PathBuf,
    /// All members of the archive are linked.
    pub is_whole: bool,
    /// It is in one `--start-group` with the operand before it.
    pub continues_group: bool,
}

#[derive(Default)]
pub struct Command {
    pub operands: Vec<Operand>,
    /// The linker looks for these, whether or not an object refers to them.
    pub roots: Vec<String>,
    pub wrapped: Vec<String>,
}

/// `steps` tell which libraries will exist once the build has run.
pub fn read(step: &Step, steps: &[Step]) -> Command {
    let arguments = arguments(&step.words);
    let file = |name: &str| built_file(&step.directory, name);
    let folders = arguments.iter().filter(|(option, _)| matches!(*option, "-L" | "--library-path"));
    let folders: Vec<PathBuf> = folders.map(|(_, folder)| step.directory.join(folder)).collect();
    let (mut command, mut is_whole, mut group_start) = (Command::default(), false, None);
    for (option, value) in arguments.iter().copied() {
        let mut path = None;
        match (option, value) {
            ("", "--whole-archive" | "-whole-archive" | "-all_load") => is_whole = true,
            ("", "--no-whole-archive" | "-no-whole-archive") => is_whole = false,
            ("", "--start-group" | "-(") => group_start = Some(command.operands.len()),
            ("", "--end-group" | "-)") => group_start = None,
            ("", flag) if flag.starts_with('-') => {}
            ("" | "-force_load", name) => path = Some(file(name)),
            ("-l" | "--library", name) => path = library(name, &folders, steps),
            ("-u" | "--undefined" | "--require-defined" | "-e" | "--entry", name) => command.roots.push(name.into()),
            ("--defsym", definition) => command.roots.extend(symbols::names(definition).skip(1).map(String::from)),
            ("-T" | "--script", name) => script_roots(name, &step.directory, &folders, 0, &mut command.roots),
            ("--wrap" | "-wrap", name) => command.wrapped.push(name.into()),
            _ => {}
        }
        if let Some(path) = path.filter(|path| *path != step.output) {
            let continues_group = group_start.is_some_and(|start| start < command.operands.len());
            command.operands.push(Operand { path, is_whole: is_whole || option == "-force_load", continues_group });
        }
    }
    command
}

/// Each option with its value. Any other word is a value with an empty option.
fn arguments(words: &[String]) -> Vec<(&'static str, &str)> {
    let mut words = words.iter().filter(|word| *word != "-Xlinker").flat_map(|word| match word.strip_prefix("-Wl,") {
        Some(passed_on) => passed_on.split(',').collect(),
        None => vec![word.as_str()],
    });
    let mut arguments = Vec::new();
    while let Some(word) = words.next() {
        let with_value = |option: &'static str| match word.strip_prefix(option)? {
            "" => Some((option, words.next()?)),
            joined if option.len() == 2 => Some((option, joined)),
            joined => Some((option, joined.strip_prefix('=')?)),
        };
        arguments.push(OPTIONS.split(' ').find_map(with_value).unwrap_or(("", word)));
    }
    arguments
}

fn library(name: &str, folders: &[PathBuf], steps: &[Step]) -> Option<PathBuf> {
    let names = match name.strip_prefix(':') {
        Some(exact) => vec![exact.to_owned()],
        None => vec![format!("lib{name}.so"), format!("lib{name}.a")],
    };
    let mut candidates = folders.iter().flat_map(|folder| names.iter().map(|name| built_file(folder, name)));
    candidates.find(|path| path.is_file() || steps.iter().any(|step| step.output == *path))
}

/// Start-up code in a library is often linked only because the script names it. A script that the build has yet to
/// generate names nothing.
fn script_roots(name: &str, directory: &Path, folders: &[PathBuf], depth: u32, roots: &mut Vec<String>) {
    let mut places = [directory].into_iter().chain(folders.iter().map(PathBuf::as_path));
    let Some(bytes) = places.find_map(|folder| symbols::contents(&folder.join(name))) else { return };
    let text = without_block_comments(&String::from_utf8_lossy(&bytes));
    let after = |keyword: &'static str| text.split(keyword).skip(1).map(str::trim_start);
    let lists = after("ENTRY").chain(after("EXTERN")).filter_map(|rest| rest.strip_prefix('(')?.split(')').next());
    let values = after("=").filter_map(|rest| rest.split([';', '\n']).next());
    roots.extend(lists.chain(values).flat_map(symbols::names).map(String::from));
    for included in after("INCLUDE").filter_map(|rest| rest.split_whitespace().next()) {
        if depth < DEEPEST_SCRIPT && included != name {
            script_roots(included.trim_matches(['"', ';']), directory, folders, depth + 1, roots);
        }
    }
}
