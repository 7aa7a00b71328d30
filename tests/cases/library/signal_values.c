// A handler gets the value that was sent with its signal.
// assumes: a signal that the program has sent
#include <assert.h>
#include <signal.h>
#include <stdatomic.h>
#include <time.h>

static atomic_int ticks;

static void on_tick(int number, siginfo_t *information, void *context) {
  *(atomic_int *)information->si_value.sival_ptr = 1;
}

int main(void) {
  struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGRTMIN, .sigev_value.sival_ptr = &ticks};
  timer_t timer;
  struct sigaction informed = {.sa_sigaction = on_tick, .sa_flags = SA_SIGINFO};
  sigaction(SIGRTMIN, &informed, 0);
  if (timer_create(CLOCK_MONOTONIC, &event, &timer) != 0)
    return 1;
  timer_settime(timer, 0, &(struct itimerspec){.it_value = {0, 1}}, 0);
  assert(ticks <= 1);
  assert(ticks == 0); // alarm: assertion
  return timer_delete(timer);
}
