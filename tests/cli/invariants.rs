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

#[test]
fn ranges_cover_every_call_and_speak_c() {
    let source = "#include <threadproof.h>\nstruct { unsigned char level; float volts; } probe = { 200, 1.5f }; int cells[4];\n\
        static int use(int gain, int *cell) {\nreturn gain + probe.level + (cell && probe.volts > 1);\n}\n\
        int main(void) {\nint gain = tp_any_int(-2, 3), copy = gain;\ngain = 9;\n\
        if (copy > 5)\nreturn cells[1];\nreturn use(copy, cells) + use(gain, 0);\n}\n";
    let project = Project::with("main.c", source);
    let at = |line: u32| project.check(&format!("main.c --show-ranges main.c:{line}"));
    at(4).prints(concat!(
        "ranges at main.c:4\n",
        "  `cell` points into `cells`, or is null\n",
        "  `gain` in [-2, 9]\n",
        "  `probe.level` is 200\n",
        "  `probe.volts` is 1.5\n\n",
    ));
    at(7).prints("  `gain` in [-2, 3]\n");
    at(9).prints("  `copy` in [-2, 3]\n").omits("`gain`");
    at(10).prints("the line is not reached");
    at(11).prints("  `copy` in [-2, 3]\n  `gain` is 9\n");
}
