// A routine that was cut short, or whose control is reset, runs again on what the earlier run left.
#include <assert.h>
#include <pthread.h>
#include <unistd.h>

static pthread_once_t cut_short = PTHREAD_ONCE_INIT, reset = PTHREAD_ONCE_INIT;
static pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;
static int attempts, setting;

static void attempt(void) {
  assert(attempts == 0); // alarm: assertion
  attempts = 1;
  sleep(1);
}

static void *cancelled(void *unused) {
  pthread_once(&cut_short, attempt);
  return unused;
}

static void configure(void) { setting = 1; } // alarm: data-race

static void *reader(void *unused) {
  pthread_mutex_lock(&gate);
  pthread_once(&reset, configure);
  pthread_mutex_unlock(&gate);
  return setting ? unused : 0; // alarm: data-race
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, reader, 0);
  pthread_mutex_lock(&gate);
  reset = (pthread_once_t)PTHREAD_ONCE_INIT;
  pthread_once(&reset, configure);
  pthread_mutex_unlock(&gate);

  pthread_create(&thread, 0, cancelled, 0);
  pthread_cancel(thread);
  pthread_once(&cut_short, attempt);
  return 0;
}
