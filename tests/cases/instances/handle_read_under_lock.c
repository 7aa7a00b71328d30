// The creator holds a mutex until the handle is stored, and the new thread reads it under that mutex.
#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_t logger;

static void *run_logger(void *unused) {
  pthread_mutex_lock(&lock);
  pthread_detach(logger);
  pthread_mutex_unlock(&lock);
  return 0;
}

int main(void) {
  pthread_mutex_lock(&lock);
  pthread_create(&logger, 0, run_logger, 0);
  pthread_mutex_unlock(&lock);
  pthread_exit(0);
}
