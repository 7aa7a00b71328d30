// Atomic sections and atomic functions exclude each other, and reach_error is an assertion.
// options: --model sv-comp
#include <pthread.h>
#include <stdlib.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int), __VERIFIER_atomic_begin(void), __VERIFIER_atomic_end(void);
void reach_error(void) {}

static int guarded, unguarded;

void __VERIFIER_atomic_set(int value) { guarded = value; }

static void *worker(void *argument) {
  __VERIFIER_atomic_begin();
  __VERIFIER_atomic_set(1);
  guarded = 2;
  __VERIFIER_atomic_end();
  unguarded = 1; // alarm: data-race
  return argument;
}

int main(void) {
  pthread_t thread;
  if (pthread_create(&thread, NULL, worker, NULL) != 0)
    reach_error();
  int *block = malloc(sizeof *block);
  *block = __VERIFIER_nondet_int();
  int value = *block;
  __VERIFIER_assume(value > 0);
  __VERIFIER_atomic_set(value);
  unguarded = 2; // alarm: data-race
  if (value == 0)
    reach_error();
  if (value == 7)
    reach_error(); // alarm: assertion
  return 0;
}
