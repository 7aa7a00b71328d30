//! `examples/partition`, and how the ARINC 653 model reaches a program.

#[allow(dead_code, reason = "the tests of the command line use the rest")]
#[path = "cli/project.rs"]
mod project;

use std::fs;

use project::{Project, THREADPROOF};

fn partition() -> Project {
    Project::copy_of("examples/partition", ".")
}

fn changed(file: &str, sound: &str, faulty: &str) -> Project {
    let project = partition();
    assert!(project.read(file).contains(sound));
    project.write(file, project.read(file).replace(sound, faulty));
    project
}

#[test]
fn the_partition_is_proved_under_priorities() {
    partition()
        .check("--verify *.c")
        .exits(0)
        .prints("main, monitor, acquire, regulate, schedule, panel, report, handle_errors")
        .prints("priority: one processor")
        .prints("32 of 32 reached");
}

#[test]
fn the_partition_races_on_two_cores_except_on_its_log() {
    partition()
        .check("--scheduler parallel *.c")
        .exits(1)
        .prints("race on `measurements.cabin`")
        .prints("race on `statistics")
        .prints("race on `target")
        .prints("race on `plan")
        .prints("target.softness` may divide by zero")
        .omits("race on `events");
}

#[test]
fn each_protection_is_needed() {
    for (file, sound, faulty, finding) in [
        ("report.c", "  LOCK_PREEMPTION(&level, &code);", "", "race on `statistics"),
        ("report.c", "sizeof event, 0,", "sizeof event, 1,", "may shift"),
        ("main.c", "\"target\", CONTROL_PRIORITY", "\"target\", SCHEDULE_PRIORITY", "race on `target"),
        ("monitor.c", " && status.CURRENT_VALUE > 0", "", "race on `plan"),
        ("panel.c", "argument > HIGHEST_AIRFIELD", "argument > CEILING", "outside `standard_pressure`"),
    ] {
        changed(file, sound, faulty).check("*.c").exits(1).prints(finding);
    }
}

#[test]
fn bitcode_for_another_target_gets_the_model() {
    let project = partition();
    project.write("string.h", "char *strcpy(char *, const char *); void *memset(void *, int, __SIZE_TYPE__);");
    let target = "--target=powerpc-none-eabi -ffreestanding -fshort-enums -fshort-wchar -I.";
    project.prepare(&format!("clang-22 -c -emit-llvm {target} $('{THREADPROOF}' cflags) *.c"));
    project.check("*.bc").exits(0).prints("priority: one processor").prints("32 of 32 reached");
}

#[test]
fn a_damaged_or_missing_cache_changes_nothing() {
    let project = partition();
    let check = |cache: &str| project.run(&format!("XDG_CACHE_HOME=\"$PWD/{cache}\" '{THREADPROOF}' check *.c"));
    let first = check("cache").exits(0).stdout.clone();
    let models: Vec<_> = fs::read_dir(project.path("cache/threadproof/models")).unwrap().collect();
    assert_eq!(models.len(), 1);
    assert_eq!(check("cache").stdout, first);
    let path = models[0].as_ref().unwrap().path();
    let whole = fs::read_to_string(&path).unwrap();
    // All but the first are valid IR.
    let altered = whole.replace("@tp_start(", "@tp_stort(");
    assert_ne!(altered, whole);
    for damaged in ["define", &"\0".repeat(whole.len()), &whole[..whole.find("\n\n").unwrap()], &altered] {
        fs::write(&path, damaged).unwrap();
        assert_eq!(check("cache").stdout, first);
        assert!(fs::read_to_string(&path).unwrap().contains("@tp_start("));
    }
    assert_eq!(check("main.c/not-a-folder").stdout, first);
}

#[test]
fn a_faulty_model_is_refused_with_its_cause() {
    let project = Project::with("main.c", "void beep(void); int main(void) { beep(); }");
    project.check("--model absent.c main.c").is_refused(&["absent.c", "check its path"]);
    project.write("broken.c", "void beep(void) { tp_yeild(); }");
    project.check("--model broken.c main.c").is_refused(&["broken.c:1", "tp_yeild"]);
    project.write("rule.c", "#include <threadproof_model.h>\nvoid beep(void) { tp_fail(\"noise\", \"loud\"); }");
    project.check("--model rule.c main.c").is_refused(&["`noise`", "out-of-bounds"]);
}
