// A recursive mutex that the thread holds needs no wait, but a bad clock is refused all the same.
#define _GNU_SOURCE
#include <pthread.h>
#include <time.h>

int main(void) {
  pthread_mutex_t mutex;
  pthread_mutexattr_t attributes;
  struct timespec deadline = {0, 1000};
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_RECURSIVE);
  if (pthread_mutex_init(&mutex, &attributes) != 0) return 0;
  pthread_mutex_lock(&mutex);
  int is_taken = pthread_mutex_clocklock(&mutex, 999, &deadline) == 0;
  return 10 / is_taken; // alarm: division-by-zero
}
