// incomplete: a thread-local variable in a signal or interrupt handler
#include <signal.h>

_Thread_local _Atomic int divisor = 1;

static void handle(int number) { divisor = 0; }

int main(void) {
  signal(SIGUSR1, handle);
  raise(SIGUSR1);
  return 10 / divisor; // may: division-by-zero
}
