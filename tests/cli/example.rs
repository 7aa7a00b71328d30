//! `examples/telemetry`, and `ci/demo`.

use crate::project::{Project, THREADPROOF, in_repository};

#[test]
fn the_example_has_one_error_and_one_race() {
    let findings = Project::telemetry().findings("--verify src/*.c");
    assert_eq!(findings, ["division-by-zero src/downlink.c:9:21", "data-race src/queue.c:19:9"]);
}

#[test]
fn the_example_is_proved_once_mended() {
    let project = Project::telemetry();
    let mend = |file: &str, faulty: &str, mended: &str| project.write(file, project.read(file).replace(faulty, mended));
    mend("src/settings.c", "samples > LONGEST_WINDOW", "samples == 0 || samples > LONGEST_WINDOW");
    mend("src/telemetry.h", "uint32_t samples_dropped", "_Atomic uint32_t samples_dropped");
    project.check("src/*.c").exits(0).prints("verdict: no findings").prints("11 of 11 reached");
}

#[test]
fn the_demo_shows_both_sides_of_each_finding() {
    Project::new()
        .run(&format!("THREADPROOF='{THREADPROOF}' '{}'", in_repository("ci/demo").display()))
        .exits(0)
        .prints("--> examples/telemetry/downlink.c:9:21")
        .prints("`window` in [0, 16]")
        .prints("thread `uplink` writes `window` here, holding `settings_lock`")
        .prints("write by thread `sampler`, holding `queue_lock`")
        .prints("read by thread `downlink`, holding no lock")
        .prints("verdict: 2 warnings");
}

#[test]
fn the_report_is_the_same_for_any_number_of_jobs() {
    let project = Project::telemetry();
    project.prepare("clang-22 -c -emit-llvm $(threadproof cflags) src/*.c");
    for inputs in ["src/*.c", "*.bc"] {
        let reports = |jobs| {
            let run = project.check(&format!("--format json --report sarif=out.sarif --jobs {jobs} {inputs}"));
            (run.exits(1).stdout.clone(), project.read("out.sarif"))
        };
        let serial = reports(1);
        [2, 7].into_iter().for_each(|jobs| assert_eq!(serial, reports(jobs), "{inputs} with {jobs} jobs"));
    }
}
