//! The pass plugin, in `opt`, `clang` and `lld`.

use crate::project::{Project, in_repository};

const MAIN: &str = "#include <pthread.h>
int level;
void *worker(void *);
int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, worker, 0);
#ifdef WAIT
  pthread_join(thread, 0);
#endif
  return level;
}
";
const WORKER: &str = "extern int level;\nvoid *worker(void *unused) { level = 1; return unused; }\n";
const RACE: &str = "threads may race on `level`";

/// One test, since building the plugin takes most of its time.
#[test]
fn each_host_reports_and_can_fail_the_build() {
    let project = Project::with("main.c", MAIN);
    project.write("worker.c", WORKER);
    project.write("whole.c", [MAIN, WORKER].concat());
    project.prepare(&format!("'{}' plugin.so", in_repository("plugin/build").display()));
    in_opt(&project);
    in_clang(&project);
    in_lld(&project);
}

fn in_opt(project: &Project) {
    let opt = "opt-22 -load-pass-plugin=./plugin.so -passes=threadproof whole.bc";
    project.prepare("clang-22 -c -emit-llvm $(threadproof cflags) whole.c");
    project.run(&format!("{opt} -disable-output")).exits(1).tells(RACE).tells("--exit-zero");
    project.run(&format!("THREADPROOF_OPTIONS=--exit-zero {opt} -S >after.ll")).exits(0).tells(RACE);
    project.prepare("opt-22 -passes=verify whole.bc -S | cmp - after.ll");
    project.run(&format!("THREADPROOF=absent {opt} -disable-output")).exits(1).tells("THREADPROOF is `absent`");
    project.run(&format!("THREADPROOF_OPTIONS=--typo {opt} -disable-output")).exits(1).tells("--typo");
}

fn in_clang(project: &Project) {
    for level in ["-O0", "-O2"] {
        let clang = format!("clang-22 -g {level} -c whole.c");
        project.run(&format!("{clang} -fpass-plugin=./plugin.so -o racy.o")).exits(1).tells(RACE).tells("whole.c:");
        assert!(!project.path("racy.o").exists());
        let checked =
            format!("THREADPROOF_OPTIONS=\"--format sarif -o 'my log.sarif'\" {clang} -fpass-plugin=./plugin.so");
        project
            .prepare(&format!("{checked} -DWAIT -o checked.o && {clang} -DWAIT -o plain.o && cmp checked.o plain.o"));
        assert_eq!(project.read_json("my log.sarif")["runs"][0]["invocations"][0]["executionSuccessful"], true);
    }
    project.run("clang-22 -c worker.c -fpass-plugin=./plugin.so").exits(1).tells("needs -flto=full");
}

fn in_lld(project: &Project) {
    let link =
        "clang-22 -g -O2 -fpass-plugin=./plugin.so -fuse-ld=lld-22 -Wl,--load-pass-plugin=./plugin.so main.c worker.c";
    project.run(&format!("{link} -flto=full")).exits(1).tells(RACE).tells("worker.c:2");
    project.run(&format!("{link} -flto=full -DWAIT -o program")).exits(0).tells("verdict: no findings");
    project.run("./program").exits(1);
    project.run(&format!("{link} -flto=thin -DWAIT")).exits(1).tells("build with -flto=full");
}
