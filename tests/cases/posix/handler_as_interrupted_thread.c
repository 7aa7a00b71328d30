// A signal handler has the locks and the keys of the thread that it interrupts.
// assumes: leaves `errno` as it found it
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>

pthread_mutex_t recursive = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
pthread_once_t once = PTHREAD_ONCE_INIT;
pthread_key_t key;
sem_t semaphore;

static void nothing(void) {}

static void handle(int number) {
  int saved = errno;
  assert(!pthread_getspecific(key));          // alarm: assertion
  if (pthread_mutex_trylock(&recursive) == 0) // alarm: lock-misuse
    pthread_mutex_unlock(&recursive);
  pthread_once(&once, nothing); // alarm: deadlock
  sem_wait(&semaphore);         // alarm: deadlock
  sem_post(&semaphore);
  errno = saved;
  if (number == SIGTERM)
    pthread_exit(0); // alarm: lock-misuse
}

int main(void) {
  pthread_key_create(&key, 0);
  pthread_setspecific(key, &key);
  sem_init(&semaphore, 0, 1);
  signal(SIGTERM, handle);
  return 0;
}
