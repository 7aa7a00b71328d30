// A semaphore that only its taker posts is a mutex, and can deadlock as one. One that signals protects nothing.
#include <pthread.h>
#include <semaphore.h>

sem_t guard, other, signal_to_worker;
int divisor = 1, quotient, exposed;

static void *worker(void *argument) {
  sem_wait(&guard);
  quotient = 10 / divisor;
  sem_wait(&other); // alarm: deadlock
  sem_post(&other);
  sem_post(&guard);

  sem_wait(&signal_to_worker);
  exposed = 1; // alarm: data-race
  sem_post(&signal_to_worker);
  return argument;
}

int main(void) {
  pthread_t thread;
  sem_init(&guard, 0, 1);
  sem_init(&other, 0, 1);
  sem_init(&signal_to_worker, 0, 1);
  pthread_create(&thread, NULL, worker, NULL);
  sem_wait(&other);
  sem_wait(&guard); // alarm: deadlock
  divisor = 0;
  divisor = 2;
  sem_post(&guard);
  sem_post(&other);

  sem_post(&signal_to_worker);
  sem_wait(&signal_to_worker);
  exposed = 2; // alarm: data-race
  sem_post(&signal_to_worker);
  return 0;
}
