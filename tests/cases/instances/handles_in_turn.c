// Workers that run one after another may have different handles. A thread that is created once has one.
#include <pthread.h>

static pthread_t last, own;
static int zero;

static void *worker(void *unused) {
  if (last && last != pthread_self())
    zero = 1 / zero; // alarm: division-by-zero
  last = pthread_self();
  return 0;
}

static void *single(void *unused) {
  own = pthread_self();
  if (own != pthread_self())
    zero = 2 / zero;
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, single, 0);
  pthread_join(thread, 0);
  for (int i = 0; i < 1000; i++) {
    pthread_create(&thread, 0, worker, 0);
    pthread_join(thread, 0);
  }
}
