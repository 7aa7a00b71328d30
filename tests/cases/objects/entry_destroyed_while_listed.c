// A semaphore is destroyed while its table entry still says that it is in use, so another thread can post it.
#include <pthread.h>
#include <semaphore.h>

static pthread_mutex_t table_lock = PTHREAD_MUTEX_INITIALIZER;
static struct { int in_use; sem_t signal; } entry;

static void *notifier(void *unused) {
  pthread_mutex_lock(&table_lock);
  if (entry.in_use)
    sem_post(&entry.signal); // alarm: lock-misuse
  pthread_mutex_unlock(&table_lock);
  return 0;
}

int main(void) {
  pthread_t thread;
  if (sem_init(&entry.signal, 0, 0))
    return 1;
  entry.in_use = 1;
  if (pthread_create(&thread, 0, notifier, 0))
    return 1;
  sem_destroy(&entry.signal); // may: lock-misuse, data-race
  pthread_mutex_lock(&table_lock);
  entry.in_use = 0;
  pthread_mutex_unlock(&table_lock);
  return pthread_join(thread, 0);
}
