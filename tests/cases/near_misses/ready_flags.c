// A flag orders what was written before it, if it is released, acquired, never cleared, and set by that writer.
#include <pthread.h>
#include <stdatomic.h>

atomic_int ready, relaxed, cleared, rivalled;
int early, late, unreleased, unacquired, reused, overtaken;

static void *produce(void *arg) {
  early = 1;
  unacquired = 1; // alarm: data-race
  atomic_store_explicit(&ready, 1, memory_order_release);
  late = 1;       // alarm: data-race
  unreleased = 1; // alarm: data-race
  atomic_store_explicit(&relaxed, 1, memory_order_relaxed);
  cleared = 1;
  cleared = 0;
  reused = 1;    // alarm: data-race
  overtaken = 1; // alarm: data-race
  rivalled = 1;
  return arg;
}

static void *rival(void *arg) {
  rivalled = 1;
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, produce, 0);
  pthread_create(&thread, 0, rival, 0);
  if (atomic_load_explicit(&ready, memory_order_relaxed))
    unacquired = 2; // alarm: data-race
  if (relaxed)
    unreleased = 2; // alarm: data-race
  if (cleared)
    reused = 2; // alarm: data-race
  if (rivalled)
    overtaken = 2; // alarm: data-race
  if (!atomic_load_explicit(&ready, memory_order_acquire))
    return 0;
  late = 2; // alarm: data-race
  return 1 / early;
}
