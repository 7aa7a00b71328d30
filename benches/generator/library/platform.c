#include "platform.h"

#ifdef ONE_THREAD

void os_create_lock(Lock *lock) { (void)lock; }
void os_lock(Lock *lock) { (void)lock; }
void os_unlock(Lock *lock) { (void)lock; }

#else

#include <sched.h>
#include <stdlib.h>

/* With PTHREAD_INHERIT_SCHED the program runs without real-time privileges. */
#ifndef TASK_SCHEDULING
#define TASK_SCHEDULING PTHREAD_EXPLICIT_SCHED
#endif

void os_create_lock(Lock *lock) {
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_INHERIT);
  if (pthread_mutex_init(lock, &attributes) != 0) {
    abort();
  }
  pthread_mutexattr_destroy(&attributes);
}

void os_lock(Lock *lock) { pthread_mutex_lock(lock); }

void os_unlock(Lock *lock) { pthread_mutex_unlock(lock); }

void os_start_task(void *(*entry)(void *), int priority) {
  pthread_t thread;
  pthread_attr_t attributes;
  struct sched_param parameters = {.sched_priority = priority};
  pthread_attr_init(&attributes);
  pthread_attr_setinheritsched(&attributes, TASK_SCHEDULING);
  pthread_attr_setschedpolicy(&attributes, SCHED_FIFO);
  pthread_attr_setschedparam(&attributes, &parameters);
  if (pthread_create(&thread, &attributes, entry, NULL) != 0) {
    abort();
  }
  pthread_attr_destroy(&attributes);
}

#endif
