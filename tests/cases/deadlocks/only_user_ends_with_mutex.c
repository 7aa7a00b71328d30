// A thread that is created once ends with a mutex that nobody needs afterwards. One that starts again does need it.
#include <pthread.h>

static pthread_mutex_t once = PTHREAD_MUTEX_INITIALIZER, again = PTHREAD_MUTEX_INITIALIZER;

static void *single(void *unused) {
  pthread_mutex_lock(&once);
  return 0;
}

static void *repeated(void *unused) { // may: deadlock
  pthread_mutex_lock(&again); // alarm: deadlock
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, single, 0);
  pthread_join(thread, 0);
  for (int i = 0; i < 1000; i++) {
    pthread_create(&thread, 0, repeated, 0);
    pthread_join(thread, 0);
  }
}
