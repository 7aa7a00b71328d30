// Locking a mutex again counts a level, is refused, or waits for ever, by its type.
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <threadproof.h>

pthread_mutex_t plain = PTHREAD_MUTEX_INITIALIZER, recursive = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
pthread_mutex_t checked = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;

static void lock_twice(pthread_mutex_t *mutex) {
  pthread_mutex_lock(mutex);
  assert(pthread_mutex_lock(mutex) == 0);
  assert(pthread_mutex_trylock(mutex) == 0);
  for (int level = 0; level < 3; level++)
    assert(pthread_mutex_unlock(mutex) == 0);
}

int main(void) {
  lock_twice(&recursive);

  pthread_mutexattr_t attributes;
  pthread_mutex_t *allocated = malloc(sizeof *allocated);
  if (!allocated || pthread_mutexattr_init(&attributes) ||
      pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_RECURSIVE) || pthread_mutex_init(allocated, &attributes))
    return 1;
  lock_twice(allocated);

  pthread_mutex_lock(&checked);
  assert(pthread_mutex_lock(&checked) == EDEADLK);
  pthread_mutex_unlock(&checked);
  assert(pthread_mutex_unlock(&checked) != 0); // alarm: lock-misuse

  pthread_mutex_lock(&plain);
  assert(pthread_mutex_trylock(&plain) == EBUSY);
  if (tp_any_int(0, 1))
    pthread_mutex_lock(&plain); // alarm: deadlock

  pthread_mutex_init(&recursive, NULL);
  pthread_mutex_lock(&recursive);
  pthread_mutex_lock(&recursive); // alarm: deadlock
  return 0;
}
