//! Requires a description, or a reason for having none, for each entry of the hosted tables.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Result, ensure};

use crate::syntax::code;
use crate::table::{Mode, Table};

/// Their functions are in no hosted library.
const NOT_HOSTED: [&str; 3] = ["firmware.model", "primitives.model", "threadproof.model"];
/// The words that start a declaration with braces that is no entry.
const KEYWORDS: [&str; 7] = ["around", "helper", "on", "startup", "struct", "then", "thread_end"];

/// The names of each entry in a model table.
pub fn entries(model: &str) -> Vec<Vec<String>> {
    let lines: Vec<_> = model.lines().map(|line| line.split("//").next().unwrap_or_default()).collect();
    let text = lines.join("\n");
    let (mut entries, mut start) = (Vec::new(), 0);
    for (offset, character, _) in code(&text).filter(|&(_, character, depth)| depth == 0 && "{};".contains(character)) {
        let head = text[start..offset].split('(').next().unwrap_or_default();
        let words = head.split([',', ' ', '\n']).filter(|word| !word.is_empty() && *word != "override");
        let names: Vec<_> = words.map(str::to_owned).collect();
        if character == '{' && names.first().is_some_and(|first| !KEYWORDS.contains(&first.as_str())) {
            entries.push(names);
        }
        start = offset + 1;
    }
    entries
}

fn hosted_entries() -> Result<Vec<Vec<String>>> {
    let mut all = Vec::new();
    for file in Path::new(env!("CARGO_MANIFEST_DIR")).join("runtime-model").read_dir()? {
        let file = file?.path();
        let is_table = file.extension().is_some_and(|extension| extension == "model");
        if is_table && !NOT_HOSTED.iter().any(|name| file.ends_with(name)) {
            all.extend(entries(&std::fs::read_to_string(file)?));
        }
    }
    Ok(all)
}

/// The entry that the analysis takes: one of this very name, or else that with the longest matching start.
fn entry_of(function: &str, entries: &[Vec<String>]) -> Option<usize> {
    let fit = |name: &String| match name.strip_suffix('*') {
        Some(start) => function.starts_with(start).then_some(start.len()),
        None => (name == function).then_some(usize::MAX),
    };
    let fits =
        entries.iter().enumerate().filter_map(|(index, names)| Some((names.iter().filter_map(fit).max()?, index)));
    fits.max().map(|(_, index)| index)
}

pub fn check(tables: &[Table]) -> Result<()> {
    let entries = hosted_entries()?;
    let described = |mode| -> BTreeSet<usize> {
        let descriptions = tables.iter().flat_map(|table| &table.descriptions).filter(|found| found.mode == mode);
        descriptions.filter_map(|description| entry_of(&description.function, &entries)).collect()
    };
    let run = described(Mode::Run);
    let analysed = &(&described(Mode::Unrun) | &described(Mode::Wrong)) - &run;
    let mut exempt = BTreeSet::new();
    for function in tables.iter().flat_map(|table| &table.exempt) {
        let entry = entry_of(function, &entries).filter(|entry| !run.contains(entry) && !analysed.contains(entry));
        ensure!(entry.is_some(), "`{function}` is exempt, but has no entry or one that is described");
        exempt.extend(entry);
    }
    println!("{} entries: {} run, {} only analysed, {} exempt", entries.len(), run.len(), analysed.len(), exempt.len());
    let is_covered = |index: &usize| [&run, &analysed, &exempt].iter().any(|set| set.contains(index));
    let missing: Vec<_> =
        (0..entries.len()).filter(|index| !is_covered(index)).map(|index| entries[index].join(" ")).collect();
    ensure!(missing.is_empty(), "tests/glibc/calls neither describes nor exempts these:\n{}", missing.join("\n"));
    Ok(())
}
