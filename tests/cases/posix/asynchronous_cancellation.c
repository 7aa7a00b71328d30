// A thread with no cancellation point ends while it holds a mutex, and while its child uses its variable.
// allow: data-race
#include <pthread.h>

pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

static void *child(void *variable) {
  return *(void **)variable; // alarm: dangling-pointer
}

static void *victim(void *argument) { // may: deadlock
  pthread_t thread;
  pthread_create(&thread, 0, child, &argument);
  pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, 0);
  for (;;) {
    pthread_mutex_lock(&mutex); // may: deadlock
    pthread_mutex_unlock(&mutex);
  }
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, victim, 0);
  pthread_cancel(thread);
  pthread_join(thread, 0);
  return pthread_mutex_lock(&mutex); // alarm: deadlock
}
