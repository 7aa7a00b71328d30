// Under SCHED_RR a ceiling does not keep out a thread of that same priority, and the two take turns.
// options: --scheduler priority
#include <pthread.h>
#include <unistd.h>

pthread_mutex_t ceiling;
int divisor = 1, result;

static void *low(void *argument) {
  pthread_mutex_lock(&ceiling);
  divisor = 0; // alarm: data-race
  pthread_mutex_unlock(&ceiling);
  return argument;
}

static void *high(void *argument) {
  usleep(10);
  divisor = 1;           // alarm: data-race
  result = 10 / divisor; // alarm: data-race, division-by-zero
  return argument;
}

static void spawn(void *(*body)(void *), int priority) {
  pthread_t thread;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setinheritsched(&attributes, PTHREAD_EXPLICIT_SCHED);
  pthread_attr_setschedpolicy(&attributes, SCHED_RR);
  pthread_attr_setschedparam(&attributes, &(struct sched_param){.sched_priority = priority});
  pthread_create(&thread, &attributes, body, NULL);
}

int main(void) {
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_PROTECT);
  pthread_mutexattr_setprioceiling(&attributes, 20);
  pthread_mutex_init(&ceiling, &attributes);
  spawn(low, 10);
  spawn(high, 20);
  pthread_exit(NULL);
}
