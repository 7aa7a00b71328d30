//! Runs a job on threads with large stacks, and outlives whatever goes wrong with it.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

/// The engine recurses along the program's call chains. Pages that it never touches cost nothing.
const STACK_BYTES: usize = 2 << 30;
const SMALLEST_STACK_BYTES: usize = 8 << 20;
const POLL_INTERVAL: Duration = Duration::from_millis(10);
/// How long a stopped job has to hand in what it found.
const GRACE: Duration = Duration::from_secs(2);

pub struct Limits {
    pub jobs: usize,
    pub time: Option<Duration>,
    /// Resident bytes.
    pub memory: Option<u64>,
}

pub struct Supervised<T> {
    /// `None` only with a failure.
    pub result: Option<T>,
    /// Why the job did not run to its end, with the remedy.
    pub failure: Option<String>,
    pub still_running: bool,
}

/// Runs `job` in a rayon pool of its own. Sets `stop` at a limit; if anyone else sets it, that is an interrupt.
pub fn supervise<T: Send + 'static>(
    limits: &Limits,
    stop: &AtomicBool,
    job: impl FnOnce() -> T + Send + 'static,
) -> Supervised<T> {
    let start = Instant::now();
    let failed = |failure| Supervised { result: None, failure: Some(failure), still_running: false };
    let pool = match pool(limits.jobs) {
        Ok(pool) => pool,
        Err(error) => return failed(format!("{} threads could not be started ({error}); lower --jobs", limits.jobs)),
    };
    let (sender, receiver) = mpsc::channel();
    // The send fails only once the job has been given up.
    pool.spawn(move || drop(sender.send(panic::catch_unwind(AssertUnwindSafe(job)))));

    let mut stopped: Option<(String, Instant)> = None;
    loop {
        let received = receiver.recv_timeout(POLL_INTERVAL);
        if stopped.is_none()
            && let Some(reason) = reason_to_stop(limits, start, stop)
        {
            tracing::info!("stopping: {reason}");
            stop.store(true, Ordering::Relaxed);
            stopped = Some((reason, Instant::now()));
        }
        let (result, still_running) = match received {
            Ok(Ok(result)) => (Some(result), false),
            Ok(Err(payload)) => return failed(describe_panic(&*payload)),
            Err(_) if stopped.as_ref().is_some_and(|(_, since)| is_out_of_grace(limits, *since)) => (None, true),
            Err(_) => continue,
        };
        return Supervised { result, failure: stopped.map(|(reason, _)| reason), still_running };
    }
}

/// Takes smaller stacks where the system refuses to reserve so much.
fn pool(jobs: usize) -> Result<ThreadPool, ThreadPoolBuildError> {
    let mut stack_bytes = STACK_BYTES;
    loop {
        match ThreadPoolBuilder::new().num_threads(jobs).stack_size(stack_bytes).build() {
            Err(_) if stack_bytes > SMALLEST_STACK_BYTES => stack_bytes /= 4,
            pool => return pool,
        }
    }
}

fn reason_to_stop(limits: &Limits, start: Instant, stop: &AtomicBool) -> Option<String> {
    if stop.load(Ordering::Relaxed) {
        return Some("the run was interrupted".into());
    }
    if let Some(time) = limits.time.filter(|&time| start.elapsed() >= time) {
        return Some(format!("the time limit of {} s was reached; raise --timeout", time.as_secs_f64()));
    }
    let mebibytes = limits.memory.filter(|&memory| resident_bytes() > memory)? as f64 / f64::from(1 << 20);
    Some(format!("the memory limit of {mebibytes:.0} MiB was reached; raise --max-memory, or lower --jobs"))
}

/// A stopped job that goes on growing must not take the machine's memory with it.
fn is_out_of_grace(limits: &Limits, stopped_at: Instant) -> bool {
    const MEMORY_SLACK: u64 = 128 << 20;
    stopped_at.elapsed() >= GRACE
        || limits.memory.is_some_and(|memory| resident_bytes() > memory.saturating_add(MEMORY_SLACK))
}

fn resident_bytes() -> u64 {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64)
}

pub fn describe_panic(payload: &(dyn Any + Send)) -> String {
    let message = payload.downcast_ref::<String>().map(String::as_str).or_else(|| payload.downcast_ref().copied());
    format!("threadproof failed internally ({}); please report this bug with the input", message.unwrap_or("a panic"))
}

#[cfg(test)]
mod tests {
    use std::hint::black_box;
    use std::sync::Arc;

    use super::*;

    const UNLIMITED: Limits = Limits { jobs: 2, time: None, memory: None };
    const BRIEF: Limits = Limits { time: Some(Duration::from_millis(20)), ..UNLIMITED };

    #[test]
    fn a_panic_on_any_thread_becomes_a_failure() {
        let job = || rayon::join(|| 1, || -> u32 { panic!("broken {}", "invariant") });
        let run = supervise(&UNLIMITED, &AtomicBool::new(false), job);
        assert!(run.result.is_none());
        assert!(run.failure.unwrap().contains("failed internally (broken invariant)"));
    }

    #[test]
    fn a_job_that_obeys_the_stop_keeps_its_result() {
        let stop = Arc::new(AtomicBool::new(false));
        let flag = stop.clone();
        let run = supervise(&BRIEF, &stop, move || {
            while !flag.load(Ordering::Relaxed) {
                std::thread::sleep(POLL_INTERVAL);
            }
            "partial"
        });
        assert_eq!((run.result, run.still_running), (Some("partial"), false));
        assert!(run.failure.unwrap().contains("time limit of 0.02 s"));
    }

    #[test]
    fn a_job_that_ignores_the_stop_is_given_up() {
        let (_release, blocked) = mpsc::channel::<()>();
        let run = supervise(&BRIEF, &AtomicBool::new(false), move || blocked.recv());
        assert!(run.result.is_none() && run.still_running);
        assert!(run.failure.unwrap().contains("--timeout"));
    }

    #[test]
    fn deep_recursion_fits_the_stack() {
        fn descend(depth: u32) -> u32 {
            let frame = [1u8; 4096];
            if depth == 0 { 0 } else { descend(depth - 1) + u32::from(black_box(&frame)[0]) }
        }
        assert_eq!(supervise(&UNLIMITED, &AtomicBool::new(false), || descend(10_000)).result, Some(10_000));
    }
}
