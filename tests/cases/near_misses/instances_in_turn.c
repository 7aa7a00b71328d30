// Only one thread names the global, but each of its instances finds what the last one left.
#include <pthread.h>
#include <threadproof.h>

int divisor = 1, quotient;

static void *work(void *arg) {
  quotient = 1 / divisor; // alarm: division-by-zero
  divisor = 0;
  return arg;
}

int main(void) {
  while (tp_any_int(0, 1)) {
    pthread_t thread;
    pthread_create(&thread, 0, work, 0);
    pthread_join(thread, 0);
  }
  return 0;
}
