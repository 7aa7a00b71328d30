// Each kind of object must be initialized, as a whole and on every path.
#include <pthread.h>
#include <semaphore.h>
#include <string.h>
#include <threadproof.h>

static pthread_barrier_t zeroed_barrier;
static pthread_spinlock_t zeroed_spin_lock;
static sem_t zeroed_semaphore;

static void nothing(void) {}
static void *idle(void *unused) { return unused; }

int main(void) {
  pthread_mutex_t mutex;
  pthread_cond_t condition;
  pthread_rwlock_t rwlock;
  pthread_once_t once;
  pthread_attr_t attributes;
  pthread_mutexattr_t mutex_attributes;
  pthread_t thread;
  sem_t semaphore;
  switch (tp_any_int(0, 11)) {
  case 0:
    if (tp_any_int(0, 1))
      pthread_mutex_init(&mutex, 0);
    return pthread_mutex_trylock(&mutex); // alarm: uninitialized-read
  case 1:
    memset(&mutex, 0, sizeof(&mutex));
    return pthread_mutex_lock(&mutex); // alarm: uninitialized-read
  case 2:
    memset(&mutex, 0xff, sizeof mutex);
    return pthread_mutex_lock(&mutex); // alarm: lock-misuse
  case 3:
    return pthread_cond_signal(&condition); // alarm: uninitialized-read
  case 4:
    return pthread_rwlock_rdlock(&rwlock); // alarm: uninitialized-read
  case 5:
    return pthread_once(&once, nothing); // alarm: uninitialized-read
  case 6:
    return pthread_create(&thread, &attributes, idle, 0); // alarm: uninitialized-read
  case 7:
    return pthread_mutexattr_settype(&mutex_attributes, PTHREAD_MUTEX_RECURSIVE); // alarm: uninitialized-read
  case 8:
    return sem_post(&semaphore); // alarm: uninitialized-read // may: lock-misuse
  case 9:
    return sem_post(&zeroed_semaphore); // alarm: lock-misuse
  case 10:
    return pthread_spin_lock(&zeroed_spin_lock); // alarm: lock-misuse
  default:
    return pthread_barrier_wait(&zeroed_barrier); // alarm: lock-misuse
  }
}
