// A try or timed lock closes no cycle. A read lock may be taken twice, but not upgraded.
#include <pthread.h>
#include <threadproof.h>

pthread_mutex_t first = PTHREAD_MUTEX_INITIALIZER, second = PTHREAD_MUTEX_INITIALIZER;
pthread_rwlock_t table = PTHREAD_RWLOCK_INITIALIZER;
pthread_spinlock_t spin;

static void *worker(void *argument) {
  struct timespec deadline = {1, 0};
  pthread_mutex_lock(&second);
  if (pthread_mutex_trylock(&first) == 0)
    pthread_mutex_unlock(&first);
  if (pthread_mutex_timedlock(&first, &deadline) == 0)
    pthread_mutex_unlock(&first);
  pthread_mutex_unlock(&second);
  return argument;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, worker, NULL);
  pthread_mutex_lock(&first);
  pthread_mutex_lock(&second);
  pthread_mutex_unlock(&second);
  pthread_mutex_unlock(&first);

  pthread_rwlock_rdlock(&table);
  pthread_rwlock_rdlock(&table);
  pthread_rwlock_unlock(&table);
  if (tp_any_int(0, 1))
    pthread_rwlock_wrlock(&table); // alarm: deadlock
  pthread_rwlock_unlock(&table);
  pthread_rwlock_wrlock(&table);
  if (tp_any_int(0, 1))
    pthread_rwlock_rdlock(&table); // alarm: deadlock

  pthread_spin_init(&spin, PTHREAD_PROCESS_PRIVATE);
  pthread_spin_trylock(&spin);
  pthread_spin_unlock(&spin); // alarm: lock-misuse
  return 0;
}
