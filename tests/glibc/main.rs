//! Tests the library models against the real glibc.
//!
//! Calls are drawn from the descriptions in `calls`, whose notation is in [`table`]. Each is really made, also with a
//! short, a freed, a null and an uninitialized object for each pointer, and then analysed. [`case::Kind`] lists what
//! counts as a fault. A call touches only what the test has made, so one that would reach further is only analysed.
//!
//! | Variable | Meaning |
//! |---|---|
//! | `ORACLE_COUNT` | How many calls to draw from a description, besides its correct use. If set, all get damaged objects |
//! | `ORACLE_FIRST` | The seed. With an odd one, clang treats the functions as builtins in the analysed program |
//! | `ORACLE_FUNCTIONS` | The only functions to call, with commas between them |
//! | `THREADPROOF` | The binary to test, in place of the one that Cargo built |

mod call;
mod case;
mod coverage;
mod judge;
mod native;
mod program;
mod syntax;
mod table;

use std::collections::HashSet;

use anyhow::{Context, Result, ensure};
use libtest_mimic::{Arguments, Trial};

use case::Kind;
use judge::{Fault, Options};
use table::{Description, Table};

const QUICK_COUNT: usize = 4;
/// Enough to make up for the cost of reading the headers, and too few to lower the precision.
const CASES_IN_A_PROGRAM: usize = 200;

struct Effort {
    count: usize,
    seed: u64,
    is_thorough: bool,
}

fn main() -> Result<()> {
    let tables = table::read_all()?;
    let mut trials = Vec::new();
    for table in tables.clone() {
        trials.push(Trial::test(format!("models_agree_on_{}", table.name), move || shown(models_agree(&table))));
    }
    let all = tables.clone();
    trials.push(Trial::test("broken_models_are_exposed", move || shown(broken_models_are_exposed(&all))));
    trials.push(Trial::test("each_entry_is_covered", move || shown(coverage::check(&tables))));
    let has_glibc = cfg!(all(target_os = "linux", target_env = "gnu", target_arch = "x86_64"));
    let trials = trials.into_iter().map(|trial| trial.with_ignored_flag(!has_glibc)).collect();
    libtest_mimic::run(&Arguments::from_args(), trials).exit()
}

fn shown(result: Result<()>) -> Result<(), libtest_mimic::Failed> {
    result.map_err(|error| format!("{error:#}").into())
}

fn setting(name: &str) -> Result<Option<usize>> {
    std::env::var(name).ok().map(|text| text.parse().with_context(|| format!("{name} is no number"))).transpose()
}

/// The number of cases, and their faults.
fn examine(descriptions: &[&Description], effort: &Effort, options: &Options) -> Result<(usize, Vec<Fault>)> {
    let mut calls = Vec::new();
    for description in descriptions {
        calls.extend(call::draw(description, effort.count, effort.seed).context(description.place.clone())?);
    }
    let cases = case::observe(&calls, effort.is_thorough)?;
    let mut faults = Vec::new();
    for batch in cases.chunks(CASES_IN_A_PROGRAM) {
        faults.extend(judge::faults(batch, options)?);
    }
    Ok((cases.len(), faults))
}

fn models_agree(table: &Table) -> Result<()> {
    let (count, seed) = (setting("ORACLE_COUNT")?, setting("ORACLE_FIRST")?.unwrap_or(0) as u64);
    let effort = Effort { count: count.unwrap_or(QUICK_COUNT), seed, is_thorough: count.is_some() };
    let mut descriptions: Vec<_> = table.descriptions.iter().collect();
    if let Ok(functions) = std::env::var("ORACLE_FUNCTIONS") {
        descriptions.retain(|description| functions.split(',').any(|function| function == description.function));
        if descriptions.is_empty() {
            return Ok(());
        }
    }
    let (cases, faults) =
        examine(&descriptions, &effort, &Options { has_builtins: seed % 2 == 1, broken_model: None })?;
    let (excused, mut faults): (Vec<_>, Vec<_>) = faults.into_iter().partition(|fault| fault.is_excused);
    println!("{}: {cases} cases, {} faults, {} under an assumption", table.name, faults.len(), excused.len());
    let mut seen = HashSet::new();
    faults.retain(|fault| seen.insert((fault.function.clone(), fault.kind)));
    ensure!(faults.is_empty(), "{}", faults.iter().map(Fault::to_string).collect::<Vec<_>>().join("\n"));
    Ok(())
}

/// Each entry of `broken.model` follows a comment that starts with the kind of fault that it must show.
fn broken_models_are_exposed(tables: &[Table]) -> Result<()> {
    let file = table::folder().join("broken.model");
    let mut expected = Vec::new();
    for paragraph in std::fs::read_to_string(&file)?.split("\n\n").skip(1) {
        let (kind, _) = paragraph.trim_start_matches("// ").split_once(':').context("an entry names no kind")?;
        expected.push((coverage::entries(paragraph).concat().concat(), Kind::named(kind)?));
    }
    let mut descriptions: Vec<_> = tables.iter().flat_map(|table| &table.descriptions).collect();
    descriptions.retain(|description| expected.iter().any(|(function, _)| *function == description.function));
    let effort = Effort { count: QUICK_COUNT, seed: 0, is_thorough: false };
    let (_, faults) = examine(&descriptions, &effort, &Options { has_builtins: false, broken_model: Some(file) })?;
    expected.retain(|(function, kind)| {
        !faults.iter().any(|fault| !fault.is_excused && fault.function == *function && fault.kind == *kind)
    });
    ensure!(expected.is_empty(), "these faults went unnoticed: {expected:?}");
    Ok(())
}
