// A thread waits on a condition while it keeps an outer mutex, which the only signaller needs first.
#include <pthread.h>
#include <unistd.h>

static pthread_mutex_t outer = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t inner = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static int ready, waiting;

static void *waiter(void *unused) {
  pthread_mutex_lock(&outer);
  pthread_mutex_lock(&inner);
  while (!ready) { // alarm: deadlock
    waiting = 1;
    pthread_cond_wait(&changed, &inner);
  }
  pthread_mutex_unlock(&inner);
  pthread_mutex_unlock(&outer);
  return 0;
}

static void *setter(void *unused) {
  pthread_mutex_lock(&outer); // alarm: deadlock
  pthread_mutex_unlock(&outer);
  pthread_mutex_lock(&inner);
  ready = 1;
  pthread_cond_signal(&changed);
  pthread_mutex_unlock(&inner);
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, waiter, 0);
  pthread_create(&thread, 0, setter, 0);
  pthread_exit(0);
}
