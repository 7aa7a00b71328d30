//! `--show-interferences` and `--show-ranges`.

use crate::programs::{CLEAN, RACE};
use crate::project::Project;

#[test]
fn each_shared_variable_has_its_threads_and_locks() {
    Project::telemetry()
        .check("src/*.c --show-interferences")
        .exits(1)
        .prints(concat!(
            "  `statistics.samples_dropped` (may race)\n",
            "    sampler   reads and writes, holding `queue_lock` (src/queue.c:19)\n",
            "    downlink  reads, holding no lock (src/downlink.c:10)\n",
        ))
        .prints(concat!(
            "  `window`\n",
            "    downlink  reads, holding `settings_lock` (src/settings.c:12)\n",
            "    uplink    writes, holding `settings_lock` (src/settings.c:22)\n",
        ))
        .prints("  `running`\n    main      writes atomically")
        .omits("`statistics.frames_sent`");
}

#[test]
fn a_lock_counts_only_if_it_is_held_at_every_access() {
    let locked = "static pthread_mutex_t m; pthread_mutex_lock(&m); total = 2; pthread_mutex_unlock(&m); total = 1;";
    let project = Project::with("main.c", RACE.replace("total = 1;", locked));
    project.check("main.c --show-interferences").prints("    worker  writes, holding no lock");
}

#[test]
fn invariants_keep_out_of_a_report_for_machines() {
    let run = Project::with("main.c", CLEAN).check("main.c --show-interferences --format json");
    assert_eq!(run.tells("interferences\n  none").json()["complete"], true);
}

#[test]
fn a_line_without_ranges_says_why() {
    let project = Project::with("src/main.c", format!("{CLEAN}int spare(int x) {{ return x + 1; }}\n"));
    project.check("src/main.c --show-ranges main.c:2").exits(0).prints("src/main.c:2\n  none: the line is not reached");
    project.check("src/main.c --show-ranges other.c:1").prints("no code of the program is from this file");
    project.check("src/main.c --show-ranges main.c").is_refused(&["main.c:40"]);
}
