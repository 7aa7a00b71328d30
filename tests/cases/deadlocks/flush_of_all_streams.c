// Flushing all streams waits for each that another thread has locked.
#include <pthread.h>
#include <stdio.h>

static pthread_mutex_t state = PTHREAD_MUTEX_INITIALIZER;

static void *flusher(void *unused) {
  fflush(0);
  pthread_mutex_lock(&state);
  fflush(0); // alarm: deadlock
  pthread_mutex_unlock(&state);
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, flusher, 0);
  flockfile(stdout);
  pthread_mutex_lock(&state); // alarm: deadlock
  pthread_mutex_unlock(&state);
  funlockfile(stdout);
}
