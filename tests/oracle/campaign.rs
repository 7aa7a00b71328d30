//! Runs many seeds on all cores, keeps the programs that fail, and sums up.

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::Result;
use rayon::prelude::*;

use crate::analyzer;
use crate::case::{Case, Score};
use crate::minimum;

/// The rest of a program's misses are in the file that is kept.
const MISSES_PRINTED: usize = 4;
const SEEDS_FOR_A_FAULT: u64 = 500;

pub fn run(name: &str, quick_count: u64, make: impl Fn(u64) -> Result<Case> + Sync) {
    run_cases(name, quick_count, |seed| Ok(at_some_precision(make(seed)?, seed)));
}

/// The seeds take turns at the settings.
pub fn run_minimized(name: &str, quick_count: u64, make: impl Fn(u64) -> Result<Case> + Sync) {
    let Score { reached, .. } = run_cases(name, quick_count, |seed| {
        let mut case = make(seed)?;
        case.options.insert(0, minimum::SETTINGS[seed as usize % minimum::SETTINGS.len()]);
        Ok(case)
    });
    println!("{name}: {reached}");
    assert!(setting("ORACLE_COUNT", quick_count) < quick_count || reached.has_all(), "a mechanism went untested");
}

fn run_cases(name: &str, quick_count: u64, make: impl Fn(u64) -> Result<Case> + Sync) -> Score {
    let (first, count) = (setting("ORACLE_FIRST", 0), setting("ORACLE_COUNT", quick_count));
    let start = Instant::now();
    // Printed from this thread, where the test harness files it under the right test.
    let (sender, receiver) = std::sync::mpsc::channel();
    let (mut total, mut failed) = (Score::default(), Vec::new());
    std::thread::scope(|scope| {
        scope.spawn(|| {
            (first..first + count).par_bridge().for_each_with(sender, |sender, seed| {
                let trial = match make(seed) {
                    Ok(case) => judge(&format!("{name}-{seed}.c"), &case),
                    Err(error) => (Score::default(), vec![format!("the oracle itself failed: {error:#}")]),
                };
                sender.send((seed, trial)).expect("the receiver outlives the trials");
            });
        });
        for (seed, (score, problems)) in receiver {
            total += score;
            if !problems.is_empty() {
                failed.push(seed);
                println!("{name} seed {seed}:\n  {}", problems.join("\n  "));
            }
        }
    });
    failed.sort_unstable();
    println!(
        "{name}: {} of {count} programs failed, in {:.0?}; {} explored exhaustively; {} errors and values required\n\
         {name}: proved {} programs with no known error, and {} bounds of probes",
        failed.len(),
        start.elapsed(),
        total.exhaustive,
        total.expectations,
        share(total.error_free_proved, total.error_free),
        share(total.bounds_proved, total.bounds),
    );
    assert!(failed.is_empty(), "{name} seeds {failed:?} failed; repeat one with ORACLE_FIRST=<seed> ORACLE_COUNT=1");
    assert!(total.expectations > 0, "the programs required nothing of the analyzer");
    assert!(count < quick_count || total.bounds_proved > 0, "the analyzer proved nothing");
    total
}

/// Tests the oracle itself: with each faulty model in the folder, some program must show a miss.
pub fn expose_faults(folder: &str, make: impl Fn(u64) -> Case) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/oracle").join(folder);
    let mut hidden = Vec::new();
    for model in folder.read_dir().expect("the folder exists").map(|entry| entry.expect("it can be read").path()) {
        let option = format!("--model={}", model.display());
        let shows_fault = |&seed: &u64| {
            let case = make(seed);
            let misses = |more: &[&str]| {
                let findings = analyzer::check(&case.text, &[more, &case.options].concat());
                !case.misses(&findings.expect("the analysis is complete").0).is_empty()
            };
            misses(&[&option]) && !misses(&[])
        };
        let name = model.file_stem().unwrap_or_default().display().to_string();
        match (0..SEEDS_FOR_A_FAULT).find(shows_fault) {
            Some(seed) => println!("{name}: exposed by seed {seed}"),
            None => hidden.push(name),
        }
    }
    assert!(hidden.is_empty(), "no program exposes {hidden:?}");
}

/// Small programs reach the merging of calls and the reuse of invariants only at the fast level, and the pool only at
/// the coarse one.
fn at_some_precision(mut case: Case, seed: u64) -> Case {
    match seed % 10 {
        4 | 9 => case.options.insert(0, "--precision=fast"),
        6 => case.options.insert(0, "--precision=coarse"),
        _ => {}
    }
    case
}

fn setting(variable: &str, default: u64) -> u64 {
    let Ok(text) = std::env::var(variable) else { return default };
    text.parse().unwrap_or_else(|_| panic!("{variable} must be a whole number, not `{text}`"))
}

fn share(part: usize, whole: usize) -> String {
    format!("{part} of {whole} ({:.1}%)", 100.0 * part as f64 / whole.max(1) as f64)
}

/// The score, and what to print if the analyzer failed.
fn judge(file_name: &str, case: &Case) -> (Score, Vec<String>) {
    let (score, mut problems) = match analyzer::check(&case.text, &case.options) {
        Ok((findings, reached)) => (Score { reached, ..case.score(&findings) }, case.misses(&findings)),
        Err(error) => (Score::default(), vec![format!("{error:#}")]),
    };
    if !problems.is_empty() {
        let kept = keep(file_name, case, &problems);
        problems.truncate(MISSES_PRINTED);
        problems.push(match kept {
            Ok(file) => format!("threadproof check {} {}", file.display(), case.options.join(" ")),
            Err(error) => format!("cannot keep the program: {error}"),
        });
    }
    (score, problems)
}

fn keep(file_name: &str, case: &Case, problems: &[String]) -> Result<PathBuf> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("oracle");
    std::fs::create_dir_all(&folder)?;
    let comments: String =
        problems.iter().flat_map(|problem| problem.lines()).map(|line| format!("// {line}\n")).collect();
    let file = folder.join(file_name);
    std::fs::write(&file, format!("{}{comments}", case.text))?;
    Ok(file)
}
