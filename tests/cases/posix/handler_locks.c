// A signal handler runs on top of a thread, which may hold the mutex that the handler wants.
#include <pthread.h>
#include <signal.h>

pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

static void on_signal(int number) {
  pthread_mutex_lock(&mutex); // alarm: deadlock
  pthread_mutex_unlock(&mutex);
}

int main(void) {
  signal(SIGINT, on_signal);
  pthread_mutex_lock(&mutex);
  pthread_mutex_unlock(&mutex);
  return 0;
}
