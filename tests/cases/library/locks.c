// A lock that can fail protects only where it succeeded, and readers do not exclude each other.
#include <pthread.h>
#include <time.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_rwlock_t table_lock = PTHREAD_RWLOCK_INITIALIZER;
static pthread_spinlock_t spin;
static int timed, late, table, last_seen, spun;

static void *worker(void *argument) {
  struct timespec deadline = {1, 0};
  if (pthread_mutex_timedlock(&mutex, &deadline) == 0) {
    timed = 1;
    pthread_mutex_unlock(&mutex);
  } else {
    late = 1; // alarm: data-race
  }
  if (pthread_rwlock_tryrdlock(&table_lock) == 0) {
    last_seen = table; // alarm: data-race
    pthread_rwlock_unlock(&table_lock);
  }
  pthread_rwlock_wrlock(&table_lock);
  table = 1;
  pthread_rwlock_unlock(&table_lock);
  pthread_spin_lock(&spin);
  spun = 1;
  pthread_spin_unlock(&spin);
  return argument;
}

int main(void) {
  pthread_t first, second;
  pthread_spin_init(&spin, PTHREAD_PROCESS_PRIVATE);
  pthread_create(&first, NULL, worker, NULL);
  pthread_create(&second, NULL, worker, NULL);
  return 0;
}
