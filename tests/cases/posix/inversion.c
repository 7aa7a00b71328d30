// A middle priority can hold up the owner of a plain mutex, but not of one with inheritance or a ceiling.
// options: --scheduler priority --enable priority-inversion
// message: thread `middle`, of priority 20, may preempt the holder
#include <pthread.h>
#include <unistd.h>

pthread_mutex_t plain, inheriting, ceiling, between_neighbours;

static void use(pthread_mutex_t *mutex) {
  pthread_mutex_lock(mutex);
  pthread_mutex_unlock(mutex);
}

static void *low(void *argument) {
  use(&plain);
  use(&inheriting);
  use(&ceiling);
  use(&between_neighbours);
  return argument;
}

static void *middle(void *argument) {
  usleep(10);
  pthread_mutex_lock(&between_neighbours);
  pthread_mutex_unlock(&between_neighbours);
  return argument;
}

static void *high(void *argument) {
  usleep(10);
  pthread_mutex_lock(&plain); // alarm: priority-inversion
  pthread_mutex_unlock(&plain);
  pthread_mutex_lock(&inheriting);
  pthread_mutex_unlock(&inheriting);
  pthread_mutex_lock(&ceiling);
  pthread_mutex_unlock(&ceiling);
  return argument;
}

static void initialize(pthread_mutex_t *mutex, int protocol) {
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_setprotocol(&attributes, protocol);
  pthread_mutexattr_setprioceiling(&attributes, 30);
  pthread_mutex_init(mutex, &attributes);
}

static void spawn(void *(*body)(void *), int priority) {
  pthread_t thread;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setinheritsched(&attributes, PTHREAD_EXPLICIT_SCHED);
  pthread_attr_setschedpolicy(&attributes, SCHED_FIFO);
  pthread_attr_setschedparam(&attributes, &(struct sched_param){.sched_priority = priority});
  pthread_create(&thread, &attributes, body, NULL);
}

int main(void) {
  sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){.sched_priority = 40});
  initialize(&inheriting, PTHREAD_PRIO_INHERIT);
  initialize(&ceiling, PTHREAD_PRIO_PROTECT);
  spawn(low, 10);
  spawn(middle, 20);
  spawn(high, 30);
  pthread_exit(NULL);
}
