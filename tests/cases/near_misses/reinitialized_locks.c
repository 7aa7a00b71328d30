// A lock protects nothing while it is set up again, and a once that is reset runs again.
#include <pthread.h>
#include <semaphore.h>

pthread_mutex_t mutex, overwritten = PTHREAD_MUTEX_INITIALIZER;
pthread_once_t once = PTHREAD_ONCE_INIT;
sem_t semaphore;
int configured;

static void configure(void) {
  configured = 1; // alarm: data-race
}

static void *work(void *unused) {
  pthread_mutex_init(&mutex, 0);      // alarm: data-race
  sem_init(&semaphore, 0, 1);         // alarm: data-race
  pthread_mutex_lock(&overwritten);   // alarm: data-race
  pthread_mutex_unlock(&overwritten); // may: data-race
  pthread_once(&once, configure);
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_once(&once, configure);
  once = (pthread_once_t)PTHREAD_ONCE_INIT;
  pthread_create(&thread, 0, work, 0);
  pthread_create(&thread, 0, work, 0);
  overwritten = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER; // alarm: data-race
  configured = 2;                                           // alarm: data-race
  return 0;
}
