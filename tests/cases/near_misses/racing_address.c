// Whoever reads an address with no lock may see its block half built.
// allow: uninitialized-read
#include <pthread.h>
#include <stdlib.h>

pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
int *latest;

static void *peek(void *unused) {
  int *seen = latest; // alarm: data-race
  if (seen)
    *seen = 2; // alarm: data-race
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, peek, 0);
  int *block = malloc(sizeof *block);
  if (!block)
    return 1;
  *block = 1; // alarm: data-race
  pthread_mutex_lock(&mutex);
  latest = block; // alarm: data-race
  return pthread_mutex_unlock(&mutex);
}
