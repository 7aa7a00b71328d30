// The holder takes one of two spin locks by an index, or with no ordering, and then needs the mutex of a thread that spins.
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

static atomic_int spins[2], loose;
static pthread_mutex_t first = PTHREAD_MUTEX_INITIALIZER, second = PTHREAD_MUTEX_INITIALIZER;

static void *holder(void *unused) {
  atomic_int *spin = &spins[rand() & 1];
  if (!atomic_exchange(spin, 1)) {
    pthread_mutex_lock(&first); // alarm: deadlock
    pthread_mutex_unlock(&first);
    *spin = 0;
  }
  if (!atomic_exchange_explicit(&loose, 1, memory_order_relaxed)) {
    pthread_mutex_lock(&second); // alarm: deadlock
    pthread_mutex_unlock(&second);
    loose = 0;
  }
  return 0;
}

// allow: deadlock
int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, holder, 0);
  pthread_mutex_lock(&first);
  while (atomic_exchange(&spins[0], 1)) {}
  spins[0] = 0;
  pthread_mutex_unlock(&first);
  pthread_mutex_lock(&second);
  while (atomic_exchange(&loose, 1)) {}
  loose = 0;
  pthread_mutex_unlock(&second);
}
