// Each copy of an unrolled loop starts a thread and allocates a block of its own.
// options: --optimized=-O2
#include <pthread.h>
#include <stdlib.h>

int joined, shared;

static void *worker(void *own) {
  *(int *)own = joined;
  shared++; // alarm: data-race // may: integer-overflow
  return own;
}

int main(void) {
  pthread_t threads[3];
  for (int i = 0; i < 3; i++) {
    int *own = malloc(sizeof *own);
    if (!own)
      abort();
    pthread_create(&threads[i], NULL, worker, own);
  }
  for (int i = 0; i < 3; i++)
    pthread_join(threads[i], NULL);
  joined = 1;
  return 0;
}
