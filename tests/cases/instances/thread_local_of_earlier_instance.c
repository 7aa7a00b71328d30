// Each worker is joined before the next starts, and finds the address of its predecessor's thread-local.
#include <pthread.h>

static _Thread_local int scratch;
static int *last, zero;

static void *worker(void *unused) {
  scratch = 1;
  if (last && last != &scratch)
    zero = 1 / zero; // alarm: division-by-zero
  if (last)
    *last = 1; // alarm: dangling-pointer
  last = &scratch;
  return 0;
}

int main(void) {
  for (int i = 0; i < 1000; i++) {
    pthread_t thread;
    pthread_create(&thread, 0, worker, 0);
    pthread_join(thread, 0);
  }
}
