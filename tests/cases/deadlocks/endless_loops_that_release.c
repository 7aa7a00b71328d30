// Loops that never end hold a mutex at their heads, but release it on the way round.
#include <pthread.h>
#include <unistd.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static int jobs;

static void *consumer(void *unused) {
  pthread_mutex_lock(&lock);
  for (;;) {
    while (jobs == 0)
      pthread_cond_wait(&changed, &lock);
    jobs = 0;
  }
}

static void *producer(void *unused) {
  pthread_mutex_lock(&lock);
  for (;;) {
    jobs = 1;
    pthread_cond_signal(&changed);
    pthread_mutex_unlock(&lock);
    usleep(1000);
    pthread_mutex_lock(&lock);
  }
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, consumer, 0);
  pthread_create(&thread, 0, consumer, 0);
  pthread_create(&thread, 0, producer, 0);
  pthread_exit(0);
}
