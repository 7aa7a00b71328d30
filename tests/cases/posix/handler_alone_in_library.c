// No thread is in the parts of the library that the handler uses, once that is installed.
#include <signal.h>
#include <stdio.h>
#include <syslog.h>
#include <unistd.h>

static void on_signal(int number) {
  fputs("signal\n", stderr);
  syslog(LOG_INFO, "signal");
}

int main(void) {
  fputs("starting\n", stderr);
  syslog(LOG_INFO, "starting");
  signal(SIGINT, on_signal);
  for (;;) {
    puts("waiting");
    pause();
  }
}
