// A thread polls a flag while it holds the mutex that the setter passes first.
#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static atomic_int done;

static void *poller(void *unused) {
  pthread_mutex_lock(&lock);
  while (!done) // alarm: deadlock
    usleep(10);
  pthread_mutex_unlock(&lock);
  return 0;
}

static void *setter(void *unused) {
  pthread_mutex_lock(&lock); // alarm: deadlock
  pthread_mutex_unlock(&lock);
  done = 1;
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, poller, 0);
  pthread_create(&thread, 0, setter, 0);
  pthread_exit(0);
}
