// A mutex is held across the join of a thread that never ends.
#include <pthread.h>
#include <unistd.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void *server(void *unused) {
  for (;;)
    pause();
}

static void *client(void *unused) {
  pthread_mutex_lock(&lock); // alarm: deadlock
  pthread_mutex_unlock(&lock);
  return 0;
}

int main(void) {
  pthread_t threads[2];
  pthread_create(&threads[0], 0, server, 0);
  pthread_create(&threads[1], 0, client, 0);
  pthread_mutex_lock(&lock);
  pthread_join(threads[0], 0); // may: deadlock
  pthread_mutex_unlock(&lock);
}
