//! `threadproof confirm`, and `check --optimized`.

use std::fs;

use crate::project::{Project, Run, in_repository, items};

const WAITER: &str = "#include <pthread.h>
int ready, rounds;
volatile int port;
static void *waiter(void *unused) {
  while (!ready)
    ;
  return unused;
}
static void *poller(void *unused) {
  for (;;)
    port = rounds;
}
int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, waiter, 0);
  pthread_create(&thread, 0, poller, 0);
  ready = rounds = 1;
}
";

fn confirm(project: &Project, arguments: &str) -> Run {
    project.run(&format!("threadproof confirm --verify {arguments}"))
}

fn promoted_store() -> Project {
    Project::with("main.c", fs::read(in_repository("tests/confirm/promoted_store.c")).unwrap())
}

/// The pairs whose names start with a digit are the nine transformations that the paper allows.
#[test]
fn each_pair_of_ir_files_gets_the_verdict_in_its_comments() {
    let folder = in_repository("tests/confirm");
    let names = fs::read_dir(&folder).unwrap().map(|file| file.unwrap().file_name().into_string().unwrap());
    let names: Vec<String> = names.filter_map(|name| Some(name.strip_suffix(".after.ll")?.to_owned())).collect();
    assert!(names.len() > 9);
    for name in names {
        let after = fs::read_to_string(folder.join(format!("{name}.after.ll"))).unwrap();
        let run = Project::new().run(&format!(
            "cd '{}' && threadproof confirm harness.ll {name}.before.ll --against harness.ll --against {name}.after.ll",
            folder.display()
        ));
        run.exits(i32::from(!after.contains("; prints: verdict: confirmed")));
        for text in after.lines().filter_map(|line| line.strip_prefix("; prints: ")) {
            run.prints(text);
        }
    }
}

#[test]
fn a_promoted_store_is_found_only_where_the_compiler_assumes_one_thread() {
    let project = promoted_store();
    for scheduler in ["priority", "parallel"] {
        let rest = format!("--scheduler {scheduler} main.c -- --target=thumbv7m-none-eabi");
        confirm(&project, &rest).exits(0).prints("verdict: confirmed");
        confirm(&project, &format!("--optimized='-O2 -mthread-model single' {rest}"))
            .exits(1)
            .prints("error[introduced-write]: once optimized, thread `task` writes `overruns`")
            .prints("main.c:25")
            .prints("verdict: 1 error\n");
    }
}

#[test]
fn ir_that_the_user_optimized_is_matched_with_the_source() {
    let project = promoted_store();
    let compile = format!(
        "clang-22 -g -O2 -c -emit-llvm --target=thumbv7m-none-eabi -I'{}'",
        in_repository("runtime-model").display()
    );
    project.prepare(&format!("{compile} main.c -o good.bc && {compile} -mthread-model single main.c -o bad.bc"));
    let against =
        |ir| confirm(&project, &format!("--scheduler priority main.c --against {ir} -- --target=thumbv7m-none-eabi"));
    against("good.bc").exits(0).prints("original     no findings").omits("no effect");
    against("bad.bc").exits(1).prints("writes `overruns`, which it never does in the original");
    confirm(&project, "main.c --against good.bc").is_refused(&["different targets"]);
}

#[test]
fn a_racy_access_that_is_gone_or_hoisted_is_a_note() {
    let project = Project::with("main.c", WAITER);
    confirm(&project, "main.c")
        .exits(0)
        .prints("note[data-race]: the optimizer has removed this racy read of `ready` from its loop")
        .prints("note[data-race]: the optimizer has moved this racy read of `rounds` out of its loop")
        .prints("verdict: confirmed")
        .prints("2 findings, which `threadproof check` shows");
    confirm(&project, "--optimized=-O0 main.c").exits(0).omits("note[");
    let sarif = confirm(&project, "--format sarif main.c").exits(0).json();
    assert!(items(&sarif["runs"][0]["results"]).iter().map(|result| &result["level"]).eq(["note", "note"].iter()));
}

#[test]
fn variables_that_the_optimizer_splits_or_shrinks_are_still_matched() {
    let source = "#include <pthread.h>
        #include <threadproof.h>
        static struct { int frames, errors; } link;
        static int mode = 3;
        struct { char kind, flags, slot, spare; } header;
        static void *worker(void *unused) {
          link.frames = tp_any_int(0, 9), link.errors = tp_any_int(10, LIMIT), mode = 7;
          header.kind = 1, header.flags = 2, header.slot = 3, header.spare = 4;
          return unused;
        }
        int main(void) {
          pthread_t thread;
          pthread_create(&thread, 0, worker, 0);
          return link.frames + link.errors + mode + header.slot;
        }";
    let project = Project::with("main.c", source);
    confirm(&project, "main.c -- -DLIMIT=19").exits(0).prints("shrunk to a flag");
    confirm(&project, "--optimized=-DLIMIT=20 main.c -- -DLIMIT=19")
        .exits(1)
        .prints("may write `link.errors` with a value");
}

#[test]
fn an_incomplete_analysis_confirms_nothing() {
    let project =
        Project::with("main.c", "#include <setjmp.h>\njmp_buf start; int main(void) { return setjmp(start); }");
    confirm(&project, "main.c").exits(3).prints("in the original, `setjmp`").omits("confirmed");
}

#[test]
fn bad_usage_is_refused() {
    let project = Project::with("main.c", "int main(void) { return 0; }");
    project.prepare("clang-22 -c -emit-llvm main.c");
    confirm(&project, "main.bc").is_refused(&["no input is C", "--against"]);
    confirm(&project, "main.c --optimized --against main.bc").is_refused(&["cannot be used with"]);
    confirm(&project, "main.c --against absent.bc").is_refused(&["optimized form", "absent.bc"]);
    confirm(&project, "main.c --optimized=-fno-such-flag").is_refused(&["-fno-such-flag"]);
    confirm(&project, "main.c --against main.bc -o main.bc").is_refused(&["main.bc"]);
    project.check("--optimized main.bc").is_refused(&["no input is C"]);
    project.check("\"--optimized=-DA='\" main.c").is_refused(&["quote"]);
}

#[test]
fn an_inferred_lock_that_only_one_form_shows_demonstrates_nothing() {
    let source = "#include <pthread.h>
        #include <stdatomic.h>
        atomic_int busy;
        int level;
        static void *worker(void *unused) {
          TAKE;
          level = 1;
          busy = 0;
          return unused;
        }
        int main(void) {
          pthread_t thread;
          pthread_create(&thread, 0, worker, 0);
          pthread_create(&thread, 0, worker, 0);
        }";
    confirm(
        &Project::with("main.c", source),
        "--optimized=-DTAKE= main.c -- '-DTAKE=while (atomic_exchange(&busy, 1))'",
    )
    .exits(1)
    .prints("warning[introduced-write]: once optimized, thread `worker` may write `level` under weaker protection");
}
