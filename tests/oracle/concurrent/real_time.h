#include <sched.h>
static pthread_t spawn(void *(*routine)(void *), int priority) {
  pthread_t handle;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setschedpolicy(&attributes, POLICY);
  pthread_attr_setschedparam(&attributes, &(struct sched_param){.sched_priority = priority});
  pthread_attr_setinheritsched(&attributes, PTHREAD_EXPLICIT_SCHED);
  pthread_create(&handle, &attributes, routine, 0);
  return handle;
}
static void set_priority(pthread_t thread, int priority) {
  pthread_setschedparam(thread, POLICY, &(struct sched_param){.sched_priority = priority});
}
static void init_mutex(pthread_mutex_t *mutex, int protocol, int ceiling) {
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_setprotocol(&attributes, protocol);
  if (protocol == PTHREAD_PRIO_PROTECT) pthread_mutexattr_setprioceiling(&attributes, ceiling);
  pthread_mutex_init(mutex, &attributes);
}
