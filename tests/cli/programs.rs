//! Small programs that several tests share.

pub const CLEAN: &str = "int main(int argc, char **argv) { return argc > 0 ? 100 / argc : 0; }\n";

/// May divide by zero at 2:12.
pub const DIVISION: &str = "int main(int argc, char **argv) {\n    return 100 / (argc - 1);\n}\n";

/// Lines 5 and 11 race.
pub const RACE: &str = "#include <pthread.h>
int total;
static void *worker(void *unused) {
    // Nothing guards this.
    total = 1;
    return unused;
}
int main(void) {
    pthread_t thread;
    if (pthread_create(&thread, 0, worker, 0)) return 1;
    return total;
}
";

/// Unsupported on line 4.
pub const SETJMP: &str = "#include <setjmp.h>\njmp_buf context;\nint main(void) {\n    return setjmp(context);\n}\n";
