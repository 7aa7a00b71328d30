// A kept call wrote a global while that still counted as private, so it must run again when a second thread finds it.
// options: --minimize=reuse
#include <pthread.h>
#include <stdatomic.h>

static int divisor = 1;
static int *_Atomic published;

static void clear(void) { divisor = 0; } // alarm: data-race

static void *owner(void *unused) {
  atomic_store_explicit(&published, &divisor, memory_order_relaxed);
  clear();
  return 0;
}

static void *finder(void *unused) {
  int *found = atomic_load_explicit(&published, memory_order_relaxed);
  return found ? (void *)(long)(100 / *found) : 0; // alarm: data-race, division-by-zero
}

int main(void) {
  pthread_t threads[2];
  pthread_create(&threads[0], 0, owner, 0);
  pthread_create(&threads[1], 0, finder, 0);
  pthread_exit(0);
}
