//! Lists a program's findings as a compiler would, one a line.
//!
//!     cargo run --example list_findings examples/telemetry/*.c

use std::process::ExitCode;

use threadproof::Analysis;

fn main() -> ExitCode {
    let report = match Analysis::new(std::env::args_os().skip(1)).run() {
        Ok(report) => report,
        Err(error) => {
            eprintln!("error: {error}");
            return ExitCode::from(2);
        }
    };
    for finding in report.findings() {
        let (file, line) = (finding.file().display(), finding.line().unwrap_or(1));
        let severity = if finding.is_error() { "error" } else { "warning" };
        println!("{file}:{line}: {severity}: {} [{}]", finding.message(), finding.rule());
    }
    if !report.is_complete() {
        eprintln!("the analysis is incomplete, so there may be more");
    }
    if report.is_proof() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
