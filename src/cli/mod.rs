//! Arguments, progress and exit codes.

mod arguments;
mod check;
mod confirm;
mod logging;
mod manual;
mod output;
mod plan;
mod publish;
mod supervisor;

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;

use self::arguments::{Arguments, Command};
pub use self::check::{analyze, jobs};
pub use self::supervisor::Limits;
use crate::{frontend, report};

#[derive(Clone, Copy)]
enum Exit {
    Success = 0,
    Findings = 1,
    BadInput = 2,
    Incomplete = 3,
}

/// Runs the `threadproof` command with the process's arguments.
pub fn run() -> ExitCode {
    let Arguments { command, verbose } = Arguments::parse();
    logging::start(verbose);
    let exit = dispatch(command).unwrap_or_else(|error| {
        logging::end_progress();
        tell(&describe(&error));
        Exit::BadInput
    });
    ExitCode::from(exit as u8)
}

fn dispatch(command: Command) -> Result<Exit> {
    match command {
        Command::Check(arguments) => return check::run(*arguments),
        Command::Confirm(arguments) => return confirm::run(*arguments),
        Command::Cflags => {
            let flags: Vec<_> = frontend::cflags()?.iter().map(|flag| quoted(&flag.to_string_lossy())).collect();
            output::print(&(flags.join(" ") + "\n"))?;
        }
        Command::Explain { rule: Some(rule) } => output::print(&report::explain(rule))?,
        Command::Explain { rule: None } => output::print(&report::list_rules())?,
        Command::Completions { shell } => output::print(&manual::completions(shell))?,
        Command::Man => output::print(&manual::page()?)?,
        Command::Screen { folder, inputs } => frontend::screen_here(&folder, &inputs)?,
    }
    Ok(Exit::Success)
}

/// Quotes serve `make` and `eval`, but `$(...)` passes them on, so only a flag that would fall apart gets them.
fn quoted(flag: &str) -> String {
    let is_one_word = shlex::split(flag).is_some_and(|words| words == [flag]);
    match shlex::try_quote(flag) {
        Ok(quoted) if !is_one_word => quoted.into_owned(),
        _ => flag.into(),
    }
}

fn describe(error: &anyhow::Error) -> String {
    let causes: String = error.chain().skip(1).map(|cause| format!("\n  cause: {cause}")).collect();
    format!("error: {error}{causes}")
}

/// Writes to standard error. If that is closed, nobody is left to tell.
fn tell(message: &str) {
    for line in message.lines() {
        let _ = writeln!(io::stderr(), "{}", report::harmless(line));
    }
}
