// The next taker of a robust mutex sees what the owner that ended left. One that is not repaired cannot be taken again.
#include <assert.h>
#include <errno.h>
#include <pthread.h>

static pthread_mutex_t abandoned, tidy;
static int divisor = 1;

static void *ends_holding(void *unused) {
  assert(pthread_mutex_lock(&tidy) == 0);
  pthread_mutex_unlock(&tidy);
  if (pthread_mutex_lock(&abandoned) == 0)
    divisor = 0;
  return unused;
}

int main(void) {
  pthread_mutexattr_t attributes;
  pthread_t thread;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_ROBUST);
  pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_RECURSIVE);
  pthread_mutex_init(&abandoned, &attributes);
  pthread_mutex_init(&tidy, &attributes);
  pthread_create(&thread, 0, ends_holding, 0);
  pthread_mutex_lock(&tidy);
  assert(pthread_mutex_lock(&tidy) == 0);
  pthread_mutex_unlock(&tidy);
  pthread_mutex_unlock(&tidy);
  if (pthread_mutex_lock(&abandoned) == EOWNERDEAD) {
    int share = 100 / divisor; // alarm: division-by-zero
    pthread_mutex_unlock(&abandoned);
    assert(pthread_mutex_lock(&abandoned) != ENOTRECOVERABLE); // alarm: assertion
    return share;
  }
  return 0;
}
