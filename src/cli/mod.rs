//! Arguments, progress and exit codes.

/// Runs the `threadproof` command with the process's arguments.
pub fn run() -> std::process::ExitCode {
    std::process::ExitCode::from(2)
}
