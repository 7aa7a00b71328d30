// A handler enters parts of the library in which it may have interrupted a thread.
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <syslog.h>
#include <time.h>

struct sample {
  long x, y, z;
};

static _Atomic struct sample latest;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;

static void on_signal(int number) {
  time_t now = 0;
  struct tm date;
  printf("signal %d\n", number); // alarm: lock-misuse
  syslog(LOG_INFO, "signal");    // alarm: deadlock
  localtime_r(&now, &date);      // alarm: deadlock
  random();                      // alarm: deadlock
  pthread_cond_signal(&changed); // alarm: deadlock
  latest = (struct sample){0};   // alarm: deadlock
}

int main(void) {
  time_t now = 0;
  struct tm date;
  signal(SIGINT, on_signal);
  puts("running");
  syslog(LOG_INFO, "running");
  gmtime_r(&now, &date);
  srandom(1);
  pthread_cond_broadcast(&changed);
  latest = (struct sample){1};
}
