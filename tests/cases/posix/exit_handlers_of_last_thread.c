// Once `main` has ended as a thread, the exit handlers have the locks and thread-locals of whichever ends last.
#define _GNU_SOURCE
#include <assert.h>
#include <pthread.h>
#include <stdlib.h>

pthread_mutex_t recursive = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
_Thread_local int is_first = 1;

static void at_end(void) {
  assert(is_first);               // alarm: assertion
  pthread_mutex_lock(&recursive); // alarm: deadlock
}

static void *work(void *unused) {
  is_first = 0;
  return unused;
}

int main(void) { // may: deadlock
  pthread_t thread;
  atexit(at_end);
  pthread_create(&thread, 0, work, 0);
  pthread_mutex_lock(&recursive); // may: deadlock
  pthread_exit(0);
}
