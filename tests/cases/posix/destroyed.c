// A mutex may be destroyed once its users are joined, and used again once it is initialized again.
// Both uses of `early` are one finding.
// message: `early` may be used after it is destroyed
#include <pthread.h>

pthread_mutex_t late = PTHREAD_MUTEX_INITIALIZER, early = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t condition = PTHREAD_COND_INITIALIZER;

static void *worker(void *argument) {
  pthread_mutex_lock(&late);
  pthread_mutex_unlock(&late);
  pthread_mutex_lock(&early); // alarm: lock-misuse
  pthread_mutex_unlock(&early);
  return argument;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, worker, NULL);
  pthread_mutex_destroy(&early);
  pthread_join(thread, NULL);
  pthread_mutex_destroy(&late);
  pthread_mutex_init(&late, NULL);
  pthread_mutex_lock(&late);
  pthread_mutex_unlock(&late);
  pthread_cond_wait(&condition, &late); // alarm: lock-misuse
  return 0;
}
