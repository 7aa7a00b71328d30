//! `threadproof check`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Result;

use super::arguments::Check;
use super::output::Destination;
use super::publish::Publisher;
use super::supervisor::{self, Limits, Supervised};
use super::{Exit, logging, plan, tell};
use crate::finding::{Gap, Outcome, Scheduler};
use crate::phase::timed;
use crate::{frontend, solve};

const SELF_CHECK_VARIABLE: &str = "THREADPROOF_SELF_CHECK";

/// Each job reserves a large stack, and more than these would not help.
const MOST_JOBS: usize = 256;

/// What is done with the inputs, within the limits.
pub trait Job: FnOnce(frontend::Request, &solve::Options) -> Result<Outcome> + Send + 'static {}

impl<F: FnOnce(frontend::Request, &solve::Options) -> Result<Outcome> + Send + 'static> Job for F {}

pub fn run(arguments: Check) -> Result<Exit> {
    run_job(arguments, Vec::new(), check)
}

fn check(request: frontend::Request, options: &solve::Options) -> Result<Outcome> {
    Ok(solve::analyze(&frontend::load(&request, &options.stop)?, options))
}

pub fn run_job(arguments: Check, other_inputs: Vec<PathBuf>, job: impl Job) -> Result<Exit> {
    let request = plan::request(&arguments)?;
    let files_read = [plan::files_read(&arguments, &request), other_inputs].concat();
    let publisher = Publisher::new(arguments.reporting, request.rules.clone(), &files_read)?;
    let limits = Limits { jobs: jobs(arguments.jobs), time: arguments.timeout, memory: arguments.max_memory };
    let stop = Arc::new(AtomicBool::new(false));
    if arguments.dump_ir {
        return dump_ir(request, &limits, stop, publisher.main_destination());
    }
    stop_on_interrupt(stop.clone());
    let verifies = arguments.verify || std::env::var_os(SELF_CHECK_VARIABLE).is_some_and(|value| value == "1");
    let options = solve::Options {
        precision: arguments.precision.or(request.config.precision).unwrap_or_default(),
        scheduler: arguments.scheduler.or(request.config.scheduler),
        jobs: limits.jobs,
        stop,
        verifies,
        minimized: arguments.minimize,
        observes: publisher.shows_ranges(),
    };
    let (outcome, still_running) = supervise(request, options, &limits, job)?;
    logging::end_progress();
    let exit = timed("report", || publisher.publish(outcome))?;
    if still_running {
        frontend::exit_at_once(exit as u8);
    }
    Ok(exit)
}

pub fn jobs(wanted: Option<NonZeroUsize>) -> usize {
    wanted.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get).min(MOST_JOBS)
}

/// Also tells whether the job was given up, and is still running.
pub fn analyze(request: frontend::Request, options: solve::Options, limits: &Limits) -> Result<(Outcome, bool)> {
    supervise(request, options, limits, check)
}

fn supervise(
    request: frontend::Request,
    options: solve::Options,
    limits: &Limits,
    job: impl Job,
) -> Result<(Outcome, bool)> {
    let (stop, scheduler) = (options.stop.clone(), options.scheduler);
    let run = supervisor::supervise(limits, &stop, move || job(request, &options));
    let still_running = run.still_running;
    Ok((outcome_of(run, scheduler)?, still_running))
}

/// Whatever ended the run early is its first gap.
fn outcome_of(run: Supervised<Result<Outcome>>, scheduler: Option<Scheduler>) -> Result<Outcome> {
    let mut outcome = match run.result {
        Some(Ok(outcome)) => outcome,
        Some(Err(error)) if run.failure.is_none() => return Err(error),
        _ => Outcome { scheduler: scheduler.unwrap_or_default(), ..Outcome::default() },
    };
    outcome.gaps.splice(0..0, run.failure.map(|reason| Gap { reason, place: None }));
    Ok(outcome)
}

fn stop_on_interrupt(stop: Arc<AtomicBool>) {
    if let Err(error) = ctrlc::set_handler(move || stop.store(true, Ordering::Relaxed)) {
        tracing::warn!("Ctrl-C will end the run without a report: {error}");
    }
}

fn dump_ir(request: frontend::Request, limits: &Limits, stop: Arc<AtomicBool>, to: &Destination) -> Result<Exit> {
    let flag = stop.clone();
    let job = move || frontend::load(&request, &flag).map(|program| program.to_string());
    let run = supervisor::supervise(limits, &stop, job);
    logging::end_progress();
    match run {
        Supervised { result: Some(text), failure: None, .. } => to.write(&text?).map(|()| Exit::Success),
        Supervised { failure, .. } => {
            tell(&format!("incomplete: {}", failure.unwrap_or_default()));
            frontend::exit_at_once(Exit::Incomplete as u8)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::arguments::Reporting;

    #[test]
    fn a_panic_in_the_analysis_gives_an_incomplete_report() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("report.txt");
        let limits = Limits { jobs: 1, time: None, memory: None };
        let run = supervisor::supervise(&limits, &AtomicBool::new(false), || panic!("broken invariant"));
        let publisher =
            Publisher::new(Reporting { output: Some(path.clone()), ..Reporting::default() }, Vec::new(), &[]).unwrap();
        let exit = publisher.publish(outcome_of(run, None).unwrap()).unwrap();
        assert!(matches!(exit, Exit::Incomplete));
        let text = std::fs::read_to_string(path).unwrap();
        assert!(text.contains("failed internally (broken invariant)") && text.contains("nothing is proved"), "{text}");
    }
}
