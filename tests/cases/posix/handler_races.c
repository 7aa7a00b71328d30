// A signal handler races with the code that it interrupts, from the call that installs it, unless both are atomic.
#include <signal.h>
#include <stdatomic.h>

static atomic_int stopping;
static int pending, limit;

static void on_signal(int number) {
  stopping = 1;
  pending = limit; // alarm: data-race
}

int main(void) {
  limit = 8;
  signal(SIGTERM, on_signal);
  while (!stopping)
    pending = 0; // alarm: data-race
  return 0;
}
