//! Warnings, logs and the progress bar, all on standard error.

use std::io::{self, IsTerminal, Write};
use std::sync::LazyLock;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use tracing::{Level, Metadata};
use tracing_subscriber::fmt::MakeWriter;

use super::{output, tell};
use crate::report::harmless;

const TICK: Duration = Duration::from_millis(100);

/// It shows the latest message that `-v` would log.
static PROGRESS: LazyLock<ProgressBar> = LazyLock::new(|| {
    let style = ProgressStyle::with_template("{spinner} {elapsed_precise} {wide_msg}");
    ProgressBar::new_spinner().with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()))
});

/// It does nothing where a program that embeds this library has a logger of its own.
pub fn start(verbosity: u8) {
    let logger = tracing_subscriber::fmt().with_target(false).log_internal_errors(false);
    let _ = if verbosity == 0 {
        let is_watched = io::stderr().is_terminal() && output::wants_colour(&io::stderr());
        let level = if is_watched { Level::INFO } else { Level::WARN };
        logger.with_max_level(level).with_writer(Quiet).with_ansi(false).with_level(false).without_time().try_init()
    } else {
        let level = [Level::INFO, Level::DEBUG].get(usize::from(verbosity) - 1).copied().unwrap_or(Level::TRACE);
        let logger =
            logger.with_max_level(level).with_writer(io::stderr).with_ansi(output::wants_colour(&io::stderr()));
        logger.with_timer(tracing_subscriber::fmt::time::uptime()).try_init()
    };
}

pub fn end_progress() {
    if !PROGRESS.message().is_empty() {
        PROGRESS.finish_and_clear();
    }
}

struct Quiet;

/// Gets each event in one write.
struct Event {
    is_warning: bool,
}

impl MakeWriter<'_> for Quiet {
    type Writer = Event;

    fn make_writer(&self) -> Event {
        Event { is_warning: true }
    }

    fn make_writer_for(&self, event: &Metadata) -> Event {
        Event { is_warning: *event.level() <= Level::WARN }
    }
}

impl Write for Event {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let text = String::from_utf8_lossy(bytes);
        let (warn, is_shown) = (|| tell(&format!("warning: {}", text.trim())), !PROGRESS.message().is_empty());
        match self.is_warning {
            true if is_shown => PROGRESS.suspend(warn),
            true => warn(),
            false if PROGRESS.is_finished() => {}
            false => {
                PROGRESS.set_message(harmless(text.trim()));
                if !is_shown {
                    PROGRESS.enable_steady_tick(TICK);
                }
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
