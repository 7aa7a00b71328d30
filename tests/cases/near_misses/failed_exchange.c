// An exchange that fails has its own order, which here does not acquire the block.
// allow: uninitialized-read
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

int *_Atomic relaxed, *_Atomic acquired;

static void *produce(void *unused) {
  int *first = malloc(sizeof *first);
  int *second = malloc(sizeof *second);
  if (first && second) {
    *first = 1; // may: data-race
    *second = 1;
    atomic_store(&relaxed, first);
    atomic_store(&acquired, second);
  }
  return unused;
}

int main(void) {
  pthread_t thread;
  int *first = 0, *second = 0;
  pthread_create(&thread, 0, produce, 0);
  atomic_compare_exchange_strong_explicit(&relaxed, &first, 0, memory_order_acq_rel, memory_order_relaxed);
  if (first)
    return *first; // alarm: data-race
  atomic_compare_exchange_strong_explicit(&acquired, &second, 0, memory_order_acq_rel, memory_order_acquire);
  return second ? *second : 0;
}
