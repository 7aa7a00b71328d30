// `quick_exit` runs its own handlers, and not those of `exit`.
#include <stdlib.h>

static int samples, mean;

static void summarize(void) { mean = 100 / samples; } // alarm: division-by-zero
static void never_run(void) { mean = 100 / samples; }

int main(void) {
  atexit(never_run);
  at_quick_exit(summarize);
  quick_exit(0);
}
