//! Runs a child process that ends when the run is stopped.

use std::io::{Read, Seek};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Context, Result, bail};

const POLL_INTERVAL: Duration = Duration::from_millis(1);

pub struct Finished {
    pub status: ExitStatus,
    pub stderr: Vec<u8>,
}

pub fn run(command: &mut Command, stop: &AtomicBool) -> Result<Finished> {
    tracing::debug!("running {command:?}");
    // A file, unlike a pipe, never fills up while we wait.
    let mut log = tempfile::tempfile().context("cannot create a temporary file; set TMPDIR to a writable folder")?;
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(log.try_clone()?);
    let mut child = command.spawn().with_context(|| format!("cannot run `{}`", command.get_program().display()))?;
    let status = loop {
        if let Some(status) = child.try_wait()? {
            break status;
        }
        if stop.load(Ordering::Relaxed) {
            child.kill()?;
            child.wait()?;
            bail!("stopped");
        }
        std::thread::sleep(POLL_INTERVAL);
    };
    // Ctrl-C goes to the child too, which may end before our own handler has run.
    if status.signal() == Some(libc::SIGINT) {
        stop.store(true, Ordering::Relaxed);
    }
    let mut stderr = Vec::new();
    log.rewind()?;
    log.read_to_end(&mut stderr)?;
    Ok(Finished { status, stderr })
}
