// One finding names each place that may have destroyed the mutex.
// message: thread `main` destroys `lock` here
// message: 20 |     pthread_mutex_destroy
#include <pthread.h>

pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void *worker(void *argument) {
  pthread_mutex_lock(&lock); // alarm: lock-misuse
  pthread_mutex_unlock(&lock);
  return argument;
}

int main(int count, char **arguments) {
  pthread_t thread;
  pthread_create(&thread, NULL, worker, arguments);
  if (count > 1)
    pthread_mutex_destroy(&lock);
  else
    pthread_mutex_destroy(&lock);
  return 0;
}
