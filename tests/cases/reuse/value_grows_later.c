// A call that one round leaves to the next is run again once what it reads has grown, also inside a reused call.
// options: --minimize=reuse
// options: --minimize=reuse,hubs
#include <pthread.h>
#include <stdatomic.h>

static atomic_int stage, divisor = 1, steady = 1;

static int current(void) { return atomic_load_explicit(&divisor, memory_order_relaxed); }
static int share(void) { return 100 / current(); } // alarm: division-by-zero
static int steady_share(void) { return 100 / atomic_load_explicit(&steady, memory_order_relaxed); }

static void *reader(void *unused) {
  current();
  share();
  steady_share();
  return 0;
}

static void *writer(void *unused) {
  if (atomic_load_explicit(&stage, memory_order_relaxed) == 1)
    atomic_store_explicit(&divisor, 0, memory_order_relaxed);
  return 0;
}

static void *starter(void *unused) {
  atomic_store_explicit(&stage, 1, memory_order_relaxed);
  return 0;
}

int main(void) {
  pthread_t threads[3];
  pthread_create(&threads[0], 0, reader, 0);
  pthread_create(&threads[1], 0, writer, 0);
  pthread_create(&threads[2], 0, starter, 0);
  pthread_exit(0);
}
