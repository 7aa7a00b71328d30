// A thread waits at a barrier with a mutex that the other party needs on its way there.
#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_barrier_t gate;

static void *first(void *unused) {
  pthread_mutex_lock(&lock);
  pthread_barrier_wait(&gate); // alarm: deadlock
  pthread_mutex_unlock(&lock);
  return 0;
}

static void *second(void *unused) {
  pthread_mutex_lock(&lock); // alarm: deadlock
  pthread_mutex_unlock(&lock);
  pthread_barrier_wait(&gate);
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_barrier_init(&gate, 0, 2);
  pthread_create(&thread, 0, first, 0);
  pthread_create(&thread, 0, second, 0);
  pthread_exit(0);
}
