// Two spin locks behind wrappers, which guard no data, are taken in opposite orders.
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

static struct { atomic_int table, log; } locks;

static int try_lock(atomic_int *lock) {
  int expected = 0;
  return atomic_compare_exchange_weak(lock, &expected, 1); // alarm: deadlock
}

static void take(atomic_int *lock) {
  for (unsigned tries = 0; !try_lock(lock); tries++)
    if (tries > 100)
      sched_yield();
}

static void both(atomic_int *outer, atomic_int *inner) {
  take(outer);
  take(inner);
  atomic_store(inner, 0);
  atomic_store(outer, 0);
}

static void *first(void *unused) {
  both(&locks.table, &locks.log);
  return 0;
}

static void *second(void *unused) {
  both(&locks.log, &locks.table);
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, first, 0);
  pthread_create(&thread, 0, second, 0);
  pthread_create(&thread, 0, first, 0);
  pthread_exit(0);
}
