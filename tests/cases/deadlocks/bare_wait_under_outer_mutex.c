// A wait with no loop around it keeps a mutex that the only signaller needs. A timed one ends by itself.
#include <pthread.h>
#include <time.h>

static pthread_mutex_t outer = PTHREAD_MUTEX_INITIALIZER, other = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t inner = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER, ticked = PTHREAD_COND_INITIALIZER;

static void *signaller(void *unused) {
  pthread_mutex_lock(&outer); // alarm: deadlock
  pthread_cond_signal(&changed);
  pthread_mutex_unlock(&outer);
  return 0;
}

static void *ticker(void *unused) {
  pthread_mutex_lock(&other);
  pthread_cond_signal(&ticked);
  pthread_mutex_unlock(&other);
  return 0;
}

int main(void) {
  pthread_t thread;
  struct timespec deadline = {1, 0};
  pthread_create(&thread, 0, signaller, 0);
  pthread_create(&thread, 0, ticker, 0);
  pthread_mutex_lock(&other);
  pthread_mutex_lock(&inner);
  pthread_cond_timedwait(&ticked, &inner, &deadline);
  pthread_mutex_unlock(&inner);
  pthread_mutex_unlock(&other);
  pthread_mutex_lock(&outer);
  pthread_mutex_lock(&inner);
  pthread_cond_wait(&changed, &inner); // alarm: deadlock
  pthread_mutex_unlock(&inner);
  pthread_mutex_unlock(&outer);
}
