// A waiter uses its condition while it does not hold the mutex, and all waiters at one time use one mutex.
// options:
// options: --scheduler priority
#include <pthread.h>
#include <threadproof.h>

static pthread_mutex_t lock, other;
static pthread_cond_t destroyed, mixed, reused;

static void wait_once(pthread_cond_t *condition, pthread_mutex_t *mutex) {
  pthread_mutex_lock(mutex);
  pthread_cond_wait(condition, mutex);
  pthread_mutex_unlock(mutex);
}

static void *waiter(void *unused) {
  wait_once(&reused, &lock);
  pthread_mutex_lock(&lock);
  pthread_cond_wait(&mixed, &lock);     // alarm: lock-misuse
  pthread_cond_wait(&destroyed, &lock); // alarm: lock-misuse
  pthread_mutex_unlock(&lock);
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, waiter, 0);
  pthread_mutex_lock(&other);
  pthread_cond_wait(&mixed, &other); // alarm: lock-misuse
  pthread_mutex_unlock(&other);
  pthread_mutex_lock(&lock);
  pthread_cond_destroy(&destroyed); // may: lock-misuse
  pthread_mutex_unlock(&lock);
  pthread_join(thread, 0);
  wait_once(&reused, &other);
  return 0;
}
