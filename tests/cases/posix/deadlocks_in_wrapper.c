// Two deadlocks whose waits all have one place are two findings.
// message: waits for `second`
// message: waits for `fourth`
#include <pthread.h>

pthread_mutex_t first = PTHREAD_MUTEX_INITIALIZER, second = PTHREAD_MUTEX_INITIALIZER;
pthread_mutex_t third = PTHREAD_MUTEX_INITIALIZER, fourth = PTHREAD_MUTEX_INITIALIZER;

static void take(pthread_mutex_t *mutex) {
  pthread_mutex_lock(mutex); // alarm: deadlock
}

static void nest(pthread_mutex_t *outer, pthread_mutex_t *inner) {
  take(outer);
  take(inner);
  pthread_mutex_unlock(inner);
  pthread_mutex_unlock(outer);
}

static void *backwards(void *unused) {
  nest(&second, &first);
  nest(&fourth, &third);
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, backwards, 0);
  nest(&first, &second);
  nest(&third, &fourth);
  return 0;
}
