// A handler may run at any time once it is installed.
// allow: data-race
#include <assert.h>
#include <signal.h>

static volatile sig_atomic_t running = 1, last_signal;

static void on_interrupt(int number) { running = 0; }
static void on_user(int number) { last_signal = number; }

int main(void) {
  assert(running);
  signal(SIGPIPE, SIG_IGN);
  signal(SIGINT, on_interrupt);
  assert(running); // alarm: assertion

  struct sigaction action = {.sa_handler = on_user};
  sigemptyset(&action.sa_mask);
  sigaction(SIGUSR1, &action, 0);
  assert(last_signal <= SIGUSR1);
  assert(last_signal == 0); // alarm: assertion
  return 0;
}
