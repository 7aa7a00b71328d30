// Two threads run the same creation. Each child is alive for as long as its own parent counts as running.
#include <pthread.h>

int result;

static void *child(void *slot) {
  if (slot)
    result = 1; // alarm: data-race
  return 0;
}

static pthread_t start_child(void *slot) {
  pthread_t thread;
  pthread_create(&thread, 0, child, slot);
  return thread;
}

static void *waits(void *unused) {
  pthread_join(start_child(0), 0);
  return unused;
}

static void *leaves(void *unused) {
  start_child(&result);
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, waits, 0);
  pthread_join(thread, 0);
  pthread_create(&thread, 0, leaves, 0);
  pthread_join(thread, 0);
  return result; // alarm: data-race
}
