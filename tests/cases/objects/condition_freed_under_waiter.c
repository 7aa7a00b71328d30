// A condition variable is freed while a thread still waits on it.
#include <pthread.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t *changed;
static int is_closed;

static void *waiter(void *unused) {
  struct timespec deadline = {time(0) + 1, 0};
  pthread_mutex_lock(&lock);
  if (!is_closed)
    pthread_cond_timedwait(changed, &lock, &deadline); // alarm: dangling-pointer // may: data-race
  pthread_mutex_unlock(&lock);
  return 0;
}

int main(void) {
  pthread_t thread;
  if (!(changed = malloc(sizeof *changed)))
    return 1;
  pthread_cond_init(changed, 0);
  pthread_create(&thread, 0, waiter, 0);
  usleep(100000);
  pthread_mutex_lock(&lock);
  is_closed = 1;
  free(changed); // may: data-race
  pthread_mutex_unlock(&lock);
  pthread_join(thread, 0);
  return 0;
}
