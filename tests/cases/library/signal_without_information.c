// A handler gets no information unless it is installed with SA_SIGINFO.
#include <signal.h>

static void on_user(int number, siginfo_t *information, void *context) {
  volatile int sender = information->si_pid; // alarm: invalid-pointer
}

int main(void) {
  struct sigaction action = {.sa_sigaction = on_user};
  return sigaction(SIGUSR1, &action, 0);
}
