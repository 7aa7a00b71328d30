// All the waits for a mutex that an ended thread has kept are one finding.
// message: verdict: 1 warning
#include <pthread.h>

pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

static void *worker(void *argument) { // alarm: deadlock
  pthread_mutex_lock(&mutex);
  return argument;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, worker, NULL);
  pthread_mutex_lock(&mutex); // alarm: deadlock
  pthread_mutex_unlock(&mutex);
  pthread_mutex_lock(&mutex); // alarm: deadlock
  return 0;
}
