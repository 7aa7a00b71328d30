// The producer waits for room first.
#include <pthread.h>
#include <semaphore.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static sem_t room, items;

static void *producer(void *unused) {
  for (;;) {
    sem_wait(&room);
    pthread_mutex_lock(&lock);
    pthread_mutex_unlock(&lock);
    sem_post(&items);
  }
}

static void *consumer(void *unused) {
  for (;;) {
    sem_wait(&items);
    pthread_mutex_lock(&lock);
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
