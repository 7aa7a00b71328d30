//! Tests the reading of builds against the build's own compiler.
//!
//! Each seed makes a project and a command for gcc, arm-none-eabi-gcc or avr-gcc, which a shell runs. What threadproof
//! has clang compile must have the same preprocessed text, and the same sizes and signs of types. `ORACLE_COUNT` and
//! `ORACLE_FIRST` are as in `tests/oracle`.

mod command;
mod probes;
#[allow(dead_code)]
#[path = "../cli/project.rs"]
mod project;

use rayon::prelude::*;
use serde_json::json;

use command::Build;
use project::Project;

/// Stands in for clang, and keeps the preprocessed text of what it is asked to compile.
const RECORDER: &str = r#"clang-22 "$@" -E -P -o "$(dirname "$0")/ours.i"; exec clang-22 "$@""#;

#[test]
fn builds_are_read_as_their_compilers_read_them() {
    let setting = |name, default| std::env::var(name).map_or(default, |value| value.parse().expect("a number"));
    let (first, count): (u64, u64) = (setting("ORACLE_FIRST", 0), setting("ORACLE_COUNT", 36));
    let trials: Vec<_> = (first..first + count).into_par_iter().map(|seed| (seed, compare(seed))).collect();
    let (mut lines, mut failed) = (0, Vec::new());
    for (seed, trial) in trials {
        match trial {
            Ok(compared) => lines += compared,
            Err(difference) => {
                println!("builds seed {seed}: {difference}");
                failed.push(seed);
            }
        }
    }
    println!("builds: {} of {count} builds differ; {lines} lines agree", failed.len());
    assert!(failed.is_empty(), "seeds {failed:?} failed; repeat one with ORACLE_FIRST=<seed> ORACLE_COUNT=1");
}

/// How many lines agree.
fn compare(seed: u64) -> Result<usize, String> {
    let project = Project::new();
    let build = Build::generate(seed, &project);
    let Build { directory, source, command, .. } = &build;
    let compile = |rest: &str| project.run(&format!("cd {directory} && {command} {rest}")).exits(0).stdout.clone();

    project.write("src/main.c", "");
    let names = match build.is_on_path {
        true => probes::all_macros(&compile("-E -dM"), &project.run(&build.clang("-E -dM src/main.c")).exits(0).stdout),
        false => probes::usual_macros(),
    };
    project.write("src/main.c", probes::source(&names));
    project.write("src/facts.h", probes::questions());
    project.write("src/facts.h", probes::assertions(&compile("-fno-lto -S -o -")));
    let theirs = compile("-E -P");

    let entry = json!({ "directory": project.path(directory), "file": source, "command": format!("{command} -c") });
    project.write("compile_commands.json", json!([entry]).to_string());
    project.write_script("clang-22", RECORDER);
    let (top, folder) = (project.path(""), build.working_folder);
    let top = top.display();
    let run = project.run(&format!("cd {folder} && THREADPROOF_CLANG={top}clang-22 threadproof check -p {top}"));
    if !run.stdout.contains("verdict: no findings") {
        return Err(format!("`{command}` is not accepted:\n{}{}", run.stdout, run.stderr));
    }
    let (theirs, ours) = (probes::lines(&theirs), probes::lines(&project.read("ours.i")));
    assert!(theirs.len() > names.len(), "the compiler's text has every probe");
    let differing = theirs.iter().zip(&ours).filter(|(theirs, ours)| theirs != ours);
    let differences: Vec<_> =
        differing.take(8).map(|(theirs, ours)| format!("\n  {theirs}\n  {ours} (ours)")).collect();
    match theirs == ours {
        true => Ok(theirs.len()),
        false => Err(format!("`{command}` in `{directory}`, checked from `{folder}`{}", differences.concat())),
    }
}
