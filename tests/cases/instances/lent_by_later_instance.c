// Threads that follow one another reuse the name of a thread-local, and each lends its own to `main`.
// allow: data-race, dangling-pointer
#include <pthread.h>
#include <threadproof.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local int own = 1;
static int *lent;

static void take_back(void) {
  pthread_mutex_lock(&mutex);
  if (lent == &own)
    lent = 0;
  pthread_mutex_unlock(&mutex);
}

static void *worker(void *unused) {
  pthread_mutex_lock(&mutex);
  own = 4;
  lent = &own;
  pthread_mutex_unlock(&mutex);
  take_back();
  return 0;
}

int main(void) {
  for (int left = tp_any_int(1, 20); left > 0; left--) {
    pthread_t thread;
    pthread_create(&thread, 0, worker, 0);
    pthread_mutex_lock(&mutex);
    own = 0;
    if (lent) {
      *lent = 12;
      own = 100 / own; // alarm: division-by-zero
    }
    lent = &own;
    pthread_mutex_unlock(&mutex);
    take_back();
    pthread_join(thread, 0);
  }
}
