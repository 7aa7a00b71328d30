// The optimizer must not inline a function that a model wraps or replaces.
// options: --optimized=-O2 --model sv-comp
#include <pthread.h>

int guarded, bare;

void reach_error(void) {}
void __VERIFIER_atomic_set(int value) { guarded = value; }

static void *worker(void *unused) {
  __VERIFIER_atomic_set(1);
  bare = 1; // alarm: data-race
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, worker, 0);
  __VERIFIER_atomic_set(2);
  if (bare)        // alarm: data-race
    reach_error(); // alarm: assertion
  return 0;
}
