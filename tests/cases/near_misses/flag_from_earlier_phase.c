// The flag stays set while main is alone, so it no longer vouches for what its setter wrote.
#include <pthread.h>
#include <stdatomic.h>
#include <threadproof.h>

atomic_int ready;
int divisor, quotient;

static void *prepare(void *arg) {
  if (!ready) {
    divisor = 1;
    ready = 1;
  }
  return arg;
}

static void *use(void *arg) {
  if (ready)
    quotient = 1 / divisor; // alarm: division-by-zero
  return arg;
}

int main(void) {
  while (tp_any_int(0, 1)) {
    pthread_t first, second;
    pthread_create(&first, 0, prepare, 0);
    pthread_create(&second, 0, use, 0);
    pthread_join(first, 0);
    pthread_join(second, 0);
    divisor = 0;
  }
  return 0;
}
