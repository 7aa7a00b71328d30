// The thread that runs a one-time initialization sees no other run of it. Every later caller sees its writes.
#include <assert.h>
#include <pthread.h>
#include <stdlib.h>

pthread_once_t once = PTHREAD_ONCE_INIT;
pthread_key_t key;
int runs, divisor = 1;

static void initialize(void) {
  assert(++runs == 1);
  pthread_key_create(&key, free);
  divisor = 0;
}

static void *worker(void *argument) {
  pthread_once(&once, initialize);
  pthread_setspecific(key, malloc(4));
  return argument;
}

int main(void) {
  pthread_t thread;
  while (rand())
    pthread_create(&thread, NULL, worker, NULL);
  pthread_once(&once, initialize);
  return 10 / divisor; // alarm: division-by-zero
}
