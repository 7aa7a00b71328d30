// A producer waits for room while it holds the mutex that the consumer needs to make some.
#include <pthread.h>
#include <semaphore.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static sem_t room, items;

static void *producer(void *unused) {
  for (;;) {
    pthread_mutex_lock(&lock);
    sem_wait(&room); // alarm: deadlock
    pthread_mutex_unlock(&lock);
    sem_post(&items);
  }
}

static void *consumer(void *unused) {
  for (;;) {
    sem_wait(&items);
    pthread_mutex_lock(&lock); // alarm: deadlock
    pthread_mutex_unlock(&lock);
    sem_post(&room);
  }
}

int main(void) {
  pthread_t thread;
  sem_init(&room, 0, 8);
  sem_init(&items, 0, 0);
  pthread_create(&thread, 0, producer, 0);
  pthread_create(&thread, 0, consumer, 0);
  pthread_exit(0);
}
