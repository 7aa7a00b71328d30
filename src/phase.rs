//! Logs the time that each phase of a run takes, for `-v` and the benchmark.

use std::time::Instant;

pub fn timed<T>(name: &str, run: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = run();
    tracing::info!(name, seconds = start.elapsed().as_secs_f32(), "phase");
    result
}
