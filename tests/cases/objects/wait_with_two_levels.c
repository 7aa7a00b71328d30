// A wait on a condition gives up only one level of a recursive mutex, so the thread that would signal never gets it.
#define _GNU_SOURCE
#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static int is_ready;

static void *prepare(void *unused) {
  pthread_mutex_lock(&lock); // may: deadlock
  is_ready = 1;
  pthread_cond_signal(&changed);
  pthread_mutex_unlock(&lock);
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_mutex_lock(&lock); // may: deadlock
  pthread_mutex_lock(&lock); // may: deadlock
  if (pthread_create(&thread, 0, prepare, 0) == 0)
    while (!is_ready)
      pthread_cond_wait(&changed, &lock); // alarm: lock-misuse
  pthread_mutex_unlock(&lock);
  pthread_mutex_unlock(&lock);
  return 0;
}
