// A timer's function runs in a thread of its own, after the call that set it up.
#include <signal.h>
#include <time.h>

int ticks;

static void tick(union sigval value) {
  *(int *)value.sival_ptr = 1; // alarm: data-race
}

int main(void) {
  struct sigevent event = {.sigev_notify = SIGEV_THREAD, .sigev_notify_function = tick, .sigev_value.sival_ptr = &ticks};
  timer_t timer;
  if (timer_create(CLOCK_MONOTONIC, &event, &timer) != 0)
    return 1;
  return ticks; // alarm: data-race
}
